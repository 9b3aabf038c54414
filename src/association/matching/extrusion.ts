/** An extruded mesh with only its planar section for CAD. The section is swept along the mesh, from end to end. */
import { cheapest, evenSample, range, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatPoint } from '../../base/wording.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import { planeOf, sweep } from '../../cad/drawing/sweep.js';
import { type Cad, type CadShape, joinModels, scaleModel } from '../../cad/model/model.js';
import { moveModel } from '../../cad/model/move.js';
import { sideLengths } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import {
  add,
  addScaled,
  cross,
  dot,
  norm,
  pointAt,
  scale,
  separation,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { ALIGNED, FIRM, LOOSE } from './contacts.js';
import { areaOf, edgesOf, extrusionAxes, PARALLEL } from './sizes.js';
import { detectScale } from './units.js';

export interface Extrusion {
  /** In the mesh's units. */
  model: CadShape;
  cadScale: number;
  /** From one end of the mesh to the other. */
  travel: Vector;
}

/** A face whose normal has more than this component along the section's is part of an end, not of a side. */
const END_COSINE = 0.99;
const [SAMPLED_FACES, SAMPLED_EDGES] = [2000, 64];

/** Nothing unless the CAD lies in one plane, and some sides of the mesh run along its edges. */
export function findExtrusion(surface: Mesh, cad: Cad, givenScale: number | undefined): Extrusion | undefined {
  // What is left of a damaged solid may be one flat face.
  const plane = surface.dimension === 2 && !cad.meshes?.length && !cad.losses?.length ? planeOf(cad) : undefined;
  if (!plane) return undefined;
  const { normal } = plane;
  const axes = extrusionAxes(surface);
  if (axes.length > 0 && axes.every((axis) => Math.abs(dot(axis, normal)) < PARALLEL)) {
    // Straight edges may well be those of a baffle.
    if (geometryOfModel(cad).edges.every(({ flat }) => flat)) return undefined;
    throw new CamberError(
      `${cad.name}: it is no section of this mesh, which is extruded along ${formatDirection(axes[0])}. It lies in a plane with the normal ${formatDirection(normal)}. Turn the mesh so that the two agree, or give the section as STEP in the mesh's own plane.`,
    );
  }
  const elements = new Cells(surface);
  const isEnd = (element: number): boolean =>
    Math.abs(dot(unit(areaOf(surface, elements, element)), normal)) >= END_COSINE;
  const sides = range(elements.count).filter((element) => !isEnd(element));
  if (sides.length === 0) return undefined;
  const direction = directionOfSides(surface, elements, sides, normal);
  /** The step that gains one unit of height above the plane. */
  const rise = scale(direction, 1 / dot(direction, normal));

  // Seen along the extrusion, and laid in a plane through the origin, the two are a 2D mesh and its CAD at any scale.
  const flattened = (point: Vector): Vector => addScaled(point, rise, -dot(point, normal));
  const outline = outlineOf(surface, elements, sides, flattened);
  const level = moveModel(cad, scale(rise, -plane.height));
  const cadScale = givenScale ?? detectScale(outline, geometryOfModel(level));
  const section = scaleModel(level, cadScale);
  const geometry = geometryOfModel(section);
  if (!runsAlongEdges(outline, geometry)) return undefined;
  // The faces may be those of the body, and not of the domain. The thin cells round it must not be drawn onto them.
  const liesOnFaces = (element: number): boolean => {
    const vertices = elements.verticesOf(element);
    const reach = FIRM * Math.min(...sideLengths(surface.points, vertices));
    return vertices.every((vertex) => geometry.closest(2, flattened(pointAt(surface.points, vertex)), reach));
  };
  const isDomain = evenSample(range(elements.count).filter(isEnd), SAMPLED_FACES).every(liesOnFaces);

  let [low, high] = [Infinity, -Infinity];
  for (let element = 0; element < elements.count; element++) {
    for (const vertex of elements.verticesOf(element)) {
      const height = dot(pointAt(surface.points, vertex), normal);
      [low, high] = [Math.min(low, height), Math.max(high, height)];
    }
  }
  const travel = scale(rise, high - low);
  const solid = {
    name: cad.name,
    ...sweep(moveModel(isDomain ? section : { ...section, faces: [] }, scale(rise, low)), travel),
  };
  // A section between the ends may be a baffle or a step as well.
  const margin = PARALLEL * (high - low);
  const isBetween = cadScale * plane.height > low + margin && cadScale * plane.height < high - margin;
  return { model: isBetween ? joinModels([solid, scaleModel(cad, cadScale)]) : solid, cadScale, travel };
}

export const formatDirection = (direction: Vector): string =>
  formatPoint(unit(direction).map((value) => Number(value.toFixed(6)) + 0));

/** The direction along which the sides run: the section's normal, unless that of some of their edges fits far better. */
function directionOfSides(surface: Mesh, elements: Cells, sides: number[], normal: Vector): Vector {
  const sample = evenSample(sides, SAMPLED_FACES);
  const areas = sample.map((element) => areaOf(surface, elements, element));
  const misfit = (direction: Vector): number => sum(areas.map((area) => Math.abs(dot(unit(area), direction))));
  const rising = sample
    .flatMap((element) => edgesOf(surface, elements, element))
    .filter((edge) => Math.abs(dot(unit(edge), normal)) > Math.sqrt(1 - END_COSINE ** 2))
    .map((edge) => scale(edge, Math.sign(dot(edge, normal))));
  const best = cheapest(evenSample(rising, SAMPLED_EDGES).map(unit), misfit);
  const areParallel = (a: Vector, b: Vector): boolean => norm(cross(unit(a), b)) < PARALLEL;
  if (!best || areParallel(best, normal) || misfit(best) > 0.5 * misfit(normal)) return normal;
  return unit(rising.filter((edge) => areParallel(edge, best)).reduce(add));
}

/** A line for each side: its longest edge once it is `flattened`. */
function outlineOf(surface: Mesh, elements: Cells, sides: number[], flattened: (point: Vector) => Vector): Mesh {
  const points = new Float64Array(6 * sides.length);
  for (const [k, element] of sides.entries()) {
    const corners = Array.from(elements.verticesOf(element), (vertex) => flattened(pointAt(surface.points, vertex)));
    const edges = corners.map((corner, at) => [corner, corners[(at + 1) % corners.length]]);
    const longest = cheapest(edges, ([a, b]) => -norm(subtract(a, b))) as Vector[];
    for (const [end, point] of longest.entries()) setPoint(points, 2 * k + end, point);
  }
  const lines = {
    shape: 'line' as const,
    nodes: Int32Array.from(range(2 * sides.length)),
    ids: new Float64Array(sides.length),
    entity: Int32Array.from(sides, (element) => elements.entityOf(element)),
  };
  return { ...surface, dimension: 1, order: 1, points, nodeIds: new Float64Array(2 * sides.length), blocks: [lines] };
}

function runsAlongEdges({ points, blocks: [{ ids }] }: Mesh, geometry: Geometry): boolean {
  return ids.some((_, k) => {
    const ends = [pointAt(points, 2 * k), pointAt(points, 2 * k + 1)];
    const along = unit(subtract(ends[1], ends[0]));
    const isAligned = ({ direction }: { direction: Vector }): boolean => Math.abs(dot(direction, along)) > ALIGNED;
    return ends.every((end) => geometry.closest(1, end, LOOSE * separation(points, 2 * k, 2 * k + 1), isAligned));
  });
}
