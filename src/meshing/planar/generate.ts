/** From planar geometry to a linear mesh. */
import { sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand } from '../../base/options.js';
import { Edge } from '../../cad/closest-point/edge.js';
import { boxOfPatches } from '../../cad/closest-point/face-samples.js';
import type { Cad } from '../../cad/model/model.js';
import type { Selection } from '../../cad/selectors.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import type { Mesh } from '../../mesh/mesh.js';
import { SHAPES } from '../../reference/shapes.js';
import { gridSpacing } from '../grid-spacing.js';
import type { LayerReport } from '../layers/measure.js';
import { DEFAULT_GROWTH } from '../layers/options.js';
import { type MeshOptions, refuseHuge } from '../options.js';
import { NO_WALLS, type WallChoice } from '../walls/choose.js';
import { toMesh } from './draft.js';
import { withCurveNames, withFluid } from './groups.js';
import { type Layers, layerHeights } from './layers.js';
import { type Layout, layOut } from './layout.js';
import { layerMeasurer } from './measure.js';
import { withPeriodicSides } from './periodic.js';
import { toQuadrilaterals } from './quadrilaterals.js';
import type { Sizing } from './stations.js';
import type { Strand, Use } from './strand.js';
import { meshStructured } from './structured.js';
import { meshUnstructured } from './unstructured.js';
import { findWalls, usesInLine } from './walls.js';

export interface DirectMesh {
  mesh: Mesh;
  /** The box round the walls if the flow goes round them, and else round everything. */
  body: number[];
  /** Reports on the layers of this mesh, straight or curved. */
  measureLayers?(known: ConnectedMesh): LayerReport;
}

export function meshPlanar(cad: Cad, selections: Selection[], options: MeshOptions): DirectMesh {
  const layout = withPeriodicSides(
    (cuts) => withFluid(withCurveNames(layOut(cad, cuts), selections, cad.name), options, cad.name),
    cad.name,
    options,
  );
  const choice = findWalls(layout, options.walls, cad.name);
  const walls = new Set(choice.walls.map(({ strand }) => strand));
  const areHoles =
    walls.size > 0 && layout.regions.every(({ loops }) => !loops[0].some((use) => choice.walls.includes(use)));
  const body = boxOfPatches((areHoles ? [...walls] : layout.strands).map(({ edge }) => new Edge(edge)));
  if (options.grid) {
    const [along, across] = options.grid;
    refuseHuge(cad, along * across, SHAPES.quadrilateral, options);
    const spacing = (width: number, radius: number): number[] => gridSpacing(across, options, width, radius);
    return { mesh: toMesh(meshStructured(layout, { along, across, spacing, walls }), layout), body };
  }
  const sizing = sizingOf(layout, walls, options);
  const [size, { coarsening }] = [sizing.size / sizing.coarsening, sizing];
  const inside = sum(layout.regions.map((region) => (2.3 * region.area) / Math.min(size, region.size) ** 2));
  const alongStrands = sum(layout.strands.map((strand) => (coarsening * strand.length) / sizing.sizeOn(strand)));
  refuseHuge(cad, inside + (2.3 / sizing.grading + (options.layers ?? 0)) * alongStrands, SHAPES.triangle, options);
  const layers = layersOf(layout, choice, options, coarsening, cad.name);
  // Splitting bends edges towards their curves. Where that folds a cell, the curves need more edges.
  for (let attempt = 0; ; attempt++, sizing.perCircle *= 1.5) {
    const draft = meshUnstructured(layout, sizing, layers);
    if (options.quadrilaterals) toQuadrilaterals(draft);
    const fold = (layers || options.quadrilaterals) && draft.findFold();
    if (fold && attempt === 4)
      layout.fail('no valid cell was found', fold, 'Choose thinner layers, or allow triangles.');
    if (fold) continue;
    if (layers && draft.layerCount > layers.count)
      options.onNote?.(
        `There are ${draft.layerCount} layers, since quadrilaterals need an even number where layers end in a point.`,
      );
    const measureLayers = layers && layerMeasurer(layout, choice, { ...layers, count: draft.layerCount }, options);
    return { mesh: toMesh(draft, layout), body, measureLayers };
  }
}

function sizingOf({ extent, borders }: Layout, walls: Set<Strand>, options: MeshOptions): Sizing {
  const { size = extent / 20, wallSize = Infinity, perCircle = 24, grading = 0.2 } = options;
  const coarsening = options.quadrilaterals ? 2 : 1;
  const limits = (strand: Strand): number[] => (borders.get(strand) ?? []).map((region) => region.size);
  return {
    size: coarsening * size,
    sizeOn: (strand) =>
      coarsening * Math.min(size, strand.edge.size ?? size, walls.has(strand) ? wallSize : size, ...limits(strand)),
    perCircle: Math.max(4, perCircle / coarsening),
    grading: Math.min(coarsening * grading, Math.max(0.4, grading)),
    coarsening,
  };
}

function layersOf(
  layout: Layout,
  choice: WallChoice<Use>,
  options: MeshOptions,
  coarsening: number,
  file: string,
): Layers | undefined {
  const { growth = DEFAULT_GROWTH, layers: count = options.firstHeight ? 10 : 0 } = options;
  if (count === 0) return undefined;
  if (choice.walls.length === 0) throw new CamberError(`${file}: ${NO_WALLS}`);
  // Unless it is given, the first height makes the layers a hundredth of the walls' length thick.
  const thickness = sum(choice.walls.map(({ strand }) => strand.length)) / 100;
  const { firstHeight = thickness / layerHeights({ count, firstHeight: 1, growth })[count - 1] } = options;
  demand(
    firstHeight > 1e-13 * layout.extent,
    'The first height must be above the rounding of the coordinates',
    firstHeight,
  );
  return { walls: new Set([...choice.walls, ...usesInLine(layout, choice)]), count, firstHeight, growth, coarsening };
}
