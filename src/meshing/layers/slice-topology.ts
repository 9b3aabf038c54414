/** How the thin cells meet follows from how their parents did, so no face has to be matched. */

import { sharedIntegers } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import type { Edit } from '../../fitted/carry.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology/topology.js';
import { cellOfSide, SIDES } from '../../mesh/topology/topology.js';
import { defineJob } from '../../parallel/jobs.js';
import type { Part, Shape } from '../../reference/shapes.js';
import { classifySides } from '../../validity/overlap/folds.js';
import { parallelEdges } from './sheets.js';

/** What became of each cell: its first thin cell, how many it has, and the faces that lie below and above each, or -1. */
export interface Slicing {
  first: Int32Array;
  count: Int32Array;
  bottom: Int8Array;
  top: Int8Array;
}

/** The faces that hold one end of a rising edge, and no whole edge that is parallel to it. */
export const capsOf = memo((shape: Shape, bottom: number, top: number): { bottom: number; top: number } => {
  const rising = parallelEdges(shape, bottom, top);
  const isCap = ({ vertices }: Part): boolean =>
    !rising.some((edge) => vertices.includes(edge.bottom) && vertices.includes(edge.top));
  const capAt = (vertex: number): number =>
    shape.faces.findIndex((face) => isCap(face) && face.vertices.includes(vertex));
  return { bottom: capAt(bottom), top: capAt(top) };
});

interface Sliced {
  old: Topology;
  slicing: Slicing;
  /** Where its nodes lie does not matter. */
  thin: Mesh;
}

/** As a job, so that a spare thread can do it while the thin cells' nodes are placed. */
export const connectSlices = defineJob(
  import.meta.url,
  'connectSlices',
  ({ old, slicing, thin }: Sliced) =>
    (): Pick<Edit, 'topology' | 'outerSides'> => {
      const topology = slicedTopology(old, slicing, new Cells(thin).count);
      const { folds, outer } = classifySides(thin, topology.across);
      const meetWell = folds.length === 0 && outer.every((side) => topology.across[side] < 0);
      return { topology, outerSides: meetWell ? Int32Array.from(outer) : undefined };
    },
);

function slicedTopology(old: Topology, { first, count, bottom, top }: Slicing, cells: number): Topology {
  const across = sharedIntegers(SIDES * cells);
  const faceEntity = sharedIntegers(SIDES * cells);
  /** A parent's side, in one of its layers. A cap is in only one. */
  const sideIn = (side: number, layer: number): number => {
    const cell = cellOfSide(side);
    const face = side - SIDES * cell;
    const own = face === top[cell] ? count[cell] - 1 : face === bottom[cell] || count[cell] === 1 ? 0 : layer;
    return SIDES * (first[cell] + own) + face;
  };
  for (let cell = 0; cell < first.length; cell++) {
    for (let layer = 0; layer < count[cell]; layer++) {
      const thin = first[cell] + layer;
      for (let face = 0; face < SIDES; face++) {
        const side = SIDES * cell + face;
        const isBelow = face === bottom[cell] && layer > 0;
        const isAbove = face === top[cell] && layer + 1 < count[cell];
        const outer = old.across[side] < 0 ? -1 : sideIn(old.across[side], layer);
        across[SIDES * thin + face] = isBelow
          ? SIDES * (thin - 1) + top[cell]
          : isAbove
            ? SIDES * (thin + 1) + bottom[cell]
            : outer;
        faceEntity[SIDES * thin + face] = isBelow || isAbove ? -1 : old.faceEntity[side];
      }
    }
  }
  return { across, faceEntity };
}
