/** Stacks quadrilaterals on the walls, and grades the cells above them. */
import { range, sum } from '../../base/arrays.js';
import { add, addScaled, between, distance, norm, subtract } from '../../numerics/dense/vector.js';
import { levelsIn, roomBetween } from '../layers/transition.js';
import { type Column, makeRoom, makeRoomAbove, standColumns, tieColumns } from './columns.js';
import { type Draft, edgeKey, type Side } from './draft.js';
import type { Layout } from './layout.js';
import type { Strand, Use } from './strand.js';

export interface Layers {
  /** With the symmetry lines over which the layers run on. */
  walls: Set<Use>;
  count: number;
  firstHeight: number;
  growth: number;
  /** Two if every cell will be split once more; then each layer made here stands for two. */
  coarsening: number;
}

/** The heights of the `count` layers' tops. Where they have to fit a smaller thickness, the growth gives way first. */
export function layerHeights(
  { count, firstHeight, growth }: Omit<Layers, 'walls' | 'coarsening'>,
  thickness = Infinity,
): number[] {
  const steps = (ratio: number): number[] =>
    range(count).map((k) => Math.min(firstHeight, thickness / count) * ratio ** k);
  let [low, high] = [1, growth];
  if (sum(steps(growth)) <= thickness) low = growth;
  while (high - low > 1e-12) {
    if (sum(steps((low + high) / 2)) > thickness) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  let height = 0;
  return steps(low).map((step) => (height += step));
}

/** Adds the layers of one region to the draft, and returns the rings that are left for triangles. */
export function growLayers(rings: Side[][], region: number, layers: Layers, layout: Layout, draft: Draft): Side[][] {
  const walls = new Set(
    layout.regions[region].loops.flat().flatMap((use) => (layers.walls.has(use) ? [use.strand] : [])),
  );
  const isWall = ({ strand }: Side): boolean => walls.has(strand as Strand);
  const isRail = ({ strand }: Side): boolean => layout.borders.get(strand as Strand)?.length === 1;
  const thickness = (1 + 1e-12) * (layerHeights(layers).at(-1) as number);
  const columns = rings.map((ring) => standColumns(ring, isWall, isRail, thickness, draft));
  const all = columns.flat(2);
  tieColumns(all, layout.periodic);
  const stuck = makeRoom(all, rings.flat(), draft);
  if (stuck) layout.fail('there is no room for boundary layers', stuck, 'Leave this wall out of the layers.');

  const lastOf = (stack: number): number => {
    const heights = [0, ...layerHeights(layers, stack)];
    return heights[layers.count] - heights[layers.count - 1];
  };
  // Splitting halves the triangles above, which are a little less high than wide.
  makeRoomAbove(all, rings.flat(), draft, (stack, width) =>
    roomBetween(lastOf(stack), (0.87 * width) / layers.coarsening),
  );

  // Splitting would leave triangles where a layer that stays whole is a wedge.
  const hasWedges = all.some(({ rise, base, next }) => norm(rise) === 0 || (layers.count === 1 && next && !base));
  const count = hasWedges ? layers.coarsening * Math.ceil(layers.count / layers.coarsening) : layers.count;
  draft.layerCount = Math.max(draft.layerCount, count);
  const pillars = new Map(
    all.map(({ thickness, stack = thickness }, k) => [k, { length: thickness, stack, last: lastOf(stack) }]),
  );
  const levels = levelsIn(pillars, layers.coarsening > 1 ? { multiple: hasWedges ? layers.coarsening : 1 } : undefined);
  const stacks = new Map(
    all.map((column, k) => {
      const [stack, ...above] = (levels.get(k) as number[]).map((share) => share * column.thickness);
      return [
        column,
        raise(column, [0, ...layerHeights({ ...layers, count }, stack), ...above], layers.coarsening, draft),
      ];
    }),
  );
  const stackOf = (column: Column | undefined): Stack => stacks.get(column as Column) as Stack;
  for (const column of all)
    if (column.next)
      join(
        [stackOf(column), stackOf(column.next)],
        column.base,
        { region, whole: layers.coarsening > 1 ? Infinity : count },
        draft,
      );

  return rings.map((ring, r) => {
    const tops = (k: number): Side[] =>
      columns[r][k].flatMap((column) =>
        column.next ? [{ from: stackOf(column).top, to: stackOf(column.next).top, start: 0, end: 0 }] : [],
      );
    let left = ring.flatMap((side, k) => (isWall(side) ? tops(k) : [...tops(k), side]));
    for (const column of columns[r].flat()) if (column.rail) left = shorten(left, column, stackOf(column));
    return left;
  });
}

interface Stack {
  /** From the wall up. */
  vertices: number[];
  top: number;
  /** On a rail, the arc length of the top. */
  reach: number;
}

function raise(column: Column, heights: number[], coarsening: number, draft: Draft): Stack {
  const { foot, rise, rail, vertex } = column;
  const count = heights.length - 1;
  if (norm(rise) === 0) return { vertices: range(count / coarsening + 1).map(() => vertex), top: vertex, reach: 0 };
  const leaves = rail?.from === vertex;
  const [own, other] = !rail ? [0, 0] : leaves ? [rail.start, rail.end] : [rail.end, rail.start];
  const lengths = heights.map((height) => own + Math.sign(other - own) * height * norm(rise));
  const points = heights.map((height, k) => rail?.strand?.at(lengths[k]) ?? addScaled(foot, rise, height));
  const vertices = [vertex];
  for (let from = 0; from < count; from += coarsening) {
    const k = Math.min(from + coarsening, count);
    const [below, above] = [vertices[vertices.length - 1], draft.add(points[k])];
    vertices.push(above);
    if (k - from > 1) draft.middles.set(edgeKey(below, above), points[k - 1]);
    else if (coarsening > 1) draft.whole.add(edgeKey(below, above));
    const line = { from: below, to: above, strand: rail?.strand, start: lengths[from], end: lengths[k] };
    if (rail) draft.lines.push(leaves ? line : { ...line, from: above, to: below, start: line.end, end: line.start });
  }
  return { vertices, top: vertices[vertices.length - 1], reach: lengths[lengths.length - 1] };
}

/**
 * The cells between two stacks. Those of the `whole` layers are triangles only where two vertices are one: at the foot of a fan, or in a taper.
 * Above those, the columns rise in turn, the lower first.
 */
function join(
  [{ vertices: first }, { vertices: second }]: Stack[],
  base: Side | undefined,
  { region, whole }: { region: number; whole: number },
  draft: Draft,
): void {
  const middle = (level: number) => between(draft.point(first[level]), draft.point(second[level]), 0.5);
  const sag = subtract(base?.strand?.at((base.start + base.end) / 2) ?? middle(0), middle(0));
  if (base) draft.lines.push(base);
  for (let level = 1; level < first.length && level <= whole; level++) {
    const [a, b, c, d] = new Set([first[level - 1], second[level - 1], second[level], first[level]]);
    if (c !== undefined) draft.addCell(region, a, b, c, d);
    if (c !== undefined) draft.middles.set(edgeKey(first[level], second[level]), add(middle(level), sag));
  }
  const heightOf = (column: number[], level: number): number =>
    level + 1 < column.length
      ? distance(draft.point(column[0]), between(draft.point(column[level]), draft.point(column[level + 1]), 0.5))
      : Infinity;
  for (let [i, j] = [whole, whole]; i + 1 < first.length || j + 1 < second.length; ) {
    const [a, b] = [first[i], second[j]];
    const c = heightOf(first, i) <= heightOf(second, j) ? first[++i] : second[++j];
    if (c !== a && c !== b) draft.addCell(region, a, b, c);
  }
}

/** Takes from a ring the part of a rail that a stack covers, and the next vertex too if it is very near. */
function shorten(ring: Side[], { vertex, rail }: Column, { top, reach }: Stack): Side[] {
  const leaves = rail?.from === vertex;
  const flip = ({ from, to, strand, start, end }: Side): Side => ({
    from: to,
    to: from,
    strand,
    start: end,
    end: start,
  });
  const walk = leaves ? ring : ring.map(flip).reverse();
  const first = walk.findIndex(({ from, strand }) => from === vertex && strand === rail?.strand);
  const rest = [...walk.slice(first), ...walk.slice(0, first)];
  while ((rest[0].end - reach) / (rest[0].end - rest[0].start) < 0.4 && rest[1].strand === rest[0].strand) rest.shift();
  rest[0] = { ...rest[0], from: top, start: reach };
  return leaves ? rest : rest.map(flip).reverse();
}
