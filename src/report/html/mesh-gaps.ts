/** The gap of each face of the skin, for colouring. The reports of `check` and `curve` keep only the largest. */

import type { AssociateOptions } from '../../association/associate.js';
import { isOnGeometry } from '../../association/association.js';
import { noFeet } from '../../association/feet.js';
import { Stages } from '../../base/progress.js';
import type { Cad } from '../../cad/model/model.js';
import { beginFits } from '../../checking/face-fits.js';
import { connectAsListed } from '../../fitted/connect.js';
import { fitToGeometry } from '../../fitted/fit.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { orient } from '../../mesh/topology/orientation.js';
import { cellOfSide, SIDES, sideNodes } from '../../mesh/topology/topology.js';
import type { Pool } from '../../parallel/pool.js';

export interface GapOptions extends Pick<AssociateOptions, 'cadScale' | 'snap' | 'featureAngle'> {
  /** Without it, the geometry is estimated from the first state. */
  cad?: Cad | Promise<Cad>;
}

/** By side, or in a surface mesh by cell. What is not on the geometry has no entry. */
export interface Gaps {
  ofSides: Map<number, number>;
  ofCells: Map<number, number>;
}

/** For each state of one mesh. */
export async function measureGaps(states: Mesh[], options: GapOptions, pool: Pool): Promise<Gaps[]> {
  const { cad, cadScale, snap, featureAngle } = options;
  const { mesh: first, turned } = orient(states[0]);
  const run = { pool, stages: new Stages({}) };
  const fitted = await fitToGeometry(connectAsListed(first), { cad, cadScale, snap, featureAngle }, run);
  const { association } = fitted;
  const given = association.skin.sides;
  const sides = turned > 0 ? given?.map(sameFace(first, states[0])) : given;
  const all: Gaps[] = [];
  for (const mesh of [first, ...states.slice(1)]) {
    const gaps: Gaps = { ofSides: new Map(), ofCells: new Map() };
    const feet = mesh === first ? fitted.feet : noFeet(mesh);
    const { distance } = await beginFits({ mesh, association, feet }, pool, { withNodes: false })();
    distance.forEach((gap, element) => {
      if (!isOnGeometry(association, association.elementSite[element])) return;
      if (sides) gaps.ofSides.set(sides[element], gap);
      else gaps.ofCells.set(element, gap);
    });
    all.push(gaps);
  }
  return all;
}

/** Turning a cell round renumbers its faces. */
function sameFace(from: Mesh, to: Mesh): (side: number) => number {
  const [fromCells, toCells] = [new Cells(from), new Cells(to)];
  return (side) => {
    const [cell, nodes] = [cellOfSide(side), sideNodes(fromCells, from.order, side)];
    const matches = (_: unknown, face: number): boolean =>
      sideNodes(toCells, to.order, SIDES * cell + face).every((node) => nodes.includes(node));
    return SIDES * cell + toCells.blockOf(cell).shape.faces.findIndex(matches);
  };
}
