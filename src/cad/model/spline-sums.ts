/** The sums of a spline surface's homogeneous poles with its basis: as loops, and as a routine with the same bits. */

import { range } from '../../base/arrays.js';
import { once } from '../../base/memo.js';
import { addressOf } from '../../codegen/heap.js';
import type { Register, RoutineBuilder } from '../../codegen/routine.js';
import { Arena } from '../../numerics/arena.js';
import type { SplineBasis } from './spline-basis.js';

export interface SplineNet {
  alongU: SplineBasis;
  alongV: SplineBasis;
  /** Homogeneous, with v running fastest. */
  poles: Float64Array;
  /** Otherwise the weights are equal, and need not be summed. */
  isRational: boolean;
}

/** Gives w x, w y, w z and w, then their derivatives by u, v, uu, uv and vv. The next call overwrites them. */
export type SplineSums = (u: number, v: number) => Float64Array;

const SUMS = 24;
/** Compiling takes about as long as this many evaluations by loops. */
const EVALUATIONS_BEFORE_COMPILING = 4000;
/** A routine grows with the square of the degree. */
const HIGHEST_COMPILED_DEGREE = 15;
/** In doubles. Pages that are never touched cost address space only. */
const ROOM = 2 ** 22;

/** By a routine's key, how often this thread has done without it. */
const demand = new Map<string, { count: number }>();

const keyOf = ({ alongU, alongV, isRational }: SplineNet): string => `${alongU.degree} ${alongV.degree} ${isRational}`;

/** Starts with loops, and changes to a routine once surfaces of its degrees are in demand. */
export function splineSums(net: SplineNet): SplineSums {
  const byLoops = sumsByLoops(net);
  const byRoutine = once(() => sumsByRoutine(net) ?? byLoops);
  const calls = demand.get(keyOf(net)) ?? { count: 0 };
  demand.set(keyOf(net), calls);
  return (u, v) => {
    if (calls.count >= EVALUATIONS_BEFORE_COMPILING) return byRoutine()(u, v);
    calls.count++;
    return byLoops(u, v);
  };
}

export function sumsByLoops({ alongU, alongV, poles, isRational }: SplineNet): SplineSums {
  const sums = new Float64Array(SUMS);
  sums[3] = poles[3];
  /** Each row of poles summed along v, as [row][value, derivative, second derivative][component]. */
  const rows = new Float64Array(12 * (alongU.degree + 1));
  return (u, v) => {
    alongU.evaluate(u);
    alongV.evaluate(v);
    const { values, derivatives, secondDerivatives } = alongU;
    for (let i = 0; i < values.length; i++)
      alongV.combine(poles, 4 * (alongU.first + i) * alongV.count, isRational, rows, 12 * i);
    for (let c = 0; c < (isRational ? 4 : 3); c++) {
      let s = 0;
      let su = 0;
      let sv = 0;
      let suu = 0;
      let suv = 0;
      let svv = 0;
      for (let i = 0, at = c; i < values.length; i++, at += 12) {
        const value = rows[at];
        const derivative = rows[at + 4];
        s += values[i] * value;
        su += derivatives[i] * value;
        sv += values[i] * derivative;
        suu += secondDerivatives[i] * value;
        suv += derivatives[i] * derivative;
        svv += values[i] * rows[at + 8];
      }
      sums[c] = s;
      sums[4 + c] = su;
      sums[8 + c] = sv;
      sums[12 + c] = suu;
      sums[16 + c] = suv;
      sums[20 + c] = svv;
    }
    return sums;
  };
}

/** An arena starts with u and v, and then the two bases, as [B-spline][value, derivative, second derivative][u, v]. */
const BASES = 2;
/** It ends with a place for values that are not wanted. */
const SCRATCH = BASES + 6 * (HIGHEST_COMPILED_DEGREE + 1) + 1;

/** Surfaces move in one after another. When it is full a new one is begun, and the old one lives as long as its surfaces. */
let home: { arena: Arena; scratch: Float64Array } | undefined;

