/** What each solver takes. docs/formats/solvers.md says which of these limits were seen by running it. */
import { CamberError } from '../../base/errors.js';
import { suggest } from '../../base/nearest-word.js';
import { demand } from '../../base/options.js';
import { counted, formatList } from '../../base/wording.js';
import type { CellRules } from '../../mesh/as-built.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import { SOLVER_NAMES, type SolverName, type WriteOptions } from '../format.js';
import { withDistinctNames } from './groups.js';
import { adaptForMfem } from './mfem.js';
import { adaptForNek5000, converterCommand, reflexCorner } from './nek5000.js';
import { adaptForNektar, nekMeshCommand } from './nektar.js';
import { refuseRotations } from './periodic.js';
import { adaptForPyfr, importCommand, skewPyramids } from './pyfr.js';
import { refusal, type Solver, type Voice } from './solver.js';
import { withUnambiguousSets } from './trixi.js';

const upTo = (order: number, ...shapes: ShapeName[]): Solver['orders'] =>
  Object.fromEntries(shapes.map((shape) => [shape, order]));
const NO_PYRAMIDS: ShapeName[] = ['triangle', 'quadrilateral', 'tetrahedron', 'prism', 'hexahedron'];
const ALL: ShapeName[] = [...NO_PYRAMIDS, 'pyramid'];
const TENSOR: ShapeName[] = ['quadrilateral', 'hexahedron'];

/** A mesh that comes from a deck keeps the types of its elements. */
function noteShells(mesh: Mesh, voice: Voice): Mesh {
  if (mesh.dimension === 2 && !mesh.deck && mesh.points.some((value, at) => at % 3 === 2 && value !== 0))
    voice.note('gets shell elements, since the mesh is not all at z = 0. For plane stress, move it there.');
  return mesh;
}

const SOLVERS: Record<SolverName, Solver> = {
  su2: {
    title: 'SU2',
    extensions: ['.su2'],
    options: { serendipity: false },
    orders: upTo(10, ...ALL),
    faces: { inner: false, others: true },
    namesBoundary: true,
  },
  nektar: {
    title: 'Nektar++',
    extensions: ['.msh'],
    options: { binary: false, renumber: false, serendipity: false },
    orders: upTo(9, ...ALL),
    // Its own files hold the nodes of edges and faces only.
    cellRules: ({ dimension }) => (dimension === 3 ? { blendedFrom: 2 } : {}),
    faces: { inner: true, others: true },
    cellGroup: true,
    plane: 'surfaces',
    adapt: adaptForNektar,
    next: nekMeshCommand,
  },
  mfem: {
    title: 'MFEM',
    extensions: ['.msh'],
    options: { mshVersion: '2.2', renumber: true, serendipity: false },
    orders: { ...upTo(9, ...NO_PYRAMIDS), pyramid: 1 },
    faces: { inner: true, others: true },
    cellGroup: true,
    plane: 'surfaces',
    adapt: adaptForMfem,
  },
  fenicsx: {
    title: 'DOLFINx',
    extensions: ['.msh'],
    options: { renumber: true, serendipity: false },
    orders: { triangle: 3, quadrilateral: 3, tetrahedron: 3, hexahedron: 2 },
    faces: { inner: true, others: true },
    cellGroup: true,
    objection: (mesh) =>
      new Cells(mesh).blocks.length > 1 ? 'it takes cells of one shape only. Mesh the domain with one' : undefined,
    adapt: (mesh, voice) => withDistinctNames(mesh, (name) => name, voice),
  },
  pyfr: {
    title: 'PyFR',
    extensions: ['.msh'],
    options: { binary: false, renumber: true, serendipity: false },
    orders: upTo(4, ...ALL),
    // The default of `pyfr import --lintol`.
    cellRules: () => ({ flatCells: 1e-5 }),
    faces: { inner: false, others: false },
    namesBoundary: true,
    cellGroup: 'fluid',
    plane: 'only',
    objection: skewPyramids,
    adapt: adaptForPyfr,
    next: importCommand,
  },
  nek5000: {
    title: 'Nek5000',
    extensions: ['.msh', '.exo'],
    // Its own .re2 keeps only the nodes on edges, and exo2nek takes every hexahedron to have 20.
    options: { mshVersion: '2.2', renumber: true, serendipity: true },
    orders: upTo(2, ...TENSOR),
    lowestOrder: 2,
    cellRules: () => ({ flatEdges: 1e-4 }),
    faces: { inner: false, others: false },
    namesBoundary: true,
    cellGroup: true,
    plane: 'only',
    finalObjection: reflexCorner,
    adapt: adaptForNek5000,
    next: converterCommand,
  },
  trixi: {
    title: 'Trixi.jl',
    extensions: ['.inp'],
    options: { renumber: true, serendipity: false },
    orders: upTo(2, ...TENSOR),
    // It passes over each cell's centre, and in 3D does use those of the faces.
    cellRules: ({ dimension }) => ({ blendedFrom: dimension - 1 }),
    faces: { inner: false, others: false },
    plane: 'only',
    adapt: withUnambiguousSets,
  },
  flexi: {
    title: 'FLEXI',
    extensions: ['.h5'],
    options: { serendipity: false },
    orders: { hexahedron: 10 },
    minQuality: 0.01,
    namesBoundary: true,
    adapt: refuseRotations,
  },
  calculix: {
    title: 'CalculiX',
    extensions: ['.inp'],
    options: { serendipity: true },
    orders: upTo(2, ...NO_PYRAMIDS),
    adapt: noteShells,
  },
  abaqus: {
    title: 'Abaqus',
    extensions: ['.inp'],
    options: { serendipity: true },
    orders: { ...upTo(2, ...NO_PYRAMIDS), pyramid: 1 },
    adapt: noteShells,
  },
};

