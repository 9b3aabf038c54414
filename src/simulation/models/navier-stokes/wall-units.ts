/** Whether the cells on the walls are thin enough for the boundary layer. */
import { largest } from '../../../base/arrays.js';
import type { Listener } from '../../../base/progress.js';
import { formatNumber } from '../../../base/wording.js';
import { numeric } from '../../../codegen/kernel.js';
import { norm, reject } from '../../../numerics/dense/vector.js';
import { type Transport, viscosityOf } from '../../../physics/navier-stokes/equation.js';
import type { GasFlow } from '../euler/set-up.js';
import type { WallValue } from '../euler/wall-point.js';

/** In wall units. In turbulent flow it puts the first Gauss point in the viscous sublayer, at about y⁺ = 0.5. */
export const highestWallCell = (degree: number): number => Math.max(1, degree * (degree + 2));

/** The height of each point's cell, times u_τ/ν. */
export function wallUnits({ gas, mach }: GasFlow, transport: Transport, wall: WallValue[]): number[] {
  const viscosityAt = numeric(gas.dimension + 2, (state) => [viscosityOf(gas, transport, state)]);
  return wall.map(({ height, state, friction, normal }) => {
    const stress = (norm(reject(friction, normal)) * mach ** 2) / 2;
    return (height * Math.sqrt(state[0] * stress)) / viscosityAt(state)[0];
  });
}

export function noteHighCells(
  wall: WallValue[],
  yPlus: number[],
  degree: number,
  remedy: string,
  { onNote }: Listener,
): void {
  const most = highestWallCell(degree);
  const areaWhere = (holds: (k: number) => boolean): number =>
    wall.reduce((total, { weight }, k) => total + (holds(k) ? weight : 0), 0);
  const share = areaWhere((k) => yPlus[k] > most) / areaWhere(() => true);
  if (share > 0.05)
    onNote?.(
      `The first cell is too high for degree ${degree}, and does not resolve the boundary layer: its y⁺ is over ${most} on ${Math.round(100 * share)}% of the wall, and up to ${formatNumber(largest(yPlus))}. The friction is not to be trusted. ${remedy}`,
    );
}
