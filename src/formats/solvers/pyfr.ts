/** The rules of PyFR's reader of Gmsh files. Its tolerances are absolute. */
import { groupedBy, range } from '../../base/arrays.js';
import { formatList, quotePath } from '../../base/wording.js';
import { centreOfNodes, shortestEdge } from '../../mesh/measure.js';
import { Cells, type Group, type Mesh } from '../../mesh/mesh.js';
import { add, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { freeGroupId, withDistinctNames, withFacesMoved } from './groups.js';
import { namesOf, ownGroupsTest, type PeriodicSides, periodicityOf, refuseRotations } from './periodic.js';
import type { Voice } from './solver.js';

/** Any other name that begins with "periodic" stops it. */
const PERIODIC_NAME = /^periodic[ _-]([a-z0-9]+)[ _-]([lr])$/i;
/** Coordinates this near count as equal where it sorts faces, and the points on a face. */
const TIE = 1e-6;
/** How far a pyramid's base may be from a parallelogram, along each axis. */
const SKEW = 1e-10;

export const importCommand = (file: string, stem: string): string =>
  `pyfr import ${quotePath(file)} ${quotePath(`${stem}.pyfrm`)}`;

export function skewPyramids(mesh: Mesh): string | undefined {
  const pyramids = new Cells(mesh).blocks.find(({ shape }) => shape.name === 'pyramid');
  if (!pyramids) return undefined;
  const { nodes, width, ids } = pyramids;
  const skew = ids.findIndex((_, k) => {
    const [a, b, c, d] = [0, 1, 2, 3].map((corner) => pointAt(mesh.points, nodes[k * width + corner]));
    return subtract(add(a, c), add(b, d)).some((miss) => Math.abs(miss) > SKEW);
  });
  return skew < 0
    ? undefined
    : `the base of pyramid ${ids[skew]} is no parallelogram. Mesh the walls with triangles, so that no pyramids are needed`;
}

/** It knows periodic sides by their names alone, and takes every other group but "fluid" for a boundary. */
export function adaptForPyfr(given: Mesh, voice: Voice): Mesh {
  const { sides } = periodicityOf(given);
  refuseRotations(given, voice, sides);
  for (const own of sides) demandSortedAlike(given, own, voice);
  if (shortestEdge(given) < 10 * TIE)
    voice.note(
      `takes points within ${TIE} of each other for one, and some cells are nearly that thin. Use a smaller unit.`,
    );
  const { mesh, periodic } = withPeriodicNames(given, sides, voice);
  const lonely = mesh.groups.find((group) => PERIODIC_NAME.test(group.name) && !periodic.includes(group));
  if (lonely)
    voice.refuse(
      `it would pair the faces of "${lonely.name}" blindly, and no translation takes them to others. Mesh both sides alike`,
    );
  const plain = (name: string): string => name.replace(/[^ -~]|[\\"']/g, '_').replace(/^(?=periodic)/i, 'non-');
  const fluid = mesh.groups.filter(({ dimension }) => dimension === mesh.dimension);
  return withDistinctNames({ ...mesh, periodic: [] }, plain, voice, [...fluid, ...periodic]);
}

/** Each side of each pair gets a group of its own. Two that are that already, and are rightly named, stay. */
function withPeriodicNames(mesh: Mesh, sides: PeriodicSides[], voice: Voice): { mesh: Mesh; periodic: Group[] } {
  const dimension = mesh.dimension - 1;
  const hasOwnGroups = ownGroupsTest(mesh);
  const keys = new Set<string>();
  const isReady = (own: PeriodicSides): boolean => {
    const [a, b] = own.groups.map((group) => PERIODIC_NAME.exec(group?.name.toLowerCase() ?? ''));
    return Boolean(hasOwnGroups(own) && a && b && a[1] === b[1] && a[2] !== b[2] && !keys.has(a[1]) && keys.add(a[1]));
  };
  const ready = new Set(sides.filter(isReady));
  const periodic = [...ready].flatMap(({ groups }) => groups as Group[]);
  const [moves, changes] = [new Map<number, Group>(), [] as string[]];
  let [id, key] = [freeGroupId(mesh), 0];
  for (const own of sides.filter((pair) => !ready.has(pair))) {
    while (keys.has(String(key))) key++;
    keys.add(String(key));
    const groups = [...'lr'].map((letter) => ({ dimension, id: id++, name: `periodic_${key}_${letter}` }));
    for (const [end, faces] of own.faces.entries()) for (const face of faces) moves.set(face, groups[end]);
    periodic.push(...groups);
    changes.push(`${namesOf(own)} as ${groups.map(({ name }) => name).join(' and ')}`);
  }
  if (changes.length === 0) return { mesh, periodic };
  voice.note(`knows periodic sides by their names, so it gets ${formatList(changes, 6, '; ')}.`);
  return { mesh: withFacesMoved(mesh, moves), periodic };
}

/** It sorts the faces of each shape on both sides by their centres, and pairs them in that order. */
function demandSortedAlike(mesh: Mesh, sides: PeriodicSides, voice: Voice): void {
  const faces = new Cells(mesh, mesh.dimension - 1);
  const centres = sides.faces.map((own) => own.map((face) => centreOfNodes(mesh.points, faces.verticesOf(face))));
  for (const alike of groupedBy(range(centres[0].length), (k) => faces.blockOf(sides.faces[0][k]))) {
    const [first, second] = centres.map((own) => sortedWithTies(own, alike, 0));
    if (first.some((k, place) => k !== second[place]))
      voice.refuse(
        `it would pair the wrong faces of ${namesOf(sides)}, since it takes coordinates within ${TIE} for equal. Use a smaller unit, or coordinates of more digits`,
      );
  }
}

/** By x, then y, then z. A run of ties reaches as far as TIE from its first member. */
function sortedWithTies(points: Vector[], members: number[], axis: number): number[] {
  if (members.length === 1 || axis === 3) return members;
  const runs: number[][] = [];
  for (const k of members.toSorted((a, b) => points[a][axis] - points[b][axis])) {
    const run = runs.at(-1);
    if (run && points[k][axis] - points[run[0]][axis] < TIE) run.push(k);
    else runs.push([k]);
  }
  return runs.flatMap((run) => sortedWithTies(points, run, axis + 1));
}
