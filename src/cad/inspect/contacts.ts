/** Which solids touch, overlap or nearly meet. It goes by points sampled on their faces, so it can miss a very small overlap. */
import { cheapest, evenSample, range } from '../../base/arrays.js';
import { once } from '../../base/memo.js';
import { addScaled, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround, boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { gridOn, middlesOfTrims } from '../closest-point/face-samples.js';
import { closestInTree, type Foot, type Geometry, treeOver } from '../closest-point/geometry.js';
import type { Cad } from '../model/model.js';
import { drawFace } from './triangles.js';

export interface Contact {
  kind: 'touch' | 'overlap' | 'gap';
  solids: number[];
  at: Vector;
  /** Of a gap. */
  width: number;
}

/** The triangles of a curved face stand off it by less than this share of its size. */
const SAG = 0.004;
const MOST_SAMPLES = 2000;

class Solid {
  readonly box: number[];
  readonly samples = once(() =>
    this.faces.flatMap((face) => [...gridOn(this.cad.faces[face]), ...middlesOfTrims(this.cad.faces[face])]),
  );
  readonly closest: (point: Vector, reach?: number) => Foot | undefined;

  constructor(
    private readonly cad: Cad,
    geometry: Geometry,
    private readonly faces: number[],
  ) {
    const patches = faces.map((face) => geometry.faces[face]);
    const tree = treeOver(patches);
    this.box = joinBoxes(patches.map(({ box }) => box));
    this.closest = (point, reach = Infinity) => closestInTree(tree, patches, point, reach);
  }

  /** For each axis, whether a ray along it crosses the triangles an odd number of times. */
  private readonly rays = once(() => {
    const triangles = this.faces.flatMap((face) => {
      const drawn = drawFace(this.cad.faces[face]);
      return range(drawn.triangles.length / 3).map((k) =>
        drawn.triangles.slice(3 * k, 3 * k + 3).map((own) => drawn.points[own]),
      );
    });
    return range(3).map((z) => {
      const [x, y] = [(z + 1) % 3, (z + 2) % 3];
      const tree = new BoxTree(triangles.length, (k) => boxAround(triangles[k].map((corner) => corner.with(z, 0))));
      return (point: Vector): boolean => {
        const crossed = tree.within(point.with(z, 0), 0).filter((k) => {
          const corners = triangles[k].map((corner) => subtract(corner, point));
          const weights = range(3).map((j) => {
            const [a, b] = [corners[(j + 1) % 3], corners[(j + 2) % 3]];
            return a[x] * b[y] - a[y] * b[x];
          });
          const sign = Math.sign(weights[0]);
          return (
            weights.every((own) => sign * own > 0) &&
            sign * weights.reduce((total, own, j) => total + own * corners[j][z], 0) > 0
          );
        });
        return crossed.length % 2 === 1;
      };
    });
  });

  /** A point beside a curved face is first moved clear of the triangles. Of three rays, one may slip between two faces. */
  holds(point: Vector, foot: Foot | undefined): boolean {
    const clearance = foot && !foot.patch.flat ? SAG * boxDiagonal(foot.patch.box) - foot.distance : 0;
    const clear = foot && clearance > 0 ? addScaled(point, unit(subtract(point, foot.point)), clearance) : point;
    const askew = addScaled(clear, [0.31, 0.57, 0.73], 1e-9 * boxDiagonal(this.box));
    return this.rays().filter((isOdd) => isOdd(askew)).length > 1;
  }
}

/** Solids touch within `tolerance`, and have a gap between them up to `narrow`. */
export function findContacts(cad: Cad, geometry: Geometry, tolerance: number, narrow: number): Contact[] {
  const solids = (cad.solids ?? []).map(({ faces }) => new Solid(cad, geometry, faces));
  const meet = (a: number[], b: number[]): boolean =>
    range(3).every((c) => a[c] <= b[3 + c] + narrow && b[c] <= a[3 + c] + narrow);
  const contactOf = (first: Solid, second: Solid): Omit<Contact, 'solids'> | undefined => {
    const probes = [first, second].flatMap((own) => {
      const other = own === first ? second : first;
      const near = own.samples().filter((point) => meet([...point, ...point], other.box));
      return evenSample(near, MOST_SAMPLES).map((point) => ({
        point,
        own,
        other,
        foot: other.closest(point, Math.max(narrow, SAG * boxDiagonal(other.box))),
      }));
    });
    const gapOf = ({ foot }: { foot?: Foot }): number => foot?.distance ?? Infinity;
    const inside = probes.find((probe) => gapOf(probe) > tolerance && probe.other.holds(probe.point, probe.foot));
    const areCopies =
      probes.every((probe) => gapOf(probe) <= tolerance) &&
      first.box.every((value, k) => Math.abs(value - second.box[k]) < narrow);
    if (inside || (areCopies && probes.length > 0))
      return { kind: 'overlap', at: (inside ?? probes[0]).point, width: 0 };
    const nearest = cheapest(probes, gapOf) ?? probes[0];
    if (!nearest) return undefined;
    // Projecting to and fro closes in on a contact along a line or at a point. It slows down there, so its steps are lengthened.
    const across = (point: Vector): Foot => nearest.other.closest(nearest.own.closest(point)?.point ?? point) as Foot;
    let foot = nearest.other.closest(nearest.point) as Foot;
    for (let round = 0; round < 30 && foot.distance > tolerance; round++) {
      const [from, step] = [foot.point, subtract(across(foot.point).point, foot.point)];
      const next = cheapest(
        range(8).map((k) => across(addScaled(from, step, 4 ** k))),
        ({ distance }) => distance,
      ) as Foot;
      if (next.distance > 0.999 * foot.distance) break;
      foot = next;
    }
    if (foot.distance > narrow) return undefined;
    return { kind: foot.distance > tolerance ? 'gap' : 'touch', at: foot.point, width: foot.distance };
  };
  return solids.flatMap((first, a) =>
    solids.flatMap((second, b) => {
      const contact = a < b && meet(first.box, second.box) ? contactOf(first, second) : undefined;
      return contact ? [{ ...contact, solids: [a, b] }] : [];
    }),
  );
}
