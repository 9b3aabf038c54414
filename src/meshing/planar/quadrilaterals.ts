/** Turns a mixed draft into quadrilaterals alone: triangles are paired where they fit, then every cell is split. */

import { floatList, integerList } from '../../base/arrays.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { angleBetween, between, subtract, type Vector } from '../../numerics/dense/vector.js';
import { type Draft, edgeKey } from './draft.js';

/** Two triangles are paired if no angle of the result is further than this from a right one. */
const SKEW = (42 * Math.PI) / 180;

export function toQuadrilaterals(draft: Draft): void {
  for (const { from, to, strand, start, end } of draft.lines)
    if (strand && !draft.middles.has(edgeKey(from, to)))
      draft.middles.set(edgeKey(from, to), strand.at((start + end) / 2));
  pairTriangles(draft);
  splitCells(draft);
}

/** The squarest pairs go first. A triangle that has been taken into another gets the region -1. */
function pairTriangles(draft: Draft): void {
  const cells = draft.cells.finish();
  const table = new PartTable(draft.vertexCount);
  const [firstUse, pairs, skews] = [integerList(), integerList(), floatList()];
  const corner = (use: number, steps: number): number => cells[use - (use % 5) + (((use % 5) + steps) % 3)];
  const ring = (use: number, other: number): number[] => [
    corner(use, 1),
    corner(use, 2),
    corner(use, 0),
    corner(other, 2),
  ];
  for (let use = 0; use < cells.length; use++) {
    if (use % 5 > 2 || cells[use - (use % 5) + 3] >= 0) continue;
    const ends = [corner(use, 0), corner(use, 1)];
    const edge = table.add(ends, 0, [0, 1]);
    if (edge === firstUse.length) firstUse.push(use);
    else if (!draft.middles.has(edgeKey(ends[0], ends[1]))) {
      const points = ring(use, firstUse.values[edge]).map((vertex) => draft.point(vertex));
      const angles = points.map((point, k) =>
        angleBetween(subtract(points[(k + 1) % 4], point), subtract(points[(k + 3) % 4], point)),
      );
      const skew = Math.max(...angles.map((angle) => Math.abs(angle - Math.PI / 2)));
      if (skew > SKEW || angles[0] + angles[1] + angles[2] + angles[3] < 6.28) continue;
      pairs.push(use);
      pairs.push(firstUse.values[edge]);
      skews.push(skew);
    }
  }
  const order = new Int32Array(skews.length).map((_, k) => k).sort((a, b) => skews.values[a] - skews.values[b]);
  for (const pair of order) {
    const [use, other] = pairs.values.subarray(2 * pair, 2 * pair + 2);
    const [own, taken] = [use - (use % 5), other - (other % 5)];
    if ([own, taken].some((at) => cells[at + 3] >= 0 || cells[at + 4] < 0)) continue;
    cells.set(ring(use, other), own);
    cells[taken + 4] = -1;
  }
}

function splitCells(draft: Draft): void {
  const cells = draft.cells.finish();
  draft.cells = integerList(4 * cells.length);
  const table = new PartTable(draft.vertexCount);
  const middles = integerList();
  const middleOf = (a: number, b: number): number => {
    const edge = table.add([a, b], 0, [0, 1]);
    if (edge === middles.length)
      middles.push(draft.add(draft.middles.get(edgeKey(a, b)) ?? between(draft.point(a), draft.point(b), 0.5)));
    return middles.values[edge];
  };
  for (let at = 0; at < cells.length; at += 5) {
    if (cells[at + 4] < 0) continue;
    const corners = [...cells.subarray(at, cells[at + 3] < 0 ? at + 3 : at + 4)];
    if (corners.length === 4 && draft.whole.has(edgeKey(corners[1], corners[2]))) {
      const [below, above] = [middleOf(corners[0], corners[1]), middleOf(corners[2], corners[3])];
      draft.addCell(cells[at + 4], corners[0], below, above, corners[3]);
      draft.addCell(cells[at + 4], below, corners[1], corners[2], above);
      continue;
    }
    const onEdges = corners.map((vertex, k) => middleOf(vertex, corners[(k + 1) % corners.length]));
    // The centre of the quadratic cell with these nodes.
    const [edgeWeight, cornerWeight] = corners.length === 3 ? [4 / 9, -1 / 9] : [1 / 2, -1 / 4];
    const place: Vector = [0, 0, 0];
    corners.forEach((vertex, k) => {
      for (const c of [0, 1])
        place[c] += cornerWeight * draft.point(vertex)[c] + edgeWeight * draft.point(onEdges[k])[c];
    });
    const centre = draft.add(place);
    for (const [k, vertex] of corners.entries())
      draft.addCell(cells[at + 4], vertex, onEdges[k], centre, onEdges.at(k - 1));
  }
  draft.lines = draft.lines.flatMap((line) => {
    if (draft.whole.has(edgeKey(line.from, line.to))) return [line];
    const middle = middleOf(line.from, line.to);
    return [
      { ...line, to: middle },
      { ...line, from: middle },
    ];
  });
}
