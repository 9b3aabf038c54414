/** From geometry to a linear mesh. */

import { range, sum } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { demand } from '../base/options.js';
import { formatList } from '../base/wording.js';
import { type Cad, wholeModel } from '../cad/model/model.js';
import type { Mesh } from '../mesh/mesh.js';
import { SHAPES } from '../reference/shapes.js';
import { meshShell, shellOf } from './cubed-sphere.js';
import type { WantedLayers } from './layers/measure.js';
import { DEFAULT_GROWTH, DEFAULT_LAYERS, firstHeightOf } from './layers/options.js';
import { type MeshOptions, refuseHuge, validateMeshOptions } from './options.js';
import { toMesh } from './planar/draft.js';
import { withFarfield } from './planar/farfield.js';
import { type Layers, layerHeights } from './planar/layers.js';
import { type Layout, layOut } from './planar/layout.js';
import { isPlanar } from './planar/network.js';
import { toQuadrilaterals } from './planar/quadrilaterals.js';
import type { Sizing } from './planar/stations.js';
import type { Strand } from './planar/strand.js';
import { meshStructured } from './planar/structured.js';
import { meshUnstructured } from './planar/unstructured.js';

/** A linear mesh of planar geometry, or of the shell between two spheres. */
export function generateMesh(bodies: Cad, asked: MeshOptions = {}): Mesh {
  validateMeshOptions(asked);
  const { cad, options } = domainOf(wholeModel(bodies), asked);
  return meshDirectly(cad, options).mesh;
}

const shellToMesh = (cad: Cad, { grid }: MeshOptions): ReturnType<typeof shellOf> =>
  grid || (cad.faces[0]?.name && !cad.files?.length) ? shellOf(cad) : undefined;

/** Whether Camber meshes this geometry without Gmsh. */
export const isMeshedDirectly = (cad: Cad, options: MeshOptions): boolean =>
  cad.faces.length === 0 || Boolean(shellToMesh(cad, options)) || isPlanar(cad);

/** The region to be meshed, with the options that follow from others. */
export function domainOf(bodies: Cad, asked: MeshOptions): { cad: Cad; options: MeshOptions } {
  const options = { ...asked, firstHeight: firstHeightOf(asked) };
  if (!asked.farfield) return { cad: bodies, options };
  const { cad, size } = withFarfield(bodies, asked.farfield);
  const walls = asked.walls ?? [...new Set(cad.edges.slice(0, -1).map(({ name }) => name as string))];
  return { cad, options: { ...options, walls, wallSize: asked.wallSize ?? size / 40 } };
}

export function meshDirectly(
  cad: Cad,
  options: MeshOptions,
): { mesh: Mesh; layers?: WantedLayers & { walls: string[] } } {
  const shell = shellToMesh(cad, options);
  if (shell) {
    const [along, across] = options.grid ?? [4, 8];
    const [inner, outer] = shell.radii;
    refuseHuge(cad, 6 * along * along * across, SHAPES.hexahedron, options);
    return { mesh: meshShell(shell, along, gridSpacing(across, options, outer - inner, inner)) };
  }
  const layout = layOut(cad);
  const walls = findWalls(layout, options.walls, cad.name);
  if (options.grid) {
    const [along, across] = options.grid;
    refuseHuge(cad, along * across, SHAPES.quadrilateral, options);
    const spacing = (width: number, radius: number): number[] => gridSpacing(across, options, width, radius);
    return { mesh: toMesh(meshStructured(layout, { along, across, spacing, walls }), layout) };
  }
  const sizing = sizingOf(layout, walls, options);
  const [size, { coarsening }] = [sizing.size / sizing.coarsening, sizing];
  const inside = sum(layout.regions.map((region) => (2.3 * region.area) / Math.min(size, region.size) ** 2));
  const alongStrands = sum(layout.strands.map((strand) => (coarsening * strand.length) / sizing.sizeOn(strand)));
  refuseHuge(cad, inside + (2.3 / sizing.grading + (options.layers ?? 0)) * alongStrands, SHAPES.triangle, options);
  const layers = layersOf(layout, walls, options, coarsening);
  // Splitting bends edges towards their curves. Where that folds a cell, the curves need more edges.
  for (let attempt = 0; ; attempt++, sizing.perCircle *= 1.5) {
    const draft = meshUnstructured(layout, sizing, layers);
    if (options.quadrilaterals) toQuadrilaterals(draft);
    const fold = (layers || options.quadrilaterals) && draft.findFold();
    if (!fold) return { mesh: toMesh(draft, layout), layers: layers && wantedOf(layers, layout) };
    if (attempt === 4) layout.fail('no valid cell was found', fold, 'Choose thinner layers, or allow triangles.');
  }
}

const wantedOf = (layers: Layers, { groups }: Layout): WantedLayers & { walls: string[] } => ({
  ...layers,
  thickness: layerHeights(layers).at(-1),
  walls: [...layers.walls].map((strand) => groups.get(strand) as string),
});

function findWalls(
  { strands, groups, borders, regions }: Layout,
  names: string[] | undefined,
  file: string,
): Set<Strand> {
  const known = [...new Set(groups.values())];
  const unknown = names?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new CamberError(`${file}: no boundary is called "${unknown}". Its boundaries are ${formatList(known, 20)}.`);
  if (names) return new Set(strands.filter((strand) => names.includes(groups.get(strand) as string)));
  const holes = regions.flatMap(({ loops }) => loops.slice(1).flat()).map(({ strand }) => strand);
  const choices = [strands.filter((strand) => /wall/i.test(groups.get(strand) as string)), holes, strands];
  return new Set(
    choices.map((own) => own.filter((strand) => borders.get(strand)?.length === 1)).find((own) => own.length > 0),
  );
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

function layersOf(layout: Layout, walls: Set<Strand>, options: MeshOptions, coarsening: number): Layers | undefined {
  const { growth = DEFAULT_GROWTH, layers = options.firstHeight ? DEFAULT_LAYERS : 0 } = options;
  if (layers === 0) return undefined;
  const count = coarsening * Math.ceil(layers / coarsening);
  // Unless it is given, the first height makes the layers a hundredth of the walls' length thick.
  const thickness = sum([...walls].map(({ length }) => length)) / 100;
  const { firstHeight = thickness / layerHeights({ count, firstHeight: 1, growth })[count - 1] } = options;
  demand(
    firstHeight > 1e-13 * layout.extent,
    'The first height must be above the rounding of the coordinates',
    firstHeight,
  );
  return { walls, count, firstHeight, growth, coarsening };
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
