/** Points spread over a trimmed face. */
import { range } from '../../base/arrays.js';
import { between, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { curveOf, pointOn } from '../model/curves.js';
import type { FaceData } from '../model/model.js';
import { surfaceOf } from '../model/surfaces.js';
import { closestInTree, type Patch, treeOver } from './geometry.js';
import { Outline } from './outline.js';

/** As a multiple of the model's size. */
const FAR = 1e4;

/** Those within the trims, of a grid with this many points each way. */
export function gridOn({ surface, domain, trims }: FaceData, count = 9): Vector[] {
  const [at, outline] = [surfaceOf(surface, domain), new Outline(trims)];
  const along = (k: number, from: number): number =>
    domain[from] + ((k + 0.5) / count) * (domain[from + 1] - domain[from]);
  return range(count ** 2).flatMap((k) => {
    const [u, v] = [along(k % count, 0), along(Math.floor(k / count), 2)];
    return outline.contains(u, v) ? [pointAt(at(u, v), 0)] : [];
  });
}

/** The tight box round some faces or edges. A face's own `box` holds all of its untrimmed surface. */
export function boxOfPatches(patches: Patch[]): number[] {
  const loose = joinBoxes(patches.map(({ box }) => box));
  const tree = treeOver(patches);
  // The point that is nearest to a distant one is the furthest that way, but for (size / distance)² of the curvature's radius.
  return range(6).map((side) => {
    const far = between(pointAt(loose, 0), pointAt(loose, 1), 0.5);
    far[side % 3] += (side < 3 ? -FAR : FAR) * boxDiagonal(loose);
    return closestInTree(tree, patches, far, Infinity)?.point[side % 3] ?? loose[side];
  });
}

export function middlesOfTrims({ surface, domain, trims }: FaceData): Vector[] {
  const at = surfaceOf(surface, domain);
  return trims.map(({ curve, from, to }) => {
    const [u, v] = pointOn(curveOf(curve), (from + to) / 2);
    return pointAt(at(u, v), 0);
  });
}
