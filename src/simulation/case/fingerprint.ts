import { createHash } from 'node:crypto';
import type { Mesh } from '../../mesh/mesh.js';
import type { Case } from './case.js';

/** A hash takes under 2 GB at a time. */
const PIECE = 1 << 24;

/** A hash of all that a case's forces depend on: its keys, its mesh with the groups and periodic links, and its CAD. */
export function fingerprintOf({ settings, mesh, cad }: Case): string {
  const hash = createHash('sha256').update(JSON.stringify(settings));
  const addMesh = ({ points, blocks, entities, groups, periodic }: Mesh): void => {
    const links = periodic.map(({ pairs: _, ...link }) => link);
    hash.update(JSON.stringify([blocks.map(({ shape }) => shape), entities, groups, links]));
    for (const values of [points, ...blocks.flatMap(({ nodes, entity }) => [nodes, entity])])
      for (let at = 0; at < values.length; at += PIECE) hash.update(values.subarray(at, at + PIECE));
  };
  for (const own of [mesh, ...(cad?.meshes ?? [])]) addMesh(own);
  for (const patch of cad ? [...cad.faces, ...cad.edges] : []) hash.update(JSON.stringify(patch));
  return hash.digest('hex');
}
