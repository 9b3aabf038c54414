/** What in a model will make meshing hard, or its result other than expected. */
import { cheapest, groupedBy, largest, range } from '../../base/arrays.js';
import { counted, formatNumber, formatPoint } from '../../base/wording.js';
import { distance, norm, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { gridOn, middlesOfTrims } from '../closest-point/face-samples.js';
import { closestAmong, closestInTree, type Geometry, treeOver } from '../closest-point/geometry.js';
import { shellsOf } from '../closest-point/shells.js';
import { curveOf, pointOn } from '../model/curves.js';
import type { Cad } from '../model/model.js';
import { isPlanar } from '../model/plane.js';
import { contactTolerance } from '../model/solids.js';
import { namesOfFaces } from '../names.js';
import { findContacts } from './contacts.js';

export interface Trouble {
  kind: 'unread' | 'open shell' | 'gap' | 'sliver' | 'touch' | 'overlap';
  /** A sentence. */
  text: string;
  /** The numbers of those that it is about, and a point there. */
  faces: number[];
  solids: number[];
  at: number[] | null;
}

/** As shares of the model's diagonal: the widest gap that is one by mistake, the least between an edge and its face, and a sliver's width. */
const NARROW = 1e-3;
const LOOSE_EDGE = 1e-4;
const SLIVER = 5e-4;

export interface Inspected {
  cad: Cad;
  geometry: Geometry;
  diagonal: number;
  measures: { area: number; centre: Vector; perimeter: number }[];
}

const numbered = (indices: number[]): number[] => [...new Set(indices)].sort((a, b) => a - b).map((index) => index + 1);

const placeOf = (point: Vector): string =>
  formatPoint(point.map((value) => (Math.abs(value) < 1e-8 * norm(point) ? 0 : value)));

const onFaces = (kind: Trouble['kind'], faces: number[], at: Vector, text: string): Trouble => ({
  ...{ kind, text },
  ...{ faces: numbered(faces), solids: [], at },
});

export function findTroubles(model: Inspected): Trouble[] {
  const unread = (model.cad.losses ?? []).map(
    (text): Trouble => ({ kind: 'unread', text, faces: [], solids: [], at: null }),
  );
  return [
    ...unread,
    ...(isPlanar(model.cad) ? [] : openings(model)),
    ...looseEdges(model),
    ...slivers(model),
    ...contacts(model),
  ];
}

/** A free edge, and how far it is from the next; Infinity if none lies beside it. */
interface Rim {
  face: number;
  at: Vector;
  width: number;
}

/** The shells that bound no solid and mark no part of one, joined where their free edges lie side by side. */
function sheetsOf({ cad, geometry, diagonal }: Inspected): { faces: number[]; rims: Rim[] }[] {
  const [held, tolerance] = [new Set(cad.solids?.flatMap(({ faces }) => faces)), contactTolerance(cad)];
  const liesOnSolid = (point: Vector): boolean =>
    geometry.near(2, point, tolerance).some((face) => held.has(face) && geometry.faces[face].closest(point, tolerance));
  const isMarker = (face: number): boolean => !held.has(face) && gridOn(cad.faces[face]).some(liesOnSolid);
  const shells = shellsOf(cad, geometry).filter(
    ({ faces, freeEdges }) => (freeEdges.length > 0 || !held.has(faces[0])) && !faces.every(isMarker),
  );
  const free = shells.flatMap(({ freeEdges }, shell) => freeEdges.map((edge) => ({ edge, shell })));
  const patches = free.map(({ edge }) => geometry.edges[edge]);
  const [tree, sets] = [treeOver(patches), new DisjointSets(shells.length)];
  const rims = shells.map((): Rim[] => []);
  for (const [k, { edge, shell }] of free.entries()) {
    const { curve, from, to } = cad.edges[edge];
    const points = [0.2, 0.5, 0.8].map((share) => pointOn(curveOf(curve), from + share * (to - from)));
    const reach = Math.max(tolerance, Math.min(NARROW * diagonal, 0.3 * distance(points[0], points[1])));
    const feet = points.map((point) => closestInTree(tree, patches, point, reach, ({ patch }) => patch !== patches[k]));
    const width = largest(feet.map((foot) => foot?.distance ?? Infinity));
    if (feet[1] && width < Infinity) sets.join(shell, free[patches.indexOf(feet[1].patch)].shell);
    const face = shells[shell].faces.find((own) => cad.faces[own].edges.includes(edge)) as number;
    rims[shell].push({ face, at: points[1], width });
  }
  return groupedBy(range(shells.length), (shell) => sets.find(shell)).map((own) => ({
    faces: own.flatMap((shell) => shells[shell].faces),
    rims: own.flatMap((shell) => rims[shell]),
  }));
}

function openings(model: Inspected): Trouble[] {
  const { cad } = model;
  return sheetsOf(model).flatMap(({ faces, rims }) => {
    const open = rims.filter(({ width }) => width === Infinity);
    const gaps = rims.filter(({ width }) => width < Infinity && width > contactTolerance(cad));
    const widest = cheapest(gaps, ({ width }) => -width);
    const [atRim, atGaps] = [open, gaps].map((some) => some.map(({ face }) => face));
    const troubles: Trouble[] = [];
    if (open.length > 0) {
      const text = `A shell of ${counted(faces.length, 'face')} is open along ${counted(open.length, 'edge')} of ${namesOfFaces(atRim)}, as at ${placeOf(open[0].at)}. Meshing caps a hole only if it is plane.`;
      troubles.push(onFaces('open shell', atRim, open[0].at, text));
    }
    if (widest) {
      const text = `There are gaps of up to ${formatNumber(widest.width)} between ${namesOfFaces(atGaps)}, the widest at ${placeOf(widest.at)}.`;
      troubles.push(onFaces('gap', atGaps, widest.at, text));
    }
    return troubles;
  });
}

/** Faces that share an edge may still stand apart, within that edge's tolerance. */
function looseEdges({ cad, geometry, diagonal }: Inspected): Trouble[] {
  const gaps = cad.faces.flatMap((data, face) => {
    const edges = data.edges.map((edge) => geometry.edges[edge]);
    return middlesOfTrims(data).flatMap((at) => {
      const width = closestAmong(edges, at)?.distance ?? 0;
      return width > LOOSE_EDGE * diagonal ? [{ face, at, width }] : [];
    });
  });
  const [widest, faces] = [cheapest(gaps, ({ width }) => -width), gaps.map(({ face }) => face)];
  if (!widest) return [];
  const text = `There are gaps of up to ${formatNumber(widest.width)} between ${namesOfFaces(faces)} and their edges, the widest at ${placeOf(widest.at)}.`;
  return [onFaces('gap', faces, widest.at, text)];
}

function slivers({ measures, diagonal }: Inspected): Trouble[] {
  const widthOf = (face: number): number => (2 * measures[face].area) / measures[face].perimeter;
  const faces = range(measures.length).filter((face) => widthOf(face) < SLIVER * diagonal);
  const thinnest = cheapest(faces, widthOf);
  if (thinnest === undefined) return [];
  const { centre } = measures[thinnest];
  const text = `Cells will be small or flat at ${counted(faces.length, 'sliver')}: ${namesOfFaces(faces)}. Face ${thinnest + 1} is about ${formatNumber(widthOf(thinnest))} wide, round ${placeOf(centre)}.`;
  return [onFaces('sliver', faces, centre, text)];
}

function contacts({ cad, geometry, diagonal }: Inspected): Trouble[] {
  const label = (solid: number): string =>
    `${solid + 1}${cad.solids?.[solid].name ? ` (${cad.solids[solid].name})` : ''}`;
  return findContacts(cad, geometry, contactTolerance(cad), NARROW * diagonal).map(({ kind, solids, at, width }) => {
    const [pair, place] = [`Solids ${solids.map(label).join(' and ')}`, placeOf(at)];
    const text = {
      touch: `${pair} touch, as at ${place}. Where their faces lie on each other, they get an interface.`,
      overlap: `${pair} overlap, as at ${place}. What they share goes to the smaller.`,
      gap: `${pair} have a gap of ${formatNumber(width)} between them at ${place}, and so no interface there.`,
    }[kind];
    return { kind, text, faces: [], solids: numbered(solids), at };
  });
}
