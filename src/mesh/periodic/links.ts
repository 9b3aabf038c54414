/** Completes a mesh's periodic links: what the file left out or got wrong, and links that only group names announce. */

import { groupedBy, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { suggest } from '../../base/nearest-word.js';
import { demand } from '../../base/options.js';
import { type Motion, motionBetween, move, spreadTriple, translation, turn } from '../../numerics/dense/rigid.js';
import {
  centroid,
  cross,
  distance,
  dot,
  pointAt,
  reject,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { planeNormal } from '../measure.js';
import { Cells, type Entity, groupLabel, groupsOf, type Mesh, type PeriodicLink } from '../mesh.js';
import { plainNamer, plainNamesOf } from '../plain-names.js';
import { isCalledPeriodic, type Match, pairByName } from './by-name.js';
import { anchors, connectedPieces, type FaceSet, faceSetOf, matchFaceSets } from './face-sets.js';
import { matchTolerance, pairFaces } from './orbits.js';

type Note = ((message: string) => void) | undefined;

export function validatePairs(named: string[][] = []): void {
  for (const pair of named) demand(pair.length === 2, 'A periodic pair must be two groups, as in left,right', pair);
}

/** `outside` is the mesh's boundary, with faces that point outwards. `named` holds pairs of groups that are periodic. */
export function completeLinks(mesh: Mesh, outside: Mesh, onNote?: Note, named: string[][] = []): PeriodicLink[] {
  if (mesh.periodic.length + named.length === 0 && !mesh.groups.some(({ name }) => isCalledPeriodic(name))) return [];
  const normal = planeNormal(mesh);
  const own = matchUnpaired(outside, mendMotions(mesh, normal, onNote), normal, onNote);
  const joins = (a: PeriodicLink, b: PeriodicLink): boolean =>
    a.dimension === b.dimension && [a.image, a.source].includes(b.image) && [a.image, a.source].includes(b.source);
  const added = named.flatMap((pair) => linksBetween(mesh, outside, pair, normal));
  const links = [...own, ...added.filter((link) => !own.some((known) => joins(known, link)))];
  return [...links, ...linksByName(outside, links, normal, onNote)];
}

/** The links for a pair of groups that the user named, or numbered, by a translation or a turn. */
function linksBetween(
  mesh: Mesh,
  outside: Mesh,
  [first, second]: string[],
  normal: Vector | undefined,
): PeriodicLink[] {
  const groups = outside.groups.filter(({ dimension }) => dimension === outside.dimension);
  const [faces, plainOf] = [new Cells(outside), plainNamer(mesh)];
  const [source, image] = [first, second].map((name) => {
    const group = groups.find((own) => groupLabel(own) === name) ?? groups.find(({ id }) => `${id}` === name);
    if (!group && !plainNamesOf(mesh, outside.dimension).includes(name)) {
      const hint = groups.length > 0 ? suggest(name, groups.map(groupLabel)) : 'The mesh has none.';
      throw new CamberError(`--periodic: no boundary group is called "${name}". ${hint}`);
    }
    const isSelected = (face: number): boolean =>
      faces.entityOf(face) >= 0 &&
      groupsOf(outside, faces.entityOf(face)).some(
        (own) => own === group || plainOf(own, faces.verticesOf(face)) === name,
      );
    return faceSetOf(outside, range(faces.count).filter(isSelected), normal);
  });
  const match = first !== second && matchFaceSets(source, image, normal);
  const links = match ? splitByEntity(outside, match) : [];
  if (links.length > 0) return links;
  throw new CamberError(
    `--periodic: no rigid motion takes the faces of "${first}" (${source.points.length} vertices) onto those of "${second}" (${image.points.length} vertices). Mesh the two sides alike.`,
  );
}

/** A matrix may be absent, rounded, inverted, or left over from before the mesh was scaled or moved. The nodes decide. */
function mendMotions(mesh: Mesh, normal: Vector | undefined, onNote: Note): PeriodicLink[] {
  const motions = new Map<PeriodicLink, Motion>();
  let replaced = false;
  // The links of a face, its edges and its corners have one matrix, and share out its nodes.
  for (const alike of groupedBy(mesh.periodic, (link) => `${link.transform}` || link)) {
    const nodes = alike.flatMap(({ pairs }) => [...pairs]);
    const [images, sources] = [0, 1].map((end) =>
      range(nodes.length / 2).map((k) => pointAt(mesh.points, nodes[2 * k + end])),
    );
    if (sources.length === 0) continue;
    const tolerance = matchTolerance(sources);
    const fits = (motion: Motion): boolean =>
      motion.length > 0 && sources.every((point, k) => distance(move(motion, point), images[k]) <= tolerance);
    const given = madeRigid(alike[0].transform);
    const motion = fits(given) ? given : guessMotions(given, sources, images, normal).find(fits);
    replaced ||= given.length > 0 && motion !== undefined && motion !== given;
    for (const link of alike) motions.set(link, motion ?? link.transform);
  }
  if (replaced) onNote?.('A periodic matrix does not take its nodes to their images, so it was fitted to them anew.');
  return mesh.periodic.map((link) => ({ ...link, transform: motions.get(link) ?? link.transform }));
}

/** A rotation or reflection with few digits is not quite orthogonal, so going there and back would move a node. */
function madeRigid(motion: Motion): Motion {
  if (motion.length === 0) return motion;
  const given = range(3).map((row) => motion.slice(4 * row, 4 * row + 3) as Vector);
  const first = unit(given[0]);
  const second = unit(reject(given[1], first));
  const third = cross(first, second);
  const rows = [first, second, scale(third, Math.sign(dot(third, given[2])))];
  const change = Math.max(...rows.map((row, k) => distance(row, given[k])));
  return change > 1e-13 && change < 1e-4 ? motion.map((value, k) => rows[k >> 2]?.[k & 3] ?? value) : motion;
}

function guessMotions(given: Motion, sources: Vector[], images: Vector[], normal: Vector | undefined): Motion[] {
  const [from, to] = [centroid(sources), centroid(images)];
  const shifted = (motion: Motion): Motion => {
    const shift = subtract(to, turn(motion, from));
    return motion.map((value, k) => (k % 4 === 3 && k < 12 ? shift[k >> 2] : value));
  };
  const inverted = given.map((value, k) => (k % 4 < 3 && k < 12 ? given[4 * (k & 3) + (k >> 2)] : value));
  const guesses = given.length > 0 ? [given, inverted].map(shifted) : [];
  if (sources.length < 2) return guesses;
  const triple = spreadTriple(sources);
  const turned = motionBetween(anchors(sources, triple, normal), anchors(images, triple, normal));
  return [...guesses, translation(from, to), turned];
}

export function facesWhere(outside: Mesh, holds: (entity: Entity) => boolean): number[] {
  const faces = new Cells(outside);
  const chosen = outside.entities.map((entity) => entity.dimension === outside.dimension && holds(entity));
  return range(faces.count).filter((face) => chosen[faces.entityOf(face)]);
}

/** A link that lists too few nodes, or the wrong ones, is matched by the shape of its two entities. */
function matchUnpaired(outside: Mesh, links: PeriodicLink[], normal: Vector | undefined, onNote: Note): PeriodicLink[] {
  const pairs = pairFaces(outside, links);
  const paired = new Set(pairs.flatMap(({ image, source }) => [image, source]));
  const working = new Set(pairs.map(({ link }) => link));
  return links.map((link) => {
    if (link.dimension !== outside.dimension) return link;
    const [source, image] = [link.source, link.image].map((id) => facesWhere(outside, (entity) => entity.id === id));
    const isWorking = (): boolean => [...working].some(({ transform }) => `${transform}` === `${link.transform}`);
    if (image.length > 0 ? image.every((face) => paired.has(face)) : isWorking()) return link;
    const match = matchFaceSets(faceSetOf(outside, source, normal), faceSetOf(outside, image, normal), normal);
    if (!match)
      onNote?.(
        `The periodic link from entity ${link.source} to ${link.image} has faces without an image, which are curved on their own.`,
      );
    return { ...link, ...match };
  });
}

interface Side extends FaceSet {
  name: string;
  faces: number[];
}

function linksByName(outside: Mesh, known: PeriodicLink[], normal: Vector | undefined, onNote: Note): PeriodicLink[] {
  const linked = new Set(
    known.filter((link) => link.dimension === outside.dimension).flatMap((link) => [link.image, link.source]),
  );
  const sideOf = (name: string, faces: number[]): Side => ({ name, faces, ...faceSetOf(outside, faces, normal) });
  const whole = outside.groups
    .filter(({ dimension, name }) => dimension === outside.dimension && isCalledPeriodic(name))
    .map(({ id, name }) =>
      sideOf(
        name,
        facesWhere(outside, (entity) => entity.groups.includes(id) && !linked.has(entity.id)),
      ),
    )
    .filter(({ faces }) => faces.length > 0);
  const { links, lonely } = pairByName(whole, {
    piecesOf: ({ name, faces }) => connectedPieces(outside, faces).map((own) => sideOf(name, own)),
    linksOf: (_source, _image, match) => splitByEntity(outside, match),
    normal,
  });
  for (const name of lonely)
    onNote?.(
      `The group "${name}" is named as periodic, but no other such group has matching vertices, so it is curved on its own.`,
    );
  return links;
}

/** Links join entities, of which a group can have several. */
function splitByEntity(outside: Mesh, match: Match): PeriodicLink[] {
  const faces = new Cells(outside);
  const idOf = (face: number): number => outside.entities[faces.entityOf(face)].id;
  const link = { dimension: outside.dimension, image: -1, source: -1, ...match };
  const named = pairFaces(outside, [link]).filter(
    ({ image, source }) => faces.entityOf(image) >= 0 && faces.entityOf(source) >= 0,
  );
  return groupedBy(named, ({ image }) => idOf(image)).map((own) => {
    const pairs = new Map<number, number>();
    for (const { image, source, corners } of own)
      for (const [k, vertex] of faces.verticesOf(image).entries())
        pairs.set(vertex, faces.verticesOf(source)[corners[k]]);
    return {
      ...link,
      image: idOf(own[0].image),
      source: idOf(own[0].source),
      pairs: Int32Array.from([...pairs].flat()),
    };
  });
}
