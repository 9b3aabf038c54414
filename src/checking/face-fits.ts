/** How well each face of the skin fits the geometry. */

import { isOnGeometry } from '../association/association.js';
import { Footprints } from '../association/feet.js';
import { Locator } from '../association/sites.js';
import { skinMesh } from '../association/skin.js';
import { integerList, largest, sharedCopy, sharedFloats } from '../base/arrays.js';
import { memo } from '../base/memo.js';
import type { Advance } from '../base/progress.js';
import type { Foot, Start } from '../cad/closest-point/geometry.js';
import { openGeometry } from '../cad/closest-point/shared-geometry.js';
import type { FittedMesh } from '../fitted/fitted.js';
import { Cells, gatherLocal, type Mesh } from '../mesh/mesh.js';
import { norm, pointAt, separation, type Vector } from '../numerics/dense/vector.js';
import { mapPoints } from '../numerics/sparse/rows.js';
import { defineJob } from '../parallel/jobs.js';
import { type Pool, pieceCount, pieceRange } from '../parallel/pool.js';
import { differentiation, interpolation } from '../reference/lagrange.js';
import { nodePoints } from '../reference/lattice.js';
import type { Shape } from '../reference/shapes.js';
import { subCellCentres } from '../reference/subcells.js';

/** For each element of the skin, the figures that `CadFit` has for a group. They are 0 where it is not on the geometry. */
export interface FaceFits {
  /** The nodes as they were measured. */
  points: Float64Array;
  distance: Float64Array;
  meanDistance: Float64Array;
  angle: Float64Array;
  nodeDistance: Float64Array;
  nodeAngle: Float64Array;
}

type Measured = Pick<FittedMesh, 'mesh' | 'association' | 'feet'>;

interface Input extends Omit<Measured, 'mesh'> {
  skin: Mesh;
  elements: Int32Array;
  withNodes: boolean;
  fits: FaceFits;
}

/** A foot that was followed from another is trusted within this fraction of an edge. */
const TRUSTED = 0.02;
/** And a node's own foot, if the node is this near to it, as a fraction of its distance from the origin. */
const STILL_THERE = 1e-9;
const PIECE = 256;
/** Several faces ask for the foot of each node, and mostly one soon after another. */
const REMEMBERED = 1 << 12;

/** The points between the nodes, then the nodes, with room for their places and tangents. */
const probesOf = memo((shape: Shape, order: number, withNodes: boolean) => {
  const [nodes, centres] = [nodePoints(shape, order), subCellCentres(shape, order)];
  const points = withNodes ? [...centres, ...nodes] : centres;
  const [position, tangents] = [interpolation(shape, order, points), differentiation(shape, order, points)];
  const [local, places, derivatives] = [nodes.length, position.rows, tangents.rows].map(
    (count) => new Float64Array(3 * count),
  );
  return { between: centres.length, position, tangents, local, places, derivatives };
});

const fitFaces = defineJob(
  import.meta.url,
  'fitFaces',
  (input: Input) => {
    const { skin, association, feet, withNodes, fits } = input;
    const [elements, geometry] = [new Cells(skin), openGeometry(association.geometry)];
    const locator = new Locator(geometry, association.sites);
    const footprints = new Footprints(feet, geometry, skin.dimension);
    const recent = new Array<{ node: number; site: number; foot: Foot } | undefined>(REMEMBERED);
    const footOfNode = (node: number, site: number): Foot => {
      const known = recent[node % REMEMBERED];
      if (known?.node === node && known.site === site) return known.foot;
      const point = pointAt(skin.points, node);
      const foot = locator.locateFrom(
        site,
        point,
        footprints.at(node, association.sites[site]),
        STILL_THERE * norm(point),
      );
      recent[node % REMEMBERED] = { node, site, foot };
      return foot;
    };
    const measure = (element: number): void => {
      const { shape, nodes, width, first } = elements.blockOf(element);
      const [offset, site] = [(element - first) * width, association.elementSite[element]];
      const { between, position, tangents, local, places, derivatives } = probesOf(shape, skin.order, withNodes);
      gatherLocal(skin.points, nodes, offset, width, local);
      mapPoints(position, local, places);
      mapPoints(tangents, local, derivatives);
      const origin = pointAt(skin.points, nodes[offset]);
      const trusted = TRUSTED * separation(local, 0, 1);
      let nearby: Start | undefined;
      for (let k = 0; k < position.rows; k++) {
        const point: Vector = [origin[0] + places[3 * k], origin[1] + places[3 * k + 1], origin[2] + places[3 * k + 2]];
        const foot =
          k < between
            ? locator.locateFrom(
                site,
                point,
                footprints.among(position, k, nodes, offset, association.sites[site]) ??
                  nearby ??
                  footprints.atAny(nodes, offset, width, association.sites[site]),
                trusted,
              )
            : footOfNode(nodes[offset + k - between], site);
        nearby ??= foot;
        const angle = degreesOff(derivatives, k, shape.dimension, foot.direction);
        if (k < between) {
          fits.distance[element] = Math.max(fits.distance[element], foot.distance);
          fits.angle[element] = Math.max(fits.angle[element], angle);
          fits.meanDistance[element] += foot.distance / between;
        } else {
          fits.nodeDistance[element] = Math.max(fits.nodeDistance[element], foot.distance);
          fits.nodeAngle[element] = Math.max(fits.nodeAngle[element], angle);
        }
      }
    };
    return (piece: number): void => {
      const { first, end } = pieceRange(piece, PIECE, input.elements.length);
      for (let k = first; k < end; k++) measure(input.elements[k]);
    };
  },
  { searchesGeometry: true },
);

