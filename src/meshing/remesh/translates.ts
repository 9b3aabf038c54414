/** Sides that are exact translates of each other, though no link or name calls them periodic. A solver's own input may. */

import { hasPatches } from '../../association/association.js';
import { Locator } from '../../association/sites.js';
import { skinMesh } from '../../association/skin.js';
import { range } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { centreOfNodes, sideLengths } from '../../mesh/measure.js';
import { Cells, type PeriodicLink } from '../../mesh/mesh.js';
import { intersection, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { boundaryLabel } from '../../mesh/topology/boundary.js';
import { move } from '../../numerics/dense/rigid.js';
import { between, pointAt, type Vector } from '../../numerics/dense/vector.js';
import type { Given } from './fields.js';

/** Two metrics are alike if neither has an eigenvalue over the other's by this share: sizes within a fifth. */
const ALIKE = 0.44;
/** Geometry that repeats does so to this share of an edge. */
const REPEATS = 1e-3;
/** A function may hide a layer between the vertices, so it is asked at this many places on a side. */
const SAMPLES = 1000;

const areAlike = (a: Tensor, b: Tensor): boolean => intersection(a, b, ALIKE) === a && intersection(b, a, ALIKE) === b;

/** Some evenly spaced points on each side of a face. */
const alongSides = (points: Float64Array, vertices: Int32Array, count: number): Vector[] =>
  [...vertices].flatMap((vertex, k) => {
    const [from, to] = [vertex, vertices[(k + 1) % vertices.length]].map((node) => pointAt(points, node));
    return range(count).map((step) => between(from, to, step / count));
  });

/** They stay translates if the metric and the geometry are alike on both. Otherwise each follows its own, with a note. */
export function withTranslatesThatHold(known: FittedMesh, given: Given, { onNote }: Listener): FittedMesh {
  const { mesh, association } = known;
  if (known.translates.length === 0) return known;
  const boundary = skinMesh(mesh, known.skin);
  const [faces, locator] = [new Cells(boundary), new Locator(openGeometry(association.geometry), association.sites)];
  const holds = (link: PeriodicLink): boolean => {
    const pairs = pairFaces(boundary, [link]);
    const repeats = pairs.every(({ image, source }) => {
      const [from, to] = [association.elementSite[source], association.elementSite[image]];
      if (!association.isExact || ![from, to].every((site) => hasPatches(association, site))) return true;
      const { point } = locator.locate(from, centreOfNodes(mesh.points, faces.verticesOf(source)));
      const size = Math.max(...sideLengths(mesh.points, faces.verticesOf(image)));
      return locator.locate(to, move(link.transform, point)).distance <= REPEATS * size;
    });
    const isAlike =
      typeof given === 'function'
        ? pairs.every(({ source }) =>
            alongSides(mesh.points, faces.verticesOf(source), Math.ceil(SAMPLES / pairs.length)).every((point) =>
              areAlike(given(point), given(move(link.transform, point))),
            ),
          )
        : link.pairs.every((node, k) => k & 1 || areAlike(tensorAt(given, node), tensorAt(given, link.pairs[k + 1])));
    const names =
      repeats && !isAlike && [pairs[0].source, pairs[0].image].map((face) => boundaryLabel(mesh, faces.entityOf(face)));
    if (names)
      onNote?.(
        `"${names[0]}" and "${names[1]}" had matching faces, and no longer will, since the metric differs on them. If they are periodic, give --periodic ${names.join(',')}.`,
      );
    return repeats && isAlike;
  };
  return { ...known, translates: known.translates.filter(holds) };
}
