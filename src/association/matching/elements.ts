/** Which CAD patches each element of the skin lies on. Its vertices decide, never the point nearest its middle. */

import { type Buckets, bucket, cheapest, range, sum } from '../../base/arrays.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import { centreOfNodes, directionAt, directionOf, sideLengths } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { dot, pointAt } from '../../numerics/dense/vector.js';
import type { Match } from '../association.js';
import { matchArches } from './arches.js';
import { ALIGNED, type Contact, FIRM, LOOSE, roundingAllowance } from './contacts.js';
import { flatRegions, growRegions } from './regions.js';
import { shellsOf } from './shells.js';
import type { Sizes } from './sizes.js';

/** Gaps between unsewn faces, as a fraction of an element's size, that count as no gap. */
const GAP = 3e-3;
/** The cosine below which an element stands on a patch, and does not lie on it. */
const STANDING = 0.2;

/** How far off the CAD vertices may be, where that is not left to the size of their elements. */
interface Leeway {
  /** For each element, a distance that does not count against it; 0 if there is none. */
  allowances: Float64Array;
  /** A distance that no vertex may exceed. */
  limit?: number;
}

export class ElementMatcher {
  private readonly elements: Cells;
  private readonly sizes: Float64Array;
  /** Each element's worst vertex distance, less rounding and any allowance, over its size. */
  private readonly misfits: Float64Array;
  /** For vertices with an allowance: the largest distance to a patch that runs along one of their elements. */
  private readonly depths = new Map<number, number>();
  /** How far off the CAD this mesh's vertices commonly are. */
  private readonly noise: number;
  private readonly shells: Int32Array;
  /** For each element that faces of several shells hold, those shells. */
  private readonly contested = new Map<number, number[]>();

  constructor(
    private readonly skin: Mesh,
    private readonly lengths: Sizes,
    private readonly geometry: Geometry,
    private readonly contactsOf: (vertex: number) => Contact[],
    { allowances, limit = Infinity }: Leeway,
  ) {
    const elements = new Cells(skin);
    this.elements = elements;
    this.shells = shellsOf(geometry);
    this.sizes = lengths.ofElements;
    const gaps = new Float64Array(elements.count);
    for (const { shape, nodes, width, first, count } of elements.blocks)
      for (let k = 0; k < count; k++)
        for (let c = 0; c < shape.vertices.length; c++)
          gaps[first + k] = Math.max(gaps[first + k], this.gap(nodes[k * width + c]));
    this.misfits = gaps.map((gap, k) => {
      const rounding = roundingAllowance(pointAt(skin.points, elements.nodeOf(k, 0)), this.sizes[k]);
      if (gap - rounding > limit) return Infinity;
      return allowances[k] > 0 && this.admit(k, allowances[k] + rounding) ? 0 : (gap - rounding) / this.sizes[k];
    });
    const firm = gaps.filter((_, k) => this.misfits[k] <= FIRM && allowances[k] === 0).sort();
    this.noise = firm[firm.length >> 1] ?? 0;
  }

  /** Whether each vertex of an element has a patch that runs along it, within the allowance. Records how deep they lie. */
  private admit(element: number, allowance: number): boolean {
    const vertices = this.elements.verticesOf(element);
    const direction = directionOf(this.skin.points, vertices);
    const runsAlong = (contact: Contact): boolean => Math.abs(dot(contact.direction, direction)) > ALIGNED;
    const depths = Array.from(vertices, (vertex) => this.contactsOf(vertex).find(runsAlong)?.distance ?? Infinity);
    if (Math.max(...depths) > allowance) return false;
    for (const [k, vertex] of vertices.entries())
      this.depths.set(vertex, Math.max(depths[k], this.depths.get(vertex) ?? 0));
    return true;
  }

