/** The results of `solve`, `compare` and `study` as text. */
import { counted, formatCount, formatList, formatNumber, formatPoint } from '../../base/wording.js';
import type { Comparison } from '../../simulation/compare.js';
import type { SolveReport } from '../../simulation/solution.js';
import { asOneLine, offCadLine, straighteningLine, verdict } from './mesh.js';
import { labelled, table } from './table.js';

export type Value = string | number | boolean | null | undefined;

export function formatValue(value: Value): string {
  if (Number.isNaN(value)) return '-';
  if (typeof value === 'number') return Number.isSafeInteger(value) ? formatCount(value) : formatNumber(value);
  return typeof value === 'boolean' ? (value ? 'yes' : 'NO') : (value ?? '-');
}

/** `maxLoss` as "max loss". */
export const heading = (key: string): string => key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

/** The columns in which some row has a value. */
export const keysOf = (rows: Record<string, Value>[]): string[] =>
  [...new Set(rows.flatMap(Object.keys))].filter((key) => rows.some((row) => (row[key] ?? null) !== null));

export function rowsTable(rows: Record<string, Value>[], format = formatValue): string[] {
  const keys = keysOf(rows);
  return table(
    keys.map(heading),
    rows.map((row) => keys.map((key) => format(row[key]))),
  );
}

export function solveVerdict({ converged, iterations, residual, time, failure, polar }: SolveReport): string {
  const steps = counted(iterations, 'step');
  const failed = polar?.filter((row) => !row.converged).map(({ alpha }) => `${alpha}°`);
  if (failed)
    return converged
      ? `Converged at ${counted(polar?.length ?? 0, 'angle')}.`
      : `NOT CONVERGED at ${formatList(failed, 20)}.`;
  if (failure && time === null)
    return `DIVERGED: after ${steps}, in cell ${failure.cell} at ${formatPoint(failure.at)}. The last physical state is kept, and the figures are its. Refine the mesh there, or lower the degree.`;
  if (failure)
    return `STOPPED: after t = ${formatNumber(time ?? 0, 6)} the state ceased to be physical in cell ${failure.cell} at ${formatPoint(failure.at)}. The last good state is kept.`;
  if (residual === null) return `Reached t = ${formatNumber(time ?? 0, 6)} in ${steps}.`;
  if (converged) return `Converged: the residual fell to ${formatNumber(residual, 2)} in ${steps}.`;
  return `NOT CONVERGED: the residual stands at ${formatNumber(residual, 2)} after ${steps}. The figures are those of the last state.`;
}

/** What is wrong with the mesh of any of some runs. Of the geometry the curved one knows most, so it speaks for all. */
export function wallDepartures(reports: SolveReport[]): string[] {
  const { offCad, straightened } = reports.find(({ treatment }) => treatment === 'curved') ?? reports[0];
  const remedy = 'Refine the mesh there, or curve it with --split first.';
  const unsound = reports.flatMap(({ treatment, validity }) =>
    validity && !validity.valid
      ? `${verdict(validity)} The figures with "${treatment}" walls are from that mesh, and are not to be trusted.`
      : [],
  );
  const overset = reports.find(({ validity }) => validity?.valid && validity.exempt.partPairs > 0)?.validity;
  const uncoupled = overset ? [`${verdict(overset)} The solver does not couple parts that overlap.`] : [];
  return asOneLine([...unsound, ...uncoupled, ...straighteningLine(straightened, remedy), ...offCadLine(offCad)]);
}

/** What was solved. */
export function caseRows(report: SolveReport): [string, string | false][] {
  const { freestream, reference, artificialViscosity, shockCapturing } = report;
  const stream = freestream && [
    `Mach ${freestream.mach}`,
    `α = ${freestream.alpha}°`,
    freestream.beta !== 0 && `β = ${freestream.beta}°`,
    freestream.reynolds !== null && `Re ${formatNumber(freestream.reynolds)}`,
    `γ = ${freestream.gamma}`,
  ];
  const added = [
    shockCapturing && 'in cells with shocks',
    artificialViscosity && `${artificialViscosity} × wave speed × height in thin cells`,
  ];
  return [
    [
      'Solved',
      `${report.equations}${report.turbulence ? ` with ${report.turbulence}` : ''} at degree ${report.degree}: ${counted(report.cells, 'cell')}, ${counted(report.unknowns, 'unknown')}, ${formatNumber(report.seconds)} s`,
    ],
    ['Mesh', report.meshCommand ?? false],
    ['Ranks', report.ranks > 1 && `${report.ranks}, partitioned by ${report.partitioner}`],
    ['Stream', stream?.filter(Boolean).join(', ') ?? false],
    [
      'Reference',
      reference !== null &&
        `length ${formatNumber(reference.length, 6)}, area ${formatNumber(reference.area, 6)}, moment about ${formatPoint(reference.point)}`,
    ],
    ['Walls', `${report.treatment}, order ${report.order}`],
    ['Viscosity', added.some(Boolean) && `artificial, ${added.filter(Boolean).join(' and ')}`],
  ];
}

