import { integerList, range } from '../../base/arrays.js';
import { PartTable } from '../../mesh/topology/part-table.js';

/** Numbers the centres of edges, faces and cells after the old vertices. */
export class NewVertices {
  count: number;
  private readonly table: PartTable;
  private readonly ofPart = integerList();
  /** Four for each new vertex, with -1 for none. */
  private readonly parents = integerList();
  private centre = -1;

  constructor(private readonly old: number) {
    this.count = old;
    this.table = new PartTable(old);
  }

  /** Goes on to the next element. */
  enter(): void {
    this.centre = -1;
  }

  between(vertices: number[], isInside: boolean): number {
    if (vertices.length === 1) return vertices[0];
    if (isInside) {
      if (this.centre < 0) this.centre = this.add(vertices);
      return this.centre;
    }
    const part = this.table.add(vertices, 0, range(vertices.length));
    if (part === this.ofPart.length) this.ofPart.push(this.add(vertices));
    return this.ofPart.values[part];
  }

  /** -1 if the edge or face has no vertex at its centre. */
  find(vertices: number[]): number {
    return this.ofPart.values[this.table.find(vertices, 0, range(vertices.length))] ?? -1;
  }

  parentsOf = (vertex: number): number[] =>
    vertex < this.old
      ? [vertex]
      : [...this.parents.values.subarray(4 * (vertex - this.old), 4 * (vertex - this.old + 1))].filter(
          (own) => own >= 0,
        );

  private add(vertices: number[]): number {
    for (let k = 0; k < 4; k++) this.parents.push(vertices[k] ?? -1);
    return this.count++;
  }
}
