import { readCad } from '../src/association/geometry-files.js';
import { writerOptions } from '../src/formats/solvers/for-solver.js';
import { needsOf, orderAsked } from '../src/formats/solvers/solvers.js';
import { AXES, type Axis } from '../src/mesh/plain-names.js';
import { meshGeometry } from '../src/meshing/mesh-geometry.js';
import { meshText } from '../src/report/text/layers.js';
import {
  command,
  hexahedraFlag,
  last,
  layerFlags,
  numberFlag,
  periodicFlag,
  planMeshOutput,
  textFlag,
  unitFlag,
  writeFlags,
} from './command.js';
import { writeResult } from './write-result.js';

const repeatedFlag = (describe: string) => ({
  ...textFlag(`${describe}; repeat it for several`),
  coerce: (values: string | string[]): string[] => [values].flat(),
});

export const meshCommand = command(
  'mesh <geometry>',
  'Mesh a geometry file, an airfoil table or CAD, or the flow round it',
  (yargs) =>
    yargs.positional('geometry', { type: 'string', demandOption: true }).options({
      output: { ...textFlag('Where to write'), alias: 'o', demandOption: true },
      order: numberFlag('Order of the geometry [default: 1, or the only one that --for takes]'),
      farfield: numberFlag('Mesh the flow round the geometry, out to this many times its size'),
      symmetry: {
        ...textFlag('Keep half of a solid, on the plane where this coordinate is 0'),
        choices: AXES,
        coerce: last<Axis>,
      },
      'cad-scale': numberFlag("Factor from the CAD's lengths (mm, if imported) to the mesh's [default: 1]"),
      unit: unitFlag('Unit of the mesh, and of the lengths in these flags [default: mm]'),
      group: repeatedFlag('Name faces, as in inlet=3,4,7-9 or inlet=#ff0000 or inlet=@x,y,z'),
      'plain-groups': { type: 'boolean', describe: 'Write only wall, outer, xmin to zmax, domain and the like' },
      'only-fluid': { type: 'boolean', describe: 'Leave out the other regions, so that their faces become walls' },
      ...periodicFlag,
      size: numberFlag('Edge length away from details [default: a twentieth of the diagonal]'),
      'wall-size': numberFlag('Edge length on the walls'),
      'per-circle': numberFlag('Edges for each full turn of a curve [default: 24, or 10 on a solid]'),
      grading: numberFlag('Growth of the edge length over a unit of distance [default: 0.2, or 0.8 in a solid]'),
      stretch: numberFlag("Largest aspect ratio of a solid's wall faces; 1 is isotropic [default: 20]"),
      'size-on': repeatedFlag('Edge length on a group, as in flap=0.01'),
      'size-in': repeatedFlag('Edge length in a box, as in x0,y0,x1,y1=0.01 or x0,y0,z0,x1,y1,z1=0.01'),
      ...layerFlags,
      length: numberFlag(
        "The length in that Reynolds number [default: 1 in the file's unit, or in the mesh's if that is chosen]",
      ),
      ...hexahedraFlag,
      quadrilaterals: { type: 'boolean', alias: 'quads', describe: 'Quadrilaterals only' },
      grid: {
        ...textFlag('A structured grid: cells along the wall and away from it, as in 48x32'),
        coerce: (counts: string) => String(counts).split(/[x×,]/i).map(Number) as [number, number],
      },
      'time-limit': numberFlag('Seconds that OpenCascade and Gmsh may each take on a solid [default: 600]'),
      ...writeFlags,
    }),
  async (flags, terminal, plan) => {
    const { onProgress, onNote } = terminal;
    const { output, geometry } = flags;
    planMeshOutput(plan, output);
    writerOptions(output, orderAsked(flags) ?? 1, flags);
    onProgress('read', 0);
    const began = performance.now();
    const cad = await readCad(geometry, terminal);
    const seconds = (performance.now() - began) / 1000;
    const { mesh, report } = await meshGeometry(cad, { ...flags, onProgress, onNote });
    const next = await writeResult(output, { mesh, report }, flags, seconds, terminal);
    terminal.finish(
      { ...report, output },
      () => [...meshText(report, geometry, output, needsOf(mesh, mesh.order, flags).minQuality), ...next],
      (report.valid ?? true) && !report.belowMinQuality,
    );
  },
);
