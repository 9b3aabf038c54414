/** Tells the user what it took to get closed volumes from the CAD, and refuses what could not be closed or was lost on the way. */
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList, formatNumber, formatPoint } from '../../base/wording.js';
import { middlesOfTrims } from '../../cad/closest-point/face-samples.js';
import type { Cad } from '../../cad/model/model.js';
import type { Partition } from '../../cad/model/partition.js';
import { contactTolerance } from '../../cad/model/solids.js';
import { namesOfFaces } from '../../cad/names.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';

/** OpenCascade's Boolean operations can drop a face, or put a body outside a box that it lies in, without an error. */
export function checkNothingIsLost(cad: Cad, partition: Partition, box: number[] | undefined): void {
  refuseOpen(cad, partition);
  const { faces, volumes, closing } = partition;
  const margin = box ? 1e-4 * boxDiagonal(box) : 0;
  const isInBox = (face: number): boolean =>
    middlesOfTrims(faces[face]).some(
      (point) => box && point.every((value, c) => value > box[c] + margin && value < box[3 + c] - margin),
    );
  const misplaced = volumes.flatMap((volume) => (volume.isInBox ? [] : volume.faces.filter(isInBox)));
  const found = new Set(faces.flatMap(({ origins }) => origins));
  const isSpeck = (face: number): boolean => boxDiagonal(cad.faces[face].box) < contactTolerance(cad);
  const wanted = [...(cad.solids ?? []).flatMap((solid) => solid.faces), ...closing.solids.flat()];
  const lost = [
    ...wanted.filter((face) => !found.has(face) && !isSpeck(face)),
    ...misplaced.flatMap((face) => faces[face].origins),
  ];
  if (lost.length > 0)
    throw new CamberError(
      `${cad.name}: OpenCascade lost ${namesOfFaces(lost)} as it joined the bodies. Join them in the CAD system, or cut the flow's domain there and mesh that.`,
    );
}

/** Beside a file's own solids, and as flat sheets beside any, open surfaces are taken for construction geometry. */
function refuseOpen({ name, solids = [], faces }: Cad, { closing }: Partition): void {
  const isSheet = (shell: number[]): boolean => {
    const { surface } = faces[shell[0]];
    return shell.length === 1 && surface.kind === 'extrusion' && surface.curve.kind === 'line';
  };
  const open = closing.open.filter(({ shell }) => closing.solids.length === 0 || !isSheet(shell));
  if (solids.length > 0 || open.length === 0) return;
  const shells = open.map(
    (own) =>
      `a shell of ${counted(own.shell.length, 'face')} is open along ${counted(own.edges, 'edge')} of ${namesOfFaces(own.faces)}, as at ${formatPoint(own.at)}`,
  );
  throw new CamberError(
    `${name}: the faces enclose no solid: ${formatList(shells, 3, '; ')}. Only a hole in one plane is capped, and only --symmetry closes a half model. Close the rest in the CAD system; "camber inspect --report" shows the free edges.`,
  );
}

export function noteClosing(
  cad: Cad,
  { closing: { solids, caps, open, tolerance } }: Partition,
  { onNote }: Listener,
): void {
  if (solids.length > 0 && tolerance > 2 * contactTolerance(cad))
    onNote?.(`The faces meet only roughly, and are sewn across gaps of up to ${formatNumber(tolerance)}.`);
  if (solids.length > 0 && cad.solids?.length)
    onNote?.(
      `Beside the file's solids, the loose ${namesOfFaces(solids.flat())} ${solids.flat().length > 1 ? 'are' : 'is'} closed into ${counted(solids.length, 'more solid')}.`,
    );
  if (caps.length > 0) {
    const holes = caps.map(({ faces, at }) => `along ${namesOfFaces(faces)} at ${formatPoint(at)}`);
    onNote?.(
      `The surface has ${counted(caps.length, 'plane hole')}, now closed by a flat cap: ${formatList(holes, 4, '; ')}.`,
    );
  }
  const left = open.flatMap(({ shell }) => shell);
  if (left.length > 0)
    onNote?.(
      `The mesh leaves out ${counted(left.length, 'face')} of no closed solid (${namesOfFaces(left)}), open at ${formatPoint(open[0].at)}.`,
    );
}