/** The forces and errors, to some digits. */
export function resultRows(report: SolveReport, digits: number): [string, string | false][] {
  const { maxLoss, meanLoss, entropyError, lift, drag, pressureDrag, frictionDrag, error } = report;
  const known = (value: number | null, words: (text: string) => string): string | false =>
    value !== null && words(formatNumber(value, digits));
  return [
    ['Lift', known(lift, String)],
    [
      'Drag',
      known(drag, (all) =>
        frictionDrag === null
          ? all
          : `${all}: ${known(pressureDrag, String)} from pressure, ${known(frictionDrag, String)} from friction`,
      ),
    ],
    ['Moment', known(report.moment, String)],
    ['Wall cells', known(report.yPlus ?? null, (most) => `y⁺ of at most ${most}`)],
    ['Loss', known(maxLoss, (most) => `of total pressure, at most ${most}, root mean square ${formatValue(meanLoss)}`)],
    ['Entropy', known(entropyError, (mean) => `error ${mean}, root mean square`)],
    ['Error', known(error, (mean) => `${mean}, root mean square`)],
  ];
}

export function solveText(report: SolveReport, written: string[]): string[] {
  const precise = (value: Value): string => (typeof value === 'number' ? formatNumber(value, 6) : formatValue(value));
  return [
    ...wallDepartures([report]),
    solveVerdict(report),
    '',
    ...labelled([...caseRows(report), ...resultRows(report, 6), ['Wrote', written.length > 0 && written.join(', ')]]),
    ...(report.groups.length > 1
      ? [
          '',
          ...rowsTable(
            report.groups.map(({ name, ...forces }) => ({ group: name, ...forces })),
            precise,
          ),
        ]
      : []),
    ...(report.polar
      ? [
          '',
          ...rowsTable(
            report.polar.map((row) => ({ ...row })),
            precise,
          ),
        ]
      : []),
  ];
}

export function compareVerdict({ rows, best }: Pick<Comparison, 'rows' | 'best'>): string {
  const [{ degree }] = rows;
  const listed = (treatments: string[]): string =>
    treatments
      .map((treatment) => `"${treatment}"`)
      .join(', ')
      .replace(/, (?=[^,]*$)/, ' and ');
  const names = listed(best);
  const unsettled = rows.filter(({ converged }) => !converged).map(({ treatment }) => treatment);
  const caveat =
    unsettled.length > 0
      ? ` The ${unsettled.length > 1 ? 'runs' : 'run'} with ${listed(unsettled)} did not converge.`
      : '';
  const { gain } = rows.find(({ treatment }) => treatment === best[0]) ?? {};
  if (!gain || rows.length < 2) return `Compared ${counted(rows.length, 'treatment')} at degree ${degree}.${caveat}`;
  if (best[0] === 'straight' && unsettled.length > 0)
    return `At degree ${degree}, the treatments cannot be ranked.${caveat}`;
  if (best.length > 1 && best.includes('straight'))
    return `At degree ${degree}, these runs cannot tell ${names} apart: their errors differ by less than they can be trusted to.${caveat}`;
  if (best[0] === 'straight') return `At degree ${degree}, no treatment beats straight walls on this mesh.`;
  if (best.length === 1)
    return `At degree ${degree}, ${names} has ${formatNumber(gain)} times less error than straight walls.${caveat}`;
  return `At degree ${degree}, ${names} have about ${formatNumber(gain, 2)} times less error than straight walls, and are too close to rank.${caveat}`;
}

const COLUMNS = [
  'treatment',
  'error',
  'entropyError',
  'maxLoss',
  'lift',
  'drag',
  'pressureDrag',
  'frictionDrag',
  'artificialViscosity',
  'iterations',
  'seconds',
  'gain',
  'converged',
] as const;

/** The columns of a comparison, and of its reference run. In viscous flow, entropy and loss are no errors. */
export function compareRows({ rows, reference }: Pick<Comparison, 'rows' | 'reference'>): Record<string, Value>[] {
  const last = reference
    ? [{ ...reference, treatment: `reference: curved, degree ${reference.degree}`, gain: null }]
    : [];
  const isLeftOut = (key: string): boolean =>
    key === 'artificialViscosity'
      ? !rows.some((row) => row.artificialViscosity)
      : rows[0].frictionDrag !== null && /entropy|Loss/.test(key);
  return [...rows, ...last].map((row) =>
    Object.fromEntries(COLUMNS.map((key) => [key, isLeftOut(key) ? null : row[key]])),
  );
}

export const errorMeaning = ({ errorMeasure }: Comparison): string =>
  `The error is ${errorMeasure}. The gain is the straight walls' error over the row's.`;

export function compareText(comparison: Comparison): string[] {
  const { rows, reference } = comparison;
  const unsettled = rows.filter(({ converged }) => !converged).map((row) => `${row.treatment}: ${solveVerdict(row)}`);
  return [
    ...wallDepartures(reference && !reference.valid ? [...rows, reference] : rows),
    compareVerdict(comparison),
    '',
    ...rowsTable(compareRows(comparison)),
    '',
    errorMeaning(comparison),
    ...unsettled,
  ];
}
