/** Which of the CAD's faces and solids the surveyed surfaces lie on. OpenCascade tells where each came from; faces that it never cut are found by where they lie. */
import { evenSample, sum } from '../../base/arrays.js';
import { boxOfPatches, gridOn, middlesOfTrims } from '../../cad/closest-point/face-samples.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import type { Cad } from '../../cad/model/model.js';
import type { Partition } from '../../cad/model/partition.js';
import { contactTolerance, looseFaces } from '../../cad/model/solids.js';
import { centreOfNodes, sideLengths } from '../../mesh/measure.js';
import { distanceTo } from '../../mesh/wall-distance.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { type Surface, type Survey, trianglesOf, type Volume } from './survey.js';

const SAMPLED_VERTICES = 8;
/** A face bulges from its rough triangles by less than this share of their size. */
const BULGE = 0.15;

/** The loose faces that lie on a solid's, and those of them that cover only a part of one. */
export function patchesOnSolids(cad: Cad, geometry: Geometry): { patches: number[]; partial: number[] } {
  const [loose, tolerance] = [looseFaces(cad), contactTolerance(cad)];
  const holds = (face: number, point: Vector): boolean => geometry.faces[face].closest(point, tolerance) !== undefined;
  const samplesOf = (face: number): Vector[] => [...gridOn(cad.faces[face]), ...middlesOfTrims(cad.faces[face])];
  const found = [...loose].map((patch) => {
    const under = gridOn(cad.faces[patch], 16).flatMap((point) =>
      geometry.near(2, point, tolerance).filter((face) => !loose.has(face) && holds(face, point)),
    );
    const isPartial = [...new Set(under)].some((face) => !samplesOf(face).every((point) => holds(patch, point)));
    return { patch, isOnSolid: under.length > 0, isPartial };
  });
  return {
    patches: found.filter(({ isOnSolid }) => isOnSolid).map(({ patch }) => patch),
    partial: found.filter(({ isPartial }) => isPartial).map(({ patch }) => patch),
  };
}

export class Origins {
  /** With those that were sewn. */
  readonly solidCount: number;
  private readonly under = new Map<Surface, number[]>();
  private readonly tolerance: number;
  /** For each face, the solids that have it. */
  private readonly owners: number[][];

  constructor(
    readonly cad: Cad,
    readonly geometry: Geometry,
    readonly partition: Partition,
    readonly survey: Survey,
  ) {
    this.tolerance = contactTolerance(cad);
    this.owners = cad.faces.map(() => []);
    const solids = [...(cad.solids ?? []).map(({ faces }) => faces), ...partition.closing.solids];
    for (const [solid, faces] of solids.entries()) for (const face of faces) this.owners[face].push(solid);
    this.solidCount = solids.length;
  }

  /** The faces on which all of a surface lies: several if they coincide there, and none on a cap or on our own box. */
  facesUnder(surface: Surface): number[] {
    if (!this.under.has(surface)) this.under.set(surface, this.findFaces(surface));
    return this.under.get(surface) as number[];
  }

  private findFaces({ tag }: Surface): number[] {
    const [{ geometry, tolerance }, own] = [this, this.partition.faces[tag - 1]];
    const inner = gridOn(own, 4);
    const samples = [...inner, ...middlesOfTrims(own)];
    // A neighbour holds all of a narrow face within the tolerance.
    const isApart = (face: number): boolean =>
      !own.origins.some(
        (origin) => origin === face || this.owners[origin].some((solid) => this.owners[face].includes(solid)),
      );
    const others = (inner.length > 0 && own.origins.length > 0 ? geometry.near(2, samples[0], tolerance) : []).filter(
      (face) => isApart(face) && samples.every((point) => geometry.faces[face].closest(point, tolerance)),
    );
    return [...own.origins, ...others];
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

  /** A place where two solids touch within the tolerance, and OpenCascade has left a gap between them or made a sliver of their overlap. */
  poorJoint(): Surface | undefined {
    if (this.solidCount < 2) return undefined;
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
