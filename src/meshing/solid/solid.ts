/** Coarse linear tetrahedra in a solid or round it. Gmsh makes them, to sizes that we choose. */
import { range, sharedCopy, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { formatNumber, formatPoint } from '../../base/wording.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import type { Cad } from '../../cad/model/model.js';
import { contactTolerance } from '../../cad/model/solids.js';
import { namesSelected, parseSelections } from '../../cad/selectors.js';
import { Cells, type Entity, type Mesh, selectCells } from '../../mesh/mesh.js';
import { isCalledPeriodic } from '../../mesh/periodic/by-name.js';
import { AXES, type Axis } from '../../mesh/plain-names.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { SHAPES } from '../../reference/shapes.js';
import { longestSide, type MeshOptions, refuseHuge } from '../options.js';
import { type Images, withLinks } from '../periodic-sides.js';
import { type Boundary, chooseWalls, type WallRule } from '../walls/choose.js';
import { type Face, nameFaces, withGroups } from './boundaries.js';
import { GmshFailure, type GmshOptions, runGmsh } from './gmsh.js';
import { checkNothingIsLost } from './lost-faces.js';
import { coversAPart, Origins } from './origins.js';
import { pairFaces } from './periodic.js';
import { plainNames } from './plain-sides.js';
import { regionRound, regionsWithin } from './regions.js';
import { type Domain, meshScript, surveyScript } from './script.js';
import { readSurvey, type Surface } from './survey.js';

export interface SolidOptions extends MeshOptions, GmshOptions {
  /** For a solid: keeps only the half on the positive side of the plane where this coordinate is 0. */
  symmetry?: Axis;
}

export interface Attempt {
  /** Divides all sizes on the walls. */
  fineness: number;
  adapts: boolean;
}

export interface SolidMesher {
  /** The groups that count as walls, and what made them so. */
  walls: string[];
  chosenBy: WallRule[];
  /** The regions that hold a fluid, unless all are only taken to. */
  fluid?: string[];
  /** The box round the walls if the flow goes round them, and else round everything, in the mesh's lengths. */
  body: number[];
  isInterface(entity: Entity): boolean;
  mesh(attempt: Attempt, listener: Listener): Promise<Mesh>;
}

const PER_CIRCLE = 10;

/** A first run meshes only the faces, roughly, to name them and to find the walls' size. Lengths are the CAD's times `cadScale`. */
export async function surveySolid(cad: Cad, options: SolidOptions, cadScale: number): Promise<SolidMesher> {
  const { farfield, perCircle = PER_CIRCLE } = options;
  const { origins, domain, selected } = await survey(cad, options, cadScale);
  const { rough, surfaces } = origins.survey;
  const plain = farfield ? plainNames(surfaces, rough.nodeIds.length, options) : undefined;
  const regions = plain
    ? regionRound(origins, (own) => plain.get(own) === 'farfield', options)
    : regionsWithin(origins, options);
  const faces = nameFaces(origins, regions, { ...options, selected });
  const ownFaces = faces.filter((face) => face.plain !== 'farfield' && face.plain !== 'symmetry');
  if (ownFaces.length === 0)
    throw new CamberError(
      `${cad.name}: Gmsh left every body out of the mesh. Check that each is a closed solid, or cut the flow's domain in the CAD system and mesh that.`,
    );
  const images = pairFaces(faces, origins, options);
  for (const face of images.flatMap(({ source, image }) => [source, image])) face.role = 'periodic';
  const { walls, chosenBy } = wallsAmong(faces, images, cad.name, options.walls);
  const sized = (walls.length > 0 ? walls : ownFaces).map(({ surface }) => surface);

  const box = domain.around ?? joinBoxes(cad.faces.map((face) => face.box));
  const most = options.size ? options.size / cadScale : boxDiagonal(box) / (farfield ? 8 : 12);
  const body = longestSide(joinBoxes(sized.map((surface) => surface.box)));
  const size = Math.min(most, options.wallSize ? options.wallSize / cadScale : body / 16);
  const onWalls = (2.3 * sum(sized.map(({ area }) => area))) / size ** 2;
  // The box's volume, since the cube of its diagonal would refuse slender solids that fit.
  const inside = (4.7 * (box[3] - box[0]) * (box[4] - box[1]) * (box[5] - box[2])) / most ** 3;
  refuseHuge(cad, inside + onWalls * (4 + (options.layers ?? 0)), SHAPES.tetrahedron, options);

  const periodic = images.map(({ source, image, motion }) => ({
    source: source.surface.tag,
    image: image.surface.tag,
    motion,
  }));
  const contents = { dropped: tagsOf(regions.dropped), surfaces: faces.map(({ surface }) => surface.tag), periodic };
  const interfaces = new Set(faces.filter(({ volumes }) => volumes.length > 1).map(({ surface }) => surface.tag));
  const left = regions.dropped.flatMap((volume) => volume.surfaces);
  const areHoles = walls.every(({ surface, volumes }) => volumes.some(({ outerShell }) => !outerShell.has(surface)));
  const fluid = regions.kept.filter(({ isFluid }) => isFluid).map(({ name }) => name);
  return {
    walls: [...new Set(walls.map(({ name }) => name))],
    chosenBy,
    fluid: options.fluid || options.onlyFluid || fluid.length < regions.kept.length ? fluid : undefined,
    body: origins.boxOf(areHoles ? sized : ownFaces.map(({ surface }) => surface)).map((value) => value * cadScale),
    isInterface: ({ dimension, id }) => dimension === 2 && interfaces.has(id),
    async mesh({ fineness, adapts }, listener) {
      const sizes = {
        adapts,
        most,
        least: size / 40 / fineness,
        perCircle: perCircle * fineness,
        walls: { faces: tagsOf(sized), size: size / fineness },
      };
      const { mesh } = await runGmsh(domain.file, meshScript(domain, sizes, contents), 3, options);
      if (mesh.dimension < 3)
        throw new GmshFailure(`${cad.name}: Gmsh made no tetrahedra. Check that the solid is closed.`);
      const covered = {
        walls: trianglesOf(
          mesh,
          ownFaces.map(({ surface }) => surface),
        ),
        dropped: left.length > 0 ? trianglesOf(rough, left) : undefined,
      };
      checkNothingIsLost(cad, mesh, covered, domain, listener);
      const scaled = { ...mesh, points: sharedCopy(mesh.points.map((value) => value * cadScale)) };
      const shifts = periodic.map((own) => ({
        ...own,
        motion: own.motion.map((value, k) => (k % 4 === 3 && k < 12 ? value * cadScale : value)),
      }));
      return withLinks(withGroups(scaled, faces, regions.kept), shifts);
    },
  };
}

const tagsOf = (parts: { tag: number }[]): number[] => parts.map(({ tag }) => tag);

async function survey(
  cad: Cad,
  options: SolidOptions,
  cadScale: number,
): Promise<{ origins: Origins; domain: Domain; selected: Map<number, string> }> {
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
  const run = async (domain: Domain): Promise<{ origins: Origins; domain: Domain; selected: Map<number, string> }> => {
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

function wallsAmong(
  faces: Face[],
  images: Images<Face>[],
  source: string,
  names: string[] | undefined,
): { walls: Face[]; chosenBy: WallRule[] } {
  const periodic = new Set(images.flatMap((pair) => [pair.source, pair.image]));
  const parts = faces.flatMap((face) =>
    face.regions.map((region, side): Boundary & { face: Face; isHole: boolean } => {
      const [{ name, plain, role, surface, volumes }, other] = [face, face.regions[1 - side]];
      return {
        ...{ face, names: [name], plain, role, isPeriodic: periodic.has(face), isWetted: region.isFluid },
        beyond: !other ? 'nothing' : other.isFluid ? 'fluid' : 'solid',
        isHole: !volumes[0].outerShell.has(surface),
      };
    }),
  );
  const choice = chooseWalls({ parts, describe: (part) => part, isHole: (part) => part.isHole, source }, names);
  return { walls: [...new Set(choice.walls.map(({ face }) => face))], chosenBy: choice.chosenBy };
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

function trianglesOf(mesh: Mesh, surfaces: Surface[]): Mesh {
  const [tags, faces] = [new Set(tagsOf(surfaces)), new Cells(mesh, 2)];
  return selectCells(
    { ...mesh, dimension: 2 },
    range(faces.count).filter((face) => tags.has(mesh.entities[faces.entityOf(face)].id)),
  );
}