/** Nothing if the net is too large, or WebAssembly cannot be used. */
export function sumsByRoutine(net: SplineNet): SplineSums | undefined {
  const { alongU, alongV } = net;
  const size = alongU.knots.length + alongV.knots.length + net.poles.length + SUMS + SCRATCH;
  if (size > ROOM / 2 || Math.max(alongU.degree, alongV.degree) > HIGHEST_COMPILED_DEGREE) return undefined;
  if (!home || home.arena.free < size) {
    const arena = new Arena(ROOM);
    home = { arena, scratch: arena.floats(SCRATCH) };
  }
  const { arena, scratch } = home;
  if (!arena.hasPairs) return undefined;
  const [uKnots, vKnots, poles] = [alongU.knots, alongV.knots, net.poles].map((own) =>
    addressOf(arena.floatsFrom(own)),
  );
  const sums = arena.floats(SUMS);
  sums[3] = net.poles[3];
  const [target, stride] = [addressOf(sums), 4 * alongV.count];
  const routine = arena.heap.routine(keyOf(net), 5, (code) => {
    writeBases(code, net);
    writeSums(code, net);
  });
  return (u, v) => {
    scratch[0] = alongU.wrapped(u);
    scratch[1] = alongV.wrapped(v);
    const i = alongU.firstAt(scratch[0]);
    const j = alongV.firstAt(scratch[1]);
    routine(uKnots + i, vKnots + j, poles + stride * i + 4 * j, stride, target);
    return sums;
  };
}

/** The recurrence of `SplineBasis`, with u in one lane and v in the other. The first two parameters are their first knots. */
function writeBases(code: RoutineBuilder, { alongU, alongV }: SplineNet): void {
  const degrees = [alongU.degree, alongV.degree];
  const spans = degrees.map((degree, lane) => code.apply('+', code.parameters[lane], code.integer(degree)));
  const [origin, zero, one] = [code.integer(0), code.real(0), code.real(1)];
  const t = code.load(origin, 0);
  // Where the lanes' degrees differ, the lower one is stored on the way, and then follows the other.
  const spare = code.integer(SCRATCH - 1);
  let level = [[one, zero, zero]];
  for (let k = 1; k <= Math.max(...degrees); k++) {
    const lowest = spans.map((own, lane) =>
      code.apply('-', k > degrees[lane] ? spans[1 - lane] : own, code.integer(k)),
    );
    const degree = code.real(k);
    let carried = [zero, zero, zero];
    level = level.map(([value, derivative], j) => {
      const [left, right] = [code.load(lowest, j + 1), code.load(lowest, j + 1 + k)];
      const reciprocal = code.apply('/', one, code.apply('-', right, left));
      const scaled = [value, derivative].map((own) => code.apply('*', own, reciprocal));
      const slopes = scaled.map((own) => code.apply('*', degree, own));
      const next = [
        code.apply('+', carried[0], code.apply('*', code.apply('-', right, t), scaled[0])),
        ...slopes.map((slope, n) => code.apply('-', carried[n + 1], slope)),
      ];
      carried = [code.apply('*', code.apply('-', t, left), scaled[0]), ...slopes];
      return next;
    });
    level.push(carried);
    if (!degrees.includes(k)) continue;
    for (const [place, value] of level.flat().entries())
      code.store(
        degrees.map((own, lane) => (own === k ? code.integer(BASES + 2 * place + lane) : spare)),
        0,
        value,
      );
  }
}

/** For each of the six sums, the order of its derivative by u and by v. */
const DERIVATIVES = [
  [0, 0],
  [1, 0],
  [0, 1],
  [2, 0],
  [1, 1],
  [0, 2],
];

/** A pole takes two registers. The last three parameters are the first pole, the length of a row of them, and the sums. */
function writeSums(code: RoutineBuilder, { alongU, alongV, isRational }: SplineNet): void {
  const [, , row, stride, target] = code.parameters;
  const [bases, basisOfRow] = [code.integer(BASES), code.integer(BASES)];
  const zeros = (count: number): Register[][] => range(count).map(() => [code.real(0), code.real(0)]);
  const addProduct = (total: Register[], factor: Register, pair: Register[]): void => {
    for (const [half, part] of pair.entries()) code.add(total[half], code.apply('*', factor, part));
  };
  const sums = zeros(DERIVATIVES.length);
  code.repeat(code.integer(alongU.degree + 1), () => {
    const alongRow = zeros(3);
    for (let j = 0; j <= alongV.degree; j++) {
      const pole = [code.load(row, 4 * j), code.load(row, 4 * j + 2)];
      for (const [n, total] of alongRow.entries())
        addProduct(total, code.load(bases, 6 * j + 2 * n + 1, 'broadcast'), pole);
    }
    for (const [k, [byU, byV]] of DERIVATIVES.entries())
      addProduct(sums[k], code.load(basisOfRow, 2 * byU, 'broadcast'), alongRow[byV]);
    code.add(row, stride);
    code.advance(basisOfRow, 6);
  });
  for (const [k, [first, second]] of sums.entries()) {
    code.store(target, 4 * k, first);
    code.store(target, 4 * k + 2, second, 'doubles', isRational ? 2 : 1);
  }
}
