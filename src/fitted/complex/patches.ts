/** Sorts drafts into kinds: connected patches of triangles that are alike, and the ridges between them. */

import { LEVEL } from '../../association/estimate/limits.js';
import { FREE } from '../../association/sites.js';
import { bucket, placesByValue } from '../../base/arrays.js';
import { directionOf } from '../../mesh/measure.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { cross, norm, type Vector } from '../../numerics/dense/vector.js';
import { isLevel, type Kind, OWN_FLIP } from './complex.js';
import type { Draft, Drafts } from './drafts.js';

export interface Sorted {
  kinds: Kind[];
  /** By dimension, the kind of each draft. */
  kindOf: number[][];
  /** By kind of line, the kinds of the triangles on it. */
  beside: Map<number, number[]>;
}

const traitsOf = ({ entity, site, isOffCad, links, above, isHeld }: Draft): Kind => ({
  entity,
  site,
  isOffCad: Boolean(isOffCad),
  links: links.toSorted(),
  above,
  isHeld: Boolean(isHeld),
});

const areAlike = (a: Draft, b: Draft): boolean =>
  a.entity === b.entity &&
  a.site === b.site &&
  Boolean(a.isOffCad) === Boolean(b.isOffCad) &&
  a.above?.entity === b.above?.entity &&
  a.links.length === b.links.length &&
  a.links.every((slot) => b.links.includes(slot));

/** Adds a line for each ridge, and turns the triangles of each patch the same way. */
export function sortIntoKinds(drafts: Drafts, points: Float64Array): Sorted {
  const [, lines, { values: triangles }] = drafts.parts;
  const table = new PartTable(points.length / 3, 2 * triangles.length);
  // Side 3 t + k of triangle t runs from its vertex k to the next.
  const endsOf = (side: number): number[] =>
    [0, 1].map((k) => triangles[Math.floor(side / 3)].vertices[(side + k) % 3]);
  const edgeOf = new Int32Array(3 * triangles.length).map((_, side) => table.add(endsOf(side), 0, [0, 1]));
  const sidesOn = placesByValue(edgeOf, table.count);
  const trianglesOn = (edge: number): number[] => Array.from(bucket(sidesOn, edge), (side) => Math.floor(side / 3));
  const normalOf = ({ vertices }: Draft): Vector => directionOf(points, Int32Array.from(vertices));

  const isRidge = new Uint8Array(table.count).map((_, edge) => {
    const ends = endsOf(sidesOn.items[sidesOn.start[edge]]);
    const [first, second, third] = trianglesOn(edge).map((triangle) => triangles[triangle]);
    const site = drafts.edgeSites.get(ends) ?? FREE;
    // A wall without geometry keeps its shape.
    const isFold = (): boolean =>
      site < 0 && !(site === FREE && isLevel(first)) && norm(cross(normalOf(first), normalOf(second))) > LEVEL;
    if (second && !third && !lines.get(ends) && areAlike(first, second) && site === first.site && !isFold()) return 0;
    drafts.draft(ends).site = site;
    return 1;
  });

  const kinds: Kind[] = [];
  const ofTriangles = triangles.map(() => -1);
  const isTurned = new Uint8Array(triangles.length);
  for (const seed of triangles.keys()) {
    if (ofTriangles[seed] >= 0) continue;
    ofTriangles[seed] = kinds.push(traitsOf(triangles[seed])) - 1;
    const patch = [seed];
    for (const triangle of patch) {
      for (let side = 3 * triangle; side < 3 * triangle + 3; side++) {
        if (isRidge[edgeOf[side]]) continue;
        const at = sidesOn.start[edgeOf[side]];
        const twin = sidesOn.items[at] + sidesOn.items[at + 1] - side;
        const other = Math.floor(twin / 3);
        if (ofTriangles[other] >= 0) continue;
        ofTriangles[other] = ofTriangles[seed];
        isTurned[other] = isTurned[triangle] ^ Number(endsOf(twin)[0] === endsOf(side)[0]);
        patch.push(other);
      }
    }
  }
  for (const [index, triangle] of triangles.entries()) {
    if (!isTurned[index]) continue;
    triangle.vertices.reverse();
    triangle.flips ^= OWN_FLIP;
  }

  const [known, beside] = [new Map<string, number>(), new Map<number, number[]>()];
  const ofLines = lines.values.map((line) => {
    const edge = table.find(line.vertices, 0, [0, 1]);
    const patches = (edge < 0 ? [] : trianglesOn(edge)).map((triangle) => ofTriangles[triangle]).sort();
    const key = JSON.stringify([traitsOf(line), patches]);
    if (!known.has(key)) {
      known.set(key, kinds.length);
      beside.set(kinds.push(traitsOf(line)) - 1, patches);
    }
    return known.get(key) as number;
  });
  return { kinds, kindOf: [[], ofLines, ofTriangles], beside };
}
