/** Triangles, with layers of quadrilaterals on the walls. */
import { smallest } from '../../base/arrays.js';
import { distance } from '../../numerics/dense/vector.js';
import { Draft, type Side } from './draft.js';
import { growLayers, type Layers } from './layers.js';
import type { Layout } from './layout.js';
import { Refiner, type SharpCorner } from './refiner.js';
import { placeStations, type Sizing, shareStations } from './stations.js';
import { cornerAngle, type Strand, startOf, type Use } from './strand.js';
import { triangulate } from './triangulate.js';
import type { Triangulation } from './triangulation.js';

/** Refinement may split one periodic side and not the other. Then both get that vertex and it starts anew, this many times at most. */
const RESTARTS = 4;

export function meshUnstructured(layout: Layout, sizing: Sizing, layers: Layers | undefined): Draft {
  const stations = placeStations(layout, sizing);
  const paired = layout.periodic.flatMap(({ source, image }) => [source, image]);
  // The region behind an interface cannot split the edges on which layers stand.
  const underLayers = [...(layers?.walls ?? [])].map(({ strand }) => strand);
  for (let round = 0; ; round++) {
    const { draft, splits } = fill(
      layout,
      stations,
      new Set([...underLayers, ...(round < RESTARTS ? [] : paired)]),
      sizing,
      layers,
    );
    const lopsided = splits.filter(({ strand }) => paired.includes(strand as Strand));
    if (lopsided.length === 0) return draft;
    for (const { strand, start } of lopsided) stations.get(strand as Strand)?.push(start);
    for (const strand of paired) stations.get(strand)?.sort((a, b) => a - b);
    shareStations(layout, stations);
  }
}

/** `splits` holds the sides that start at a vertex which refinement added. */
function fill(
  layout: Layout,
  stations: Map<Strand, number[]>,
  fixed: Set<Strand>,
  sizing: Sizing,
  layers: Layers | undefined,
): { draft: Draft; splits: Side[] } {
  const draft = new Draft();
  const outlines = outline(layout, stations, draft);
  const rings = layers ? outlines.map((own, region) => growLayers(own, region, layers, layout, draft)) : outlines;
  for (const side of rings.flat(2)) side.isFixed = fixed.has(side.strand as Strand);
  const mesh = triangulate(rings, draft);
  if ('failsAt' in mesh)
    return layout.fail(
      'the curves come too close to be meshed',
      draft.point(mesh.failsAt),
      'Choose a smaller size, or move them apart.',
    );
  const sizes = layout.regions.map(({ size }) => Math.min(sizing.coarsening * size, sizing.size));
  const refiner = new Refiner(mesh, sizes, sizing, sharpCorners(layout, mesh));
  const firstFree = draft.vertexCount;
  refiner.advanceFront();
  for (let sweep = 0; sweep < 2; sweep++) refiner.smooth(firstFree);
  refiner.widenAngles(0.1 * layout.tolerance);

  const { vertex, region } = mesh;
  draft.cells.reserve(5 * mesh.count);
  for (let k = 0; k < mesh.count; k++) draft.addCell(region[k], vertex[3 * k], vertex[3 * k + 1], vertex[3 * k + 2]);
  draft.lines = [...draft.lines, ...mesh.sides.filter((side) => side.strand)];
  return { draft, splits: mesh.sides.filter(({ from }) => from >= firstFree) };
}

/** For each region, its loops as rings of sides. Corner k becomes vertex k. */
function outline({ corners, regions }: Layout, stations: Map<Strand, number[]>, draft: Draft): Side[][][] {
  for (const corner of corners) draft.add(corner);
  const sides = new Map<Strand, Side[]>();
  for (const [strand, lengths] of stations) {
    const vertices = [
      strand.corners[0],
      ...lengths.slice(1, -1).map((length) => draft.add(strand.at(length))),
      strand.corners[1],
    ];
    sides.set(
      strand,
      lengths.slice(1).map((end, k) => ({ from: vertices[k], to: vertices[k + 1], strand, start: lengths[k], end })),
    );
  }
  const along = ({ strand, forwards }: Use): Side[] => {
    const own = sides.get(strand) as Side[];
    return forwards
      ? own
      : own.map(({ from, to, start, end }) => ({ from: to, to: from, strand, start: end, end: start })).reverse();
  };
  return regions.map(({ loops }) => loops.map((loop) => loop.flatMap(along)));
}

function sharpCorners({ regions }: Layout, { sides, draft }: Triangulation): SharpCorner[] {
  return regions
    .flatMap(({ loops }) => loops)
    .flatMap((loop) =>
      loop.flatMap((use, k) => {
        const [vertex, degrees] = [startOf(use), (180 / Math.PI) * cornerAngle(loop.at(k - 1) as Use, use)];
        if (degrees > 60) return [];
        const flanks = sides.filter(({ from, to }) => from === vertex || to === vertex);
        const length = smallest(flanks.map(({ from, to }) => distance(draft.point(from), draft.point(to))));
        return flanks.length > 0 ? [{ vertex, radius: (degrees < 26 ? 1.2 : 0.1) * length }] : [];
      }),
    );
}
