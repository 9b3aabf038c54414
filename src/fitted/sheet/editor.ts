/** Local changes to a linear mesh. What is not touched keeps its place and its number, and new things come after it. */

import { type Buckets, bucket, largest, range, sharedCopy } from '../../base/arrays.js';
import { type Block, Cells, type Mesh } from '../../mesh/mesh.js';
import { cellsAtVertices } from '../../mesh/topology/topology.js';
import { between, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import type { Edit } from '../carry.js';

/** A cell, or one of the faces and lines that carry groups. */
export interface Element {
  shape: Shape;
  vertices: number[];
  entity: number;
  /** Its number in the file. A new element gets one at the end, unless it inherits one. */
  id?: number;
}

export class SheetEditor {
  /** By dimension: the mesh's own elements, and those at each vertex. */
  private readonly own: { cells: Cells; atVertices: Buckets; met: Map<number, Element> }[];
  private readonly removed = new Set<Element>();
  private readonly added: Element[] = [];
  private readonly addedAt = new Map<number, Element[]>();
  private readonly addedPoints: Vector[] = [];
  private readonly addedParents: number[][] = [];

  constructor(readonly mesh: Mesh) {
    this.own = range(mesh.dimension + 1).map((dimension) => {
      const cells = new Cells(mesh, dimension);
      return { cells, atVertices: cellsAtVertices(cells, mesh.nodeIds.length), met: new Map() };
    });
  }

  pointOf = (vertex: number): Vector =>
    this.addedPoints[vertex - this.mesh.nodeIds.length] ?? pointAt(this.mesh.points, vertex);

  addVertexBetween(a: number, b: number): number {
    this.addedParents.push([...new Set([...this.parentsOf(a), ...this.parentsOf(b)])]);
    return this.mesh.nodeIds.length + this.addedPoints.push(between(this.pointOf(a), this.pointOf(b), 0.5)) - 1;
  }

  private parentsOf = (vertex: number): number[] => this.addedParents[vertex - this.mesh.nodeIds.length] ?? [vertex];

  /** The elements of any dimension that have all of these vertices. */
  holding([first, ...rest]: number[]): Element[] {
    const original = (first < this.mesh.nodeIds.length ? this.own : []).flatMap(({ cells, atVertices, met }) =>
      Array.from(bucket(atVertices, first), (cell) => {
        const { shape } = cells.blockOf(cell);
        if (!met.has(cell))
          met.set(cell, {
            shape,
            vertices: [...cells.nodesOf(cell)],
            entity: cells.entityOf(cell),
            id: cells.idOf(cell),
          });
        return met.get(cell) as Element;
      }),
    );
    return [...original, ...(this.addedAt.get(first) ?? [])].filter(
      (element) => !this.removed.has(element) && rest.every((vertex) => element.vertices.includes(vertex)),
    );
  }

  /** The new elements inherit the numbers of the old ones, as far as those go. */
  replace(old: Element[], fresh: Omit<Element, 'id'>[]): void {
    for (const element of old) this.removed.add(element);
    for (const [k, made] of fresh.entries()) {
      const element = { ...made, id: old[k]?.id };
      this.added.push(element);
      for (const vertex of element.vertices)
        if (!this.addedAt.get(vertex)?.push(element)) this.addedAt.set(vertex, [element]);
    }
  }

  finish(): Edit {
    const { mesh, addedPoints, removed } = this;
    const count = mesh.nodeIds.length;
    const points = sharedCopy(mesh.points, 3 * (count + addedPoints.length));
    points.set(addedPoints.flat(), 3 * count);
    const nodeIds = sharedCopy(mesh.nodeIds, count + addedPoints.length);
    const highestNode = largest(mesh.nodeIds);
    for (let node = count; node < nodeIds.length; node++) nodeIds[node] = highestNode + 1 + node - count;

    let highest = largest(mesh.blocks.map(({ ids }) => largest(ids)));
    const blocks = Object.values(SHAPES)
      .sort((a, b) => b.dimension - a.dimension)
      .flatMap((shape): Block[] => {
        const { cells, met } = this.own[shape.dimension] ?? {};
        const block = cells?.blocks.find((own) => own.shape === shape);
        const kept = range(block?.count ?? 0).filter((k) => !removed.has(met.get((block?.first ?? 0) + k) as Element));
        const fresh = this.added.filter((element) => element.shape === shape && !removed.has(element));
        if (kept.length + fresh.length === 0) return [];
        const width = shape.vertices.length;
        const nodes = new Int32Array((kept.length + fresh.length) * width);
        const [ids, entity] = [new Float64Array(nodes.length / width), new Int32Array(nodes.length / width)];
        for (const [to, from] of kept.entries()) {
          nodes.set(block?.nodes.subarray(from * width, (from + 1) * width) ?? [], to * width);
          [ids[to], entity[to]] = [block?.ids[from] ?? 0, block?.entity[from] ?? 0];
        }
        for (const [k, element] of fresh.entries()) {
          nodes.set(element.vertices, (kept.length + k) * width);
          [ids[kept.length + k], entity[kept.length + k]] = [element.id ?? ++highest, element.entity];
        }
        return [{ shape: shape.name, nodes: sharedCopy(nodes), ids: sharedCopy(ids), entity: sharedCopy(entity) }];
      });
    return { mesh: { ...mesh, points, nodeIds, blocks }, parentsOf: this.parentsOf };
  }
}
