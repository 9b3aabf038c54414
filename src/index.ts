/** The public API. Everything else may change between releases. */

export { readCad } from './association/geometry-files.js';
export { CamberError } from './base/errors.js';
export type { Listener } from './base/progress.js';
export type { ReadCadOptions } from './cad/cad-files.js';
export { type InspectOptions, type InspectReport, inspect } from './cad/inspect/inspect.js';
export type { Cad } from './cad/model/model.js';
export { type CheckReport, check } from './checking/check.js';
export type { CheckOptions } from './checking/options.js';
export { type WriteOptions, writeMesh } from './checking/write-mesh.js';
export { type CurveReport, type CurveResult, curve } from './curving/curve.js';
export type { CurveOptions } from './curving/options.js';
export type { ReadOptions, SolverName } from './formats/format.js';
export { readMesh } from './formats/mesh-files.js';
export { type ReadMetricOptions, readMetric } from './formats/metric-files.js';
export type { Mesh } from './mesh/mesh.js';
export type { Metric, MetricFunction, VertexMetric } from './mesh/metric/metric.js';
export { type ExtrudeOptions, type ExtrudeReport, type ExtrudeResult, extrude } from './meshing/extrude/extrude.js';
export { generateMesh } from './meshing/generate.js';
export { addLayers, type LayersOptions, type LayersReport, type LayersResult } from './meshing/layers/layers.js';
export {
  type MeshGeometryOptions,
  type MeshGeometryReport,
  type MeshGeometryResult,
  meshGeometry,
} from './meshing/mesh-geometry.js';
export type { MeshOptions } from './meshing/options.js';
export { type RefineOptions, type RefineReport, type RefineResult, refine } from './meshing/refine/refine.js';
export { type RemeshOptions, type RemeshReport, type RemeshResult, remesh } from './meshing/remesh/remesh.js';
export type { Case } from './simulation/case/case.js';
export { type ReadCaseOptions, readCase } from './simulation/case/read-case.js';
export type { Treatment } from './simulation/case/settings.js';
export { type CompareOptions, type CompareRow, type Comparison, compare } from './simulation/compare.js';
export { type SolutionFiles, writeSolution } from './simulation/output/write-solution.js';
export type { Solution, SolveReport } from './simulation/solution.js';
export { type SolveOptions, solve } from './simulation/solve.js';