  private tolerance = (vertex: number, length: number): number => {
    const size = Math.min(length, this.lengths.limitAt(vertex));
    const depth = this.depths.get(vertex);
    const own = depth === undefined ? 3 * this.gap(vertex) : 1.1 * depth;
    return own + Math.min(3 * this.noise, LOOSE * size) + Math.min(GAP * size, LOOSE * this.lengths.span);
  };

  /** `clearance` limits an element's distance from the CAD further. */
  match(neighbours: Buckets, clearance: (element: number) => number): Match {
    const all = range(this.elements.count);
    const near = (element: number): boolean =>
      this.misfits[element] <= LOOSE &&
      Math.max(this.misfits[element] * this.sizes[element], this.leastDepth(element)) <= clearance(element);
    const patches = all.map((element) => (near(element) ? (this.onlyChoice(element) ?? this.choose(element)) : []));
    const matched = (element: number): boolean => patches[element].length > 0;

    // A plane that the CAD lacks comes close to the CAD wherever the two meet or touch.
    const area = (members: number[]): number =>
      sum(
        members.map(
          (element) =>
            this.sizes[element] * Math.min(...sideLengths(this.skin.points, this.elements.verticesOf(element))),
        ),
      );
    for (const { elements, direction } of all.every(matched) ? [] : flatRegions(this.skin, neighbours, all)) {
      if (area(elements.filter(matched)) > 0.5 * area(elements)) continue;
      for (const element of elements.filter(matched)) {
        const contacts = Array.from(this.elements.verticesOf(element), (vertex) =>
          this.contactsOf(vertex).find(({ patch }) => patch === patches[element][0]),
        );
        if (!contacts.every((contact) => contact && Math.abs(dot(contact.direction, direction)) > 1 - 1e-8))
          patches[element] = [];
      }
    }
    // A few vertices may be well off, but a stretch in which most are is some other shape.
    for (const stretch of growRegions(neighbours, all.filter(matched), () => matched)) {
      this.keepToOneShell(stretch, patches);
      const firm = stretch.filter((element) => this.misfits[element] <= FIRM).length;
      const exact = (element: number): boolean => this.misfits[element] <= 1e-6;
      const partial = stretch.length < 4 && stretch.length < all.length;
      if (firm < 0.6 * stretch.length || partial)
        for (const element of stretch) if (!exact(element)) patches[element] = [];
    }
    const isOpen = (element: number): boolean => !matched(element) && this.misfits[element] <= 1e-6;
    // A sliver can stand upright on a curved face. It lies on it all the same if everything around it does.
    for (const element of all.filter(isOpen)) {
      const around = Array.from(bucket(neighbours, element), (other) => patches[other]);
      const isTriangle = this.elements.verticesOf(element).length === 3;
      if (!isTriangle || around.length !== 3 || around.some((own) => own.length === 0)) continue;
      const best = cheapest(
        around.flat().filter((patch) => this.holdersOfAll(element).includes(patch)),
        (patch) => -around.filter((own) => own.includes(patch)).length,
      );
      if (best !== undefined) patches[element] = [best];
    }
    if (this.skin.dimension === 2)
      matchArches(this.skin, this.geometry, neighbours, patches, all.filter(isOpen), this.holdersOfAll);
    return { patches, tolerance: this.tolerance };
  }

  private leastDepth(element: number): number {
    return (
      this.depths.size &&
      Math.min(...Array.from(this.elements.verticesOf(element), (vertex) => this.depths.get(vertex) ?? 0))
    );
  }

  /** Where parts touch, their faces coincide but end at different edges. A shell that holds a whole stretch owns it. */
  private keepToOneShell(stretch: number[], patches: number[][]): void {
    const { contested, shells } = this;
    if (contested.size === 0) return;
    const holders = (element: number): number[] => contested.get(element) ?? [shells[patches[element][0]]];
    const owners = holders(stretch[0]).filter((shell) => stretch.every((element) => holders(element).includes(shell)));
    if (owners.length === 0) return;
    for (const element of stretch) if (contested.has(element)) patches[element] = this.choose(element, owners);
  }

