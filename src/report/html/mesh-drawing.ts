/** Packs the chosen cells and faces of a mesh, with their exact qualities, for the page's view. */
import { deflateSync } from 'node:zlib';
import { floatList, integerList, sharedBytes, sharedFloats, smallest } from '../../base/arrays.js';
import { planeNormal, sideLengths } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { findMirrored } from '../../mesh/topology/orientation.js';
import { cellOfSide, faceOfSide, sideNodes } from '../../mesh/topology/topology.js';
import type { Pool } from '../../parallel/pool.js';
import { SHAPES } from '../../reference/shapes.js';
import { type Proof, prove } from '../../validity/jacobian/proof.js';
import { VALID } from '../../validity/jacobian/prover.js';
import type { DrawingData } from './mesh-data.js';
import type { Gaps } from './mesh-gaps.js';
import { type Selection, select } from './mesh-selection.js';
import { encode } from './page.js';

/** The most text that a drawing may take, and the bytes that are first tried for each letter of it. */
const MOST_LETTERS = 16e6;
const BYTES_PER_LETTER = 1.6;

/** A node that only boundary faces use is rounded to this part of a face's shortest side. */
const WALL_RESOLUTION = 2 ** -12;

interface MeshState {
  name: string;
  mesh: Mesh;
  gaps?: Gaps;
}

/** Lists byte 0 of every value, then byte 1 and so on, which deflates far better. */
function compress(values: Float64Array | Float32Array | Int32Array): string {
  const { length, BYTES_PER_ELEMENT: width } = values;
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const planes = new Uint8Array(bytes.length);
  for (let b = 0; b < width; b++) for (let k = 0; k < length; k++) planes[b * length + k] = bytes[k * width + b];
  return encode(deflateSync(planes));
}

const clockwise = (mesh: Mesh): Uint8Array | undefined => (mesh.dimension === 2 ? findMirrored(mesh) : undefined);

/** The states of one mesh have the same cells, in the same order and with their vertices in the same order. */
export async function drawingOf(
  states: MeshState[],
  listedIds: number[],
  pool: Pool,
  letters = MOST_LETTERS,
): Promise<{ drawing: DrawingData; leftOut: string[] }> {
  const meshes = states.map(({ mesh }) => mesh);
  const mesh = meshes[meshes.length - 1];
  const cells = new Cells(mesh);
  const rough = await prove(mesh, pool, { enough: 0.9, mirrored: clockwise(mesh) });
  for (let bytes = BYTES_PER_LETTER * letters; ; ) {
    const selection = select(meshes, rough, cellsNumbered(cells, listedIds), bytes);
    const drawing = await packSelection(states, selection, pool);
    const texts = [
      ...drawing.states.map(({ points }) => points),
      ...drawing.batches.flatMap(({ ids, states }) => [
        ids,
        ...states.flatMap(({ nodes, quality, gaps = '' }) => [nodes, quality, gaps]),
      ]),
    ];
    const taken = texts.reduce((count, text) => count + text.length, 0);
    if (taken <= letters || bytes < 1) return { drawing, leftOut: selection.leftOut };
    bytes *= (0.9 * letters) / taken;
  }
}

async function packSelection(states: MeshState[], selection: Selection, pool: Pool): Promise<DrawingData> {
  const { mesh, gaps } = states[states.length - 1];
  const cells = new Cells(mesh);
  const packers: Packer[] = [];
  for (const state of states)
    packers.push(new Packer(state.mesh, await proveSelected(state.mesh, selection, pool), state.gaps));

  const ofCells = cells.blocks.map(({ shape, first, count }) => {
    const own: number[] = [];
    for (let cell = first; cell < first + count; cell++) if (selection.kept[cell]) own.push(cell);
    return { shape, group: -1, own, states: packers.map((packer) => packer.packCells(own)) };
  });
  const ofFaces = selection.groups.flatMap(({ sides }, group) =>
    [SHAPES.triangle, SHAPES.quadrilateral].map((shape) => {
      const own = sides.filter((side) => faceOfSide(cells, side).shape === shape);
      return { shape, group, own: own.map(cellOfSide), states: packers.map((packer) => packer.packSides(own)) };
    }),
  );
  const edges =
    mesh.dimension === 2 ? [...(gaps?.ofSides.keys() ?? [])].filter((side) => selection.kept[cellOfSide(side)]) : [];
  const ofEdges = {
    shape: SHAPES.line,
    group: -1,
    own: edges.map(cellOfSide),
    states: packers.map((packer) => packer.packSides(edges)),
  };
  const { focus, whole, centre } = selection;
  return {
    ...{ dimension: mesh.dimension, normal: planeNormal(mesh), focus, whole, centre },
    groups: selection.groups.map(({ name, shown }) => ({ name, shown })),
    states: states.map(({ name, mesh: { order } }, k) => ({ name, order, points: packers[k].packedPoints() })),
    batches: [...ofCells, ...ofFaces, ofEdges].map(({ shape, own, ...rest }) => ({
      ...rest,
      shape: shape.name,
      ids: compress(Float64Array.from(own, (cell) => cells.idOf(cell))),
    })),
  };
}

