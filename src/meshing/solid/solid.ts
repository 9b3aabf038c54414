/** Coarse linear tetrahedra in a solid or round it: what to mesh and what to call it, then the walls, then the cells between them. */
import { groupedBy, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Cad } from '../../cad/model/model.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import type { Entity } from '../../mesh/mesh.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import type { Run } from '../../parallel/run.js';
import { SHAPES } from '../../reference/shapes.js';
import { DEFAULT_GROWTH, firstHeightOf, layerCount, progression } from '../layers/options.js';
import { longestSide, refuseHuge } from '../options.js';
import { withLinks } from '../periodic-sides.js';
import { parseSizeBoxes } from '../sizing/boxes.js';
import { sizesOnGroups } from '../sizing/groups.js';
import { type SolidSizes, solidSizes } from '../sizing/solid-sizes.js';
import { blamingFaces } from '../surface/fault.js';
import { meshSurface } from '../surface/surface.js';
import type { WallRule } from '../walls/choose.js';
import { type Face, nameFaces, withGroups } from './boundaries.js';
import { type SolidOptions, surveyDomain } from './domain.js';
import { type Enclosure, fillVolumes } from './fill.js';
import { findGmsh } from './gmsh.js';
import { gradeVolume } from './grade.js';
import { pairFaces } from './periodic.js';
import { plainNames } from './plain-sides.js';
import { regionRound, regionsWithin } from './regions.js';
import { sharpEdges } from './sharp-edges.js';
import type { Volume } from './survey.js';
import { wallsAmong } from './walls.js';

export interface SolidMesh {
  /** It is fitted to the faces of the domain, which are the CAD's and those that close it. */
  known: FittedMesh;
  /** What made the walls count as such. */
  chosenBy: WallRule[];
  /** The regions that hold a fluid, unless all are only taken to. */
  fluid?: string[];
  /** The box round the walls if the flow goes round them, and else round everything. */
  body: number[];
  isInterface(entity: Entity): boolean;
}

/** Lengths are the CAD's times `cadScale`. */
export async function meshSolid(cad: Cad, options: SolidOptions, cadScale: number, run: Run): Promise<SolidMesh> {
  const { farfield } = options;
  const boxes = parseSizeBoxes(options.sizeIn, 3);
  findGmsh(cad.name);
  const { origins, box, selected } = await surveyDomain(cad, options, cadScale, run.stages);
  const { rough, surfaces } = origins.survey;
  const plain = farfield ? plainNames(surfaces, rough.nodeIds.length, options) : undefined;
  const regions = plain
    ? regionRound(origins, (own) => plain.get(own) === 'farfield', options)
    : regionsWithin(origins, options);
  const faces = nameFaces(origins, regions, { ...options, selected });
  const ownFaces = faces.filter((face) => face.plain !== 'farfield' && face.plain !== 'symmetry');
  if (ownFaces.length === 0)
    throw new CamberError(
      `${cad.name}: no body lies in the domain. Check --symmetry, or cut the flow's domain in the CAD system and mesh that.`,
    );
  const images = pairFaces(faces, origins, options);
  for (const face of images.flatMap(({ source, image }) => [source, image])) face.role = 'periodic';
  const { walls, chosenBy } = wallsAmong(faces, images, cad.name, options.walls);
  const sized = walls.length > 0 ? walls : ownFaces;
  const body = longestSide(joinBoxes(sized.map(({ surface }) => surface.box)));
  const sizes = solidSizes({ body, domain: boxDiagonal(box), boxes }, options);
  const onGroups = sizesOnGroups(
    options.sizeOn,
    faces.map(({ name, plain = name }) => [name, plain]),
    cad.name,
  );
  const sizeOn = (face: Face, k: number): number =>
    Math.min(onGroups[k], sized.includes(face) ? sizes.wall : sizes.most);
  refuseHuge(cad, predictCells(faces, faces.map(sizeOn), box, sizes, options), SHAPES.tetrahedron, options);

  const { partition } = origins;
  const indexOf = ({ surface }: Face): number => surface.tag - 1;
  const plan = {
    partition,
    sizes,
    faces: new Map(
      faces.map((face, k) => [
        indexOf(face),
        {
          size: sizeOn(face, k),
          kin: JSON.stringify([face.name, face.plain, sized.includes(face)]),
          volumes: face.volumes.map(({ tag }) => tag),
        },
      ]),
    ),
    periodic: images.map(({ source, image, motion }) => ({ source: indexOf(source), image: indexOf(image), motion })),
    sharpEdges: sharpEdges(origins, sized),
  };
  // Surfaces within one region are no faces of the mesh, and its volumes are filled as one.
  const volumes = regions.kept.flatMap(({ volumes: own }) => joinedVolumes(own, faces));
  const known = await blamingFaces(cad.name, partition, async () => {
    const surface = await meshSurface(plan, options, run);
    const filled = await run.stages.run('fill', () => fillVolumes(cad.name, surface, volumes, options));
    const periodic = plan.periodic.map(({ source, image, motion }) => ({
      source: source + 1,
      image: image + 1,
      motion,
    }));
    const mesh = withLinks(withGroups(filled.mesh, faces, regions.kept), periodic);
    return gradeVolume({ ...filled, mesh }, surface, { sizes, cadScale, least: leastUnderLayers(options) }, run);
  });

  const interfaces = new Set(faces.filter(({ volumes }) => volumes.length > 1).map(({ surface }) => surface.tag));
  const areHoles = walls.every(({ surface, volumes }) => volumes.some(({ outerShell }) => !outerShell.has(surface)));
  const fluid = regions.kept.filter(({ isFluid }) => isFluid).map(({ name }) => name);
  return {
    known,
    chosenBy,
    fluid: options.fluid || options.onlyFluid || fluid.length < regions.kept.length ? fluid : undefined,
    body: origins.boxOf((areHoles ? sized : ownFaces).map(({ surface }) => surface)),
    isInterface: ({ dimension, id }) => dimension === 2 && interfaces.has(id),
  };
}

