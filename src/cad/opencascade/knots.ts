/**
 * Some exporters list a knot twice, each time with a multiplicity of its own, and OpenCascade then builds no spline. Merging the two
 * gives the same spline. If an end knot then counts more than degree + 1 times, the poles beyond have no weight anywhere, and go.
 */
import { STEP_PROSE } from './respell.js';
import type { StepEntity } from './step-entities.js';

type Value = string | Value[];

/** Line numbers stay as they are. */
export function withKnotsMerged(text: string, entities: Map<number, StepEntity>): string {
  let result = text;
  for (const [id, entity] of entities) {
    const whole = entity.text.includes('_WITH_KNOTS') && entity.text.replace(/ENDSEC.*/s, '');
    const mended = whole && merged(whole);
    if (mended) result = result.replace(whole, () => `#${id}=${mended};${whole.replace(/[^\n]/g, '')}`);
  }
  return result;
}

function parse(text: string): Value[] {
  const open: Value[][] = [[]];
  for (const [token] of text.matchAll(new RegExp(`${STEP_PROSE.source}|[()]|[^\\s(),;']+`, 'gs'))) {
    if (token === '(') open.push([]);
    else if (token === ')' && open.length > 1) open[open.length - 2].push(open.pop() as Value[]);
    else if (!token.startsWith('/*')) open[open.length - 1].push(token.startsWith("'") ? "''" : token);
  }
  return open[0];
}

const spelled = (value: Value): string => (typeof value === 'string' ? value : `(${value.map(spelled)})`);

/** A simple entity is a type and its values. A complex one lists several, among which the values are shared out. */
function merged(text: string): string | undefined {
  const parsed = parse(text.replace(/^#\d+\s*=/, ''));
  const isComplex = typeof parsed[0] !== 'string';
  const parts = (isComplex ? parsed[0] : parsed) as Value[];
  const valuesOf = (type: RegExp): Value[] | undefined => {
    const place = parts.findIndex((part) => typeof part === 'string' && type.test(part));
    return place < 0 ? undefined : (parts[place + 1] as Value[]);
  };
  const withKnots = valuesOf(/^B_SPLINE_(CURVE|SURFACE)_WITH_KNOTS$/);
  const spline = isComplex ? valuesOf(/^B_SPLINE_(CURVE|SURFACE)$/) : withKnots?.slice(1);
  if (!Array.isArray(withKnots) || !Array.isArray(spline)) return undefined;
  const count = valuesOf(/^B_SPLINE_SURFACE/) ? 2 : 1;
  const nets = [spline[count], ...(valuesOf(/^RATIONAL_B_SPLINE/) ?? [])];
  let hasChanged = false;
  for (let direction = 0; direction < count; direction++) {
    const [multiplicities, knots] = [2, 1].map((back) => withKnots[withKnots.length - 1 - back * count + direction]);
    const rows = direction === 0 ? nets : nets.flat();
    if (![multiplicities, knots, ...rows].every(Array.isArray)) return undefined;
    const excess = mergeKnots(knots as string[], multiplicities as string[], Number(spline[direction]));
    if (!excess) continue;
    hasChanged = true;
    for (const row of rows as Value[][]) {
      row.splice(0, excess[0]);
      row.splice(row.length - excess[1]);
    }
  }
  const written = parts.map(spelled).join(' ');
  return hasChanged ? (isComplex ? `(${written})` : written) : undefined;
}

/** In place. Returns how many poles have to go at each end, or nothing if no knot is listed twice. */
function mergeKnots(knots: string[], multiplicities: string[], degree: number): number[] | undefined {
  const before = knots.length;
  for (let k = knots.length - 1; k > 0; k--) {
    if (Number(knots[k]) !== Number(knots[k - 1])) continue;
    knots.splice(k, 1);
    multiplicities.splice(k - 1, 2, `${Number(multiplicities[k - 1]) + Number(multiplicities[k])}`);
  }
  if (knots.length === before) return undefined;
  return [0, knots.length - 1].map((end) => {
    const excess = Math.max(0, Number(multiplicities[end]) - degree - 1);
    multiplicities[end] = `${Number(multiplicities[end]) - excess}`;
    return excess;
  });
}
