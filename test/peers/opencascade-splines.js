/**
 * Writes a BREP file for each kind of spline, periodic or not and rational or not, into a folder, and prints for each
 * OpenCascade's own points on it and the NURBS that would stand in for it. It runs as a process of its own.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import start from 'opencascade.js/dist/node.js';
import { readShape } from '../../dist/src/cad/opencascade/read-shape.js';
import { subShapes } from '../../dist/src/cad/opencascade/shapes.js';
import { startKernel } from '../../dist/src/cad/opencascade/start.js';
import { fitSurface } from '../../dist/src/cad/opencascade/translate.js';

const oc = await start({ module: { print: () => {} } });
const importer = await startKernel(() => {});
const { PI, cos, sin } = Math;
const POLES = 6;
const BOTH = [false, true];
const FRACTIONS = [0, 0.07, 0.33, 0.52, 0.76, 0.98, 1];

function filled(array, values) {
  for (const [k, value] of values.entries()) array.SetValue(k + 1, value);
  return array;
}

/** Knots and multiplicities of a cubic. */
function knots(periodic) {
  const counts = periodic ? new Array(POLES + 1).fill(1) : [4, ...new Array(POLES - 4).fill(1), 4];
  const values = counts.map((_, k) => k / (counts.length - 1));
  return [
    filled(new oc.TColStd_Array1OfReal_2(1, counts.length), values),
    filled(new oc.TColStd_Array1OfInteger_2(1, counts.length), counts),
  ];
}

const angle = (k, periodic) => ((periodic ? 2 : 1) * PI * k) / POLES;
const weight = (rational, i, j = 0) => (rational ? 1 + 0.4 * sin(i + 2 * j) : 1);
/** On a torus. */
const pole = (u, v) => new oc.gp_Pnt_3((4 + cos(v)) * cos(u), (4 + cos(v)) * sin(u), sin(v));

function splineCurve(periodic, rational) {
  const all = [...new Array(POLES).keys()];
  const poles = filled(
    new oc.TColgp_Array1OfPnt_2(1, POLES),
    all.map((k) => pole(0, angle(k, periodic))),
  );
  const weights = filled(
    new oc.TColStd_Array1OfReal_2(1, POLES),
    all.map((k) => weight(rational, k)),
  );
  return new oc.Handle_Geom_Curve_2(new oc.Geom_BSplineCurve_2(poles, weights, ...knots(periodic), 3, periodic, true));
}

function splineSurface(uPeriodic, vPeriodic, rational) {
  const [poles, weights] = [
    new oc.TColgp_Array2OfPnt_2(1, POLES, 1, POLES),
    new oc.TColStd_Array2OfReal_2(1, POLES, 1, POLES),
  ];
  for (let i = 0; i < POLES; i++) {
    for (let j = 0; j < POLES; j++) {
      poles.SetValue(i + 1, j + 1, pole(angle(i, uPeriodic), angle(j, vPeriodic)));
      weights.SetValue(i + 1, j + 1, weight(rational, i, j));
    }
  }
  const [[uKnots, uCounts], [vKnots, vCounts]] = [uPeriodic, vPeriodic].map(knots);
  return new oc.Geom_BSplineSurface_2(poles, weights, uKnots, vKnots, uCounts, vCounts, 3, 3, uPeriodic, vPeriodic);
}

const xyz = (point) => [point.X(), point.Y(), point.Z()];
const handle = (surface) => new oc.Handle_Geom_Surface_2(surface);

function saved(name, shape) {
  oc.BRepTools.Write_3(shape, '/out', new oc.Message_ProgressRange_1());
  writeFileSync(join(process.argv[2], `${name}.brep`), oc.FS.readFile('/out'));
  return oc.FS.readFile('/out');
}

function edgeCase(name, curve) {
  saved(name, new oc.BRepBuilderAPI_MakeEdge_25(curve, 0, 1).Edge());
  return { name, dimension: 1, points: FRACTIONS.map((t) => xyz(curve.get().Value(t))) };
}

function faceCase(name, surface, domain = [0, 1, 0, 1]) {
  const bytes = saved(name, new oc.BRepBuilderAPI_MakeFace_14(handle(surface), ...domain, 1e-7).Face());
  const places = FRACTIONS.flatMap((u) => FRACTIONS.map((v) => [u * domain[1], v * domain[3]]));
  const face = subShapes(importer, readShape(importer, 'BREP', bytes, { log: [] }).shape, 'TopAbs_FACE').FindKey(1);
  const fitted = fitSurface(importer, importer.BRep_Tool.Surface_2(importer.TopoDS.Face_1(face)), domain);
  return { name, dimension: 2, points: places.map(([u, v]) => xyz(surface.Value(u, v))), places, fitted };
}

const [Y, Z] = [new oc.gp_Dir_4(0, 1, 0), new oc.gp_Dir_4(0, 0, 1)];
const cases = BOTH.flatMap((periodic) =>
  BOTH.flatMap((rational) => {
    const kind = `${periodic ? 'periodic' : 'open'}-${rational ? 'rational' : 'polynomial'}`;
    const curve = splineCurve(periodic, rational);
    return [
      edgeCase(`${kind}-curve`, curve),
      edgeCase(`${kind}-offset-curve`, new oc.Handle_Geom_Curve_2(new oc.Geom_OffsetCurve(curve, 0.1, Y, true))),
      faceCase(`${kind}-extrusion`, new oc.Geom_SurfaceOfLinearExtrusion(curve, Y)),
      faceCase(
        `${kind}-revolution`,
        new oc.Geom_SurfaceOfRevolution(curve, new oc.gp_Ax1_2(new oc.gp_Pnt_1(), Z)),
        [0, 5, 0, 1],
      ),
      faceCase(
        `${kind}-offset`,
        new oc.Geom_OffsetSurface(handle(splineSurface(periodic, false, rational)), 0.1, true),
      ),
      ...BOTH.map((other) =>
        faceCase(`${kind}-by-${other ? 'periodic' : 'open'}`, splineSurface(periodic, other, rational)),
      ),
    ];
  }),
);
console.log(JSON.stringify(cases));
