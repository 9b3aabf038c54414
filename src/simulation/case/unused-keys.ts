/** Keys that a case gives and its run would ignore. */
import type { z } from 'zod';
import type { Listener } from '../../base/progress.js';
import { Cells, groupLabel, groupsOf } from '../../mesh/mesh.js';
import { isSimplex } from '../../reference/shapes.js';
import { MODELS, modelOf } from '../models/models.js';
import { assignments } from '../walls/interfaces.js';
import type { Case } from './case.js';
import type { Treatment } from './settings.js';

/** By key, why a run does not use it. */
type Reasons = Record<string, string | false | undefined>;

export interface Use extends Listener {
  /** @internal If the case is to be compared: the treatments, where they are not the usual ones. */
  comparing?: { treatments?: Treatment[] };
}

/** The keys of a table, whatever wraps it. */
function shapeOf(schema: z.core.$ZodType | undefined): object | undefined {
  const { shape, innerType } = (schema?._zod.def ?? {}) as { shape?: object; innerType?: z.core.$ZodType };
  return shape ?? (innerType && shapeOf(innerType));
}

/** The path of each key at any depth, with a table before what it holds. */
const pathsIn = (value: unknown): string[][] =>
  Object.entries(typeof value === 'object' && value ? value : {}).flatMap(([key, inner]) => [
    [key],
    ...pathsIn(inner).map((path) => [key, ...path]),
  ]);

/** `given` is the file's content, without defaults. */
export function noteUnusedKeys(flowCase: Case, given: Record<string, unknown>, { onNote, comparing }: Use): void {
  const { equations } = flowCase.settings;
  const takes = (name: string, [key, inner]: string[]): boolean =>
    key in MODELS[name].keys && (!inner || inner in (shapeOf(MODELS[name].keys[key]) ?? { [inner]: true }));
  const reasons: Reasons = {
    ...commonReasons(flowCase, comparing),
    ...idleGroups(flowCase),
    ...modelOf(flowCase).unusedKeys(flowCase),
  };
  const unused: string[] = [];
  for (const path of pathsIn(given)) {
    const key = path.join('.');
    const owners = Object.keys(MODELS).filter((name) => takes(name, path));
    const foreign =
      owners.length > 0 &&
      !owners.includes(equations) &&
      `the equations are "${equations}". To use it, set equations = "${owners[0]}"`;
    const reason = foreign || reasons[key];
    if (!reason || unused.some((table) => key.startsWith(`${table}.`))) continue;
    unused.push(key);
    onNote?.(`The key ${key} is not used, since ${reason}.`);
  }
}

function commonReasons(flowCase: Case, comparing: Use['comparing']): Reasons {
  const { settings, cad } = flowCase;
  const treatments = comparing
    ? (comparing.treatments ?? modelOf(flowCase).comparison.treatments(flowCase))
    : [settings.treatment];
  const named = `the treatment is ${treatments.map((treatment) => `"${treatment}"`).join(' or ')}`;
  const isAllCut = treatments.every((treatment) => treatment === 'embedded');
  const areSimplices = new Cells(flowCase.mesh).blocks.every(({ shape }) => isSimplex(shape));
  return {
    treatment: comparing && 'a comparison runs each of --treatments',
    embedded: !treatments.includes('embedded') && named,
    order: !treatments.includes('curved') && named,
    basis: isAllCut
      ? settings.basis !== 'total' && 'cut cells always have the basis "total"'
      : areSimplices && 'the two bases are the same on triangles and tetrahedra',
    meshing: !flowCase.made && 'the case names a mesh',
    'cad-scale': !cad && 'the case names no CAD',
    snap: (!cad && 'the case names no CAD') || (isAllCut && named),
  };
}

/** An element that is in several groups gets the first boundary condition that the case lists, or its first material. */
function idleGroups(flowCase: Case): Reasons {
  const { mesh, settings } = flowCase;
  const entitiesOf = (dimension: number): number[] =>
    new Cells(mesh, dimension).blocks.flatMap(({ entity }) => [...new Set(entity)]);
  const assigned = assignments(flowCase, mesh);
  const conditions = new Set(entitiesOf(mesh.dimension - 1).map((entity) => assigned[entity]));
  const materials = Object.keys(('materials' in settings && settings.materials) || {});
  const filled = new Set(
    entitiesOf(mesh.dimension).map((entity) =>
      groupsOf(mesh, entity)
        .map(groupLabel)
        .find((name) => materials.includes(name)),
    ),
  );
  return Object.fromEntries([
    ...Object.keys(settings.boundaries).map((name, k) => [
      `boundaries.${name}`,
      !conditions.has(k) && 'the group has no face that a group above it does not have too',
    ]),
    ...materials.map((name) => [
      `materials.${name}`,
      !filled.has(name) && 'no cell takes its material from that group',
    ]),
  ]);
}
