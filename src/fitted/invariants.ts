/** What holds of every fitted mesh, however it was made. Each part is compared with what a fresh search finds. */

import { hasPatches } from '../association/association.js';
import { FIXED, Locator } from '../association/sites.js';
import { endOfUse, findSkin, skinMesh, usesOfParts } from '../association/skin.js';
import { bucket, largest, range } from '../base/arrays.js';
import { formatPoint } from '../base/wording.js';
import { openGeometry } from '../cad/closest-point/shared-geometry.js';
import { planeNormal, sideLengths } from '../mesh/measure.js';
import { Cells } from '../mesh/mesh.js';
import { pairFaces } from '../mesh/periodic/orbits.js';
import { regionsOf } from '../mesh/regions.js';
import { findMirrored } from '../mesh/topology/orientation.js';
import { cellOfSide, cellsAtVertices, connect } from '../mesh/topology/topology.js';
import { move } from '../numerics/dense/rigid.js';
import { distance, pointAt } from '../numerics/dense/vector.js';
import { classifySides } from '../validity/overlap/folds.js';
import { type ConnectedMesh, type FittedMesh, isFitted, withAllLinks } from './fitted.js';
import { stacksOn } from './stacks.js';

/** A vertex is on its sites, and on its periodic image, within this fraction of its faces' longest edge: a chord's deepest sag. */
const REACH = 0.25;

const areEqual = (a: ArrayLike<number>, b: ArrayLike<number>): boolean =>
  a.length === b.length && range(a.length).every((k) => a[k] === b[k]);

/** What is wrong with a fitted mesh, in words. Nothing, unless Camber is at fault. */
export function brokenInvariants(known: ConnectedMesh | FittedMesh): string[] {
  const faults = [...ofTopology(known), ...ofSkin(known), ...ofLinks(known)];
  return isFitted(known) && faults.length === 0
    ? [...ofAssociation(known), ...ofFeet(known), ...ofStacks(known)]
    : faults;
}

function* ofTopology({ mesh, topology, outerSides, normal, regions }: ConnectedMesh): Generator<string> {
  const fresh = connect(mesh);
  if (!areEqual(topology.across, fresh.across)) yield 'cells do not meet as the topology says';
  if (!areEqual(topology.faceEntity, fresh.faceEntity)) yield 'face elements do not lie where the topology says';
  if (findMirrored(mesh, fresh)) yield 'some cells are inside out';
  const { folds, outer } = classifySides(mesh, fresh.across);
  if (outerSides && (folds.length > 0 || !areEqual(outerSides, outer))) yield 'other sides are on the outside';
  if (Boolean(normal) !== Boolean(planeNormal(mesh))) yield 'the mesh has left its plane, or entered one';
  if (!areEqual(regions, regionsOf(mesh))) yield 'entities are not in their regions';
}

function* ofSkin({ mesh, topology, skin }: ConnectedMesh): Generator<string> {
  if (skin.topology !== topology) yield 'the skin has another topology';
  const fresh = findSkin(mesh, topology);
  const [own, all] = [new Set(skin.sides), [...(fresh.sides ?? [])]];
  if (
    !areEqual(
      skin.sides ?? [],
      all.filter((side) => own.has(side)),
    )
  )
    yield 'the skin has sides that are none of its own';
  const isNamed = (side: number): boolean => mesh.entities[topology.faceEntity[side]]?.groups.length > 0;
  if (all.some((side) => !own.has(side) && (topology.across[side] < 0 || isNamed(side)))) yield 'the skin lacks a wall';
  if (!areEqual(skin.hanging.vertices.toSorted(), fresh.hanging.vertices.toSorted())) yield 'other vertices hang';
}