/** Tetrahedra give way to a stack more easily if they are this many times as large as it is thick. */
const OF_STACK = 1.5;

/** Layers that are not counted take their thickness from the cells, and so ask nothing of those. */
function leastUnderLayers(options: SolidOptions): number {
  const { growth = DEFAULT_GROWTH, layers = 0 } = options;
  return OF_STACK * (firstHeightOf(options) ?? 0) * progression(growth, layers);
}

function predictCells(
  faces: Face[],
  onFaces: number[],
  box: number[],
  { most, wall, boxes }: SolidSizes,
  options: SolidOptions,
): number {
  const [firstHeight, { growth = DEFAULT_GROWTH }] = [firstHeightOf(options), options];
  const { layers = firstHeight ? layerCount(firstHeight, growth, wall) : 0 } = options;
  const triangles = sum(faces.map(({ surface }, k) => (2.3 * surface.area) / onFaces[k] ** 2));
  // The box's volume, since the cube of its diagonal would refuse slender solids that fit.
  const inBox = (own: number[], size: number): number =>
    [0, 1, 2].reduce(
      (count, c) => (count * Math.max(0, Math.min(own[3 + c], box[3 + c]) - Math.max(own[c], box[c]))) / size,
      8.5,
    );
  return inBox(box, most) + sum(boxes.map((own) => inBox(own.box, own.size))) + triangles * (4 + layers);
}

/** The surfaces round each set of a region's volumes that touch. The first volume's tag stands for the set. */
function joinedVolumes(volumes: Volume[], faces: Face[]): Enclosure[] {
  const bounding = new Set(faces.map(({ surface }) => surface));
  const sets = new DisjointSets(volumes.length);
  for (const [k, { surfaces }] of volumes.entries())
    for (const other of surfaces.flatMap((surface) => surface.volumes))
      if (volumes.includes(other)) sets.join(k, volumes.indexOf(other));
  return groupedBy(volumes, (volume) => sets.find(volumes.indexOf(volume))).map((own) => ({
    tag: own[0].tag,
    faces: own.flatMap(({ surfaces }) => surfaces.filter((surface) => bounding.has(surface)).map(({ tag }) => tag - 1)),
  }));
}
