/** Coarse linear tetrahedra in a solid or round it. Gmsh makes them, to sizes that we choose. */
import { sharedCopy, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import type { Cad } from '../../cad/model/model.js';
import type { Entity, Mesh } from '../../mesh/mesh.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { SHAPES } from '../../reference/shapes.js';
import { longestSide, refuseHuge } from '../options.js';
import { withLinks } from '../periodic-sides.js';
import type { WallRule } from '../walls/choose.js';
import { nameFaces, withGroups } from './boundaries.js';
import { type SolidOptions, surveyDomain } from './domain.js';
import { GmshFailure, runGmsh } from './gmsh.js';
import { checkNothingIsLost } from './lost-faces.js';
import { pairFaces } from './periodic.js';
import { plainNames } from './plain-sides.js';
import { regionRound, regionsWithin } from './regions.js';
import { meshScript } from './script.js';
import { trianglesOf } from './survey.js';
import { wallsAmong } from './walls.js';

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
  const { origins, domain, selected } = await surveyDomain(cad, options, cadScale);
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
