/** Sides that are exact translates of each other, though no link or name calls them periodic. A solver's own input may. */

import { hasPatches } from '../../association/association.js';
import { Locator } from '../../association/sites.js';
import { skinMesh } from '../../association/skin.js';
import type { Listener } from '../../base/progress.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { centreOfNodes, sideLengths } from '../../mesh/measure.js';
import { Cells, type PeriodicLink } from '../../mesh/mesh.js';
import { intersection, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { boundaryLabel } from '../../mesh/topology/boundary.js';
import { move } from '../../numerics/dense/rigid.js';
import { pointAt } from '../../numerics/dense/vector.js';
import type { Given } from './fields.js';

/** Two metrics are alike if neither has an eigenvalue over the other's by this share: sizes within a fifth. */
const ALIKE = 0.44;
/** Geometry that repeats does so to this share of an edge. */
const REPEATS = 1e-3;

/** They stay translates if the metric and the geometry are alike on both. Otherwise each follows its own, with a note. */
export function withTranslatesThatHold(known: FittedMesh, given: Given, { onNote }: Listener): FittedMesh {
  const { mesh, association } = known;
  if (known.translates.length === 0) return known;
  const boundary = skinMesh(mesh, known.skin);
  const [faces, locator] = [new Cells(boundary), new Locator(openGeometry(association.geometry), association.sites)];
  const metricAt = (node: number): Tensor =>
    typeof given === 'function' ? given(pointAt(mesh.points, node)) : tensorAt(given, node);
  const holds = (link: PeriodicLink): boolean => {
    const pairs = pairFaces(boundary, [link]);
    const repeats = pairs.every(({ image, source }) => {
      const [from, to] = [association.elementSite[source], association.elementSite[image]];
      if (!association.isExact || ![from, to].every((site) => hasPatches(association, site))) return true;
      const { point } = locator.locate(from, centreOfNodes(mesh.points, faces.verticesOf(source)));
      const size = Math.max(...sideLengths(mesh.points, faces.verticesOf(image)));
      return locator.locate(to, move(link.transform, point)).distance <= REPEATS * size;
    });
    const isAlike = link.pairs.every((node, k) => {
      const own = metricAt(node);
      return intersection(own, metricAt(link.pairs[k ^ 1]), ALIKE) === own;
    });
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
