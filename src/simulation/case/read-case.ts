import { dirname, isAbsolute, join } from 'node:path';
import { readCad } from '../../association/geometry-files.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { type Checked, checkValue, type KeyPath, readToml } from '../../base/toml-file.js';
import { formatList } from '../../base/wording.js';
import type { Cad } from '../../cad/model/model.js';
import { connectAsListed } from '../../fitted/connect.js';
import type { ReadOptions } from '../../formats/format.js';
import { readMesh } from '../../formats/mesh-files.js';
import { planeNormal } from '../../mesh/measure.js';
import { type Group, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { isPlainName, withPlainGroups } from '../../mesh/plain-names.js';
import { orient } from '../../mesh/topology/orientation.js';
import { checkGroups, withPeriodicLinks } from '../walls/interfaces.js';
import type { Case, Known } from './case.js';
import { checkKeys, settingsSchema } from './keys.js';
import { parseOverride, withOverride } from './overrides.js';
import type { Settings } from './settings.js';
import { noteUnusedKeys, type Use } from './unused-keys.js';

export interface ReadCaseOptions extends ReadOptions {
  /** Keys to override, each as `key=value`. */
  set?: string[];
  /** For making the mesh of a solid. */
  threads?: number;
  /** @internal The saved solution that the run will start from, which spares making a mesh if it holds one. */
  resume?: string;
  /** @internal */
  comparing?: Use['comparing'];
}

/** Reads a case file with its mesh and CAD, and checks that they fit together. */
export async function readCase(path: string, options: ReadCaseOptions = {}): Promise<Case> {
  const overrides = (options.set ?? []).map(parseOverride);
  const { data, placeOf } = await readToml(path);
  const given = overrides.reduce(withOverride, data) as Record<string, unknown>;
  const isSet = (keys: KeyPath): boolean =>
    overrides.some((own) => own.path.every((key, k) => k >= keys.length || key === String(keys[k])));
  const checked = checkValue(given, settingsSchema, (keys) =>
    keys.length > 0 && isSet(keys) ? '--set' : placeOf(keys),
  );
  const flowCase = await loadCase(path, checked, options);
  noteUnusedKeys(flowCase, given, options);
  return flowCase;
}

async function loadCase(
  path: string,
  { value: settings, fault }: Checked<Settings>,
  listener: ReadCaseOptions,
): Promise<Case> {
  const beside = (name: string): string => (isAbsolute(name) ? name : join(dirname(path), name.replaceAll('\\', '/')));
  const blaming =
    (key: string) =>
    (error: unknown): never => {
      throw error instanceof CamberError ? fault([key], error.message) : error;
    };
  const [meshPaths, cadPaths] = [settings.mesh, settings.cad].map((names) => [names ?? []].flat().map(beside));
  const files = [path, ...meshPaths, ...cadPaths];
  if (files.length === 1) throw fault(['mesh'], 'it is missing. Give a mesh, or geometry as cad.');
  const readGeometry = async (): Promise<Cad> => {
    listener.onProgress?.('import the CAD', 0);
    return readCad(cadPaths, listener).catch(blaming('cad'));
  };
  if (meshPaths.length === 0) {
    if (listener.agglomerate) listener.onNote?.('--agglomerate is not used, since the case names no mesh.');
    const cad = await readGeometry();
    const { withMadeMesh } = await import('../meshing/made.js');
    return withMadeMesh({ settings, cad, files, fault, known: {} }, checkCase, listener);
  }
  // The groups are checked first, because an import can take seconds.
  const checked = checkCase(
    { settings, mesh: await readMesh(meshPaths[0], listener).catch(blaming('mesh')), files, fault, known: {} },
    listener,
  );
  return cadPaths.length === 0 ? checked : { ...checked, cad: await readGeometry() };
}

/** A case from values in memory. `given` has the keys of a case file, except the paths. */
export function makeCase(mesh: Mesh, cad: Cad | undefined, given: object, known: Known = {}): Case {
  const { value: settings, fault } = checkValue({ 'cad-scale': 1, ...given }, settingsSchema, () => '');
  return checkCase({ settings, mesh, cad, files: [], fault, known }, {});
}

/** A group that the case does not name goes by its plain name, such as `wall` or `xmin`, if the case names that. */
function withGroupsAsNamed({ mesh, settings }: Case, { onNote }: Listener): Mesh {
  const merged = new Map<string, Set<string>>();
  const moves = (plain: string, from: Group): boolean => {
    const table =
      from.dimension === mesh.dimension ? 'materials' in settings && settings.materials : settings.boundaries;
    const isSpare = !mesh.groups.some((group) => group.dimension === from.dimension && groupLabel(group) === plain);
    // In the CAD, "wall" may be the name of faces that are "ymin" by their shape.
    const yields = !Object.hasOwn(table || {}, groupLabel(from)) || (isSpare && isPlainName(groupLabel(from)));
    const isMoved = Object.hasOwn(table || {}, plain) && yields;
    if (isMoved) merged.set(plain, (merged.get(plain) ?? new Set<string>()).add(groupLabel(from)));
    return isMoved;
  };
  const grouped = mesh.meanings ? withPlainGroups(mesh, moves) : mesh;
  for (const [plain, groups] of merged)
    onNote?.(
      `The case's line for "${plain}" holds where ${formatList([...groups], 12)} ${groups.size > 1 ? 'have' : 'has'} that plain name.`,
    );
  return merged.size > 0 ? grouped : mesh;
}

function checkCase(asRead: Case, listener: Listener): Case {
  const given = { ...asRead, mesh: withGroupsAsNamed(asRead, listener) };
  const { fault } = given;
  if (given.mesh.dimension === 2 && planeNormal(given.mesh)?.[2] !== 1)
    throw fault(['mesh'], 'a 2D mesh must lie in a plane of constant z. Turn it into that plane.');
  checkKeys(given, listener);
  const oriented = connectAsListed(orient(given.mesh).mesh);
  checkGroups(given, oriented);
  const mesh = withPeriodicLinks(given, oriented, listener);
  return { ...given, mesh, connected: { ...oriented, mesh } };
}
