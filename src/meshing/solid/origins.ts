/**
 * Which of the CAD's faces and solids Gmsh's surfaces and volumes came from. Boolean operations keep no names, and tags differ
 * between versions of Gmsh, so this goes by where they lie.
 */
import { cheapest, evenSample, groupedBy, range, sum } from '../../base/arrays.js';
import { boxOfPatches, gridOn, middlesOfTrims } from '../../cad/closest-point/face-samples.js';
import type { Foot, Geometry } from '../../cad/closest-point/geometry.js';
import type { Cad } from '../../cad/model/model.js';
import { contactTolerance, looseFaces } from '../../cad/model/solids.js';
import { areaVector, centreOfNodes, sideLengths } from '../../mesh/measure.js';
import { distanceTo } from '../../mesh/wall-distance.js';
import { norm, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { type Surface, type Survey, trianglesOf, type Volume } from './survey.js';

/** A vertex may be off its face by this share of a triangle's side, since edges have tolerances of their own. */
const ON_FACE = 0.02;
const SAMPLED_VERTICES = 8;
/** With eight edges to a circle, a face bulges by 1 - cos 22.5° of its radius at each side. This leaves room for long triangles. */
const BULGE = 0.15;

/** Whether one of some loose faces covers a part of a solid's face, and not all of it. */
export function coversAPart(cad: Cad, geometry: Geometry, faces: number[]): boolean {
  const [loose, tolerance] = [looseFaces(cad), contactTolerance(cad)];
  const holds = (face: number, point: Vector): boolean => geometry.faces[face].closest(point, tolerance) !== undefined;
  const samplesOf = (face: number): Vector[] => [...gridOn(cad.faces[face]), ...middlesOfTrims(cad.faces[face])];
  return faces.some((patch) => {
    const under = (loose.has(patch) ? gridOn(cad.faces[patch], 16) : []).flatMap((point) =>
      geometry.near(2, point, tolerance).filter((face) => !loose.has(face) && holds(face, point)),
    );
    return [...new Set(under)].some((face) => !samplesOf(face).every((point) => holds(patch, point)));
  });
}

export class Origins {
  private readonly under = new Map<Surface, number[]>();
  private readonly tolerance: number;
  /** For each face, the solids that have it. */
  private readonly owners: number[][];

  constructor(
    readonly cad: Cad,
    readonly geometry: Geometry,
    readonly survey: Survey,
  ) {
    this.tolerance = contactTolerance(cad);
    this.owners = cad.faces.map(() => []);
    for (const [solid, { faces }] of (cad.solids ?? []).entries())
      for (const face of faces) this.owners[face].push(solid);
  }

  /** The faces on which all of a surface lies: several if they coincide there, and none on our own box. */
  facesUnder(surface: Surface): number[] {
    if (!this.under.has(surface)) this.under.set(surface, this.findFaces(surface));
    return this.under.get(surface) as number[];
  }

  private findFaces({ triangles, volumes }: Surface): number[] {
    const [{ geometry }, { points }] = [this, this.survey.rough];
    const largest = cheapest(triangles, (nodes) => -norm(areaVector(points, nodes, 0, 3))) as Int32Array;
    const side = Math.max(...sideLengths(points, largest));
    const reach = Math.max(this.tolerance, ON_FACE * side);
    const vertices = [...largest, ...evenSample(triangles, SAMPLED_VERTICES).map(([vertex]) => vertex)].map((vertex) =>
      pointAt(points, vertex),
    );
    const holders = geometry
      .near(2, vertices[0], reach)
      .filter((face) => vertices.every((vertex) => geometry.faces[face].closest(vertex, reach)));
    if (holders.length < 2) return holders;
    // Neighbours may hold all the vertices too, but only its own face holds the middle of a triangle.
    const middle = centreOfNodes(points, largest);
    const misfit = (face: number): number =>
      sum([middle, ...vertices].map((point) => geometry.faces[face].closest(point, Infinity)?.distance ?? Infinity));
    const best = cheapest(holders, misfit) ?? holders[0];
    const { point } = geometry.faces[best].closest(middle, Infinity) as Foot;
    // Gmsh has joined the two sides of an interface, however well they agree.
    const isOfAnother = (face: number): boolean =>
      volumes.length > 1 && this.owners[face].some((solid) => !this.owners[best].includes(solid));
    const joined = Math.max(this.tolerance, ON_FACE * Math.min(side, ...volumes.map(thicknessOf)));
    return holders.filter(
      (face) => face === best || geometry.faces[face].closest(point, isOfAnother(face) ? joined : this.tolerance),
    );
  }

  /** The rough mesh falls short of a curved face's bulge, so the box round some surfaces is taken from the CAD, where that lies within reach. */
  boxOf(surfaces: Surface[]): number[] {
    const rough = joinBoxes(surfaces.map(({ box }) => box));
    const isOutermost = ({ box }: Surface): boolean =>
      box.some((value, k) => Math.abs(value - rough[k]) < BULGE * boxDiagonal(box));
    const faces = new Set(surfaces.filter(isOutermost).flatMap((surface) => this.facesUnder(surface).slice(0, 1)));
    if (faces.size === 0) return rough;
    const exact = boxOfPatches([...faces].map((face) => this.geometry.faces[face]));
    // A face may go on beyond a cut.
    return rough.map((value, k) => {
      const isCut = Math.abs(exact[k] - value) > BULGE * (rough[3 + (k % 3)] - rough[k % 3]);
      return isCut ? value : (k < 3 ? Math.min : Math.max)(value, exact[k]);
    });
  }

  solidsUnder(surface: Surface): number[] {
    return [...new Set(this.facesUnder(surface).flatMap((face) => this.owners[face]))];
  }

  /**
   * For each volume, the solids that hold it: several where they overlap. One enters or leaves a solid by crossing its face, so
   * this spreads inwards from the outside. Each surface has a say by its area.
   */
  solidsRound(): Map<Volume, number[]> {
    const { volumes } = this.survey;
    const count = this.cad.solids?.length ?? 0;
    if (count < 2) return new Map(volumes.map((volume) => [volume, range(count)]));
    const found = new Map<Volume, number[]>();
    for (let before = -1; found.size > before; ) {
      before = found.size;
      const reached = volumes.flatMap((volume) => {
        const votes = (found.has(volume) ? [] : volume.surfaces).flatMap((surface) => {
          const other = surface.volumes.find((own) => own !== volume);
          const [beyond, crossed] = [other ? found.get(other) : [], this.solidsUnder(surface)];
          if (!beyond || (!other && crossed.length === 0)) return [];
          const solids = range(count).filter((solid) => beyond.includes(solid) !== crossed.includes(solid));
          return [{ solids, area: surface.area }];
        });
        const winner = cheapest(
          groupedBy(votes, ({ solids }) => solids.join()),
          (own) => -sum(own.map(({ area }) => area)),
        );
        return winner ? [{ volume, solids: winner[0].solids }] : [];
      });
      for (const { volume, solids } of reached) found.set(volume, solids);
    }
    return new Map(volumes.map((volume) => [volume, found.get(volume) ?? []]));
  }

  /** A place where two solids touch within the tolerance, and Gmsh has left a gap between them or made a sliver of their overlap. */
  poorJoint(): Surface | undefined {
    if ((this.cad.solids?.length ?? 0) < 2) return undefined;
    const { surfaces, volumes } = this.survey;
    const isOuter = (surface: Surface): boolean => surface.volumes.length === 1;
    // Solids that overlap may share a part of their outside. Solids that touch have a volume on each side.
    const sides = surfaces.filter((surface) => isOuter(surface) && this.solidsUnder(surface).length > 1);
    const { rough } = this.survey;
    const isTheSame = (own: Surface, other: Surface): boolean => {
      const faces = this.facesUnder(own);
      if (own.volumes[0] === other.volumes[0] || !this.facesUnder(other).some((face) => faces.includes(face)))
        return false;
      const distanceFrom = distanceTo(trianglesOf(rough, [other]));
      return evenSample(own.triangles, SAMPLED_VERTICES).every(
        (nodes) =>
          distanceFrom(centreOfNodes(rough.points, nodes)) < BULGE * Math.max(...sideLengths(rough.points, nodes)),
      );
    };
    return (
      sides.find((own) => surfaces.some((other) => isOuter(other) && isTheSame(own, other))) ??
      volumes.find((volume) => thicknessOf(volume) < this.tolerance)?.surfaces[0]
    );
  }
}

const thicknessOf = ({ size, surfaces }: Volume): number => (2 * size) / sum(surfaces.map(({ area }) => area));
