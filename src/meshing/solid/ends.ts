/** Finds the plane ends of a duct, at any angle. */
import { groupedBy, range, sum } from '../../base/arrays.js';
import { closestAmong } from '../../cad/closest-point/geometry.js';
import { areaVector } from '../../mesh/measure.js';
import { cross, dot, norm, pointAt, scale, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import type { Origins } from './origins.js';
import type { RimEdge, Surface, Volume } from './survey.js';

const DEGREE = Math.PI / 180;
/** A surface is plane if its vertices are, within this share of its size. */
const FLAT = 1e-5;
/** The walls at an end run along one axis within this angle. Those beside a chamfer or a facet are 30° or more from any. */
const TAPER = 20 * DEGREE;
/** Round walls, as of a nozzle or a bell mouth, may taper this much. */
const ROUND_TAPER = 60 * DEGREE;
/** An end may be cut at this angle from square. */
const MITRE = 75 * DEGREE;

/**
 * An end is a plane piece of a volume's outside, from which the walls lead away on every side, and which is smaller than any such
 * piece beside it. So the flat sides of a square duct are not ends, nor is a step, nor the lid round a pipe.
 * `keyOf` keeps apart the surfaces that have different names, and gives nothing for those that cannot be ends.
 */
export function findEnds(
  origins: Origins,
  volume: Volume,
  keyOf: (surface: Surface) => string | undefined,
): Surface[][] {
  const { points } = origins.survey.rough;
  const normalOf = (surface: Surface): Vector => scale(unit(surface.facing), volume.outward.get(surface) as number);
  const heightOver = (surface: Surface, node: number): number =>
    dot(subtract(pointAt(points, node), pointAt(points, surface.triangles[0][0])), normalOf(surface)) /
    boxDiagonal(surface.box);
  const liesIn = (plane: Surface, { triangles }: Surface): boolean =>
    triangles.every((nodes) => nodes.every((node) => Math.abs(heightOver(plane, node)) < FLAT));
  const planes = new Set(volume.surfaces.filter((own) => norm(own.facing) > 0.99 * own.area && liesIn(own, own)));
  const eligible = [...planes].filter((own) => volume.outerShell.has(own) && keyOf(own) !== undefined);
  const places = new Map(eligible.map((surface, k) => [surface, k]));
  const beyond = (surface: Surface): RimEdge[] => surface.rim.flatMap((edge) => volume.across.get(edge) ?? []);
  const neighboursOf = (surface: Surface): Set<Surface> => new Set(beyond(surface).map((edge) => edge.surface));

  const sets = new DisjointSets(eligible.length);
  for (const [surface, k] of places)
    for (const other of neighboursOf(surface))
      if (places.has(other) && keyOf(other) === keyOf(surface) && liesIn(surface, other))
        sets.join(k, places.get(other) as number);
  const pieces = groupedBy(range(eligible.length), (k) => sets.find(k)).map((own) => own.map((k) => eligible[k]));

  /** The mesh is too rough to give it. */
  const wallNormal = ({ from, surface, triangle }: RimEdge): Vector => {
    const faces = planes.has(surface) ? [] : origins.facesUnder(surface).map((face) => origins.geometry.faces[face]);
    return closestAmong(faces, pointAt(points, from))?.direction ?? unit(areaVector(points, triangle, 0, 3));
  };
  const closesWalls = (piece: Surface[]): boolean => {
    const [plane] = piece;
    const walls = piece.flatMap(beyond).filter(({ surface }) => !piece.includes(surface));
    if (walls.length === 0 || walls.some(({ triangle }) => triangle.some((node) => heightOver(plane, node) > FLAT)))
      return false;
    const [square, normals] = [normalOf(plane), walls.map(wallNormal)];
    const runAlong = (axis: Vector, taper: number): boolean =>
      Math.abs(dot(axis, square)) > Math.cos(MITRE) &&
      normals.every((normal) => Math.abs(dot(normal, axis)) < Math.sin(taper));
    const isRound = walls.every(({ surface }) => !planes.has(surface) || origins.facesUnder(surface).length === 0);
    return (
      runAlong(square, isRound ? ROUND_TAPER : TAPER) ||
      normals.some((normal) => runAlong(unit(cross(normals[0], normal)), TAPER))
    );
  };
  const candidates = pieces.filter(closesWalls);
  const areas = new Map(
    candidates.flatMap((piece) => piece.map((own) => [own, sum(piece.map(({ area }) => area))] as const)),
  );
  const isSmallerThan = (own: Surface, other: Surface): boolean =>
    (areas.get(own) as number) < (1 - FLAT) * (areas.get(other) ?? Infinity);
  return candidates.filter((piece) =>
    piece.every((own) => [...neighboursOf(own)].every((other) => piece.includes(other) || isSmallerThan(own, other))),
  );
}
