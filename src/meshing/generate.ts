/** From geometry to a linear mesh. */

import { range, sum } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { demand } from '../base/options.js';
import type { Listener } from '../base/progress.js';
import { Edge } from '../cad/closest-point/edge.js';
import { boxOfPatches } from '../cad/closest-point/face-samples.js';
import { geometryOfModel } from '../cad/closest-point/shared-geometry.js';
import { type Cad, wholeModel } from '../cad/model/model.js';
import { isPlanar } from '../cad/model/plane.js';
import { namesSelected, parseSelections, type Selection } from '../cad/selectors.js';
import { scalingOf } from '../cad/units.js';
import type { ConnectedMesh } from '../fitted/fitted.js';
import { withMeanings } from '../mesh/meanings.js';
import type { Mesh } from '../mesh/mesh.js';
import { withOnlyPlainGroups } from '../mesh/plain-names.js';
import { boxAround } from '../numerics/spatial/box-tree.js';
import { SHAPES } from '../reference/shapes.js';
import { meshShell, type Shell, shellOf } from './cubed-sphere.js';
import type { LayerReport } from './layers/measure.js';
import { DEFAULT_GROWTH, DEFAULT_LAYERS, firstHeightOf } from './layers/options.js';
import { type MeshOptions, refuseHuge, validateMeshOptions, withLength } from './options.js';
import { toMesh } from './planar/draft.js';
import { withFarfield } from './planar/farfield.js';
import { withCurveNames, withFaceNames, withFluid } from './planar/groups.js';
import { type Layers, layerHeights } from './planar/layers.js';
import { type Layout, layOut } from './planar/layout.js';
import { layerMeasurer } from './planar/measure.js';
import { withPeriodicSides } from './planar/periodic.js';
import { toQuadrilaterals } from './planar/quadrilaterals.js';
import type { Sizing } from './planar/stations.js';
import type { Strand, Use } from './planar/strand.js';
import { meshStructured } from './planar/structured.js';
import { meshUnstructured } from './planar/unstructured.js';
import { findWalls, usesInLine } from './planar/walls.js';
import { NO_WALLS, type WallChoice } from './walls/choose.js';
import { chooseFluid } from './walls/fluid.js';

/** A linear mesh of planar geometry, or of the shell between two spheres. */
export function generateMesh(bodies: Cad, asked: MeshOptions & Listener = {}): Mesh {
  validateMeshOptions(asked);
  const scaling = scalingOf(bodies, { unit: asked.unit, onNote: asked.onNote });
  const { mesh } = meshDirectly(wholeModel(bodies, scaling.cadScale), withLength(asked, scaling));
  return asked.plainGroups ? withOnlyPlainGroups(mesh) : mesh;
}

const shellToMesh = (cad: Cad, { grid }: MeshOptions): ReturnType<typeof shellOf> =>
  grid || (cad.faces[0]?.name && !cad.files?.length) ? shellOf(cad) : undefined;

/** Whether Camber meshes this geometry without Gmsh. */
export const isMeshedDirectly = (cad: Cad, options: MeshOptions): boolean =>
  cad.faces.length === 0 || Boolean(shellToMesh(cad, options)) || isPlanar(cad);

export interface DirectMesh {
  mesh: Mesh;
  /** What was meshed: the geometry, or the flow round it. */
  cad: Cad;
  /** The box round the walls if the flow goes round them, and else round everything. */
  body: number[];
  /** Reports on the layers of this mesh, straight or curved. */
  measureLayers?(known: ConnectedMesh): LayerReport;
}

export function meshDirectly(given: Cad, asked: MeshOptions & Listener): DirectMesh {
  const selections = parseSelections(given, asked.group);
  const [named, firstHeight] = [withFaceNames(given, selections), firstHeightOf(asked)];
  const round = asked.farfield ? withFarfield(named, asked.farfield, asked) : undefined;
  const cad = round?.cad ?? named;
  const options = { ...asked, firstHeight, wallSize: asked.wallSize ?? (round && round.size / 40) };
  const shell = shellToMesh(round?.cad ?? given, options);
  if (shell) return { ...meshOfShell(cad, shell, selections, options), cad };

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
    return { mesh: toMesh(meshStructured(layout, { along, across, spacing, walls }), layout), cad, body };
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
    return { mesh: toMesh(draft, layout), cad, body, measureLayers };
  }
}

function meshOfShell(cad: Cad, shell: Shell, selections: Selection[], options: MeshOptions): Omit<DirectMesh, 'cad'> {
  const [along, across] = options.grid ?? [4, 8];
  const [inner, outer] = shell.radii;
  chooseFluid([{ name: 'domain' }], options.fluid, `${cad.name}: --fluid`);
  demand(!options.periodic?.length, 'The shell between two spheres has no periodic sides', options.periodic);
  refuseHuge(cad, 6 * along * along * across, SHAPES.hexahedron, options);
  const selected = namesSelected(cad, geometryOfModel(cad), selections);
  const plain = ['inner', 'outer'];
  const names = shell.faces.map((face, k) => selected.get(face) ?? cad.faces[face].name ?? plain[k]);
  const mesh = meshShell(shell, names, along, gridSpacing(across, options, outer - inner, inner));
  return {
    mesh: cad.files?.length ? withMeanings(mesh, ({ id }) => ({ plain: plain.slice(id - 1, id) })) : mesh,
    body: boxAround([shell.centre], inner),
  };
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
  const { growth = DEFAULT_GROWTH, layers: count = options.firstHeight ? DEFAULT_LAYERS : 0 } = options;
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

/** Geometric spacing from 0 to 1. Round a body of some radius it keeps the cells' shape the same, unless something else is asked. */
function gridSpacing(count: number, { firstHeight, growth }: MeshOptions, width: number, radius: number): number[] {
  if (firstHeight)
    demand(
      firstHeight * count <= width * (1 + 1e-9),
      `For ${count} cells across, the first height must be at most ${width / count}`,
      firstHeight,
    );
  const heights = firstHeight
    ? layerHeights(
        { count, firstHeight, growth: Math.max(2, (width / firstHeight) ** (1 / Math.max(1, count - 1))) },
        width,
      )
    : layerHeights({ count, firstHeight: 1, growth: growth ?? (1 + width / radius) ** (1 / count) });
  return [0, ...range(count).map((k) => heights[k] / heights[count - 1])];
}
