/** The rules of Nektar++'s NekMesh. */
import { largest, range } from '../../base/arrays.js';
import { formatList, quoteForShell, quotePath } from '../../base/wording.js';
import { boundingBox, planeNormal } from '../../mesh/measure.js';
import { Cells, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { isTranslation } from '../../numerics/dense/rigid.js';
import { unit } from '../../numerics/dense/vector.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import { numberByColumns } from './column-order.js';
import type { Voice } from './solver.js';

/** An axis counts only if some coordinate along it is larger than this. */
const LEAST_COORDINATE = 1e-3;
/** Up to these orders, the interior that it builds from a cell's faces is the one that Camber blends. */
const SAME_INTERIOR: Partial<Record<ShapeName, number>> = { tetrahedron: 3, prism: 2, pyramid: 2 };

export function adaptForNektar(mesh: Mesh, voice: Voice): Mesh {
  const { low, high } = boundingBox(mesh.points);
  const axis = planeNormal(mesh)?.[2] === 1 ? 1 : 2;
  if (Math.max(-low[axis], high[axis]) <= LEAST_COORDINATE)
    voice.refuse(
      `it would drop the ${'xyz'[axis]} axis, along which no node is over ${LEAST_COORDINATE} from 0. Use a smaller unit`,
    );
  const others = new Cells(mesh).blocks.filter(({ shape }) => mesh.order > (SAME_INTERIOR[shape.name] ?? Infinity));
  if (others.length > 0)
    voice.note(
      `builds the inside of ${formatList(others.map(({ shape }) => shape.plural))} from their faces. At this order that can differ slightly from what is proved, so check it with NekMesh -m jac.`,
    );
  return numberByColumns(withOwnNumbers(mesh, voice), voice);
}

/** Groups of two dimensions with one number would become one composite. The faces keep theirs. */
function withOwnNumbers(mesh: Mesh, voice: Voice): Mesh {
  const [taken, changed] = [new Set<number>(), new Map<string, number>()];
  let highest = largest(mesh.groups.map(({ id }) => id));
  for (const dimension of new Set([mesh.dimension - 1, ...range(4).reverse()])) {
    for (const { id } of mesh.groups.filter((group) => group.dimension === dimension)) {
      if (taken.has(id)) changed.set(`${dimension} ${id}`, ++highest);
      taken.add(id);
    }
  }
  if (changed.size === 0) return mesh;
  const idOf = (dimension: number, id: number): number => changed.get(`${dimension} ${id}`) ?? id;
  const moved = mesh.groups.filter(({ dimension, id }) => idOf(dimension, id) !== id);
  voice.note(
    `needs a number of its own for each group, so it gets ${formatList(moved.map((group) => `${groupLabel(group)} as ${idOf(group.dimension, group.id)}`))}.`,
  );
  return {
    ...mesh,
    entities: mesh.entities.map((entity) => ({
      ...entity,
      groups: entity.groups.map((id) => idOf(entity.dimension, id)),
    })),
    groups: mesh.groups.map((group) => ({ ...group, id: idOf(group.dimension, group.id) })),
  };
}

/** NekMesh must align each periodic pair of composites, which it numbers as the groups are. */
export function nekMeshCommand(
  file: string,
  stem: string,
  { periodic, entities, dimension, points, blocks }: Mesh,
): string {
  const groupOf = (id: number): number | undefined =>
    entities.find((entity) => entity.dimension === dimension - 1 && entity.id === id)?.groups[0];
  // It splits a group of several shapes, and gives the other parts new numbers.
  const faces = blocks.filter(({ shape }) => SHAPES[shape].dimension === dimension - 1);
  const isSplit = (group: number): boolean =>
    faces.filter(({ entity }) => entity.some((index) => entities[index].groups[0] === group)).length > 1;
  const tolerance = 1e-8 * boundingBox(points).diagonal;
  const modules = new Map<string, string>();
  const unaligned = new Set<string>();
  for (const link of periodic) {
    const [source, image] = [link.source, link.image].map(groupOf);
    if (link.dimension !== dimension - 1) continue;
    const [pair, motion] = [`${source ?? '(none)'} and ${image ?? '(none)'}`, motionOf(link.transform, tolerance)];
    if (motion && source && image && source !== image && !isSplit(source))
      modules.set(pair, `-m ${quoteForShell(`peralign:surf1=${source}:surf2=${image}:${motion}`)} `);
    else unaligned.add(pair);
  }
  const command = `NekMesh ${[...modules.values()].join('')}${quotePath(file)} ${quotePath(`${stem}.xml`)}`;
  return unaligned.size === 0
    ? command
    : `${command}\nThat leaves the periodic groups ${[...unaligned].join(', ')} unaligned: peralign needs two groups of one shape, and a known shift or a turn about the x, y or z axis.`;
}

/**
 * The direction of a shift, or the axis and angle of a turn. Without a tolerance, NekMesh wants turned faces to agree to
 * the last digits, and skips the alignment if they do not. Its `orient` is left out, since that straightens tetrahedra.
 */
function motionOf(m: number[], tolerance: number): string | undefined {
  if (m.length === 0) return undefined;
  const shift = [m[3], m[7], m[11]];
  if (isTranslation(m)) return `dir=${unit(shift).join()}`;
  const axis = [0, 1, 2].findIndex((c) => m[5 * c] > 1 - 1e-12);
  if (axis < 0 || Math.hypot(...shift) > tolerance) return undefined;
  const [from, to] = [(axis + 1) % 3, (axis + 2) % 3];
  return `dir=${'xyz'[axis]}:rot=${Math.atan2(m[4 * to + from], m[5 * from])}:abstol=${tolerance.toExponential(0)}`;
}
