/** A mesh within a saved solution: a description for the header, and its arrays one after another, little-endian. */
import { createHash } from 'node:crypto';
import { sharedFloats, sharedIntegers } from '../../base/arrays.js';
import type { Mesh, PeriodicLink } from '../../mesh/mesh.js';
import type { ShapeName } from '../../reference/shapes.js';

export interface StoredMesh extends Pick<Mesh, 'dimension' | 'order' | 'entities' | 'groups' | 'meanings'> {
  nodes: number;
  blocks: { shape: ShapeName; elements: number; nodes: number }[];
  periodic: (Omit<PeriodicLink, 'pairs'> & { nodes: number })[];
  bytes: number;
  /** SHA-256 of those. */
  hash: string;
}

const arraysOf = ({ points, nodeIds, blocks, periodic }: Mesh): Uint8Array[] =>
  [
    points,
    nodeIds,
    ...blocks.flatMap(({ nodes, ids, entity }) => [nodes, ids, entity]),
    ...periodic.map(({ pairs }) => pairs),
  ].map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));

const hashOf = (arrays: Uint8Array[]): string =>
  arrays.reduce((hash, own) => hash.update(own), createHash('sha256')).digest('hex');

export function storeMesh(mesh: Mesh): { stored: StoredMesh; arrays: Uint8Array[] } {
  const [{ dimension, order, entities, groups, meanings }, arrays] = [mesh, arraysOf(mesh)];
  const stored = {
    ...{ dimension, order, entities, groups, meanings, nodes: mesh.nodeIds.length },
    blocks: mesh.blocks.map(({ shape, ids, nodes }) => ({ shape, elements: ids.length, nodes: nodes.length })),
    periodic: mesh.periodic.map(({ pairs, ...link }) => ({ ...link, nodes: pairs.length })),
    bytes: arrays.reduce((total, { length }) => total + length, 0),
    hash: hashOf(arrays),
  };
  return { stored, arrays };
}

/** `read` fills an array with the next bytes. Gives nothing if they are not the ones that were stored. */
export function restoreMesh(
  { nodes, blocks, periodic, bytes, hash, ...rest }: StoredMesh,
  read: (into: Uint8Array) => void,
): Mesh | undefined {
  const needed =
    32 * nodes +
    blocks.reduce((total, own) => total + 4 * own.nodes + 12 * own.elements, 0) +
    periodic.reduce((total, own) => total + 4 * own.nodes, 0);
  if (needed !== bytes) return undefined;
  const mesh: Mesh = {
    ...rest,
    points: sharedFloats(3 * nodes),
    nodeIds: sharedFloats(nodes),
    blocks: blocks.map((own) => ({
      shape: own.shape,
      nodes: sharedIntegers(own.nodes),
      ids: sharedFloats(own.elements),
      entity: sharedIntegers(own.elements),
    })),
    periodic: periodic.map(({ nodes: count, ...link }) => ({ ...link, pairs: new Int32Array(count) })),
  };
  const arrays = arraysOf(mesh);
  for (const own of arrays) read(own);
  return hashOf(arrays) === hash ? mesh : undefined;
}
