/** In place of a vertex that a part does not have. It is higher than any. */
const NONE = 0x3fffffff;

/**
 * Numbers the distinct vertices, edges or polygons of a mesh in the order in which they are met. A part is known by
 * its three lowest vertices, and is chained to the others that share its lowest.
 */
export class PartTable {
  count = 0;
  /** For each vertex, one more than the last part of its chain. So pages of vertices without parts are never touched. */
  private readonly head: Int32Array;
  /** For each part: its second and third vertex, and the next part in its chain. */
  private records: Int32Array;

  /** Room for parts that never come costs address space only. */
  constructor(nodeCount: number, room = 0) {
    this.records = new Int32Array(3 * Math.ceil(room));
    this.head = new Int32Array(nodeCount);
  }

  /** The number of the part whose vertices are `nodes[offset + corners[k]]`, or -1. */
  find(nodes: ArrayLike<number>, offset: number, corners: ArrayLike<number>): number {
    return this.lookUp(nodes, offset, corners, false);
  }

  /** As `find`, but an unknown part gets the next number. */
  add(nodes: ArrayLike<number>, offset: number, corners: ArrayLike<number>): number {
    return this.lookUp(nodes, offset, corners, true);
  }

  /** As `add`, for the loops over all cells. */
  addEdge(a: number, b: number): number {
    return a < b ? this.numberOf(a, b, NONE, true) : this.numberOf(b, a, NONE, true);
  }

  /** Likewise. `corners` has four places from `at` on, of which those that are not used hold -1. */
  addPadded(nodes: Int32Array, offset: number, corners: Int32Array, at: number): number {
    const third = corners[at + 2];
    const fourth = corners[at + 3];
    return this.sorted(
      nodes[offset + corners[at]],
      nodes[offset + corners[at + 1]],
      third < 0 ? NONE : nodes[offset + third],
      fourth < 0 ? NONE : nodes[offset + fourth],
      true,
    );
  }

  private lookUp(nodes: ArrayLike<number>, offset: number, corners: ArrayLike<number>, adds: boolean): number {
    const { length } = corners;
    return this.sorted(
      nodes[offset + corners[0]],
      length > 1 ? nodes[offset + corners[1]] : NONE,
      length > 2 ? nodes[offset + corners[2]] : NONE,
      length > 3 ? nodes[offset + corners[3]] : NONE,
      adds,
    );
  }

  /** A sorting network. It takes no branch, since those on vertex numbers cannot be predicted. */
  private sorted(a: number, b: number, c: number, d: number, adds: boolean): number {
    const low = lower(a, b);
    const otherLow = lower(c, d);
    const lowest = lower(low, otherLow);
    const middle = low ^ otherLow ^ lowest;
    const otherMiddle = lower(a ^ b ^ low, c ^ d ^ otherLow);
    const second = lower(middle, otherMiddle);
    const third = middle ^ otherMiddle ^ second;
    // A quadrilateral must not pass for the triangle on three of its vertices.
    return this.numberOf(lowest, second, d === NONE ? third : ~third, adds);
  }

  private numberOf(lowest: number, second: number, third: number, adds: boolean): number {
    const { records } = this;
    const last = (this.head[lowest] | 0) - 1;
    for (let part = last; part >= 0; part = records[3 * part + 2])
      if (records[3 * part] === second && records[3 * part + 1] === third) return part;
    if (!adds) return -1;
    const at = 3 * this.count;
    if (at === records.length) this.grow();
    this.records[at] = second;
    this.records[at + 1] = third;
    this.records[at + 2] = last;
    this.head[lowest] = ++this.count;
    return this.count - 1;
  }

  private grow(): void {
    const records = new Int32Array(3 * Math.ceil(1.5 * this.count + 64));
    records.set(this.records);
    this.records = records;
  }
}

/** The lower of two vertices, from the sign of their difference. */
export const lower = (a: number, b: number): number => b + ((a - b) & ((a - b) >> 31));

/** The vertices of some parts, as `addPadded` takes them. */
export const paddedCorners = (parts: { vertices: number[] }[]): Int32Array =>
  Int32Array.from(parts.flatMap(({ vertices }) => [0, 1, 2, 3].map((k) => vertices[k] ?? -1)));
