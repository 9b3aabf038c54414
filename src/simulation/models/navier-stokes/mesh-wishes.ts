/** The layers that viscous flow needs, from the boundary layer of a flat plate as long as the reference length (White, Fluid Mechanics). */
import type { Wishes } from '../../meshing/wishes.js';
import { windAxes } from '../euler/set-up.js';
import { NO_SLIP_WALLS, type ViscousCase } from './keys.js';
import { highestWallCell } from './wall-units.js';

/** Stacks are no thicker than this share of the length. A boundary layer that is thicker needs none so far out. */
const THICKEST = 0.1;
/** Round a nose at incidence, the friction velocity is up to this many times the flat plate's. */
const PEAK_FRICTION = 3;

export function viscousWishes(
  { freestream, reference: { length }, degree }: ViscousCase['settings'],
  isTurbulent: boolean,
): Wishes {
  const wallTypes = Object.keys(NO_SLIP_WALLS);
  if (!freestream?.reynolds) return { wallTypes };
  const { reynolds } = freestream;
  const thickness = length * (isTurbulent ? 0.37 * reynolds ** -0.2 : 5 * reynolds ** -0.5);
  return {
    wallTypes,
    boundaryLayer: {
      reynolds,
      length,
      thickness: Math.min(thickness, THICKEST * length),
      // A cell has degree + 1 points across, so those grow by about the same at any degree.
      growth: Math.min(2, (isTurbulent ? 1.18 : 1.13) ** (degree + 1)),
      first: isTurbulent
        ? { yPlus: highestWallCell(degree) / PEAK_FRICTION }
        : { firstHeight: (thickness * (degree + 1)) / 100 },
      streams: [freestream.alpha].flat().map((alpha) => windAxes({ ...freestream, alpha }).drag),
    },
  };
}
