/**
 * Tells contact from overlap, by depth. A face is sound if its inset is covered by one cell only: no other face meets the
 * inset, so that the winding number is the same all along it, and that number is 1 at one point.
 */
import type { Vector } from '../../numerics/dense/vector.js';
import { hullsApart } from '../../numerics/spatial/convex-hulls.js';
import { type Inset, inset } from './inset.js';
import { APART, findCrossing, meeting } from './meeting.js';
import { boxOfNet, type Net, segmentNet } from './net.js';
import type { Face, Outline } from './outline.js';
import { windingNumbers } from './winding.js';

export interface Finding {
  /** `undecided`: neither crossing nor contact could be proved. */
  kind: 'crossing' | 'inside' | 'undecided';
  /** The faces that cross, or the one that lies inside. */
  faces: number[];
  /** The two parts of the mesh, which may be the same. */
  parts: number[];
  at: Vector;
}

export interface Parts {
  of(face: number): number;
  /** Whether these two parts may overlap. */
  areExempt(a: number, b: number): boolean;
  /** Whether that is known already for the parts of two faces, so that asking costs nothing. */
  areKnownExempt(face: number, other: number): boolean;
  /** Hears of each overlap as it is found. */
  onFinding?(finding: Finding): void;
}

/** The faces that are covered exactly from the other side. */
export interface Covering {
  /** 1 where that is by faces of the same part, with which the face cancels. */
  cancelled: Uint8Array;
  /** For a face that is covered by one of another part, that one; else -1. */
  twin: Int32Array;
}

/** Curved faces that stay within the tolerance of each other over a wide area are tried again with these multiples of it. */
const WIDER = [1, 30, 1000];
/** A face has reached an inset if it comes within this share of the inset's depth. */
const REACH = 1 / 32;
/** Faces that are known not to cross are close only along an edge. There more halving ends, which over an area it would not. */
const EFFORTS = { crossing: 1, inside: 16 };

export class ContactJudge {
  /** For each face that was found sound only with a wider tolerance, the depth to which it was. */
  readonly widened = new Map<number, number>();
  /** Each face's place in WIDER. */
  private readonly widening: Uint8Array;

  constructor(
    private readonly outline: Outline,
    private readonly covering: Covering,
    private readonly parts: Parts,
  ) {
    this.widening = new Uint8Array(outline.faces.length);
  }

  /** Whether a point on the very face is covered once, from inside. Then so is every face joined to it that touches nothing. */
  isCoveredOnce(face: number): boolean {
    const { foot, probe, depth } = inset(this.outline, face, this.toleranceOf(face));
    const way = segmentNet(foot, probe);
    const isClear = (other: number): boolean =>
      other === face || findCrossing(way, this.outline.faces[other].net, REACH * depth) === 'apart';
    return this.facesNear(face, way).every(isClear) && this.probe(face, probe).length === 0;
  }

  /**
   * The overlaps at a face that are deeper than the tolerance. `met` lists the faces that were not proved apart from it.
   * Unless the judgement is to be `whole`, only those are tried.
   */
  judge(face: number, met: number[], whole: boolean): Finding[] {
    const largest = this.largestInContact(face, met);
    const tolerance = Math.max(this.toleranceOf(face), largest.tolerance);
    const insetAt = (step: number): Inset =>
      inset(this.outline, face, Math.max(tolerance, Math.min(WIDER[step] * tolerance, largest.widestTolerance)));
    // What was too close for a partner is too close for this face. A probe is quick, and so is made at the least depth first.
    const first = met.reduce((most, other) => Math.max(most, this.widening[other]), 0);
    const least = insetAt(0);
    const shallow = whole && first > 0 ? this.probe(face, least.probe) : [];
    for (let step = first; ; step++) {
      this.widening[face] = step;
      const own = step === 0 ? least : insetAt(step);
      const findings = this.entering(face, met, own, 'crossing');
      if (whole && !findings.some(isProved)) {
        const others = this.facesNear(face, own.net).filter((other) => !met.includes(other));
        const inside = shallow.some(isProved) ? shallow : this.probe(face, own.probe);
        findings.push(...(inside.some(isProved) ? inside : [...inside, ...this.enteringUnmet(face, others, own)]));
      }
      if (findings.some(isProved)) return findings.filter(isProved);
      if (findings.length === 0 && own.depth > least.depth) this.widened.set(face, own.depth);
      if (findings.length === 0 || step === WIDER.length - 1) return findings;
    }
  }