function cellsNumbered(cells: Cells, wanted: number[]): number[] {
  const found = new Map(wanted.map((id) => [id, -1]));
  for (const { ids, first } of cells.blocks)
    for (let k = 0; k < ids.length; k++) if (found.has(ids[k])) found.set(ids[k], first + k);
  return [...found.values()];
}

/** Exact in the cells that are drawn. The others are passed off as proved already, so that they cost nothing. */
function proveSelected(mesh: Mesh, { kept, groups }: Selection, pool: Pool): Promise<Proof> {
  const quality = sharedFloats(kept.length);
  for (let cell = 0; cell < kept.length; cell++) quality[cell] = 1 - kept[cell];
  for (const { sides } of groups) for (const side of sides) quality[cellOfSide(side)] = 0;
  const earlier = {
    quality,
    verdict: sharedBytes(kept.length),
    isExact: sharedBytes(kept.length),
    subCellRatio: sharedFloats(0),
  };
  return prove(mesh, pool, { earlier, mirrored: clockwise(mesh) });
}

/** Numbers the nodes of one state afresh, as elements come to use them. */
class Packer {
  private readonly cells: Cells;
  private readonly numbers: Int32Array;
  private readonly points = floatList();

  constructor(
    private readonly mesh: Mesh,
    private readonly proof: Proof,
    private readonly gaps: Gaps | undefined,
  ) {
    this.cells = new Cells(mesh);
    this.numbers = new Int32Array(mesh.nodeIds.length).fill(-1);
  }

  packCells = (cells: number[]) =>
    this.pack(
      cells,
      (k) => this.cells.nodesOf(cells[k]),
      () => 0,
      (k) => this.gaps?.ofCells.get(cells[k]),
    );
  packSides = (sides: number[]) =>
    this.pack(
      sides.map(cellOfSide),
      (k) => sideNodes(this.cells, this.mesh.order, sides[k]),
      (k, nodes) => {
        const corners = nodes.subarray(0, faceOfSide(this.cells, sides[k]).vertices.length);
        return WALL_RESOLUTION * 2 ** Math.floor(Math.log2(smallest(sideLengths(this.mesh.points, corners))));
      },
      (k) => this.gaps?.ofSides.get(sides[k]),
    );
  packedPoints = (): string => compress(this.points.values.subarray(0, this.points.length));

  private pack(
    cells: number[],
    nodesOf: (k: number) => Int32Array,
    grainOf: (k: number, nodes: Int32Array) => number,
    gapOf: (k: number) => number | undefined,
  ): { nodes: string; quality: string; gaps?: string } {
    const { numbers, points, proof } = this;
    const nodes = integerList();
    for (let k = 0; k < cells.length; k++) {
      const own = nodesOf(k);
      const grain = grainOf(k, own);
      for (const node of own) {
        if (numbers[node] < 0) {
          numbers[node] = points.length / 3;
          for (let c = 0; c < 3; c++) {
            const value = this.mesh.points[3 * node + c];
            points.push(grain > 0 ? grain * Math.round(value / grain) : value);
          }
        }
        nodes.push(numbers[node]);
      }
    }
    const quality = Float32Array.from(cells, (cell) =>
      Math.min(proof.quality[cell], proof.verdict[cell] === VALID ? 1 : 0),
    );
    const gaps = Float32Array.from(cells, (_, k) => gapOf(k) ?? Number.NaN);
    return {
      nodes: compress(nodes.values.subarray(0, nodes.length)),
      quality: compress(quality),
      gaps: gaps.some((gap) => gap >= 0) ? compress(gaps) : undefined,
    };
  }
}
