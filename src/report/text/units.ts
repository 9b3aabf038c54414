import { formatNumber } from '../../base/wording.js';
import { MILLIMETRES } from '../../cad/units.js';

/** As "1000 × 300 mm (1 × 0.3 m)". What is flat has two sides. */
export function describeSize(size: number[], unit: string | null, fileUnit: string | null): string {
  const sides = size.filter((side) => side > 1e-9 * Math.max(...size));
  const sidesIn = (factor: number, symbol: string | null): string =>
    `${sides.map((side) => formatNumber(side * factor, 4)).join(' × ')}${symbol ? ` ${symbol}` : ''}`;
  const [own, file] = [unit, fileUnit].map((symbol) => MILLIMETRES[symbol as keyof typeof MILLIMETRES]);
  return sidesIn(1, unit) + (own && file && own !== file ? ` (${sidesIn(own / file, fileUnit)})` : '');
}

/** "In in" would not be understood. */
export const inUnit = (symbol: string | null): string => `in ${symbol === 'in' ? 'inches' : symbol}`;
