/**
 * A fitted mesh is a mesh with all that the stages need to know of it. It is built once (`connect.ts`, `fit.ts`). Each edit takes one
 * and returns one (`raise.ts`, `carry.ts`), and `invariants.ts` says what holds of all of them.
 */

import type { Association } from '../association/association.js';
import type { Feet } from '../association/feet.js';
import type { Skin } from '../association/skin.js';
import type { Mesh, PeriodicLink } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology/topology.js';
import type { Vector } from '../numerics/dense/vector.js';
import type { Searched } from '../validity/overlap/overlaps.js';
import type { Stacks } from './stacks.js';

/** What a mesh tells of itself, without any geometry. */
export interface ConnectedMesh {
  /** Its cells are the right way out. Its periodic links are complete, once `linkPeriodic` has seen it. */
  mesh: Mesh;
  topology: Topology;
  skin: Skin;
  /** The sides that meet no other, if all others are known to meet well. That spares the proof of no overlap a pass over them. */
  outerSides?: Searched['outerSides'];
  /** Of a planar mesh. */
  normal: Vector | undefined;
  /** For each entity, its region. */
  regions: Int32Array;
  /** Between boundary groups that are exact translates. They are kept so, but not written as periodic. */
  translates: PeriodicLink[];
}

export interface FittedMesh extends ConnectedMesh {
  /** Its skin is this mesh's, which has lost the interfaces that are neither named nor on the geometry. */
  association: Association;
  /** The CAD parameters of the skin's nodes. */
  feet: Feet;
  stacks: Stacks;
  /** The factor by which the CAD's lengths were multiplied. */
  cadScale: number;
}

export const isFitted = (known: ConnectedMesh): known is FittedMesh => 'association' in known;

/** For the last edits of a mesh, after which no node returns to the geometry. They then have less to carry. */
export function withoutGeometry({ association, feet, stacks, cadScale, ...connected }: FittedMesh): ConnectedMesh {
  return connected;
}

/** The same cells, with their nodes elsewhere. */
export const withPoints = <Known extends ConnectedMesh>(known: Known, points: Float64Array): Known => ({
  ...known,
  mesh: { ...known.mesh, points },
});

/** The mesh with its translates among its periodic links, so that an edit keeps them as it keeps those. */
export const withAllLinks = ({ mesh, translates }: ConnectedMesh): Mesh =>
  translates.length > 0 ? { ...mesh, periodic: [...mesh.periodic, ...translates] } : mesh;

/** Parts them again in what the edit made of that. */
export function partLinks(edited: Mesh, { mesh }: ConnectedMesh): Pick<ConnectedMesh, 'mesh' | 'translates'> {
  const count = mesh.periodic.length;
  return { mesh: { ...edited, periodic: edited.periodic.slice(0, count) }, translates: edited.periodic.slice(count) };
}
