/** What `camber inspect` tells of CAD. */
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { subtract } from '../../numerics/dense/vector.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { boxOfPatches } from '../closest-point/face-samples.js';
import { geometryOfModel } from '../closest-point/shared-geometry.js';
import { type Cad, type Marks, scaleModel } from '../model/model.js';
import { scalingOf, type Unit } from '../units.js';
import { type FaceKind, kindOf, measureFace } from './measure.js';
import { findTroubles, type Trouble } from './troubles.js';

export interface InspectOptions extends Listener {
  /** That of the lengths in the report: mm unless given, as in a mesh. */
  unit?: Unit;
}

interface Listed {
  /** From 1. */
  number: number;
  name: string | null;
  /** As `#rrggbb`. */
  colour: string | null;
}

export interface InspectReport {
  /** The unit that the file states, and that of the lengths here; null where none is known. */
  unit: string | null;
  lengthUnit: string | null;
  /** The least x, y, z, then the greatest; and the differences. */
  box: number[];
  size: number[];
  solids: (Listed & { faces: number[] })[];
  /** `centre` is the centre of area. A face that is in no solid is loose. */
  faces: (Listed & { kind: FaceKind; area: number; centre: number[]; solids: number[] })[];
  edges: number;
  troubles: Trouble[];
}

/** Below this share of the model's size, a coordinate is only rounding. */
const ROUNDING = 1e-9;

export function inspect(given: Cad, options: InspectOptions = {}): InspectReport {
  if (given.meshes?.length)
    throw new CamberError(
      `${given.name}: this is a mesh, which "camber check" reads. Give STEP, IGES, BREP or a geometry file.`,
    );
  const { cadScale, file, mesh } = scalingOf(given, { unit: options.unit, onNote: options.onNote });
  const cad = scaleModel(given, cadScale);
  const geometry = geometryOfModel(cad);
  const box = boxOfPatches(cad.faces.length > 0 ? geometry.faces : geometry.edges);
  const diagonal = boxDiagonal(box);
  const tidy = (values: number[]): number[] =>
    values.map((value) => (Math.abs(value) < ROUNDING * diagonal ? 0 : value));
  const measures = cad.faces.map((face, k) => {
    options.onProgress?.('measure', k / cad.faces.length);
    return measureFace(face);
  });
  const listed = ({ name, colour }: Marks, k: number): Listed => ({
    number: k + 1,
    name: name ?? null,
    colour: colour ?? null,
  });
  const faces = cad.faces.map((face, k) => ({
    ...listed(face, k),
    ...{ kind: kindOf(face.surface), area: measures[k].area, centre: tidy(measures[k].centre), solids: [] as number[] },
  }));
  const solids = (cad.solids ?? []).map((solid, k) => ({
    ...listed(solid, k),
    faces: solid.faces.map((face) => face + 1).sort((a, b) => a - b),
  }));
  for (const solid of solids) for (const face of solid.faces) faces[face - 1].solids.push(solid.number);
  const size = tidy(subtract(box.slice(3), box));
  return {
    ...{ unit: file, lengthUnit: mesh, box: tidy(box), size, solids, faces, edges: cad.edges.length },
    troubles: findTroubles({ cad, geometry, diagonal, measures }),
  };
}
