/**
 * A solution file: the line `camber-solution 1`, a line of JSON, then the state as little-endian doubles. It is in the order of the
 * whole mesh's cells, however many ranks wrote it. Version 2 is for a mesh that Camber made, and has that after the state.
 */
import { createHash } from 'node:crypto';
import { range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { type Source, withInput } from '../../base/input-file.js';
import { embed, type Field } from '../../dg/space/field.js';
import { ranksOf } from '../../dg/space/quadrature-layout.js';
import type { ArtificialViscosity } from '../../dg/stabilisation/artificial-viscosity.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { inTurn } from '../../parallel/ranks.js';
import { basisOn } from '../../reference/modes.js';
import type { PolarRow } from '../polar-row.js';
import { restoreMesh, type StoredMesh, storeMesh } from './stored-mesh.js';
import { writeTogether } from './write-together.js';

const VERSION = 2;
/** The state is read, and passed between ranks, in pieces of about this many values. */
const PIECE = 1 << 20;
const LONGEST_HEADER = 1 << 24;
const DAMAGED = 'the solution is damaged or cut short. Copy or save it again.';

export interface Progress {
  time: number;
  /** Of a steady run that was under way. */
  cfl?: number;
  viscosity?: ArtificialViscosity;
  /** Of a polar that was under way: a hash of the whole case, and the angles that are done. */
  polar?: { settings: string; rows: PolarRow[] };
}

/** A mesh that Camber made for a case. */
export interface MadeMesh {
  mesh: Mesh;
  /** A hash of the geometry, and of the keys that the case gives for meshing it. */
  source: string;
  /** The command that makes it; null if this Camber has none. */
  command: string | null;
}

/** A state to start from. */
export interface Saved extends Progress {
  degree: number;
  made?: Omit<MadeMesh, 'mesh'> & { readMesh(): Promise<Mesh> };
  isOn(mesh: Mesh): boolean;
  /** Sets a field's state. Its degree and its treatment may be others. */
  restore(field: Field): Promise<void>;
}

interface Header extends Progress {
  equations: string;
  degree: number;
  basis: string;
  variables: number;
  /** Tells the mesh by its cells' vertex numbers, which curving keeps. */
  mesh: string;
  made?: Omit<MadeMesh, 'mesh'> & { stored: StoredMesh };
  values: number;
}

function fingerprint(mesh: Mesh): string {
  const [cells, hash] = [new Cells(mesh), createHash('sha256')];
  for (let cell = 0; cell < cells.count; cell++)
    hash.update(`${Array.from(cells.verticesOf(cell), (vertex) => mesh.nodeIds[vertex])};`);
  return hash.digest('hex');
}

const wholeMeshOf = ({ problem: { layout } }: Field): Mesh => layout.share?.whole ?? layout.mesh;

/** Where each cell of the whole mesh starts in a state of some degree. One more entry ends the last. */
function startsAt(field: Field, degree: number): Float64Array {
  const cells = new Cells(wholeMeshOf(field));
  const first = new Float64Array(cells.count + 1);
  for (const { shape, first: start, count } of cells.blocks) {
    const size = basisOn(shape, degree, field.problem.totalDegree ?? false).indices.length * field.space.variables;
    for (let cell = start; cell < start + count; cell++) first[cell + 1] = first[cell] + size;
  }
  return first;
}

/** That of a run which has ended. */
export function progressOf(report: {
  time: number | null;
  artificialViscosity?: number;
  shockCapturing?: boolean;
}): Progress {
  const { time, artificialViscosity: thin, shockCapturing: shocks = false } = report;
  return { time: time ?? 0, viscosity: thin === undefined ? undefined : { thin, shocks } };
}

/** The solution of another run on the same cells. */
export const savedInMemory = ({ problem, space, state }: Field): Saved => ({
  time: 0,
  degree: problem.degree,
  isOn: () => true,
  restore: async (field) => embed(space.cells, state, field),
});

export function writeSaved(
  path: string,
  field: Field,
  { equations, made }: { equations: string; made?: MadeMesh },
  progress: Progress,
): Promise<void> {
  const held = made && { ...made, ...storeMesh(made.mesh) };
  const { degree, totalDegree, layout } = field.problem;
  const first = startsAt(field, degree);
  const header: Header = {
    equations,
    degree,
    basis: totalDegree ? 'total' : 'tensor',
    variables: field.space.variables,
    ...progress,
    mesh: fingerprint(wholeMeshOf(field)),
    made: held && { source: held.source, command: held.command, stored: held.stored },
    values: first[first.length - 1],
  };
  function* chunks(): Generator<string | Uint8Array> {
    yield `camber-solution ${held ? 2 : 1}\n${JSON.stringify(header)}\n`;
    const { rank } = ranksOf(layout);
    for (let from = 0, to = 0; from < first.length - 1; from = to) {
      while (to < first.length - 1 && first[to] - first[from] < PIECE) to++;
      const cells = range(to - from).map((k) => from + k);
      const ownedBy = (owner: number): number[] => cells.filter((cell) => (layout.share?.owners[cell] ?? 0) === owner);
      const piece = new Float64Array(first[to] - first[from]);
      let length = 0;
      for (const cell of ownedBy(rank)) {
        const start = field.space.cells.first[layout.share?.local[cell] ?? cell];
        piece.set(field.state.subarray(start, start + first[cell + 1] - first[cell]), length);
        length += first[cell + 1] - first[cell];
      }
      for (const { owner, values } of inTurn(ranksOf(layout), { owner: rank, values: piece.slice(0, length) })) {
        let at = 0;
        for (const cell of ownedBy(owner)) {
          const length = first[cell + 1] - first[cell];
          piece.set(values.subarray(at, at + length), first[cell] - first[from]);
          at += length;
        }
      }
      yield new Uint8Array(piece.buffer);
    }
    yield* held?.arrays ?? [];
  }
  return writeTogether(ranksOf(layout), path, chunks());
}

export async function readSaved(name: string): Promise<Saved> {
  const { header, offset } = await withInput(name, readHeader);
  const readState = async (field: Field): Promise<{ first: Int32Array; state: Float64Array }> => {
    const { layout, totalDegree = false } = field.problem;
    const inFile = startsAt(field, header.degree);
    if (header.mesh !== fingerprint(wholeMeshOf(field)))
      throw new CamberError(`${name}: it was saved on another mesh. Start afresh, or use that mesh.`);
    const fits = header.variables === field.space.variables && (header.basis === 'total') === totalDegree;
    if (!fits || inFile[inFile.length - 1] !== header.values)
      throw new CamberError(
        `${name}: it was saved for "${header.equations}" with the basis "${header.basis}", and ${header.variables} variables. Use those, or start afresh.`,
      );
    const cells = layout.share?.cells ?? range(field.space.cells.count);
    const first = new Int32Array(cells.length + 1);
    for (const [k, cell] of cells.entries()) first[k + 1] = first[k] + inFile[cell + 1] - inFile[cell];
    const state = new Float64Array(first[cells.length]);
    await withInput(name, (source) => {
      for (let from = 0, to = 1; from < cells.length; from = to++) {
        while (cells[to] === cells[to - 1] + 1 && first[to] - first[from] < PIECE) to++;
        source.read(
          new Uint8Array(state.buffer, 8 * first[from], 8 * (first[to] - first[from])),
          offset + 8 * inFile[cells[from]],
        );
      }
    });
    return { first, state };
  };
  // A polar starts from it again after an angle that fails. By then the run may have saved over the file.
  let kept: Awaited<ReturnType<typeof readState>> | undefined;
  const restore = async (field: Field): Promise<void> => {
    kept ??= await readState(field);
    embed(kept, kept.state, field);
  };
  const readMesh = (stored: StoredMesh): Promise<Mesh> =>
    withInput(name, (source) => {
      let at = offset + 8 * header.values;
      const mesh = restoreMesh(stored, (into) => {
        source.read(into, at);
        at += into.length;
      });
      if (!mesh) throw new CamberError(`${name}: ${DAMAGED}`);
      return mesh;
    });
  const { made } = header;
  const isOn = (mesh: Mesh): boolean => header.mesh === fingerprint(mesh);
  return { ...header, made: made && { ...made, readMesh: () => readMesh(made.stored) }, isOn, restore };
}

function readHeader(source: Source): { header: Header; offset: number } {
  const fail = (cause: string): never => {
    throw new CamberError(`${source.name}: ${cause}`);
  };
  const start = Buffer.alloc(Math.min(LONGEST_HEADER, source.size));
  source.read(start, 0);
  const [head, version, json] =
    /^camber-solution (\d+)\n(.*)\n/.exec(start.toString('latin1')) ??
    fail('this is not a saved solution. Make one with --save.');
  if (Number(version) < 1 || Number(version) > VERSION)
    fail(`it has version ${version}, and this Camber reads versions 1 and ${VERSION}. Use a newer Camber.`);
  const damaged = (): never => fail(DAMAGED);
  let header: Header;
  try {
    header = { ...JSON.parse(Buffer.from(json, 'latin1').toString()) };
  } catch {
    return damaged();
  }
  const { degree, time, values, cfl = 1, viscosity, polar, made } = header;
  if (made && ![made.stored?.blocks, made.stored?.periodic].every(Array.isArray)) damaged();
  const isSensible =
    Number.isInteger(degree) && degree >= 0 && degree <= 8 && time >= 0 && cfl > 0 && (viscosity?.thin ?? 0) >= 0;
  if (
    source.size - head.length !== 8 * values + (made?.stored.bytes ?? 0) ||
    !isSensible ||
    (polar && !Array.isArray(polar.rows))
  )
    damaged();
  for (let at = 0; at < values; at += PIECE) {
    const piece = new Float64Array(Math.min(PIECE, values - at));
    source.read(new Uint8Array(piece.buffer), head.length + 8 * at);
    if (!piece.every(Number.isFinite)) damaged();
  }
  return { header, offset: head.length };
}
