import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { sharedCopy } from '../../base/arrays.js';
import type { FacetModel } from '../model/facets.js';
import type { CadShape } from '../model/model.js';
import { Edge } from './edge.js';
import { Face } from './face.js';
import { patchesOfFacets } from './facet-patch.js';
import { Geometry, type Patch } from './geometry.js';

/** Exact patches, then those of each estimate in turn. */
export interface GeometryModel extends CadShape {
  estimates?: FacetModel[];
}

export function geometryOfModel(model: GeometryModel): Geometry {
  let edges: Patch[] = model.edges.map((arc, index) => new Edge(arc, index));
  let faces: Patch[] = model.faces.map(
    (face, index) =>
      new Face(
        face,
        face.edges.map((edge) => edges[edge]),
        index,
      ),
  );
  let borders = model.faces.map((face) => face.edges);
  for (const estimate of model.estimates ?? []) {
    const own = patchesOfFacets(estimate);
    borders = borders.concat(estimate.borders.map((border) => border.map((edge) => edges.length + edge)));
    [edges, faces] = [edges.concat(own.edges), faces.concat(own.faces)];
  }
  return new Geometry(edges, faces, borders);
}

/** Geometry in a form that costs nothing to send with a job. Each thread unpacks it once. */
export interface SharedGeometry {
  id: string;
  bytes: Uint8Array;
}

export function shareGeometry(model: GeometryModel): SharedGeometry {
  return { id: randomUUID(), bytes: sharedCopy(new Uint8Array(serialize(model))) };
}

/** The geometry with one more estimate, and the index that its first edge and its first face get. */
export function withEstimate(
  { bytes }: SharedGeometry,
  estimate: FacetModel,
): { geometry: SharedGeometry; firstEdge: number; firstFace: number } {
  const { faces, edges, estimates = [] }: GeometryModel = deserialize(bytes);
  return {
    geometry: shareGeometry({ faces, edges, estimates: [...estimates, estimate] }),
    firstEdge: estimates.reduce((count, { curves }) => count + curves.patches.length, edges.length),
    firstFace: estimates.reduce((count, { surfaces }) => count + surfaces.patches.length, faces.length),
  };
}

let latest: { id: string; geometry: Geometry } | undefined;

export function openGeometry({ id, bytes }: SharedGeometry): Geometry {
  if (latest?.id !== id) latest = { id, geometry: geometryOfModel(deserialize(bytes)) };
  return latest.geometry;
}
