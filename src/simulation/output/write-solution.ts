import { sum } from '../../base/arrays.js';
import { FilePlan } from '../../base/file-plan.js';
import type { Field } from '../../dg/space/field.js';
import { nodalValues } from '../../dg/space/nodal.js';
import { ranksOf } from '../../dg/space/quadrature-layout.js';
import { writeCsv } from '../../formats/csv.js';
import { type DataArray, writeVtuPieces } from '../../formats/vtu/write.js';
import type { Mesh } from '../../mesh/mesh.js';
import { inTurn } from '../../parallel/ranks.js';
import type { Solution, View } from '../solution.js';
import { progressOf, writeSaved } from './saved.js';
import { writeTogether } from './write-together.js';

export interface SolutionFiles {
  /** High-order VTU. */
  fields?: string;
  /** CSV: the values on the walls. */
  table?: string;
  /** What `resume` starts from. */
  save?: string;
  /** Binary VTU instead of text. */
  binary?: boolean;
}

/** Writes each file that is named, whole or not at all. */
export async function writeSolution(solution: Solution, { fields, table, save, binary }: SolutionFiles): Promise<void> {
  const { field, report, view } = solution;
  const named = Object.entries({ 'the fields': fields, 'the table': table, 'the saved solution': save }).filter(
    ([, path]) => path,
  );
  const plan = new FilePlan();
  if (named.length > 1) for (const [content, path] of named) plan.writes(path as string, content);
  if (save) await writeSaved(save, field, { equations: report.equations, made: solution.made }, progressOf(report));
  if (table) await writeTable(table, field, solution.table);
  if (fields) await writeFields(fields, field, view, binary);
}

export const writeTable = (path: string, field: Field, { header, rows }: Solution['table']): Promise<void> =>
  writeTogether(ranksOf(field.problem.layout), path, writeCsv(header, rows));

export function writeFields(path: string, field: Field, view: View, binary: boolean | undefined): Promise<void> {
  const ranks = ranksOf(field.problem.layout);
  function* pieces(): Generator<[Mesh, { binary?: boolean; pointArrays: DataArray[] }]> {
    const own = nodalValues(field, view.valuesOf);
    for (const part of inTurn(ranks, own))
      yield [part.mesh, { binary, pointArrays: arraysOf(view.arrays, part.values) }];
  }
  return writeTogether(ranks, path, writeVtuPieces(pieces()));
}

/** `values` has the components of all arrays in a row, for each node. */
function arraysOf(arrays: Record<string, number>, values: Float64Array): DataArray[] {
  const sizes = Object.values(arrays);
  return Object.entries(arrays).map(([name, components], k) => {
    const [offset, stride] = [sum(sizes.slice(0, k)), sum(sizes)];
    const own = new Float64Array((components * values.length) / stride);
    for (let at = 0; at < own.length; at++)
      own[at] = values[stride * Math.floor(at / components) + offset + (at % components)];
    return { name, components, values: own };
  });
}
