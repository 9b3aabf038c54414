/** Changes the order of a fitted mesh. Its cells and sides keep their numbers, so only what names nodes has to follow. */

import { copyFoot, noFeet } from '../association/feet.js';
import { skinMesh } from '../association/skin.js';
import { elevate } from '../mesh/elevate.js';
import type { Block } from '../mesh/mesh.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { hangingAtOrder } from '../mesh/topology/hanging.js';
import { defineJob } from '../parallel/jobs.js';
import type { Pool, Task } from '../parallel/pool.js';
import { type ConnectedMesh, type FittedMesh, isFitted, partLinks, withAllLinks } from './fitted.js';

const elevateMesh = defineJob(
  import.meta.url,
  'elevateMesh',
  ({ mesh, order }: { mesh: Mesh; order: number }) =>
    () =>
      elevate(mesh, order),
);

/** By the points that they start from. */
const ahead = new WeakMap<Float64Array, { blocks: Block[]; order: number; task: Task<Mesh> }>();

/** Lets a spare thread make the nodes of a linear mesh meanwhile, for the next `raiseOrder` of it. It changes no result. */
export function raiseAhead(mesh: Mesh, order: number, pool: Pool): void {
  if (mesh.order === 1)
    ahead.set(mesh.points, { blocks: mesh.blocks, order, task: pool.begin(elevateMesh, { mesh, order }) });
}

async function elevated(mesh: Mesh, order: number): Promise<Mesh> {
  const begun = ahead.get(mesh.points);
  ahead.delete(mesh.points);
  if (begun?.order !== order || begun.blocks !== mesh.blocks) return elevate(mesh, order);
  // The vertices have kept their indices, so links that were found since still hold.
  const [{ points, nodeIds, blocks }] = await begun.task.finish();
  return { ...mesh, order, points, nodeIds, blocks };
}

/** The same geometry, on points of its own. The new nodes of periodic faces are not paired yet. */
export async function raiseOrder<Known extends ConnectedMesh>(known: Known, order: number): Promise<Known> {
  const mesh = await elevated(withAllLinks(known), order);
  const skin = { ...known.skin, hanging: hangingAtOrder(known.skin.hanging, known.mesh, mesh) };
  const raised = { ...known, ...partLinks(mesh, known), skin };
  return isFitted(known)
    ? { ...raised, association: { ...known.association, skin }, feet: feetOfVertices(known, mesh) }
    : raised;
}

function feetOfVertices({ mesh, skin, feet }: FittedMesh, raised: Mesh): FittedMesh['feet'] {
  const [from, to] = [new Cells(skinMesh(mesh, skin)), new Cells(skinMesh(raised, skin))];
  const copy = noFeet(raised);
  for (let element = 0; element < from.count; element++)
    for (let k = from.blockOf(element).shape.vertices.length - 1; k >= 0; k--)
      copyFoot(feet, from.nodeOf(element, k), copy, to.nodeOf(element, k));
  return copy;
}