/** The angle between the geometry's tangent or normal, of either sign, and that of the face at one of its probes. */
function degreesOff(derivatives: Float64Array, probe: number, dimension: number, [a, b, c]: Vector): number {
  const u = 3 * dimension * probe;
  const v = u + 3;
  const isLine = dimension === 1;
  const x = isLine ? derivatives[u] : derivatives[u + 1] * derivatives[v + 2] - derivatives[u + 2] * derivatives[v + 1];
  const y = isLine ? derivatives[u + 1] : derivatives[u + 2] * derivatives[v] - derivatives[u] * derivatives[v + 2];
  const z = isLine ? derivatives[u + 2] : derivatives[u] * derivatives[v + 1] - derivatives[u + 1] * derivatives[v];
  const sine = Math.sqrt((y * c - z * b) ** 2 + (z * a - x * c) ** 2 + (x * b - y * a) ** 2);
  return (180 / Math.PI) * Math.atan2(sine, Math.abs(x * a + y * b + z * c));
}

/** Gives the fits, and may be called again for the same ones. */
export type PendingFits = (advance?: Advance) => Promise<FaceFits>;

function begin(
  { association, feet }: Measured,
  skin: Mesh,
  wanted: (element: number) => boolean,
  how: Pick<Input, 'withNodes' | 'fits'>,
  pool: Pool,
): PendingFits {
  const elements = integerList();
  for (let element = 0; element < association.elementSite.length; element++)
    if (isOnGeometry(association, association.elementSite[element]) && wanted(element)) elements.push(element);
  const input = { ...how, skin, association, feet, elements: elements.finish() };
  const task = pool.begin(fitFaces, input, pieceCount(elements.length, PIECE));
  let finished: Promise<unknown> | undefined;
  return async (advance) => {
    finished ??= task.finish(advance);
    await finished;
    return how.fits;
  };
}

/**
 * Lets the workers start to measure a mesh, whose nodes and feet must stay as they are from now on. Without `withNodes`,
 * only the figures between the nodes are measured.
 */
export function beginFits(measured: Measured, pool: Pool, { withNodes = true } = {}): PendingFits {
  const { mesh, association } = measured;
  const figures = (): Float64Array => sharedFloats(association.elementSite.length);
  const fits = {
    points: mesh.points,
    distance: figures(),
    meanDistance: figures(),
    angle: figures(),
    nodeDistance: figures(),
    nodeAngle: figures(),
  };
  return begin(measured, skinMesh(mesh, association.skin), () => true, { withNodes, fits }, pool);
}

/** The fits of a mesh as it is now. Only the faces that have moved since the `earlier` ones, with nodes, are measured. */
export function refit(measured: Measured, earlier: FaceFits, pool: Pool): Promise<FaceFits> {
  const skin = skinMesh(measured.mesh, measured.association.skin);
  const [elements, { points }] = [new Cells(skin), skin];
  const fits = {
    points,
    distance: sharedCopy(earlier.distance),
    meanDistance: sharedCopy(earlier.meanDistance),
    angle: sharedCopy(earlier.angle),
    nodeDistance: sharedCopy(earlier.nodeDistance),
    nodeAngle: sharedCopy(earlier.nodeAngle),
  };
  const figures = [fits.distance, fits.meanDistance, fits.angle, fits.nodeDistance, fits.nodeAngle];
  const clearIfMoved = (element: number): boolean => {
    const { nodes, width, first } = elements.blockOf(element);
    for (let at = (element - first) * width, end = at + width; at < end; at++) {
      for (let c = 3 * nodes[at]; c < 3 * nodes[at] + 3; c++) {
        if (points[c] === earlier.points[c]) continue;
        for (const own of figures) own[element] = 0;
        return true;
      }
    }
    return false;
  };
  return begin(measured, skin, clearIfMoved, { withNodes: true, fits }, pool)();
}

export const largestGap = ({ distance }: FaceFits): number => Math.max(0, largest(distance));
