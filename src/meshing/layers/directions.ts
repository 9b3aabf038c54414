/** In which direction each wall vertex rises, and how far. */

import { range } from '../../base/arrays.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import type { Orbit } from '../../mesh/periodic/orbits.js';
import { turn, turnBack } from '../../numerics/dense/rigid.js';
import {
  add,
  addScaled,
  between,
  distance,
  dot,
  norm,
  pointAt,
  scale,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { cornerNormals, inwardIn, normalsAtNodes } from './normals.js';
import type { Slides } from './slides.js';
import type { Constraints } from './springs.js';

/** Over an edge a column is longer by 1/cosine, with at least these cosines for its stack and for the levels above. */
const SPIKE_COSINE = { stack: 0.15, levels: 0.6 };

/** How a wall vertex is to rise. */
export interface Plan {
  vertex: number;
  /** Of the faces round the vertex: as facets, and on the geometry. */
  normals: Vector[];
  direction: Vector;
  /** The best that any direction has. */
  visibility: number;
  /** Of its column, and of the part of that which is the stack. */
  length: number;
  stack: number;
}

interface Rise extends Plan {
  neighbours: Set<Rise>;
  /** On a periodic side: itself and its images. */
  images?: Rise[];
  isPinned?: boolean;
}

/** The least cosine between a rise and its faces' normals: that at a trailing edge of 2°. */
const LEAST_VISIBILITY = 0.017;
/** At the rim of a wall, the share of that cosine which keeping to the next boundary must leave. */
const LEAST_AT_RIM = 0.15;

/** A direction keeps this share of its visibility while it is smoothed, in this many sweeps. */
const KEPT_VISIBILITY = 0.8;
const SWEEPS = 20;
/** Most faces round a vertex have one normal on the geometry, which need not be listed for each. */
const SAME_NORMAL = 1e-12;

/** The least cosine between a direction and the faces round a vertex. */
export function visibility({ normals }: Pick<Plan, 'normals'>, direction: Vector): number {
  let least = Infinity;
  for (const normal of normals)
    least = Math.min(least, normal[0] * direction[0] + normal[1] * direction[1] + normal[2] * direction[2]);
  return least;
}

/** For each wall vertex that can rise. `faces` lie on `sides`. */
export function planRises(
  mesh: Mesh,
  faces: Cells,
  sides: number[],
  { thickness, roomAt }: { thickness: number; roomAt(vertex: number): number },
  { slides, orbits }: Constraints,
): Map<number, Plan> {
  const rises = gather(mesh, faces, sides, slides);
  for (const orbit of orbits) joinImages(rises, orbit);
  for (const rise of rises.values()) {
    const { vertex, normals, images = [rise] } = rise;
    if (images.some(({ isPinned }) => isPinned)) continue;
    const free = nearestToOrigin(normals);
    const allowed =
      slides.freedomOf(vertex) === 3 ? free : nearestToOrigin(normals.map((normal) => slides.allowed(vertex, normal)));
    // Beside a boundary that is in line with the wall, only rounding is left of the normal, and that points anywhere.
    rise.direction = norm(allowed) > SAME_NORMAL ? unit(allowed) : [0, 0, 0];
    const cosine = visibility(rise, rise.direction);
    // Over an edge, the layer is as thick as beside it, unless that would make a long spike.
    if (cosine <= Math.max(LEAST_VISIBILITY, LEAST_AT_RIM * norm(free))) continue;
    rise.visibility = cosine;
    rise.stack = thickness / Math.max(cosine, SPIKE_COSINE.stack);
    const room = Math.min(...images.map((image) => roomAt(image.vertex)));
    rise.length = Math.max(rise.stack, (thickness + room) / Math.max(cosine, SPIKE_COSINE.levels));
  }
  const cornersOf = range(faces.count).map((face) =>
    Array.from(faces.verticesOf(face), (vertex) => rises.get(vertex) as Rise),
  );
  groundQuadrilaterals(cornersOf);
  const rising = [...rises.values()].filter(({ length }) => length > 0);
  smoothDirections(mesh, rising, slides);
  return new Map(rising.map((rise) => [rise.vertex, rise]));
}

function gather(mesh: Mesh, faces: Cells, sides: number[], slides: Slides): Map<number, Rise> {
  const inward = inwardIn(mesh);
  const curved = mesh.order > 1 ? normalsAtNodes(mesh, faces) : undefined;
  const rises = new Map<number, Rise>();
  for (let face = 0; face < faces.count; face++) {
    const vertices = faces.verticesOf(face);
    const corners = Array.from(vertices, (vertex) => {
      const rise = rises.get(vertex) ?? {
        vertex,
        normals: curved?.(vertex) ?? [],
        neighbours: new Set(),
        direction: [0, 0, 0],
        length: 0,
        stack: 0,
        visibility: 0,
      };
      rises.set(vertex, rise);
      return rise;
    });
    const points = corners.map(({ vertex }) => pointAt(mesh.points, vertex));
    const facets = cornerNormals(points, inward).map(unit);
    for (const vertex of slides.onConvexRim(vertices, facets[0])) (rises.get(vertex) as Rise).isPinned = true;
    for (const [k, facet] of facets.entries()) {
      const next = corners[(k + 1) % corners.length];
      const [{ normals }, smooth] = [corners[k], slides.trueNormal(sides[face], vertices, k, facet)];
      normals.push(facet);
      if (!normals.some((known) => distance(known, smooth) < SAME_NORMAL)) normals.push(smooth);
      corners[k].neighbours.add(next);
      next.neighbours.add(corners[k]);
    }
  }
  return rises;
}

/** A vertex on a periodic side sees the faces round its images too. */
function joinImages(all: Map<number, Rise>, orbit: Orbit): void {
  const rises = orbit.nodes.flatMap((node) => all.get(node) ?? []);
  if (rises.length < orbit.nodes.length) return;
  const normals = rises.flatMap((rise, k) => rise.normals.map((normal) => turnBack(orbit.motions[k], normal)));
  for (const [k, rise] of rises.entries()) {
    rise.normals = normals.map((normal) => turn(orbit.motions[k], normal));
    rise.images = rises;
  }
}

/**
 * The point of a convex hull that is nearest to the origin, by the method of Mitchell, Demyanov and Malozemov. For unit
 * normals, it points in the direction whose largest angle to them is least.
 */
function nearestToOrigin(points: Vector[]): Vector {
  const weights = points.map(() => 1 / points.length);
  const heights = [...weights];
  let nearest = scale(points.reduce(add), weights[0]);
  for (let iteration = 0; iteration < 500; iteration++) {
    let low = 0;
    let high = -1;
    for (let k = 0; k < points.length; k++) {
      heights[k] = dot(points[k], nearest);
      if (heights[k] < heights[low]) low = k;
      if (weights[k] > 0 && (high < 0 || heights[k] > heights[high])) high = k;
    }
    if (heights[high] - heights[low] <= 1e-4 * dot(nearest, nearest) + 1e-14) break;
    const step = subtract(points[low], points[high]);
    const moved = Math.min(weights[high], (heights[high] - heights[low]) / dot(step, step));
    weights[low] += moved;
    weights[high] -= moved;
    nearest = addScaled(nearest, step, moved);
  }
  return nearest;
}

/** No cell stands on a quadrilateral unless all of its vertices rise, or two neighbours. */
function groundQuadrilaterals(cornersOf: Rise[][]): void {
  const quadrilaterals = cornersOf.filter(({ length }) => length === 4);
  for (let changed = true; changed; ) {
    changed = false;
    for (const corners of quadrilaterals) {
      const rising = corners.filter(({ length }) => length > 0);
      const isPair = rising.length === 2 && (corners.indexOf(rising[1]) - corners.indexOf(rising[0])) % 2 === 1;
      if (rising.length % 4 === 0 || isPair) continue;
      const grounded = corners.find(({ length }, k) => length > 0 && corners[(k + 1) % 4].length === 0) as Rise;
      for (const rise of grounded.images ?? [grounded]) rise.length = 0;
      changed = true;
    }
  }
}

/** Where the layer is thick against its faces, neighbours lean together, so that they neither cross nor fan out at once. */
function smoothDirections({ points }: Mesh, all: Rise[], slides: Slides): void {
  // The sweeps keep the directions side by side, at each rise's vertex: scattered objects would miss the cache.
  const directions = new Float64Array(points.length);
  for (const { vertex, direction } of all) setPoint(directions, vertex, direction);
  const rises = all.filter(({ images }) => !images);
  const [ends, others, weights] = [[] as number[], [] as number[], [] as number[]];
  const limits = rises.map((rise) => {
    for (const { vertex, length, direction } of rise.neighbours) {
      const edge = subtract(pointAt(points, vertex), pointAt(points, rise.vertex));
      const spreads = dot(subtract(direction, rise.direction), edge) > 0;
      others.push(vertex);
      weights.push(Math.min(spreads ? 1 : Infinity, length ** 2 / dot(edge, edge)));
    }
    ends.push(others.length);
    // Within this angle of its own direction, it sees each face well enough.
    const own = visibility(rise, rise.direction);
    const safeCosine = Math.cos(Math.acos(KEPT_VISIBILITY * own) - Math.acos(Math.min(1, own)));
    const { vertex, direction } = rise;
    return {
      vertex,
      own: direction,
      least: KEPT_VISIBILITY * own,
      safeCosine,
      isSliding: slides.freedomOf(vertex) < 3,
    };
  });
  const sweep = (): void => {
    for (let k = 0, at = 0; k < limits.length; k++) {
      const { vertex, own, least, safeCosine, isSliding } = limits[k];
      const total: Vector = [own[0], own[1], own[2]];
      for (; at < ends[k]; at++) for (let c = 0; c < 3; c++) total[c] += weights[at] * directions[3 * others[at] + c];
      const wanted = unit(isSliding ? slides.allowed(vertex, total) : total);
      for (let share = 1; share > 0.1; share /= 2) {
        const direction = share === 1 ? wanted : unit(between(pointAt(directions, vertex), wanted, share));
        if (dot(direction, own) < safeCosine && visibility(rises[k], direction) < least) continue;
        setPoint(directions, vertex, direction);
        break;
      }
    }
  };
  for (let count = 0; count < SWEEPS; count++) sweep();
  for (const rise of rises) rise.direction = pointAt(directions, rise.vertex);
}
