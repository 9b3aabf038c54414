/** A planar mesh while it is being made, in the plane's own coordinates. */

import { floatList, integerList } from '../../base/arrays.js';
import { MeshBuilder } from '../../formats/builder.js';
import { withMeanings } from '../../mesh/meanings.js';
import type { Group, Mesh } from '../../mesh/mesh.js';
import type { Meaning } from '../../mesh/roles.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { withLinks } from '../periodic-sides.js';
import { doubleArea } from './crossings.js';
import type { Layout } from './layout.js';
import { lifted } from './periodic.js';
import type { Strand } from './strand.js';
import { roleOfGroup } from './walls.js';

/** An edge with a region on its left. One without a strand is the top of a boundary layer, and cannot be split. */
export interface Side {
  from: number;
  to: number;
  strand?: Strand;
  /** Nor can one that has to stay as it is for its other side or its image. */
  isFixed?: boolean;
  /** The arc lengths at `from` and `to`. */
  start: number;
  end: number;
}

export class Draft {
  /** x and y of each vertex. */
  readonly coordinates = floatList();
  /** For each cell: four vertices anticlockwise, the last -1 in a triangle, and its region. */
  cells = integerList();
  /** The edges that lie on strands. Those of an interface may come twice. */
  lines: Side[] = [];
  /** Where an edge is to be split, if not half way, by `edgeKey`. */
  readonly middles = new Map<number, Vector>();
  /** The edges that rise through the last of an odd number of layers, and are not to be split. */
  readonly whole = new Set<number>();

  layerCount = 0;

  get vertexCount(): number {
    return this.coordinates.length / 2;
  }

  add(point: ArrayLike<number>): number {
    this.coordinates.push(point[0]);
    this.coordinates.push(point[1]);
    return this.vertexCount - 1;
  }

  point(vertex: number): Vector {
    return [this.coordinates.values[2 * vertex], this.coordinates.values[2 * vertex + 1], 0];
  }

  /** A corner at which a cell is not convex. */
  findFold(): Vector | undefined {
    const cells = this.cells.finish();
    for (let at = 0; at < cells.length; at += 5) {
      const count = cells[at + 3] < 0 ? 3 : 4;
      const corner = (k: number): Vector => this.point(cells[at + (k % count)]);
      for (let k = 0; k < count; k++)
        if (doubleArea(corner(k), corner(k + 1), corner(k + count - 1)) <= 0) return corner(k);
    }
    return undefined;
  }

  addCell(region: number, a: number, b: number, c: number, d = -1): void {
    const { cells } = this;
    cells.push(a);
    cells.push(b);
    cells.push(c);
    cells.push(d);
    cells.push(region);
  }
}

export const edgeKey = (a: number, b: number): number => Math.min(a, b) * 2 ** 26 + Math.max(a, b);

/** Vertices that no cell uses are left out. Strands and regions become entities, numbered from 1. */
export function toMesh(draft: Draft, layout: Layout): Mesh {
  const { regions, strands, groups, lift } = layout;
  const builder = new MeshBuilder((cause) => {
    throw new Error(cause);
  });
  const names = [
    ...new Set(strands.map((strand) => `1 ${groups.get(strand)?.name}`)),
    ...new Set(regions.map(({ name }) => `2 ${name}`)),
  ];
  const entity = (dimension: number, index: number, name: string): number => {
    const id = names.indexOf(`${dimension} ${name}`) + 1;
    builder.group(dimension, id).name = name;
    return builder.entity(dimension, index + 1, [id]);
  };
  const cells = draft.cells.finish();
  const nodeOf = new Int32Array(draft.vertexCount).fill(-1);
  for (let at = 0; at < cells.length; at++) if (at % 5 < 4 && cells[at] >= 0) nodeOf[cells[at]] = 0;
  builder.reserveNodes(draft.vertexCount);
  for (let vertex = 0; vertex < nodeOf.length; vertex++) {
    if (nodeOf[vertex] < 0) continue;
    nodeOf[vertex] = builder.nodeCount;
    const point = lift(draft.point(vertex));
    builder.addNode(builder.nodeCount + 1, point[0], point[1], point[2]);
  }

  const [lines, triangles, quadrilaterals] = (['line', 'triangle', 'quadrilateral'] as const).map((shape) =>
    builder.block({ shape, order: 1, serendipity: false }),
  );
  const regionEntities = regions.map(({ name }, k) => entity(2, k, name));
  let id = 0;
  for (let at = 0; at < cells.length; at += 5) {
    const block = cells[at + 3] < 0 ? triangles : quadrilaterals;
    for (let k = 0; k < block.width; k++) block.nodes.push(nodeOf[cells[at + k]]);
    block.ids.push(++id);
    block.entity.push(regionEntities[cells[at + 4]]);
  }
  const strandEntities = new Map(
    strands.map((strand, k) => [strand, entity(1, k, groups.get(strand)?.name as string)]),
  );
  for (const { from, to, strand } of new Map(draft.lines.map((line) => [edgeKey(line.from, line.to), line])).values()) {
    for (const vertex of [from, to]) lines.nodes.push(nodeOf[vertex]);
    lines.ids.push(++id);
    lines.entity.push(strandEntities.get(strand as Strand) as number);
  }
  const idOf = (strand: Strand): number => strands.indexOf(strand) + 1;
  return withLinks(
    withMeanings(builder.finish(), (group) => meaningIn(layout, group)),
    layout.periodic.map(({ source, image, motion }) => ({
      source: idOf(source),
      image: idOf(image),
      motion: lifted(motion, layout),
    })),
  );
}

function meaningIn({ regions, strands, groups }: Layout, { dimension, name }: Group): Pick<Meaning, 'role' | 'plain'> {
  const members: { name: string; plain?: string }[] =
    dimension === 2 ? regions : strands.flatMap((strand) => groups.get(strand) ?? []);
  const own = members.filter((member) => member.name === name);
  const plain = [...new Set(own.map((member) => member.plain ?? name))];
  // Only the faces of a solid can be told apart by where they lie.
  const meaning = { plain: plain.length === 1 ? plain : [] };
  if (dimension === 1) return { ...meaning, role: own.map(roleOfGroup).find(Boolean) };
  if (regions.every(({ isFluid }) => isFluid)) return meaning;
  return { ...meaning, role: regions.some((region) => region.name === name && region.isFluid) ? 'fluid' : 'solid' };
}
