/** Recognises a mesh and a CAD model that are in different units. */

import { range, sum } from '../../base/arrays.js';
import type { Foot, Geometry } from '../../cad/closest-point/geometry.js';
import type { Mesh } from '../../mesh/mesh.js';
import { Cells } from '../../mesh/mesh.js';
import { dot, pointAt, scale } from '../../numerics/dense/vector.js';
import { FIRM, LOOSE, roundingAllowance } from './contacts.js';
import { sizesOf } from './sizes.js';

/** STEP and IGES are imported in millimetres; these factors turn them into the named unit. */
const UNITS = new Map([
  [1e-3, 'metres'],
  [0.1, 'centimetres'],
  [1e3, 'micrometres'],
  [1 / 25.4, 'inches'],
  [1 / 304.8, 'feet'],
]);

/** BREP has no unit, and files often declare a wrong one. */
const FACTORS = [
  ...UNITS.keys(),
  ...range(19).flatMap((k) => [1, 25.4, 1 / 25.4].map((base) => base * Number(`1e${k - 9}`))),
];

const SAMPLES = 120;

/** The factor on the CAD's lengths at which most of the skin lies on it. Nothing but 1 wins without a clear lead. */
export function detectScale(skin: Mesh, geometry: Geometry, sizes = sizesOf(skin).ofElements): number {
  const elements = new Cells(skin);
  const sample = sampleByEntity(elements);
  const rate = (factor: number, leeway: number): { score: number; isPlain: boolean } => {
    const fitting = sample.flatMap((element) => {
      const vertices = elements.verticesOf(element);
      const size = sizes[element];
      const feet: Foot[] = [];
      for (const vertex of vertices) {
        const point = pointAt(skin.points, vertex);
        const reach = leeway * size + roundingAllowance(point, size);
        const foot = geometry.closest(skin.dimension, scale(point, 1 / factor), reach / factor);
        if (!foot) return [];
        feet.push(foot);
      }
      return [feet];
    });
    // A plane through the origin fits at any scale, and so does any smooth patch that is magnified until it is flat.
    const turns = fitting.flat().some((foot) => Math.abs(dot(foot.direction, fitting[0][0].direction)) < 0.95);
    const score =
      turns || factor === 1 ? sum(fitting.map((feet) => (feet.some((foot) => foot.patch.flat) ? 0.05 : 1))) : 0;
    return { score, isPlain: score > 0.5 * sample.length || (turns && fitting.length === sample.length) };
  };
  const bestWithin = (leeway: number): { factor: number; score: number } => {
    const asGiven = rate(1, leeway);
    let best = { factor: 1, score: asGiven.score };
    if (asGiven.isPlain) return best;
    for (const factor of FACTORS) {
      const own = rate(factor, leeway).score;
      if (own > 1.2 * best.score) best = { factor, score: own };
    }
    return best;
  };
  const firm = bestWithin(FIRM);
  if (firm.score > 0) return firm.factor;
  // Vertices that lie on chords are farther off. Then a good part of the skin has to speak for a factor.
  const loose = bestWithin(2 * LOOSE);
  return loose.score > 0.2 * sample.length ? loose.factor : 1;
}

/** Evenly spread elements, with every entity among them however few it has. */
function sampleByEntity(elements: Cells): number[] {
  const members = new Map<number, number[]>();
  for (let element = 0; element < elements.count; element++) {
    const entity = elements.entityOf(element);
    if (!members.get(entity)?.push(element)) members.set(entity, [element]);
  }
  const each = Math.ceil(SAMPLES / members.size);
  return [...members.values()].flatMap((own) => own.filter((_, k) => k % Math.ceil(own.length / each) === 0));
}

export function describeScale(factor: number): string {
  const unit = UNITS.get(factor);
  const reading = unit
    ? `The mesh is in ${unit} and the CAD is read in millimetres`
    : 'The mesh and the CAD differ in units';
  return `${reading}, so the CAD was scaled by ${Number(factor.toPrecision(6))}. --cad-scale overrides this.`;
}
