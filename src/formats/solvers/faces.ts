/** Leaves out the elements that a solver would stop at or misread. */
import { cheapest } from '../../base/arrays.js';
import { counted, formatList, formatPoint } from '../../base/wording.js';
import { centreOfNodes } from '../../mesh/measure.js';
import { Cells, groupLabel, groupSizes, groupsOf, type Mesh, selectElements, selectNodes } from '../../mesh/mesh.js';
import { boundarySides } from '../../mesh/topology/boundary.js';
import { findHanging } from '../../mesh/topology/hanging.js';
import { connect, sideNodes, sidesUnderFaces, type Topology } from '../../mesh/topology/topology.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { SHAPES } from '../../reference/shapes.js';
import { sizesOfFaceGroups, withGroups } from './groups.js';
import type { FaceRules, Voice } from './solver.js';

/** The sides on the outside that are in no group. */
export const bareSides = (mesh: Mesh, topology: Topology): number[] =>
  boundarySides(mesh, topology).filter(
    (side) => topology.across[side] < 0 && !mesh.entities[topology.faceEntity[side]]?.groups.length,
  );

/** For each side that has a face, that face's number among the faces. */
export const facesBySide = (mesh: Mesh): Map<number, number> =>
  new Map(
    sidesUnderFaces(mesh)
      .flatMap((sides) => [...(sides ?? [])])
      .map((side, face) => [side, face]),
  );

export function demandNamedBoundary(mesh: Mesh, voice: Voice): void {
  const bare = bareSides(mesh, connect(mesh));
  if (bare.length === 0) return;
  const at = formatPoint(centreOfNodes(mesh.points, sideNodes(new Cells(mesh), mesh.order, bare[0])));
  voice.refuse(
    `${counted(bare.length, 'boundary face is', 'boundary faces are')} in no group, the first at ${at}. Put every boundary in a named group`,
  );
}

export function withFacesFor(mesh: Mesh, rules: FaceRules, voice: Voice): Mesh {
  const topology = connect(mesh);
  const { vertices } = findHanging(mesh, topology, bareSides(mesh, topology));
  if (vertices.length > 0)
    voice.refuse(
      `it would take the faces at ${counted(vertices.length, 'hanging node')} for a boundary, the first at ${formatPoint(pointAt(mesh.points, vertices[0]))}. Make the mesh conforming`,
    );
  const inCells = new Uint8Array(mesh.nodeIds.length);
  for (const { nodes } of new Cells(mesh).blocks) for (const node of nodes) inCells[node] = 1;
  const tidy = withUsedGroups(withoutStrayElements(withOneGroupEach(mesh, voice), topology, inCells, rules, voice));
  return inCells.includes(0) ? withNodes(tidy, inCells, voice) : tidy;
}

/** A face can have one boundary condition, so it stays in the smallest of its groups. */
function withOneGroupEach(mesh: Mesh, voice: Voice): Mesh {
  const dimension = mesh.dimension - 1;
  const sizes = sizesOfFaceGroups(mesh);
  const isShared = (entity: Mesh['entities'][number]): boolean =>
    entity.dimension === dimension && entity.groups.length > 1;
  const losers = new Set<string>();
  const entities = mesh.entities.map((entity, index) => {
    if (!isShared(entity)) return entity;
    const kept = cheapest(entity.groups, (id) => sizes.get(id) ?? 0) as number;
    for (const group of groupsOf(mesh, index)) if (group.id !== kept) losers.add(groupLabel(group));
    return { ...entity, groups: [kept] };
  });
  if (losers.size > 0)
    voice.note(
      `takes each face in one group, so those in several stay in the smallest, and leave ${formatList([...losers])}.`,
    );
  return { ...mesh, entities };
}

/** Why elements are left out, in words that go on from the solver's name. */
const REASONS = {
  lower: 'takes only cells and faces, so these were left out:',
  loose: 'takes nothing that lies on no cell, so these were left out:',
  inner: 'takes no boundary with cells on both sides, so these were left out, and the flow passes through them:',
  repeated: 'takes each face once, so these, which repeat others, were left out:',
};

function withoutStrayElements(
  mesh: Mesh,
  { across }: Topology,
  inCells: Uint8Array,
  rules: FaceRules,
  voice: Voice,
): Mesh {
  const sides = sidesUnderFaces(mesh);
  const sizes = sizesOfFaceGroups(mesh);
  // Of the faces on one side, the first of the smallest group stays.
  const chosen = new Map<number, { element: number; size: number }>();
  for (const [b, { entity }] of mesh.blocks.entries()) {
    for (const [element, side] of sides[b]?.entries() ?? []) {
      const size = sizes.get(mesh.entities[entity[element]].groups[0]) ?? Infinity;
      if (!chosen.has(side) || size < (chosen.get(side)?.size as number)) chosen.set(side, { element, size });
    }
  }
  /** For each reason, how many elements of each group. */
  const lost = new Map<keyof typeof REASONS, Map<string, number>>();
  const blocks = mesh.blocks.map((block, b) => {
    const { dimension } = SHAPES[block.shape];
    const width = block.nodes.length / block.ids.length;
    const reasonAgainst = (k: number): keyof typeof REASONS | undefined => {
      const side = sides[b]?.[k];
      if (side === undefined)
        return !rules.others
          ? 'lower'
          : block.nodes.subarray(k * width, (k + 1) * width).every((node) => inCells[node])
            ? undefined
            : 'loose';
      if (side < 0) return 'loose';
      if (across[side] >= 0 && !rules.inner) return 'inner';
      return chosen.get(side)?.element === k ? undefined : 'repeated';
    };
    if (dimension === mesh.dimension) return block;
    return selectElements(block, (k) => {
      const [reason, groups] = [reasonAgainst(k), groupsOf(mesh, block.entity[k])];
      if (!reason) return rules.others || groups.length > 0;
      const counts = lost.get(reason) ?? new Map<string, number>();
      for (const name of groups.map(groupLabel)) lost.set(reason, counts.set(name, (counts.get(name) ?? 0) + 1));
      return false;
    });
  });
  for (const [reason, counts] of lost)
    voice.note(
      `${REASONS[reason]} ${formatList([...counts].map(([name, count]) => `${name} (${counted(count, 'element')})`))}.`,
    );
  return { ...mesh, blocks: blocks.filter(({ ids }) => ids.length > 0) };
}

function withUsedGroups(mesh: Mesh): Mesh {
  const used = new Set(
    groupSizes(mesh).flatMap(({ dimension, id, elements }) => (elements > 0 ? `${dimension} ${id}` : [])),
  );
  return withGroups(mesh, ({ dimension, id }) => used.has(`${dimension} ${id}`));
}

function withNodes(mesh: Mesh, isKept: Uint8Array, voice: Voice): Mesh {
  const kept = Int32Array.from(isKept.keys()).filter((node) => isKept[node]);
  voice.note(`has no use for ${counted(isKept.length - kept.length, 'node')} of no cell, which were left out.`);
  return selectNodes(mesh, kept);
}
