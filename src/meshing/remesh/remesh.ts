/** Remeshes to a metric, on the CAD, and curves and proves the result. */

import { range, sharedFloats, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { once } from '../../base/memo.js';
import { demand } from '../../base/options.js';
import { Stages, withoutRepeats } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import { beginFits } from '../../checking/face-fits.js';
import { type CadFit, summariseFit } from '../../checking/fit.js';
import { type JudgedReport, judge } from '../../checking/judge.js';
import { type MeshSize, sizeOf } from '../../checking/report.js';
import { bendCells, separateAndJudge } from '../../curving/bend.js';
import { withoutGaps } from '../../curving/curve.js';
import { type CurveOptions, highestOrder, type ResolvedOptions, resolveOptions } from '../../curving/options.js';
import { assess, fit, prepare } from '../../curving/prepare.js';
import { noStraightening, type Straightening } from '../../curving/straightening.js';
import type { Complex } from '../../fitted/complex/complex.js';
import { putTogether } from '../../fitted/complex/put-together.js';
import { takeApart } from '../../fitted/complex/take-apart.js';
import type { EditCounts } from '../../fitted/edit/editor.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import { planeNormal } from '../../mesh/measure.js';
import type { Mesh } from '../../mesh/mesh.js';
import { grade } from '../../mesh/metric/gradation.js';
import { evaluated, type Metric, tensorsAtVertices } from '../../mesh/metric/metric.js';
import { isotropic, logarithm, tensorAt } from '../../mesh/metric/tensor.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { type Run, withRun } from '../../parallel/run.js';
import { adapt } from './adapt.js';
import { type MetricFit, measureFit, predictCells } from './census.js';
import { backgroundOf, evaluatorOf, type Field, leadersInColumns } from './field.js';
import { graphOf, limitMetric } from './limits.js';
import { needsSnapping, withStandIns } from './walls.js';

export interface RemeshOptions extends Omit<CurveOptions, 'split'> {
  metric?: Metric;
  size?: number;
  grading?: number;
}

export async function remesh(input: Mesh, asked: RemeshOptions) {
  const options = resolveOptions(input, asked, input.order);
  return withRun(options, async (run) => {
    const { pool, stages } = run;
    const prepared = await fit(await prepare(input, { ...options, order: highestOrder(input) }, run), options, run);
    let known = await withStandIns(prepared.known, options.featureAngle, pool);
    if (await stages.run('snap', () => needsSnapping(known))) console.error('SNAP');
    const { complex, remainder } = await stages.run('apart', () => takeApart(known));
    const { vertices, frame } = complex;
    const { field, given, limited } = await stages.run('metric', () => {
      const all = options.metric && tensorsAtVertices(input, options.metric as never, frame.normal);
      const given = new Float64Array(6 * vertices.count);
      for (let v = 0; v < vertices.count; v++) given.set(all ? tensorAt(all, vertices.origin[v]) : isotropic((options.size as number) ** -2), 6 * v);
      const limited = limitMetric(complex, given, options.order, once(() => graphOf(complex)));
      const logsOf = (t: Float64Array) => { const logs = sharedFloats(t.length); for (let v = 0; v < vertices.count; v++) logs.set(logarithm(tensorAt(t, v)), 6 * v); return logs; };
      const background = backgroundOf(complex);
      return { field: { background, logs: logsOf(limited.tensors) }, given: { background, logs: logsOf(given) }, limited };
    });
    const setAll = (c: Complex, f: Field) => { const e = evaluatorOf(f); const l = leadersInColumns(c); for (let v = 0; v < c.vertices.count; v++) if (l[v] === v) e(c.vertices, v, v);  for (let v = 0; v < c.vertices.count; v++) c.vertices.roots.copyWithin(7 * v, 7 * l[v], 7 * l[v] + 7); };
    setAll(complex, field);
    const predicted = await stages.run('predict', () => predictCells(complex));
    const { complex: made, counts } = await stages.run('remesh', (advance) => adapt(complex, field, pool, { watch() {}, advance }));
    setAll(made, given);
    const metric = measureFit(made);
    known = await stages.run('together', () => putTogether(made, remainder, { keepsNumbers: false }, pool));
    const verdict = await judge(known, { search: { input } }, options, run);
    return { mesh: known.mesh, report: { ...verdict, metric, counts, predicted, limited: limited.atCurvedWalls, seconds: stages.seconds } };
  });
}
