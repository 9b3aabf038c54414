/** Reads a metric from a point field of a VTU file. */

import { floatList, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import type { VertexMetric } from '../../mesh/metric/metric.js';
import { spectrumOf, type Tensor } from '../../mesh/metric/tensor.js';
import { arrayOf, type StoredArray, XmlOutline } from './outline.js';
import { readPoints } from './read.js';
import { Values } from './values.js';

/** By the number of components, where Medit's are among them: in VTK's order, and for symmetric ones also in Medit's own. */
const LAYOUTS: Record<number, number[][] | undefined> = {
  1: [[0]],
  3: [
    [0, 2, 1],
    [0, 1, 2],
  ],
  4: [[0, 1, 3]],
  6: [
    [0, 3, 1, 5, 4, 2],
    [0, 1, 2, 3, 4, 5],
  ],
  9: [[0, 1, 4, 2, 5, 8]],
};

const widthOf = ({ attributes }: StoredArray): number => Number(attributes.NumberOfComponents ?? 1);

export function readVtuMetric(source: Source, { field, onNote }: Listener & { field?: string }): VertexMetric {
  const file = new XmlOutline(source);
  const pieces = file.pieces.filter((piece) => file.count(piece, 'NumberOfPoints') > 0);
  const chosen = chooseField(pieces[0]?.arrays ?? [], field, source.name);
  const [width, name] = [widthOf(chosen), `${source.name}, field ${JSON.stringify(chosen.name)}`];
  const layouts =
    LAYOUTS[width] ?? file.fail(chosen.position, `the field has ${width} components`, 'A metric has 1, 3, 4, 6 or 9.');
  const [points, read] = [floatList(), floatList()];
  for (const piece of pieces) {
    const count = readPoints(file, piece, points, floatList());
    const values = new Values(
      file,
      arrayOf(piece, 'PointData', chosen.name) ?? file.fail(piece.position, 'the piece lacks the field'),
    );
    for (let k = 0; k < count * width; k++) read.push(values.number());
    values.close();
  }
  const rows = range(read.length / width);
  const rowIn = (layout: number[], row: number): number[] => layout.map((c) => read.values[width * row + c]);
  const faultsOf = (layout: number[]): number => rows.filter((row) => !isPositive(rowIn(layout, row))).length;
  const faults = layouts.length > 1 ? faultsOf(layouts[0]) : 0;
  const isMedits = faults > 0 && faultsOf(layouts[1]) < faults;
  if (isMedits)
    onNote?.(
      `${name}: its tensors are not positive definite in VTK's order of components, so they are read in Medit's.`,
    );
  const side = Math.sqrt(width);
  const isSkew = (row: number): boolean =>
    range(width).some((c) => {
      const at = (i: number, j: number): number => read.values[width * row + side * i + j];
      const [i, j] = [Math.floor(c / side), c % side];
      return Math.abs(at(i, j) - at(j, i)) > 1e-5 * Math.sqrt(Math.abs(at(i, i) * at(j, j)));
    });
  const skew = Number.isInteger(side) ? rows.find(isSkew) : undefined;
  if (skew !== undefined)
    throw new CamberError(`${name}: the tensor at point ${skew} is not symmetric, as a metric must be.`);
  const layout = layouts[Number(isMedits)];
  const values = Float64Array.from(rows.flatMap((row) => rowIn(layout, row)));
  return { components: layout.length as VertexMetric['components'], values, points: points.finish(), name };
}

/** A planar mesh's tensor may say nothing of z. */
function isPositive(values: number[]): boolean {
  const tensor = values.slice(3).every((value) => value === 0) ? [...values.slice(0, 3), 0, 0, 1] : values;
  return spectrumOf(tensor as Tensor).values.every((value) => value > 0);
}

function chooseField(arrays: StoredArray[], field: string | undefined, path: string): StoredArray {
  const fields = arrays.filter(({ section, name }) => section === 'PointData' && name !== 'NodeId');
  const called = (pattern: RegExp): StoredArray[] => fields.filter(({ name }) => pattern.test(name));
  const choices =
    field === undefined
      ? [called(/^metric$/i), called(/metric|^size$/i), fields]
      : [fields.filter(({ name }) => name === field)];
  const [chosen] = choices.find(({ length }) => length === 1) ?? [];
  if (chosen) return chosen;
  const names = formatList(
    fields.map(({ name }) => JSON.stringify(name)),
    12,
  );
  if (fields.length === 0)
    throw new CamberError(`${path} has no point field. A metric must be given at the points, and not in the cells.`);
  const cause =
    field === undefined
      ? 'it does not tell which field is the metric'
      : `no point field is called ${JSON.stringify(field)}`;
  throw new CamberError(`${path}: ${cause}. Give --metric-field with one of ${names}.`);
}
