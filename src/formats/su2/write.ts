import { type Buckets, bucket, bucketed, cheapest, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import { Cells, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { connect, SIDES } from '../../mesh/topology/topology.js';
import { SHAPES } from '../../reference/shapes.js';
import { Chunks } from '../chunks.js';
import { labelGroups } from '../labels.js';
import { type Marker, writeComments } from './comments.js';
import { fileOrder, HIGHEST_ORDER, typeOf } from './element-types.js';

/** SU2 takes these for an empty list of markers, and for the halo of a partition. */
const KEYWORD = /^(NONE|SEND_RECEIVE)$/;

/** Refusals and notes come at once, before the first chunk is asked for. */
export function writeSu2(mesh: Mesh, { onNote }: Listener = {}): Iterable<Uint8Array> {
  if (mesh.order > HIGHEST_ORDER)
    throw new CamberError(`SU2 files are written up to order ${HIGHEST_ORDER}. Lower the order.`);
  if (mesh.dimension === 2) checkPlane(mesh, onNote);
  const { markers, markerOf } = chooseMarkers(mesh, onNote);
  if (onNote) noteUnseen(mesh, markerOf, onNote);
  // A bucket for each marker, then one for the cells and one for the rest.
  const sorted = mesh.blocks.map(({ shape, entity }) =>
    bucketed(markers.length + 2, (put) => {
      const isCell = SHAPES[shape].dimension === mesh.dimension;
      for (let k = 0; k < entity.length; k++)
        put(isCell ? markers.length : (markerOf[entity[k]] ?? markers.length + 1), k);
    }),
  );
  return sections(mesh, markers, sorted);
}

function checkPlane({ points, blocks }: Mesh, onNote: Listener['onNote']): void {
  const height = points[3 * blocks[0].nodes[0] + 2];
  let [extent, offPlane] = [0, 0];
  for (let at = 0; at < points.length; at += 3) {
    extent = Math.max(extent, Math.abs(points[at] - points[0]), Math.abs(points[at + 1] - points[1]));
    offPlane = Math.max(offPlane, Math.abs(points[at + 2] - height));
  }
  if (offPlane > 1e-12 * extent) {
    throw new CamberError(
      'SU2 holds a 2D mesh only in a plane of constant z, and this one is not. Write .msh instead.',
    );
  }
  if (offPlane > 0) onNote?.('SU2 has no z in 2D, so differences in z of the size of rounding were dropped.');
  else if (height !== 0) onNote?.(`SU2 has no z in 2D, so z = ${height} is kept only in a comment.`);
}

/** A face can have only one boundary condition, so it goes to the smallest of its groups. */
function chooseMarkers(
  mesh: Mesh,
  onNote: Listener['onNote'],
): { markers: Marker[]; markerOf: (number | undefined)[] } {
  const dimension = mesh.dimension - 1;
  const faces = new Float64Array(mesh.entities.length);
  for (const { entity } of new Cells(mesh, dimension).blocks) for (const index of entity) faces[index]++;
  const sizes = new Map<number, number>();
  for (const [index, { groups }] of mesh.entities.entries())
    for (const id of groups) sizes.set(id, (sizes.get(id) ?? 0) + faces[index]);
  const chosen = mesh.entities.map(({ groups }, index) =>
    faces[index] > 0 ? cheapest(groups, (id) => sizes.get(id) ?? 0) : undefined,
  );
  const counts = new Map<number | undefined, number>();
  for (const [index, id] of chosen.entries()) counts.set(id, (counts.get(id) ?? 0) + faces[index]);
  const groups = mesh.groups.filter((group) => group.dimension === dimension && counts.has(group.id));
  const places = new Map<number | undefined, number>(groups.map(({ id }, place) => [id, place]));
  const tags = labelGroups(groups, (name) => name.replace(/[^\w.+-]/g, '_').replace(KEYWORD, '$&_'), onNote);
  const shared = sum(faces.filter((_, index) => mesh.entities[index].groups.length > 1));
  if (shared > 0)
    onNote?.(`A face can be in one SU2 marker, so ${counted(shared, 'face')} in several groups went to the smallest.`);
  return {
    markers: groups.map((group) => ({
      group: group.id,
      tag: tags.get(group) as string,
      count: counts.get(group.id) as number,
    })),
    markerOf: chosen.map((id) => places.get(id)),
  };
}

function noteUnseen(mesh: Mesh, markerOf: (number | undefined)[], onNote: (message: string) => void): void {
  const unseen = mesh.groups.filter((group) => group.dimension !== mesh.dimension - 1).map(groupLabel);
  if (unseen.length > 0)
    onNote(`SU2 has groups of faces only, so these are kept in comments that it ignores: ${formatList(unseen)}.`);
  if (mesh.periodic.length > 0)
    onNote('Periodic links are kept in comments that SU2 ignores. Set MARKER_PERIODIC in its configuration.');
  const { across, faceEntity } = connect(mesh);
  let bare = 0;
  for (const { shape, first, count } of new Cells(mesh).blocks) {
    for (let cell = first; cell < first + count; cell++) {
      for (let side = SIDES * cell; side < SIDES * cell + shape.faces.length; side++) {
        if (across[side] < 0 && markerOf[faceEntity[side]] === undefined) bare++;
      }
    }
  }
  if (bare > 0) onNote(`SU2 needs a marker on the whole boundary, but no group holds ${counted(bare, 'face')} of it.`);
}

function* sections(mesh: Mesh, markers: Marker[], sorted: Buckets[]): Generator<Uint8Array> {
  const { dimension, order, points, blocks, nodeIds } = mesh;
  const out = new Chunks();
  function* elements(section: number): Generator<Uint8Array> {
    let index = 0;
    for (const [b, { shape, nodes }] of blocks.entries()) {
      const [type, places] = [typeOf(shape, order), fileOrder(shape, order)];
      yield* out.each(bucket(sorted[b], section), (k) => {
        out.decimal(type);
        for (let j = 0; j < places.length; j++) out.decimal(nodes[k * places.length + places[j]]);
        if (section === markers.length) out.decimal(index++);
        out.endLine();
      });
    }
  }
  const cells = new Cells(mesh).count;
  out.text(`NDIME= ${dimension}\nNELEM= ${cells}\n`);
  yield* elements(markers.length);
  out.text(`NPOIN= ${nodeIds.length}\n`);
  for (let node = 0; node < nodeIds.length; node++) {
    for (let axis = 0; axis < dimension; axis++) out.decimal(points[3 * node + axis]);
    out.decimal(node, 10);
    if (out.full) yield out.take();
  }
  out.text(`NMARK= ${markers.length}\n`);
  for (const [section, { tag, count }] of markers.entries()) {
    out.text(`MARKER_TAG= ${tag}\nMARKER_ELEMS= ${count}\n`);
    yield* elements(section);
  }
  const listed = sorted.map(({ start, items }) => items.subarray(0, start[markers.length + 1]));
  const unlisted = sorted.map((buckets) => bucket(buckets, markers.length + 1));
  for (const line of writeComments(mesh, cells, markers, listed, unlisted)) {
    out.text(line);
    if (out.full) yield out.take();
  }
  yield out.take();
}
