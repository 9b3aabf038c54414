/** What curving needs to know about its input before any node moves. */

import { CamberError } from '../base/errors.js';
import type { Listener } from '../base/progress.js';
import { counted, formatList, formatPoint } from '../base/wording.js';
import { diagnoseNodeOrder } from '../checking/node-order.js';
import type { CellReport, ReportOptions } from '../checking/report.js';
import { describeCell, TOP_BAR } from '../checking/report.js';
import type { LinkOptions } from '../fitted/connect.js';
import { connectMesh, linkPeriodic } from '../fitted/connect.js';
import { fitToGeometry } from '../fitted/fit.js';
import type { ConnectedMesh, FittedMesh } from '../fitted/fitted.js';
import { raiseAhead } from '../fitted/raise.js';
import { elevate } from '../mesh/elevate.js';
import type { Mesh } from '../mesh/mesh.js';
import { Cells } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology/topology.js';
import { connect } from '../mesh/topology/topology.js';
import type { Pool } from '../parallel/pool.js';
import type { Run } from '../parallel/run.js';
import type { Proof } from '../validity/jacobian/proof.js';
import { beginProof, prove, unprovedCells } from '../validity/jacobian/proof.js';
import type { Assessed } from './assessed.js';
import type { CurveOptions } from './options.js';
import { untangle } from './untangle/untangle.js';

export interface PreparationReport {
  input: { order: number; invalid: number; invalidCells: CellReport[] };
  /** The interior vertices that had to move to make the input's straight cells valid. */
  untangled: number;
}

export interface Prepared<Known extends ConnectedMesh = FittedMesh> extends Assessed<Known> {
  report: PreparationReport;
}

export interface PrepareOptions extends LinkOptions, Pick<ReportOptions, 'worstCells'> {
  /** The order of the result. A curved mesh is lowered to it only if that is 1. */
  order: number;
  /** That of the mesh, if it is known. */
  topology?: Topology;
  /** The order that the mesh will be raised to next, unless it is changed first. */
  raisesTo?: number;
}

const beginStraightProof = (mesh: Mesh, pool: Pool): (() => Promise<Proof>) =>
  beginProof(mesh.order === 1 ? mesh : elevate(mesh, 1), pool, { enough: TOP_BAR });

/** Connects a mesh, untangles it if it is linear, and links its periodic sides. */
export function prepare(
  original: Mesh,
  options: PrepareOptions,
  { pool, stages }: Run,
): Promise<Prepared<ConnectedMesh>> {
  return stages.run('prepare', async () => {
    const input = options.order === 1 && original.order > 1 ? elevate(original, 1) : original;
    const asListed = beginStraightProof(input, pool);
    if (options.raisesTo) raiseAhead(input, options.raisesTo, pool);
    const { topology = connect(input), onNote } = options;
    const listed = await asListed();
    const connected = connectMesh(input, { topology, arePositive: unprovedCells(listed).length === 0, onNote });
    const { mesh } = connected;
    const straight = mesh === input ? listed : await beginStraightProof(mesh, pool)();
    const proof = mesh.order === 1 ? straight : await prove(mesh, pool, { enough: 0 });
    const misordered = await diagnoseNodeOrder(input, proof);
    if (misordered) throw new CamberError(misordered);
    const invalid = describeInvalid(mesh, proof, options);
    const { known, moved } = await untangle(connected, straight, pool);
    return {
      known: linkPeriodic(known, options),
      straightQuality: straight.quality,
      isTangled: invalid.length > 0,
      report: {
        input: {
          order: original.order,
          invalid: invalid.length,
          invalidCells: invalid.slice(0, options.worstCells ?? 10),
        },
        untangled: moved,
      },
    };
  });
}

/** What `prepare` finds of the cells, for a mesh that an edit has made. */
export async function assess(edited: FittedMesh, pool: Pool): Promise<Assessed> {
  const straight = await beginStraightProof(edited.mesh, pool)();
  const proof = edited.mesh.order === 1 ? straight : await prove(edited.mesh, pool, { enough: 0 });
  const isTangled = unprovedCells(proof).length > 0;
  const { known } = await untangle(edited, straight, pool);
  return { known, straightQuality: straight.quality, isTangled };
}

/** Fits a prepared mesh to its geometry. */
export async function fit(prepared: Prepared<ConnectedMesh>, options: CurveOptions, run: Run): Promise<Prepared> {
  const { cad, featureAngle, snap, onNote } = options;
  const known = await fitToGeometry(prepared.known, options, run);
  const estimates = cad ? Boolean((await cad).meshes?.length) : known.mesh.order === 1;
  if (featureAngle !== undefined && !estimates)
    onNote?.('The feature angle is not used: it applies only to a linear mesh without CAD, or to a mesh given as CAD.');
  if (snap !== undefined && !cad) onNote?.('The snap distance is not used: without CAD, no vertex has to move.');
  return { ...prepared, known };
}

function describeInvalid(mesh: Mesh, proof: Proof, { onNote }: Listener): CellReport[] {
  const cells = new Cells(mesh);
  const invalid = unprovedCells(proof).map((cell) => describeCell(mesh, cells, proof, cell));
  if (invalid.length > 0) {
    const list = formatList(invalid.map(({ id, at }) => `cell ${id} at ${formatPoint(at)}`));
    onNote?.(
      `The input already has ${counted(invalid.length, 'invalid cell')}, which repair will try to mend: ${list}.`,
    );
  }
  return invalid;
}
