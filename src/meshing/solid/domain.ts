/** The volumes to mesh: the solids, sewn if need be, cut to a half or out of a far field, and joined where they touch. */
import { largest, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { paced, type Stages } from '../../base/progress.js';
import { formatNumber, formatPoint } from '../../base/wording.js';
import { boxOfPatches } from '../../cad/closest-point/face-samples.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import { divideSpace } from '../../cad/divide.js';
import { creasesOf, razorMargins, razorReach } from '../../cad/model/creases.js';
import { type Cad, scaleModel } from '../../cad/model/model.js';
import { type PartitionRequest, scalePartition } from '../../cad/model/partition.js';
import { contactTolerance, looseFaces } from '../../cad/model/solids.js';
import { namesOfFaces } from '../../cad/names.js';
import { namesSelected, parseSelections } from '../../cad/selectors.js';
import { AXES, type Axis } from '../../mesh/plain-names.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { longestSide, type MeshOptions } from '../options.js';
import { blamingFaces } from '../surface/fault.js';
import { tessellate } from '../surface/tessellate.js';
import { checkNothingIsLost, noteClosing } from './closing.js';
import { DEFAULT_TIME_LIMIT, type GmshOptions } from './gmsh.js';
import { Origins, patchesOnSolids } from './origins.js';
import { surveyOf } from './survey.js';

export interface SolidOptions extends MeshOptions, GmshOptions {
  /** For a solid: keeps only the half on the positive side of the plane where this coordinate is 0. */
  symmetry?: Axis;
}

/** Its lengths are the mesh's. */
export interface Domain {
  origins: Origins;
  /** The far field, or else the box round the bodies. */
  box: number[];
  /** By CAD face, the names that the user gave. */
  selected: Map<number, string>;
}

/** A half model that ends this near to the plane of symmetry, as a share of its size, is meant to end on it. */
const ON_MIRROR = 1e-4;

/** Solids that touch, but not exactly, are surveyed again with a tolerance. */
export async function surveyDomain(
  given: Cad,
  options: SolidOptions,
  cadScale: number,
  stages: Stages,
): Promise<Domain> {
  const [file, ...others] = given.files ?? [];
  if (!file || others.length > 0)
    throw new CamberError(`${given.name}: a solid is meshed from one STEP, IGES or BREP file. Export it as one.`);
  const unscaled = geometryOfModel(given);
  const selected = namesSelected(given, unscaled, parseSelections(given, options.group, cadScale));
  const exact = requestFor(given, unscaled, selected, options);
  const cad = scaleModel(given, cadScale);
  const geometry = cadScale === 1 ? unscaled : geometryOfModel(cad);
  const survey = async (request: PartitionRequest): Promise<Origins> => {
    const divided = await stages.run('join the bodies', () =>
      divideSpace(file, request, { ...options, timeLimit: options.timeLimit ?? DEFAULT_TIME_LIMIT }),
    );
    const partition = scalePartition(divided, cadScale);
    checkNothingIsLost(
      cad,
      partition,
      request.box?.map((value) => value * cadScale),
    );
    const volumes = partition.volumes.filter(
      ({ solids, isInBox }) => (isInBox || !request.box) && solids.length > 0 !== Boolean(options.farfield),
    );
    const faces = new Map(
      volumes.flatMap((own) => own.faces.map((face) => [face, boxDiagonal(partition.faces[face].box) / 3])),
    );
    const rough = await stages.run('survey', () =>
      blamingFaces(cad.name, partition, () => paced(tessellate(partition, faces), options)),
    );
    return new Origins(cad, geometry, partition, surveyOf(partition, volumes, rough));
  };
  const box = options.farfield
    ? (exact.box as number[]).map((value) => value * cadScale)
    : joinBoxes(cad.faces.map((face) => face.box));
  let origins = await survey(exact);
  const joint = options.farfield ? undefined : origins.poorJoint();
  if (joint) {
    const place = pointAt(origins.survey.rough.points, joint.triangles[0][0]);
    const second = await survey({ ...exact, gap: Math.max(exact.gap ?? 0, contactTolerance(given)) }).catch((error) => {
      if (!(error instanceof CamberError)) throw error;
    });
    if (second && !second.poorJoint()) origins = second;
    options.onNote?.(
      `Solids meet within ${formatNumber(contactTolerance(cad))} but not exactly, as at ${formatPoint(place)}. ${origins === second ? 'They are joined.' : 'OpenCascade could not join them, so they share no proper interface there. Make them touch in the CAD system.'}`,
    );
  }
  noteClosing(cad, origins.partition, options);
  noteRazors(origins, options);
  return { origins, box, selected };
}

function noteRazors({ partition, survey }: Origins, { onNote }: SolidOptions): void {
  const razors = survey.surfaces
    .map(({ tag }) => partition.faces[tag - 1])
    .filter((face) => razorMargins(face).some((margin) => margin > 0));
  if (razors.length === 0) return;
  const radius = largest(razors.map(razorReach));
  onNote?.(
    `A nose of ${namesOfFaces(razors.flatMap(({ origins }) => origins))} has a radius under about ${radius.toPrecision(1)}, and is meshed as a sharp edge.`,
  );
}

function requestFor(
  cad: Cad,
  geometry: Geometry,
  selected: Map<number, string>,
  { farfield, symmetry }: SolidOptions,
): PartitionRequest {
  const bodies = joinBoxes(cad.faces.map(({ box }) => box));
  const { patches, partial } = patchesOnSolids(cad, geometry);
  const isNamed = (face: number): boolean => Boolean(selected.get(face) ?? cad.faces[face].name);
  const [hasSolids, tolerance] = [Boolean(cad.solids?.length), contactTolerance(cad)];
  const request: PartitionRequest = {
    extent: boxDiagonal(bodies),
    loose: (hasSolids ? [...looseFaces(cad)] : range(cad.faces.length)).filter((face) => !patches.includes(face)),
    // Beside solids that are to be filled, an open surface is more likely a construction than another of them.
    mayCap: !hasSolids || Boolean(farfield),
    imprints: partial.filter(isNamed),
    creases: cad.faces.flatMap((data, face) => creasesOf(data, face, tolerance)),
  };
  const reach = (farfield ?? 2) * longestSide(bodies);
  const box = range(6).map((k) => (bodies[k % 3] + bodies[3 + (k % 3)]) / 2 + (k < 3 ? -reach : reach));
  if (!symmetry) return farfield ? { ...request, box } : request;
  const axis = AXES.indexOf(symmetry);
  // A half model may lie on the negative side.
  const side = bodies[3 + axis] < 0.01 * -bodies[axis] ? 3 + axis : axis;
  if (Math.min(Math.abs(bodies[axis]), Math.abs(bodies[3 + axis])) > reach / 2 && bodies[axis] * bodies[3 + axis] > 0)
    throw new CamberError(`${cad.name}: the plane ${symmetry} = 0 lies far from the geometry. Move that onto it.`);
  const offset = Math.abs(boxOfPatches(geometry.faces)[side]);
  const gap = offset < ON_MIRROR * request.extent ? Number((2 * offset).toPrecision(2)) : undefined;
  return { ...request, box: box.with(side, 0), halving: { axis, sign: side === axis ? 1 : -1 }, gap };
}
