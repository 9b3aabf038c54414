/** Decides how each element and group is written: faces as sides of cells, points as nodes, the rest as elements. */

import { bucket, bucketed, floatList, integerList } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import { entityKey } from '../../mesh/deck.js';
import { type Group, groupLabel, groupPlacesOf, type Mesh } from '../../mesh/mesh.js';
import { sidesUnderFaces } from '../../mesh/topology/topology.js';
import type { ShapeName } from '../../reference/shapes.js';

export interface Layout {
  /** For each block, those of its elements that are written as elements. */
  elements: Int32Array[];
  /** Elements by their numbers, and nodes by their indices. */
  groups: Map<Group, { elements: Float64Array; nodes: Int32Array; sides: Int32Array }>;
}

/** With `linesAsNodes`, lines that lie on no side become node sets too, unless they were read as beams or trusses. */
export function layOut(mesh: Mesh, onNote: Listener['onNote'], linesAsNodes = false): Layout {
  const isElement = (shape: ShapeName, entity: number): boolean =>
    shape !== 'point' && !(linesAsNodes && shape === 'line' && !mesh.deck?.origins[entityKey(mesh.entities[entity])]);
  const sides = sidesUnderFaces(mesh);
  const sideOf = (block: number, element: number): number => sides[block]?.[element] ?? -1;
  let [dropped, faces] = [0, 0];
  const elements = mesh.blocks.map(({ shape, entity }, b) => {
    const kept = integerList();
    for (let k = 0; k < entity.length; k++) {
      if (isElement(shape, entity[k]) && sideOf(b, k) < 0) kept.push(k);
      else if (mesh.entities[entity[k]].groups.length === 0) dropped++;
      else faces++;
    }
    return kept.finish();
  });
  if (faces > 0)
    onNote?.('Groups of faces and points are written as surfaces and node sets, which keep no element numbers.');
  if (dropped > 0) onNote?.(`Left out, being in no group: ${counted(dropped, 'face or point', 'faces or points')}.`);

  const places = mesh.entities.map((_, entity) => groupPlacesOf(mesh, entity));
  const byGroup = mesh.blocks.map(({ entity }) =>
    bucketed(mesh.groups.length, (put) => {
      for (let k = 0; k < entity.length; k++) for (const g of places[entity[k]]) put(g, k);
    }),
  );
  const lastGroupAt = new Int32Array(mesh.nodeIds.length).fill(-1);
  const groups: Layout['groups'] = new Map();
  for (const [g, group] of mesh.groups.entries()) {
    const own = { elements: floatList(), nodes: integerList(), sides: integerList() };
    for (const [b, { shape, nodes, ids, entity }] of mesh.blocks.entries()) {
      const width = nodes.length / ids.length;
      for (const k of bucket(byGroup[b], g)) {
        if (sideOf(b, k) >= 0) own.sides.push(sideOf(b, k));
        else if (isElement(shape, entity[k])) {
          own.elements.push(ids[k]);
          continue;
        }
        for (const node of nodes.subarray(k * width, (k + 1) * width)) {
          if (lastGroupAt[node] !== g) own.nodes.push(node);
          lastGroupAt[node] = g;
        }
      }
    }
    groups.set(group, { elements: own.elements.finish(), nodes: own.nodes.finish(), sides: own.sides.finish() });
  }
  const empty = [...groups].filter(([, own]) => own.elements.length + own.nodes.length === 0);
  if (empty.length > 0)
    onNote?.(`Empty groups were left out: ${formatList(empty.map(([group]) => groupLabel(group)))}.`);
  return { elements, groups };
}
