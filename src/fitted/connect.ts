/** The first steps towards a fitted mesh, which need no geometry: connect its cells, and link its periodic sides. */

import { findSkin, skinMesh } from '../association/skin.js';
import type { Listener } from '../base/progress.js';
import { counted } from '../base/wording.js';
import { planeNormal } from '../mesh/measure.js';
import type { Mesh } from '../mesh/mesh.js';
import { completeLinks } from '../mesh/periodic/links.js';
import { pairFaces, pairNodes } from '../mesh/periodic/orbits.js';
import { findTranslates } from '../mesh/periodic/translates.js';
import { regionsOf } from '../mesh/regions.js';
import { boundarySides, facesOnSides } from '../mesh/topology/boundary.js';
import { findMirrored, hasFold, mirroring, orient } from '../mesh/topology/orientation.js';
import { connect, type Topology } from '../mesh/topology/topology.js';
import type { ConnectedMesh } from './fitted.js';
import { partLinks, withAllLinks } from './fitted.js';

export interface ConnectOptions extends Listener {
  /** That of the mesh as it is listed. */
  topology?: Topology;
  /** Whether its cells, with straight sides, have been proved valid as they are listed. */
  arePositive?: boolean;
}

/** Its `mesh` is the input itself, unless some cells had to be turned round. */
export function connectMesh(
  input: Mesh,
  { topology = connect(input), arePositive, onNote }: ConnectOptions = {},
): ConnectedMesh {
  if (arePositive && !hasFold(input, topology)) return withOuterSides(connectAsListed(input, topology));
  const { mesh, turned } = orient(input, findMirrored(input, topology));
  if (turned > 0)
    onNote?.(
      `Of the cells, ${counted(turned, 'was', 'were')} listed ${mirroring(input)} among their neighbours, and turned round.`,
    );
  return connectAsListed(mesh, turned > 0 ? connect(mesh) : topology);
}

/** For a mesh without a fold. Linear cells that meet share all their nodes, and go on doing so at any order. */
function withOuterSides(known: ConnectedMesh): ConnectedMesh {
  const { mesh, topology, skin } = known;
  if (mesh.order > 1 || !skin.sides || skin.hanging.interfaces.length > 0) return known;
  return { ...known, outerSides: skin.sides.filter((side) => topology.across[side] < 0).sort() };
}

/** For a mesh whose cells must stay as they are listed. */
export function connectAsListed(mesh: Mesh, topology: Topology = connect(mesh)): ConnectedMesh {
  const skin = findSkin(mesh, topology);
  return { mesh, topology, skin, normal: planeNormal(mesh), regions: regionsOf(mesh), translates: [] };
}

export interface LinkOptions extends Listener {
  /** Pairs of boundary groups, by name, that are periodic images of each other. */
  periodic?: string[][];
}

export function linkPeriodic(connected: ConnectedMesh, { periodic: named = [], onNote }: LinkOptions): ConnectedMesh {
  if (!connected.skin.sides) {
    if (named.length > 0) onNote?.('The rims of a surface mesh are not paired, so --periodic is not used.');
    else if (connected.mesh.periodic.length > 0)
      onNote?.('The periodic links of a surface mesh are kept for its vertices only; each side is curved on its own.');
    return connected;
  }
  const outside = skinMesh(connected.mesh, connected.skin);
  const mesh = { ...connected.mesh, periodic: completeLinks(connected.mesh, outside, onNote, named) };
  return { ...connected, mesh, translates: findTranslates(mesh, outside) };
}

/** The faces that bound the cells or part them. Of a surface mesh, these are its rims. */
export const boundaryOf = ({ mesh, topology }: ConnectedMesh): Mesh =>
  facesOnSides(mesh, topology, boundarySides(mesh, topology));

/** With every node of the paired faces in its links, and not only the vertices. */
export function withPairedNodes<Known extends ConnectedMesh>(known: Known): Known {
  const mesh = withAllLinks(known);
  if (mesh.periodic.length === 0) return known;
  const boundary = boundaryOf(known);
  const { links } = pairNodes(boundary, mesh.periodic, pairFaces(boundary, mesh.periodic));
  return { ...known, ...partLinks({ ...mesh, periodic: links }, known) };
}
