/** The system's own libraries, through koffi. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { findProgram } from '../base/programs.js';

export type Koffi = typeof import('koffi');
export type Library = ReturnType<Koffi['load']>;

/** It is an optional dependency, so it may be missing. */
export function loadKoffi(): Koffi | undefined {
  try {
    return createRequire(import.meta.url)('koffi');
  } catch {
    return undefined;
  }
}

/** The first of these that loads: beside the `mpiexec` on the PATH, as in a module or a conda environment, or else the system's. */
export function loadLibrary(koffi: Koffi, names: string[]): Library | undefined {
  const launcher = findProgram(process.platform === 'win32' ? ['mpiexec.exe'] : ['mpiexec']);
  const folders = launcher ? [join(dirname(launcher), '..', 'lib'), dirname(launcher)] : [];
  const beside = folders.flatMap((folder) => names.map((name) => join(folder, name))).filter(existsSync);
  for (const path of [...beside, ...names]) {
    try {
      // Open MPI's plug-ins look for its symbols among the global ones.
      return koffi.load(path, { global: true });
    } catch {
      // The next name may do.
    }
  }
  return undefined;
}
