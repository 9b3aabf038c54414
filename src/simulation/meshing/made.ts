/**
 * A case on a mesh that Camber makes. A solution that is saved on it holds that mesh, and a run that resumes takes it from there. One that
 * holds none is from a release that meshed the plane with its default sizes, without layers or mirror, so that mesh is made again.
 */
import { createHash } from 'node:crypto';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { type Cad, wholeModel } from '../../cad/model/model.js';
import type { Mesh } from '../../mesh/mesh.js';
import { generateMesh, isMeshedDirectly } from '../../meshing/generate.js';
import type { MeshOptions } from '../../meshing/options.js';
import type { Case } from '../case/case.js';
import { readSaved, type Saved } from '../output/saved.js';
import { hasAllImages } from '../walls/interfaces.js';
import { commandFor } from './keys.js';
import { planMesh } from './make.js';

export type Unmeshed = Omit<Case, 'mesh'> & { cad: Cad };

interface MakeOptions extends Listener {
  threads?: number;
  resume?: string;
}

/** `check` holds a mesh against the case. */
export async function withMadeMesh(
  given: Unmeshed,
  check: (flowCase: Case, listener: Listener) => Case,
  options: MakeOptions,
): Promise<Case> {
  const { settings, cad, files } = given;
  const { onNote, onProgress, signal, threads, resume } = options;
  const sides = Object.keys(settings.boundaries).filter((name) => settings.boundaries[name].type === 'periodic');
  const lacksImages = (mesh: Mesh): boolean => !hasAllImages(check({ ...given, mesh }, {}));
  const blame = (error: unknown): never => {
    const isOfCase =
      !(error instanceof CamberError) || error.message.startsWith(files[0]) || error.message.startsWith('--set');
    throw isOfCase ? error : given.fault([settings.meshing ? 'meshing' : 'cad'], error.message);
  };
  const plan = await Promise.resolve()
    .then(() =>
      planMesh(cad, settings, (mesh) => check({ ...given, mesh }, {}), { onNote, onProgress, signal, threads }),
    )
    .catch(blame);
  const source = sourceOf(given);
  const command = commandFor(files[1], plan.options);
  const planned = {
    ...given,
    cad: plan.cad,
    settings: { ...settings, 'cad-scale': plan.cadScale, order: settings.order ?? orderAsked(settings) },
  };

  const caseOn = (base: Unmeshed, mesh: Mesh, own: string | null, listener: Listener): Case => {
    const checked = check({ ...base, mesh }, listener);
    return { ...checked, made: { checked: checked.mesh, mesh, source, command: own, caseFor } };
  };
  const released = (): Mesh | undefined => {
    const scaled = wholeModel(cad, settings['cad-scale'] ?? 1);
    if (settings.meshing || (plan.options.farfield && !cad.isSection) || !isMeshedDirectly(scaled, {}))
      return undefined;
    const meshed = (own: MeshOptions): Mesh => generateMesh(scaled, { ...own, mirrors: false });
    const unpaired = meshed({ pairsSides: false });
    return sides.length > 0 && lacksImages(unpaired)
      ? meshed({ periodic: sides.length === 2 ? [sides] : [] })
      : unpaired;
  };
  async function caseFor(saved: Saved, listener: Listener): Promise<Case | undefined> {
    const held = saved.made?.source === source ? saved.made : undefined;
    const mesh = held ? await held.readMesh() : saved.made ? undefined : released();
    const found = mesh && caseOn(held ? planned : given, mesh, held?.command ?? null, {});
    if (!found || !saved.isOn(found.mesh)) return undefined;
    if (found.made?.command !== command)
      listener.onNote?.(
        `The run goes on with the mesh that the solution was saved on, which is not the one that this case gets now. Start afresh for that.`,
      );
    return found;
  }
  const resumed = resume === undefined ? undefined : await caseFor(await readSaved(resume), options);
  if (resumed) return resumed;
  onProgress?.('mesh', 0);
  return caseOn(planned, await plan.make().catch(blame), command, options);
}

/** Saved solutions hold this, so it may not change. Imported CAD counts by its text, since a release may read that otherwise. */
function sourceOf({ cad: { faces, edges, files = [] }, settings }: Unmeshed): string {
  const texts = files.map(({ bytes }) => Buffer.from(bytes).toString('latin1').replaceAll('\r', ''));
  const geometry = texts.length > 0 ? texts : [faces, edges];
  return createHash('sha256')
    .update(JSON.stringify([...geometry, settings['cad-scale'], settings.meshing]))
    .digest('hex');
}

/** An order in `[meshing]` is the case's, unless it is 1. */
const orderAsked = ({ meshing }: Case['settings']): number | undefined =>
  (meshing?.order ?? 1) > 1 ? meshing?.order : undefined;