export function solverOf(name: SolverName): Solver {
  if (!SOLVER_NAMES.includes(name))
    throw new CamberError(`No solver is called "${name}". ${suggest(name, [...SOLVER_NAMES])}`);
  return SOLVERS[name];
}

/** The order that was asked for, or else the solver's if it takes only one. */
export function orderAsked(options: { order?: number; for?: SolverName }): number | undefined {
  if (options.order !== undefined || !options.for) return options.order;
  const { orders, lowestOrder = 1 } = solverOf(options.for);
  return Object.values(orders).every((highest) => highest === lowestOrder) ? lowestOrder : undefined;
}

export interface Needs {
  serendipity: boolean;
  minQuality: number | undefined;
  /** What the cells must obey while they are repaired and proved. */
  cellRules: CellRules;
}

/** What a mesh of this order must be like, from the options and their solver. Refuses what cannot be met. */
export function needsOf(
  mesh: Mesh,
  order: number,
  options: Pick<WriteOptions, 'for' | 'serendipity'> & { minQuality?: number },
): Needs {
  demand(!options.serendipity || order <= 2, 'Serendipity elements are of order 2', order);
  const solver = options.for && solverOf(options.for);
  const objection = solver && (objectionToCells(solver, mesh, order) ?? solver.objection?.(mesh));
  if (objection) throw refusal(solver, objection);
  const serendipity = order === 2 && Boolean(options.serendipity || solver?.options.serendipity);
  return {
    serendipity,
    minQuality: solver?.minQuality ? Math.max(solver.minQuality, options.minQuality ?? 0) : options.minQuality,
    cellRules: order > 1 ? { ...solver?.cellRules?.(mesh), ...(serendipity && { blendedFrom: 1 }) } : {},
  };
}

function objectionToCells({ orders, lowestOrder = 1 }: Solver, mesh: Mesh, order: number): string | undefined {
  for (const { shape, count } of new Cells(mesh).blocks) {
    const highest = orders[shape.name];
    const others = Object.keys(orders)
      .map((name) => SHAPES[name as ShapeName])
      .filter(({ dimension }) => dimension === shape.dimension);
    if (!highest && others.length === 0) return 'it takes only 3D meshes. Extrude this one with "camber extrude"';
    if (!highest)
      return `it has no ${shape.plural}, and the mesh has ${counted(count, shape.name, shape.plural)}. Mesh the domain with ${formatList(others.map(({ plural }) => plural))} alone${shape.name === 'pyramid' || others.length > 1 ? '' : ', or run "camber refine --hexahedra"'}`;
    if (order > highest)
      return `it takes ${shape.plural} up to order ${highest}, not ${order}. Run "camber curve" with --order ${highest}`;
  }
  return order < lowestOrder
    ? `it needs order ${lowestOrder}. Run "camber curve" with --order ${lowestOrder}`
    : undefined;
}
