/** What Gmsh is to mesh: the solids, cut to a half or out of a far field, and joined where they touch. */
import { range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatNumber, formatPoint } from '../../base/wording.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import type { Cad } from '../../cad/model/model.js';
import { contactTolerance } from '../../cad/model/solids.js';
import { namesSelected, parseSelections } from '../../cad/selectors.js';
import { isCalledPeriodic } from '../../mesh/periodic/by-name.js';
import { AXES, type Axis } from '../../mesh/plain-names.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { longestSide, type MeshOptions } from '../options.js';
import { GmshFailure, type GmshOptions, runGmsh } from './gmsh.js';
import { coversAPart, Origins } from './origins.js';
import { type Domain, surveyScript } from './script.js';
import { readSurvey } from './survey.js';

export interface SolidOptions extends MeshOptions, GmshOptions {
  /** For a solid: keeps only the half on the positive side of the plane where this coordinate is 0. */
  symmetry?: Axis;
}

interface SurveyedDomain {
  origins: Origins;
  domain: Domain;
  /** By CAD face, the names that the user gave. */
  selected: Map<number, string>;
}

/** Solids that touch, but not exactly, are surveyed again with a tolerance. */
export async function surveyDomain(cad: Cad, options: SolidOptions, cadScale: number): Promise<SurveyedDomain> {
  const [file, ...others] = cad.files ?? [];
  if (!file || others.length > 0)
    throw new CamberError(`${cad.name}: a solid is meshed from one STEP, IGES or BREP file. Export it as one.`);
  const [geometry, bodies] = [geometryOfModel(cad), joinBoxes(cad.faces.map(({ box }) => box))];
  const selected = namesSelected(cad, geometry, parseSelections(cad, options.group, cadScale));
  const names = cad.faces.map(({ name }, face) => selected.get(face) ?? name ?? '');
  const imprints = coversAPart(
    cad,
    geometry,
    range(names.length).filter((face) => names[face]),
  );
  const exact: Domain = { file, ...boxesFor(cad, bodies, options), imprints };
  const sizes = { most: boxDiagonal(exact.around ?? bodies) / 10, least: boxDiagonal(bodies) / 500, perCircle: 8 };
  const run = async (domain: Domain): Promise<SurveyedDomain> => {
    const script = surveyScript(domain, sizes, Boolean(options.periodic?.length) || names.some(isCalledPeriodic));
    const { mesh, printed } = await runGmsh(file, script, 2, options);
    return { origins: new Origins(cad, geometry, readSurvey(mesh, printed)), domain, selected };
  };
  const first = await run(exact);
  const joint = options.farfield ? undefined : first.origins.poorJoint();
  if (!joint) return first;
  const gap = contactTolerance(cad);
  const second = await run({ ...exact, gap }).catch((error) => {
    if (!(error instanceof GmshFailure)) throw error;
  });
  const isJoined = second && !second.origins.poorJoint();
  const place = pointAt(first.origins.survey.rough.points, joint.triangles[0][0]).map((value) => value * cadScale);
  options.onNote?.(
    `Solids meet within ${formatNumber(gap * cadScale)} but not exactly, as at ${formatPoint(place)}. ${isJoined ? 'They are joined.' : 'Gmsh could not join them, so they share no proper interface there. Make them touch in the CAD system.'}`,
  );
  return isJoined ? second : first;
}

function boxesFor(cad: Cad, bodies: number[], { farfield, symmetry }: SolidOptions): Omit<Domain, 'file'> {
  const reach = (farfield ?? 2) * longestSide(bodies);
  const box = range(6).map((k) => (bodies[k % 3] + bodies[3 + (k % 3)]) / 2 + (k < 3 ? -reach : reach));
  if (symmetry) {
    const axis = AXES.indexOf(symmetry);
    // A half model may lie on the negative side.
    const isNegative = bodies[3 + axis] < 0.01 * -bodies[axis];
    box[isNegative ? 3 + axis : axis] = 0;
    if (Math.min(Math.abs(bodies[axis]), Math.abs(bodies[3 + axis])) > reach / 2 && bodies[axis] * bodies[3 + axis] > 0)
      throw new CamberError(`${cad.name}: the plane ${symmetry} = 0 lies far from the geometry. Move that onto it.`);
  }
  return farfield ? { around: box } : symmetry ? { within: box } : {};
}
