/** Boxes are six numbers: the least x, y, z, then the greatest. */
export function boxAround(points: ArrayLike<number>[], margin = 0): number[] {
  const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (const point of points) {
    for (let c = 0; c < 3; c++) {
      box[c] = Math.min(box[c], point[c] - margin);
      box[3 + c] = Math.max(box[3 + c], point[c] + margin);
    }
  }
  return box;
}

export const joinBoxes = (boxes: number[][]): number[] =>
  boxAround(boxes.flatMap((box) => [box.slice(0, 3), box.slice(3)]));

export const boxDiagonal = (box: number[]): number => Math.hypot(box[3] - box[0], box[4] - box[1], box[5] - box[2]);

/** A bounding-volume hierarchy. The node over items [a, b) of the sorted order has children k + 1 and k + 2 (m - a). */
export class BoxTree {
  private readonly boxes: Float64Array;
  private readonly items: Int32Array;

  constructor(count: number, boxOf: (item: number) => ArrayLike<number>) {
    const own = new Float64Array(6 * count);
    for (let item = 0; item < count; item++) own.set(boxOf(item), 6 * item);
    this.items = new Int32Array(count).map((_, k) => k);
    this.boxes = new Float64Array(12 * count);
    if (count > 0) this.build(own, 0, 0, count);
  }

  /** The box around everything. */
  get box(): number[] {
    return [...this.boxes.subarray(0, 6)];
  }

  /** Visits the items whose boxes lie within a radius of the point, near ones first. `visit` returns the new radius. */
  search(point: ArrayLike<number>, radius: number, visit: (item: number) => number): void {
    if (this.items.length > 0 && this.gap(0, point) <= radius)
      this.descend(0, 0, this.items.length, point, radius, visit);
  }

  within(point: ArrayLike<number>, radius: number): number[] {
    const found: number[] = [];
    this.search(point, radius, (item) => {
      found.push(item);
      return radius;
    });
    return found.sort((a, b) => a - b);
  }

  /** The items whose boxes meet a box. */
  meeting(box: number[]): number[] {
    const found: number[] = [];
    const meets = (boxes: Float64Array, at: number): boolean => {
      for (let c = 0; c < 3; c++) if (boxes[at + c] > box[3 + c] || box[c] > boxes[at + 3 + c]) return false;
      return true;
    };
    this.select(meets, (item) => found.push(item));
    return found;
  }

  /** Visits the items whose boxes pass a test, which every box round such a box must pass too. */
  select(passes: (boxes: Float64Array, offset: number) => boolean, visit: (item: number) => void): void {
    const descend = (node: number, from: number, to: number): void => {
      if (!passes(this.boxes, 6 * node)) return;
      const middle = (from + to) >> 1;
      if (middle === from) visit(this.items[from]);
      else {
        descend(node + 1, from, middle);
        descend(node + 2 * (middle - from), middle, to);
      }
    };
    if (this.items.length > 0) descend(0, 0, this.items.length);
  }

  /** Visits each pair of items whose boxes meet and whose labels, which are 0 or more, differ. */
  pairs(labelOf: (item: number) => number, visit: (a: number, b: number) => void): void {
    const { boxes, items } = this;
    // For each node, the label that all of its items have, or -1.
    const labels = new Int32Array(2 * items.length);
    const across = (a: number, aFrom: number, aTo: number, b: number, bFrom: number, bTo: number): void => {
      if (labels[a] >= 0 && labels[a] === labels[b]) return;
      for (let c = 0; c < 3; c++)
        if (boxes[6 * a + c] > boxes[6 * b + 3 + c] || boxes[6 * b + c] > boxes[6 * a + 3 + c]) return;
      const middle = (aFrom + aTo) >> 1;
      if (aTo - aFrom < bTo - bFrom) across(b, bFrom, bTo, a, aFrom, aTo);
      else if (middle === aFrom) visit(items[aFrom], items[bFrom]);
      else {
        across(a + 1, aFrom, middle, b, bFrom, bTo);
        across(a + 2 * (middle - aFrom), middle, aTo, b, bFrom, bTo);
      }
    };
    const inside = (node: number, from: number, to: number): void => {
      const middle = (from + to) >> 1;
      if (middle === from) {
        labels[node] = labelOf(items[from]);
        return;
      }
      const right = node + 2 * (middle - from);
      inside(node + 1, from, middle);
      inside(right, middle, to);
      labels[node] = labels[node + 1] === labels[right] ? labels[right] : -1;
      across(node + 1, from, middle, right, middle, to);
    };
    if (items.length > 0) inside(0, 0, items.length);
  }

  /** Returns the radius that is left. */
  private descend(
    node: number,
    from: number,
    to: number,
    point: ArrayLike<number>,
    radius: number,
    visit: (item: number) => number,
  ): number {
    if (to - from === 1) return visit(this.items[from]);
    const middle = (from + to) >> 1;
    const right = node + 2 * (middle - from);
    const leftGap = this.gap(node + 1, point);
    const rightGap = this.gap(right, point);
    let reach = radius;
    if (leftGap <= rightGap && leftGap <= reach) reach = this.descend(node + 1, from, middle, point, reach, visit);
    if (rightGap <= reach) reach = this.descend(right, middle, to, point, reach, visit);
    if (leftGap > rightGap && leftGap <= reach) reach = this.descend(node + 1, from, middle, point, reach, visit);
    return reach;
  }

  private gap(node: number, point: ArrayLike<number>): number {
    const { boxes } = this;
    let squared = 0;
    for (let c = 0, at = 6 * node; c < 3; c++, at++) {
      const below = boxes[at] - point[c];
      const above = point[c] - boxes[at + 3];
      if (below > 0) squared += below * below;
      else if (!(above <= 0)) squared += above * above;
    }
    return Math.sqrt(squared);
  }

  private build(own: Float64Array, node: number, from: number, to: number): void {
    const axis = this.enclose(own, node, from, to);
    if (to - from === 1) return;
    const middle = (from + to) >> 1;
    this.partition(own, axis, from, middle, to);
    this.build(own, node + 1, from, middle);
    this.build(own, node + 2 * (middle - from), middle, to);
  }

  /** Sets a node's box. Returns the axis along which its items are most spread out. */
  private enclose(own: Float64Array, node: number, from: number, to: number): number {
    const { boxes, items } = this;
    let axis = 0;
    let widest = -1;
    for (let c = 0; c < 3; c++) {
      let low = Infinity;
      let high = -Infinity;
      let lastLow = -Infinity;
      for (let k = from; k < to; k++) {
        const at = 6 * items[k] + c;
        if (own[at] < low) low = own[at];
        if (own[at] > lastLow) lastLow = own[at];
        if (own[at + 3] > high) high = own[at + 3];
      }
      boxes[6 * node + c] = low;
      boxes[6 * node + 3 + c] = high;
      if (lastLow - low > widest) {
        axis = c;
        widest = lastLow - low;
      }
    }
    return axis;
  }

  /** Hoare's selection: no item before `middle` starts later along the axis than one from there on. */
  private partition(own: Float64Array, axis: number, from: number, middle: number, to: number): void {
    const { items } = this;
    for (let low = from, high = to - 1; low < high; ) {
      const pivot = own[6 * items[middle] + axis];
      let i = low;
      let j = high;
      while (i <= j) {
        while (own[6 * items[i] + axis] < pivot) i++;
        while (own[6 * items[j] + axis] > pivot) j--;
        if (i > j) break;
        const item = items[i];
        items[i++] = items[j];
        items[j--] = item;
      }
      if (j < middle) low = i;
      if (i > middle) high = j;
    }
  }
}
