/**
 * Viscosities that act inside each cell, along its reference axes. They add ∫ ε_a |∇ξ_a|² ∂u/∂ξ_a ∂φ/∂ξ_a dx to the residual,
 * so they conserve, and leave the faces as they are. They are too stiff for explicit steps.
 */
import { range } from '../../base/arrays.js';
import { directionalDerivative } from '../../codegen/derivatives.js';
import { f, inner, plus, type Term, times } from '../../codegen/terms.js';
import type { Basis } from '../../reference/modes.js';
import { gaussRule } from '../../reference/quadrature.js';
import type { Equation } from '../equation.js';
import { both, gradientChannels, gradientOf, tableOf, values } from '../forms/forms.js';
import type { Form } from '../problem.js';
import { sparseSampler } from '../space/tables.js';

/** Not every thin cell needs viscosity: only along an axis that is shorter than this share of its longest. */
export const DAMPED_ASPECT = 0.05;

export interface ArtificialViscosity {
  /**
   * Across thin cells, ε is this times wave speed × height. Without any, the fluxes through the two broad faces of a curved
   * thin cell can fail to cancel by more than the cell holds, and then no steady state is stable.
   */
  thin: number;
  /** In cells that a shock crosses, ε is wave speed × width × the equation's sensor, over the degree. */
  shocks: boolean;
}

/** The form must test the gradient in its first channels, and sample the value or that with the gradient. */
export function withArtificialViscosity(
  form: Form,
  equation: Equation,
  dimension: number,
  degree: number,
  { thin, shocks }: ArtificialViscosity,
): Form {
  if (degree === 0 || (!thin && !shocks)) return form;
  const jetTable = tableOf(both(values, gradientChannels(dimension)), values);
  return {
    ...form,
    cellChannels: (1 + dimension) * (shocks ? 2 : 1),
    cellTable: (basis, points) => {
      if (!shocks) return { ...form.cellTable(basis, points), trial: jetTable(basis, points).trial };
      const means = meanJet(basis);
      const rows = points.flatMap((point) => [...jetAt(basis, point), ...means]);
      return { ...form.cellTable(basis, points), trial: sparseSampler(rows) };
    },
    inCell: (jet, point) => {
      const [state, ...derivatives] = jet.slice(0, 1 + dimension);
      const [mean, ...alongAxes] = jet.slice(1 + dimension);
      const steepness = point.gradients.map((gradient) => f`sqrt(${inner(gradient, gradient)})`);
      const gentlest = steepness.reduce((a, b) => f`min(${a}, ${b})`);
      const speed = equation.waveSpeed(state, point.parameters);
      const sensor = shocks ? (equation.shockSensor?.(state, mean, gradientOf(alongAxes, point), alongAxes) ?? 0) : 0;
      return form.inCell(jet.slice(0, form.cellChannels), point).map((flux, axis): Term[] => {
        if (axis >= dimension) return flux;
        const inThin = f`${thin} * max(0, ${steepness[axis]} - ${gentlest} / ${DAMPED_ASPECT})`;
        const spread = directionalDerivative(equation.spreadAtShocks ?? ((own) => own), state, derivatives[axis]);
        const added = plus(
          times(inThin, derivatives[axis]),
          times(f`${sensor} * ${steepness[axis]} / ${degree}`, spread),
        );
        return plus(flux, times(f`${point.weight} * ${speed}`, added));
      });
    },
  };
}

const jetAt = (basis: Basis, point: number[]): number[][] => [
  basis.at(point),
  ...range(basis.shape.dimension).map((axis) => basis.at(point, axis)),
];

/** The sensor reads the means over the cell, so that all of a cell with a shock is damped, and not only the shock's own points. */
function meanJet(basis: Basis): number[][] {
  const { points, weights } = gaussRule(basis.shape, basis.degree + 1);
  const volume = weights.reduce((total, weight) => total + weight);
  const jets = points.map((point) => jetAt(basis, point));
  return jets[0].map((row, channel) =>
    row.map((_, mode) => jets.reduce((total, jet, q) => total + weights[q] * jet[channel][mode], 0) / volume),
  );
}
