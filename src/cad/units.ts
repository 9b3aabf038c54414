/** Units of length: the one that a file states, and the one that a mesh is to have. */
import { formatNumber } from '../base/wording.js';

/** Those that a mesh can be asked for. */
export const UNITS = ['m', 'cm', 'mm', 'in', 'ft'] as const;
export type Unit = (typeof UNITS)[number];

export const MILLIMETRES = {
  km: 1e6,
  m: 1000,
  dm: 100,
  cm: 10,
  mm: 1,
  µm: 1e-3,
  nm: 1e-6,
  mi: 1609344,
  yd: 914.4,
  ft: 304.8,
  in: 25.4,
  mil: 0.0254,
  µin: 2.54e-5,
} as const;

/** The symbol of the unit that is this many millimetres long, or else that length. */
export const nameOfUnit = (millimetres: number): string =>
  Object.entries(MILLIMETRES).find(([, own]) => Math.abs(own / millimetres - 1) < 1e-6)?.[0] ??
  `${formatNumber(millimetres, 6)} mm`;