  private holders(vertex: number, size: number): Contact[] {
    const tolerance = this.tolerance(vertex, size);
    return this.contactsOf(vertex).filter((contact) => contact.distance <= tolerance);
  }

  private holdersOfAll = (element: number): number[] =>
    Array.from(this.elements.verticesOf(element), (vertex) =>
      this.holders(vertex, this.sizes[element]).map(({ patch }) => patch),
    ).reduce((common, own) => common.filter((patch) => own.includes(patch)));

  private gap(vertex: number): number {
    return this.contactsOf(vertex)[0]?.distance ?? Infinity;
  }

  /** What `choose` gives where that is plain, as it is nearly everywhere: each vertex has just one holder, and all have the same. */
  private onlyChoice(element: number): number[] | undefined {
    const { shape, nodes, width, first } = this.elements.blockOf(element);
    const offset = (element - first) * width;
    const { patch, direction } = this.contactsOf(nodes[offset])[0];
    for (let at = offset; at < offset + shape.vertices.length; at++) {
      const contacts = this.contactsOf(nodes[at]);
      const tolerance = this.tolerance(nodes[at], this.sizes[element]);
      if (contacts[0].patch !== patch || contacts[0].distance > tolerance) return undefined;
      if (contacts.length > 1 && contacts[1].distance <= tolerance) return undefined;
    }
    return Math.abs(dot(direction, directionAt(this.skin.points, nodes, offset, shape.vertices.length))) > STANDING
      ? [patch]
      : undefined;
  }

  /** The patch that holds all of an element's vertices; or, if the element spans several, as few as hold them. */
  private choose(element: number, owners?: number[]): number[] {
    const vertices = this.elements.verticesOf(element);
    const size = this.sizes[element];
    const direction = directionOf(this.skin.points, vertices);
    const holders = Array.from(vertices, (vertex) => this.holders(vertex, size));
    const alignment = (contact: Contact): number => Math.abs(dot(contact.direction, direction));
    const contactsWith = (patch: number): Contact[] => holders.flat().filter((contact) => contact.patch === patch);
    // An element that stands on a patch, as the side of a thin layer does, does not lie on it.
    const candidates = [...new Set(holders.flat().map((contact) => contact.patch))].filter((patch) =>
      contactsWith(patch).some((contact) => alignment(contact) > STANDING),
    );
    const common = candidates.filter(
      (patch) => contactsWith(patch).length === vertices.length && (owners?.includes(this.shells[patch]) ?? true),
    );
    if (common.length === 1) return common;
    if (common.length > 1) {
      const shells = this.skin.dimension === 2 ? [...new Set(common.map((patch) => this.shells[patch]))] : [];
      if (shells.length > 1) this.contested.set(element, shells);
      const centre = centreOfNodes(this.skin.points, vertices);
      const cost = (patch: number): number => {
        const foot = this.geometry.patches(this.skin.dimension)[patch].closest(centre, Infinity);
        if (!foot) return Infinity;
        const beyondNoise = Math.max(0, sum(contactsWith(patch).map((contact) => contact.distance)) - 3 * this.noise);
        return (10 * beyondNoise + foot.distance) / size + 0.5 * (1 - Math.abs(dot(foot.direction, direction)));
      };
      return [cheapest(common, cost) ?? common[0]];
    }
    const chosen: number[] = [];
    for (let open = holders; open.length > 0; ) {
      const gain = (patch: number): number =>
        sum(
          open
            .flat()
            .filter((contact) => contact.patch === patch)
            .map((contact) => 1 + alignment(contact)),
        );
      const best = cheapest(candidates, (patch) => -gain(patch));
      if (best === undefined || gain(best) === 0) return [];
      chosen.push(best);
      open = open.filter((contacts) => contacts.every((contact) => contact.patch !== best));
    }
    return chosen;
  }
}
