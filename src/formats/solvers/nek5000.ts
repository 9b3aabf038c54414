/** The rules of Nek5000, and of its converters gmsh2nek and exo2nek. */
import { basename } from 'node:path';
import { formatExtension } from '../../base/input-file.js';
import { formatList, formatPoint } from '../../base/wording.js';
import { Cells, type Group, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { cross, dot, pointAt, scale, subtract } from '../../numerics/dense/vector.js';
import { freeGroupId, withFacesMoved } from './groups.js';
import { cellsAcrossPeriod, namesOf, ownGroupsTest, type PeriodicSides, periodicityOf } from './periodic.js';
import type { Voice } from './solver.js';

/** The converters hold a file's name in 32 characters, with an ending, and hand it to a shell unquoted. */
const STEM = /^[\w.+-]{1,26}$/;
const MOST_SIDE_SETS = 100;

export function adaptForNek5000(given: Mesh, voice: Voice): Mesh {
  const { links, sides } = periodicityOf(given);
  const across = cellsAcrossPeriod(given, links);
  if (across === 1) voice.refuse('its genmap stops where a period is one cell long. Mesh at least three cells across');
  if (across === 2) voice.note('may fail where a period is only two cells long. Mesh at least three cells across.');
  const mesh = withPairedGroups(given, sides, voice);
  const boundaries = mesh.groups.filter(({ dimension }) => dimension < mesh.dimension);
  if (formatExtension(voice.path) === '.exo' && boundaries.length > MOST_SIDE_SETS)
    voice.refuse(`exo2nek holds ${MOST_SIDE_SETS} boundary groups, and it has ${boundaries.length}. Write .msh`);
  if (!STEM.test(basename(voice.path).replace(/\.\w+(\.gz)?$/i, '')))
    voice.note(
      'has a converter that takes only a name of up to 26 letters, digits and dashes. Rename the file for it.',
    );
  return {
    ...mesh,
    groups: mesh.groups.map((group) => ({ ...group, name: group.name || `group_${group.id}` })),
    periodic: mesh.periodic.filter(({ dimension }) => dimension === mesh.dimension - 1),
  };
}

/** The converters pair two whole groups, by the shift between their centres. So each periodic side needs a group of its own. */
function withPairedGroups(mesh: Mesh, sides: PeriodicSides[], voice: Voice): Mesh {
  const [moves, hasOwnGroups] = [new Map<number, Group>(), ownGroupsTest(mesh)];
  let id = freeGroupId(mesh);
  for (const [pair, own] of sides.entries()) {
    if (!own.isTranslation) {
      voice.note(
        `has a converter that pairs only translations, so ${namesOf(own)} stay ordinary boundaries. Do not pair them there.`,
      );
      continue;
    }
    const groups = hasOwnGroups(own)
      ? own.groups
      : own.faces.map((faces, end) => {
          const group = { dimension: mesh.dimension - 1, id: id++, name: `periodic_${pair}_${'lr'[end]}` };
          for (const face of faces) moves.set(face, group);
          return group;
        });
    const origin =
      groups === own.groups ? '' : ` Those groups are new, and hold the periodic faces of ${namesOf(own)}.`;
    voice.note(`does not read periodic links, so pair ${namesOf({ groups })} when its converter asks.${origin}`);
  }
  return moves.size === 0 ? mesh : { ...withFacesMoved(mesh, moves), periodic: [] };
}

/** It tests the chords at each corner, however the cell is curved. */
export function reflexCorner(mesh: Mesh): string | undefined {
  const [{ shape, nodes, width, ids }] = new Cells(mesh).blocks;
  const { vertices } = shape;
  /** For each vertex, the one beside it along each axis. */
  const beside = vertices.map((own) =>
    own
      .slice(0, mesh.dimension)
      .map((_, axis) => vertices.findIndex((other) => other.every((value, c) => (value === own[c]) !== (c === axis)))),
  );
  for (let cell = 0; cell < ids.length; cell++) {
    const at = (vertex: number): number[] => pointAt(mesh.points, nodes[cell * width + vertex]);
    for (const [vertex, ends] of beside.entries()) {
      const [u, v, w = [0, 0, 1]] = ends.map((end, axis) =>
        scale(subtract(at(end), at(vertex)), 1 - 2 * vertices[vertex][axis]),
      );
      if (dot(cross(u, v), w) <= 0)
        return `it stops if a cell's chords make a reflex corner, as those of cell ${ids[cell]} do at ${formatPoint(at(vertex))}. Refine the mesh there`;
    }
  }
  return undefined;
}

/** The groups are numbered in their order, and a case knows them by those numbers. */
export function converterCommand(file: string, stem: string, { groups, dimension }: Mesh): string {
  const numbers = groups.flatMap((group, k) => (group.dimension < dimension ? `${k + 1} ${groupLabel(group)}` : []));
  const converter = formatExtension(file) === '.exo' ? 'exo2nek' : 'gmsh2nek';
  return `${converter}\nDo so in the file's folder, and give it ${basename(stem)} when it asks. The boundaries' numbers are ${formatList(numbers, 20)}.`;
}