  /** A twin may itself be a tolerance away. */
  private toleranceOf(face: number): number {
    return (this.covering.twin[face] < 0 ? 1 : 2) * this.outline.faces[face].tolerance;
  }

  /** Of a face and those that touch it, the one whose tolerance is largest. */
  private largestInContact(face: number, met: number[]): Face {
    const { faces } = this.outline;
    const { net, nodes } = faces[face];
    const touches = (other: Face): boolean =>
      !other.nodes.some((node) => nodes.includes(node)) &&
      findCrossing(net, other.net, other.tolerance, { margin: other.tolerance }) !== 'apart';
    let largest = faces[face];
    for (const other of met) if (faces[other].tolerance > largest.tolerance) largest = faces[other];
    for (const other of this.facesNear(face, net))
      if (faces[other].tolerance > largest.tolerance && touches(faces[other])) largest = faces[other];
    return largest;
  }

  /** The faces that may come near a net, and that count against the given face. */
  private facesNear(face: number, net: Net): number[] {
    const { cancelled, twin } = this.covering;
    return this.outline.tree
      .meeting(boxOfNet(net, 0))
      .filter((other) => !cancelled[other] && other !== twin[face] && !this.parts.areKnownExempt(face, other));
  }

  private entering(face: number, others: number[], { net, depth }: Inset, kind: keyof typeof EFFORTS): Finding[] {
    const { outline, parts } = this;
    return others.flatMap((other) => {
      const outcome = findCrossing(net, outline.faces[other].net, REACH * depth, { effort: EFFORTS[kind] });
      if (outcome === 'apart' || parts.areExempt(parts.of(face), parts.of(other))) return [];
      const faces = [Math.min(face, other), Math.max(face, other)];
      const isKnown = outcome !== 'unknown';
      const at = isKnown ? outline.inSpace(outcome) : outline.middleOf(faces[0]);
      return { kind: isKnown ? kind : 'undecided', faces, parts: faces.map(parts.of), at };
    });
  }

  /** A face can enter a cell without crossing its boundary face: from a common vertex, or through a neighbouring cell. */
  private enteringUnmet(face: number, others: number[], own: Inset): Finding[] {
    const { outline } = this;
    // The inset runs closely beside the edges of adjacent faces, which `meeting` settles without halving them.
    const isApart = (other: number): boolean => {
      const { net, rounding } = outline.faces[other];
      return (
        outline.cellOf(other) === outline.cellOf(face) ||
        hullsApart(own.net.points, net.points, rounding) ||
        meeting(own.net, net, rounding) === APART
      );
    };
    return this.entering(
      face,
      others.filter((other) => !isApart(other)),
      own,
      'inside',
    );
  }

  /** Counts the cells that cover a point inside a face. There should be one. */
  private probe(face: number, point: Vector): Finding[] {
    const { outline, parts } = this;
    const finding = { faces: [face], at: outline.inSpace(point) };
    // The whole mesh is asked first, since finding its parts takes longer.
    if (windingNumbers(outline, point, () => 0)?.get(0) === 1) return [];
    const [own, numbers] = [parts.of(face), windingNumbers(outline, point, parts.of)];
    if (!numbers) return [{ ...finding, kind: 'undecided', parts: [own, own] }];
    return [...numbers]
      .filter(([part, count]) => count > Number(part === own) && !parts.areExempt(own, part))
      .map(([part]) => ({ ...finding, kind: 'inside', parts: [own, part] }));
  }
}

export const isProved = ({ kind }: Pick<Finding, 'kind'>): boolean => kind !== 'undecided';
