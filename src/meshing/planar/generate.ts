/** From planar geometry to a linear mesh. */
import { range, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand } from '../../base/options.js';
import type { Listener } from '../../base/progress.js';
import { Edge } from '../../cad/closest-point/edge.js';
import { boxOfPatches } from '../../cad/closest-point/face-samples.js';
import type { Cad } from '../../cad/model/model.js';
import type { Selection } from '../../cad/selectors.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import { SHAPES } from '../../reference/shapes.js';
import { gridSpacing } from '../grid-spacing.js';
import type { LayerReport } from '../layers/measure.js';
import { DEFAULT_GROWTH, layerCount } from '../layers/options.js';
import { type MeshOptions, refuseHuge } from '../options.js';
import { parseSizeBoxes, sizeFromBoxes } from '../sizing/boxes.js';
import { sizesOnGroups } from '../sizing/groups.js';
import { NO_WALLS, type WallChoice } from '../walls/choose.js';
import { toMesh } from './draft.js';
import { withCurveNames, withFluid } from './groups.js';
import { type Layers, layerHeights } from './layers.js';
import { type Layout, layOut, type StrandGroup } from './layout.js';
import { layerMeasurer } from './measure.js';
import { findMirror, type Mirror, reflect } from './mirror.js';
import { withPeriodicSides } from './periodic.js';
import { toQuadrilaterals } from './quadrilaterals.js';
import { placeStations, type Sizing } from './stations.js';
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
  const cutAt = (cuts?: Vector[], { onNote }: Listener = options): Layout =>
    withFluid(withCurveNames(layOut(cad, cuts), selections, cad.name), { ...options, onNote }, cad.name);
  const given = withPeriodicSides(cutAt, cad.name, options);
  const mirror =
    options.grid || options.mirrors === false
      ? undefined
      : mirrorOf(given, (cuts) => cutAt(cuts, {}), options, cad.name);
  const layout = mirror?.whole ?? given;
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
  const sizing = sizingOf(layout, walls, options, cad.name);
  const [size, { coarsening }] = [sizing.size / sizing.coarsening, sizing];
  const inside = sum(layout.regions.map((region) => (2.3 * region.area) / Math.min(size, region.size) ** 2));
  const alongStrands = sum(layout.strands.map((strand) => (coarsening * strand.length) / sizing.sizeOn(strand)));
  const inBoxes = sum(parseSizeBoxes(options.sizeIn, 2).map((own) => (2.3 * areaIn(own.box, layout)) / own.size ** 2));
  refuseHuge(
    cad,
    inside + inBoxes + (2.3 / sizing.grading + (options.layers ?? 0)) * alongStrands,
    SHAPES.triangle,
    options,
  );
  const layers = layersOf(layout, choice, options, sizing, cad.name);
  // Splitting bends edges towards their curves. Where that folds a cell, the curves need more edges.
  for (let attempt = 0; ; attempt++, sizing.perCircle *= 1.5) {
    const draft = meshUnstructured(mirror?.half ?? layout, sizing, layers);
    if (options.quadrilaterals) toQuadrilaterals(draft);
    const fold = (layers || options.quadrilaterals) && draft.findFold();
    if (fold && attempt === 4)
      layout.fail('no valid cell was found', fold, 'Choose thinner layers, or allow triangles.');
    if (fold) continue;
    if (mirror) reflect(draft, mirror);
    if (layers && draft.layerCount > layers.count)
      options.onNote?.(
        `There are ${draft.layerCount} layers, since quadrilaterals need an even number where layers end in a point.`,
      );
    const measureLayers = layers && layerMeasurer(layout, choice, { ...layers, count: draft.layerCount }, options);
    return { mesh: toMesh(draft, layout), body, measureLayers };
  }
}

/** The sizes and the walls have to be as symmetric as the curves. */
function mirrorOf(
  given: Layout,
  cutAt: (cuts: Vector[]) => Layout,
  options: MeshOptions,
  file: string,
): Mirror | undefined {
  const mirror = findMirror(given, cutAt);
  if (!mirror) return undefined;
  const { whole, axis, imageOf } = mirror;
  const choice = findWalls(whole, options.walls, file);
  const layered = new Set([...choice.walls, ...usesInLine(whole, choice)].map(({ strand }) => strand));
  const { sizeOn, inBoxes = () => 1 } = sizingOf(
    whole,
    new Set(choice.walls.map(({ strand }) => strand)),
    options,
    file,
  );
  const probes = parseSizeBoxes(options.sizeIn, 2).flatMap(({ box }) =>
    [0, 3].flatMap((x) => [1, 4].map((y): Vector => [box[x], box[y], 0])),
  );
  const areAlike =
    [...imageOf].every(([own, image]) => layered.has(own) === layered.has(image) && sizeOn(own) === sizeOn(image)) &&
    probes.every(([x, y]) => Math.abs(inBoxes([x, y, 0]) / inBoxes([x, 2 * axis - y, 0]) - 1) < 1e-6);
  return areAlike ? mirror : undefined;
}

/** Of the part of a box that lies within the box round a layout. */
function areaIn(box: number[], { strands, lift }: Layout): number {
  const around = boxAround(strands.flatMap(({ points }) => points.map(lift)));
  const [, second, first] = range(3)
    .map((c) => Math.min(box[3 + c], around[3 + c]) - Math.max(box[c], around[c]))
    .sort((a, b) => a - b);
  return Math.max(0, first) * Math.max(0, second);
}

function sizingOf(layout: Layout, walls: Set<Strand>, options: MeshOptions, file: string): Sizing {
  const { extent, borders, strands, groups, lift } = layout;
  const { size = extent / 20, wallSize = Infinity, perCircle = 24, grading = 0.2 } = options;
  const coarsening = options.quadrilaterals ? 2 : 1;
  const names = strands
    .map((strand) => groups.get(strand) as StrandGroup)
    .map(({ name, plain = name }) => [name, plain]);
  const onGroups = new Map(sizesOnGroups(options.sizeOn, names, file).map((own, k) => [strands[k], own]));
  const boxes = { boxes: parseSizeBoxes(options.sizeIn, 2), grading };
  const limits = (strand: Strand): number[] => [
    onGroups.get(strand) ?? size,
    ...(borders.get(strand) ?? []).map((region) => region.size),
  ];
  return {
    size: coarsening * size,
    sizeOn: (strand) =>
      coarsening * Math.min(size, strand.edge.size ?? size, walls.has(strand) ? wallSize : size, ...limits(strand)),
    perCircle: Math.max(4, perCircle / coarsening),
    grading: Math.min(coarsening * grading, Math.max(0.4, grading)),
    inBoxes: boxes.boxes.length > 0 ? (point) => coarsening * sizeFromBoxes(boxes, lift(point)) : undefined,
    coarsening,
  };
}

function layersOf(
  layout: Layout,
  choice: WallChoice<Use>,
  options: MeshOptions,
  sizing: Sizing,
  file: string,
): Layers | undefined {
  if (!(options.layers ?? options.firstHeight)) return undefined;
  if (choice.walls.length === 0) throw new CamberError(`${file}: ${NO_WALLS}`);
  const [{ coarsening }, { growth = DEFAULT_GROWTH }] = [sizing, options];
  const typicalEdge = (): number => {
    const stations = placeStations(layout, sizing);
    const lengths = choice.walls.map(({ strand }) => stations.get(strand) as number[]);
    return (
      sum(choice.walls.map(({ strand }) => strand.length)) / sum(lengths.map(({ length }) => coarsening * (length - 1)))
    );
  };
  const count = options.layers ?? layerCount(options.firstHeight, growth, typicalEdge());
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