function* ofLinks(known: ConnectedMesh): Generator<string> {
  if (!known.skin.sides) return;
  const boundary = skinMesh(withAllLinks(known), known.skin);
  const [faces, { points }] = [new Cells(boundary), boundary];
  const paired = new Set<number>();
  for (const { link, image, source, corners } of pairFaces(boundary, boundary.periodic)) {
    paired.add(image).add(source);
    const size = Math.max(...sideLengths(points, faces.verticesOf(image)));
    for (const [k, vertex] of faces.verticesOf(image).entries()) {
      const wanted = move(link.transform, pointAt(points, faces.nodeOf(source, corners[k])));
      if (distance(wanted, pointAt(points, vertex)) > REACH * size)
        yield `the vertex at ${formatPoint(wanted)} left its image`;
    }
  }
  const linked = known.mesh.periodic.flatMap(({ dimension, image, source }) =>
    dimension === boundary.dimension ? [image, source] : [],
  );
  const isLinked = (face: number): boolean => linked.includes(boundary.entities[faces.entityOf(face)]?.id);
  if (range(faces.count).some((face) => isLinked(face) && !paired.has(face))) yield 'a periodic face has no image';
}

function* ofAssociation({ mesh, skin, association }: FittedMesh): Generator<string> {
  const { sites, elementSite, edges, edgeSite, offCad } = association;
  if (association.skin !== skin) yield 'the association has another skin';
  const surface = skinMesh(mesh, skin);
  const [elements, fresh] = [new Cells(surface), usesOfParts(surface, 1)];
  const isSite = (site: number): boolean => site === FIXED || site in sites;
  const isWhole =
    areEqual(edges.start, fresh.start) &&
    areEqual(edges.items, fresh.items) &&
    edgeSite.length === edges.start.length - 1;
  if (!isWhole || elementSite.length !== elements.count || !elementSite.every(isSite) || !edgeSite.every(isSite)) {
    yield 'not every element and edge of the skin has a site';
    return;
  }
  if (offCad.some((element) => !(element in elementSite))) yield 'an element that is off the CAD is not in the skin';
  const locator = new Locator(openGeometry(association.geometry), sites);
  const sizeOf = (element: number): number => Math.max(...sideLengths(mesh.points, elements.verticesOf(element)));
  // Splitting leaves small faces on the chords of large ones, so the faces round them count too.
  const atVertices = cellsAtVertices(elements, mesh.nodeIds.length);
  const sizeNear = (element: number): number =>
    largest([...elements.verticesOf(element)].flatMap((vertex) => Array.from(bucket(atVertices, vertex), sizeOf)));
  function* onSite(site: number, vertices: Iterable<number>, size: number): Generator<string> {
    for (const vertex of hasPatches(association, site) ? vertices : []) {
      const point = pointAt(mesh.points, vertex);
      if (locator.locate(site, point).distance > REACH * size)
        yield `the vertex at ${formatPoint(point)} is off its site`;
    }
  }
  for (const [element, site] of elementSite.entries())
    yield* onSite(site, elements.verticesOf(element), sizeNear(element));
  for (const [edge, site] of edgeSite.entries()) {
    const [use] = bucket(edges, edge);
    yield* onSite(site, [endOfUse(elements, use, 0), endOfUse(elements, use, 1)], sizeNear(use >> 2));
  }
}

function* ofFeet({ mesh, skin, association, feet }: FittedMesh): Generator<string> {
  const patches = openGeometry(association.geometry).patches(skinMesh(mesh, skin).dimension);
  if (feet.patch.length !== mesh.nodeIds.length) yield 'the feet are those of other nodes';
  if (feet.patch.some((patch) => patch > 0 && !patches[patch - 1]?.chart)) yield 'a foot is on no patch of the CAD';
}

/** Which cells are thin can change as nodes move. So a stack need not end where a fresh one would, but it has no gap. */
function* ofStacks({ mesh, topology, skin, stacks }: FittedMesh): Generator<string> {
  const { across } = topology;
  if (!areEqual(stacks.feet, stacksOn(mesh, across, skin.sides ?? []).feet))
    yield 'the stacks do not stand on the skin';
  const cells = new Cells(mesh);
  for (const [stack, foot] of stacks.feet.entries()) {
    let entry = foot;
    for (const exit of bucket({ start: stacks.start, items: stacks.exits }, stack)) {
      if (exit === entry || cellOfSide(exit) !== cellOfSide(entry) || cellOfSide(exit) >= cells.count)
        yield `the stack on side ${foot} is broken`;
      entry = across[exit];
    }
  }
}
