/** Trixi.jl names an outer face after any node set that holds its corners. Of several such sets, any may win. */
import { bucket, bucketed, groupedBy, range } from '../../base/arrays.js';
import { counted, formatList } from '../../base/wording.js';
import { Cells, type Group, groupLabel, groupsOf, type Mesh } from '../../mesh/mesh.js';
import { connectedPieces } from '../../mesh/periodic/face-sets.js';
import { boundarySides, facesOnSides } from '../../mesh/topology/boundary.js';
import { connect } from '../../mesh/topology/topology.js';
import { facesBySide } from './faces.js';
import { freeGroupId, withFacesMoved } from './groups.js';
import type { Voice } from './solver.js';

/** Outer faces that go into one node set, with their corners. */
interface FaceSet {
  faces: Set<number>;
  corners: Set<number>;
}

/** Splits each group whose nodes hold the corners of a face that is not its own. */
export function withUnambiguousSets(mesh: Mesh, voice: Voice): Mesh {
  const topology = connect(mesh);
  const outer = boundarySides(mesh, topology).filter((side) => topology.across[side] < 0);
  const outside = facesOnSides(mesh, topology, outer);
  const faces = new Cells(outside);
  const groupOf = (face: number): Group | undefined =>
    faces.entityOf(face) < 0 ? undefined : groupsOf(mesh, faces.entityOf(face))[0];
  const elementOn = facesBySide(mesh);
  const split = splitter(outside);
  const [moves, changes] = [new Map<number, Group>(), [] as string[]];
  let id = freeGroupId(mesh);
  for (const members of groupedBy(range(faces.count), groupOf)) {
    const group = groupOf(members[0]);
    if (!group) voice.note(`will have no name for ${counted(members.length, 'boundary face')} in no group.`);
    const sets = group ? split(members) : [];
    if (!sets)
      voice.refuse(
        `it could not tell the faces of "${groupLabel(group as Group)}" from others with the same corners. Refine the mesh there`,
      );
    if (!group || sets.length === 1) continue;
    const parts = sets.map((_, k) => ({ ...group, id: id++, name: `${groupLabel(group)}_${k + 1}` }));
    for (const [k, set] of sets.entries())
      for (const face of set.faces) moves.set(elementOn.get(outer[face]) as number, parts[k]);
    changes.push(`${groupLabel(group)} as ${formatList(parts.map(({ name }) => name))}`);
  }
  if (changes.length === 0) return mesh;
  voice.note(
    `names a face after any node set that holds its corners. So that each face is in one, it gets ${formatList(changes, 6, '; ')}. Give the parts the same condition.`,
  );
  return withFacesMoved(mesh, moves);
}

/** Divides faces among as few sets as it can, keeping connected pieces whole where that will do. Nothing if no way does. */
function splitter(outside: Mesh): (members: number[]) => FaceSet[] | undefined {
  const faces = new Cells(outside);
  const facesAt = bucketed(outside.nodeIds.length, (put) => {
    for (let face = 0; face < faces.count; face++) for (const vertex of faces.verticesOf(face)) put(vertex, face);
  });
  const empty = (): FaceSet => ({ faces: new Set(), corners: new Set() });
  /** Adds some faces to a set, unless it would then hold the corners of a face that it does not have. */
  const takes = (set: FaceSet, added: number[]): boolean => {
    const [own, corners] = [new Set(added), new Set(added.flatMap((face) => [...faces.verticesOf(face)]))];
    const isCaught = (face: number): boolean =>
      !own.has(face) &&
      !set.faces.has(face) &&
      faces.verticesOf(face).every((vertex) => corners.has(vertex) || set.corners.has(vertex));
    for (const corner of corners) if (bucket(facesAt, corner).some(isCaught)) return false;
    for (const face of own) set.faces.add(face);
    for (const corner of corners) set.corners.add(corner);
    return true;
  };
  return (members) => {
    const sets = [empty()];
    if (takes(sets[0], members)) return sets;
    const place = (added: number[]): boolean => {
      if (sets.some((set) => takes(set, added))) return true;
      const fresh = empty();
      return takes(fresh, added) && sets.push(fresh) > 0;
    };
    const isPlaced = connectedPieces(outside, members).every(
      (piece) => place(piece) || piece.every((face) => place([face])),
    );
    return isPlaced ? sets : undefined;
  };
}
