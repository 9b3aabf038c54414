/** Units of length: the one that a file states, and the one that a mesh is to have. */
import { demand } from '../base/options.js';
import type { Listener } from '../base/progress.js';
import { formatNumber } from '../base/wording.js';
import type { Cad } from './model/model.js';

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
  `units of ${formatNumber(millimetres, 6)} mm`;

export interface Scaling {
  /** From the model's lengths to the mesh's. */
  cadScale: number;
  /** The symbols of the file's unit and the mesh's; null where none is known. */
  file: string | null;
  mesh: string | null;
  /** One of the file's own unit in the mesh's lengths, or 1 if the user chose those. */
  length: number;
}

export function scalingOf(
  cad: Cad,
  { unit, cadScale, onNote }: { unit?: Unit; cadScale?: number } & Listener,
): Scaling {
  demand(unit === undefined || UNITS.includes(unit), `The unit must be one of ${UNITS.join(', ')}`, unit);
  demand(
    cadScale === undefined || (cadScale > 0 && cadScale < Infinity),
    'The CAD scale must be a positive number',
    cadScale,
  );
  demand(!(unit && cadScale), 'Give either --unit or --cad-scale', 'both');
  if (cad.unit === undefined) {
    if (unit)
      onNote?.(
        `${cad.name} states no unit, so its lengths are kept, and the mesh's unit is "${unit}". To change them, give --cad-scale instead.`,
      );
    return { cadScale: cadScale ?? 1, file: null, mesh: unit ?? null, length: 1 };
  }
  const factor = unit ? 1 / MILLIMETRES[unit] : (cadScale ?? 1);
  return {
    cadScale: factor,
    file: nameOfUnit(cad.unit),
    mesh: nameOfUnit(1 / factor),
    length: unit || cadScale ? 1 : cad.unit,
  };
}
