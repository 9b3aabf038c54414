/** Which boundary faces and nodes are images of which. */
import { range } from '../../base/arrays.js';
import { isTranslation, type Motion, move, turn, turnBack } from '../../numerics/dense/rigid.js';
import { distance, norm, pointAt, setPoint, subtract, type Vector } from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { partNodes } from '../../reference/lattice.js';
import { Cells, type Mesh, type PeriodicLink } from '../mesh.js';
import { PartTable } from '../topology/part-table.js';

/** How far apart two points may be and still match: enough for coordinates of six digits. */
export const matchTolerance = (points: Vector[]): number =>
  2e-5 * boxDiagonal(boxAround(points)) + Math.min(1e-5 * norm(points[0]), 1e-3 * boxDiagonal(boxAround(points)));

interface FacePair {
  link: PeriodicLink;
  image: number;
  source: number;
  /** For each of the image's vertices, which of the source's it stands for. */
  corners: number[];
}

/** By image, its source. */
const pairsOf = ({ pairs }: PeriodicLink): Map<number, number> =>
  new Map(range(pairs.length / 2).map((k) => [pairs[2 * k], pairs[2 * k + 1]]));

/** Pairs the faces of a boundary mesh. Files spread a face's vertex pairs over the links of its edges and corners. */
export function pairFaces(boundary: Mesh, links: PeriodicLink[]): FacePair[] {
  const usable = links.filter((link) => link.dimension === boundary.dimension && link.transform.length > 0);
  const all = links.flatMap(({ pairs }) => Array.from(pairs, (node, k) => [node, pairs[k ^ 1]]));
  if (usable.length === 0 || all.length === 0) return [];
  const faces = new Cells(boundary);
  const table = new PartTable(boundary.nodeIds.length);
  const faceOfPart: number[] = [];
  const corners = (face: number): number[] => range(faces.verticesOf(face).length);
  for (let face = 0; face < faces.count; face++) faceOfPart[table.add(faces.nodesOf(face), 0, corners(face))] = face;
  const at = (node: number): Vector => pointAt(boundary.points, node);
  const tolerance = matchTolerance(all.map(([node]) => at(node)));
  const paired = new Uint8Array(faces.count);
  const found: FacePair[] = [];
  const linkOf = (image: number, { transform }: PeriodicLink): PeriodicLink | undefined => {
    const entity = boundary.entities[faces.entityOf(image)]?.id;
    return usable.find((other) => other.image === entity && `${other.transform}` === `${transform}`);
  };
  for (const link of usable) {
    // Across a very thin mesh, a pair would fit either way round.
    const shift = isTranslation(link.transform) ? norm(move(link.transform, [0, 0, 0])) : Infinity;
    const reach = Math.min(tolerance, shift || tolerance);
    const fitting = all.filter(([image, source]) => distance(move(link.transform, at(source)), at(image)) <= reach);
    const sourceOf = new Map(fitting as [number, number][]);
    const listed = pairsOf(link);
    for (let image = 0; image < faces.count; image++) {
      if (paired[image]) continue;
      const mapped = faces.verticesOf(image).map((vertex) => sourceOf.get(vertex) ?? -1);
      const source = mapped.includes(-1) ? undefined : faceOfPart[table.find(mapped, 0, corners(image))];
      if (source === undefined || source === image) continue;
      const places = Array.from(mapped, (vertex) => faces.verticesOf(source).indexOf(vertex));
      if (!goesRound(places, faces.verticesOf(source).length)) continue;
      const own = linkOf(image, link);
      // A half turn fits either way round. All faces of a side must go the same way: as their entities say, or else their pairs.
      const fitsBack = mapped.every((vertex, k) => sourceOf.get(vertex) === faces.nodeOf(image, k));
      const isListedBack = (): boolean => mapped.every((vertex, k) => listed.get(vertex) === faces.nodeOf(image, k));
      if (fitsBack && (Boolean(own) === Boolean(linkOf(source, link)) ? isListedBack() : !own)) continue;
      paired[image] = paired[source] = 1;
      found.push({ link: own ?? link, image, source, corners: places });
    }
  }
  return found;
}

/** Whether corners follow a face's rim, either way. Those of a twisted quadrilateral cross over. */
const goesRound = (corners: number[], count: number): boolean =>
  new Set(corners).size === count &&
  corners.every((corner, k) => corner >= 0 && [1, count - 1].includes(Math.abs(corner - corners[(k + 1) % count])));

/** Nodes that must move as one. `motions[k]` takes the first to node k. */
export interface Orbit {
  nodes: number[];
  motions: Motion[];
}

/** The links with every node of the paired faces listed, and the orbits that they make. */
export function pairNodes(
  boundary: Mesh,
  links: PeriodicLink[],
  pairs: FacePair[],
): { links: PeriodicLink[]; orbits: Orbit[] } {
  const faces = new Cells(boundary);
  const listed = new Map(links.map((link) => [link, pairsOf(link)]));
  const steps = new Map<number, { to: number; motion: Motion; forwards: boolean }[]>();
  for (const { link, image, source, corners } of pairs) {
    const { shape } = faces.blockOf(image);
    const matching = partNodes(shape, boundary.order, { shape, vertices: corners });
    faces.nodesOf(image).forEach((node, k) => {
      const original = faces.nodesOf(source)[matching[k]];
      listed.get(link)?.set(node, original);
      steps.set(original, [...(steps.get(original) ?? []), { to: node, motion: link.transform, forwards: true }]);
      steps.set(node, [...(steps.get(node) ?? []), { to: original, motion: link.transform, forwards: false }]);
    });
  }
  const orbits: Orbit[] = [];
  for (const first of steps.keys()) {
    const orbit: Orbit = { nodes: [first], motions: [[1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]] };
    for (let k = 0; k < orbit.nodes.length; k++) {
      for (const { to, motion, forwards } of steps.get(orbit.nodes[k]) ?? []) {
        if (orbit.nodes.includes(to)) continue;
        orbit.nodes.push(to);
        orbit.motions.push(followedBy(orbit.motions[k], motion, forwards));
      }
      steps.delete(orbit.nodes[k]);
    }
    if (orbit.nodes.length > 1) orbits.push(orbit);
  }
  return { links: [...listed].map(([link, all]) => ({ ...link, pairs: Int32Array.from([...all].flat()) })), orbits };
}

/** One motion, then another or its inverse. */
function followedBy(first: Motion, second: Motion, forwards: boolean): Motion {
  const column = (m: Motion, c: number): Vector => [m[c], m[c + 4], m[c + 8]];
  const shift = forwards
    ? move(second, column(first, 3))
    : turnBack(second, subtract(column(first, 3), column(second, 3)));
  const columns = [...range(3).map((c) => (forwards ? turn : turnBack)(second, column(first, c))), shift];
  return [...range(3).flatMap((row) => columns.map((values) => values[row])), 0, 0, 0, 1];
}

/** Puts the rest of an orbit where its first node says. */
export function alignOrbit(points: Float64Array, { nodes, motions }: Orbit): void {
  for (let k = 1; k < nodes.length; k++) setPoint(points, nodes[k], move(motions[k], pointAt(points, nodes[0])));
}
