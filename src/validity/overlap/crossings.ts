/** Where a boundary crosses itself, or lies inside the mesh. docs/checking.md gives the argument. */
import { groupedBy, range } from '../../base/arrays.js';
import { distance, pointAt } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { findCharts } from './charts.js';
import { ContactJudge, type Covering, type Finding, type Parts } from './contact.js';
import { JOINED, meeting, UNPROVED } from './meeting.js';
import type { Face, Outline } from './outline.js';

export interface Crossings {
  findings: Finding[];
  /** For each face that is clear only to a wider tolerance, its depth. */
  widened: number[];
}

/** Faces are searched for inside the mesh `always`, `never`, or only `if-clear` of crossings. */
export function findCrossings(
  outline: Outline,
  covering: Covering,
  parts: Parts,
  containment: 'always' | 'if-clear' | 'never',
): Crossings {
  const neighbours = outline.neighbours(covering.cancelled);
  const { met, touching } = findMeetings(outline, neighbours, covering, parts);
  const judge = new ContactJudge(outline, covering, parts);
  const findings = new Map<string, Finding>();
  let looksInside = containment !== 'never';
  const isSound = (face: number): boolean => {
    const partners = (met.get(face) ?? []).filter((other) => !parts.areKnownExempt(face, other));
    const found = judge.judge(face, partners, looksInside);
    for (const finding of found) {
      const key = `${finding.kind} ${finding.faces} ${finding.parts}`;
      if (!findings.has(key)) findings.set(key, finding);
      parts.onFinding?.(finding);
      if (finding.kind === 'crossing' && containment === 'if-clear') looksInside = false;
    }
    return found.length === 0;
  };
  for (const face of [...met.keys()].sort((a, b) => a - b)) isSound(face);

  // Along faces that touch nothing, the winding number stays the same. So one face can speak for a whole run of them. But
  // a run that is covered twice may be so only to the depth of contact, and each of its faces has to show that.
  const runs = new DisjointSets(outline.faces.length);
  neighbours.forEach((other, use) => {
    if (other >= 0 && !touching[other] && !touching[use >> 2]) runs.join(use >> 2, other);
  });
  const rest = range(looksInside ? outline.faces.length : 0).filter(
    (face) => !covering.cancelled[face] && !met.has(face),
  );
  for (const run of groupedBy(rest, (face) => runs.find(face)))
    for (const face of run) if (judge.isCoveredOnce(face) || !isSound(face)) break;
  return {
    findings: [...findings.values()].filter(({ kind }) => looksInside || kind !== 'inside'),
    widened: [...judge.widened.values()],
  };
}

interface Meetings {
  /** For each face that is not proved apart from some others, those. */
  met: Map<number, number[]>;
  /** 1 for the faces that touch others anywhere but at common vertices and edges, or may do so. */
  touching: Uint8Array;
}

function findMeetings(outline: Outline, neighbours: Int32Array, { cancelled, twin }: Covering, parts: Parts): Meetings {
  const { faces, tree } = outline;
  const { chartOf, unproved } = findCharts(outline, neighbours);
  const met = new Map<number, number[]>();
  const touching = Uint8Array.from(twin, (other) => Number(other >= 0));
  const meet = (a: number, b: number): void => {
    touching[a] = touching[b] = 1;
    if (parts.areExempt(parts.of(a), parts.of(b))) return;
    if (!met.get(a)?.push(b)) met.set(a, [b]);
    if (a !== b && !met.get(b)?.push(a)) met.set(b, [a]);
  };
  for (const face of unproved) if (!cancelled[face]) meet(face, face);
  tree.pairs(
    (face) => chartOf[face],
    (a, b) => {
      if (cancelled[a] || cancelled[b] || twin[a] === b) return;
      if (parts.areKnownExempt(a, b)) {
        touching[a] = touching[b] = 1;
        return;
      }
      const rounding = Math.max(faces[a].rounding, faces[b].rounding);
      const result = meeting(faces[a].net, faces[b].net, rounding);
      if (result === UNPROVED) meet(a, b);
      else if (result === JOINED && !areJoinedByNodes(faces[a], faces[b], rounding)) touching[a] = touching[b] = 1;
    },
  );
  return { met, touching };
}

/** Whether two faces have a vertex in common, and no corners that merely coincide. */
function areJoinedByNodes(a: Face, b: Face, rounding: number): boolean {
  let common = 0;
  for (let i = 0; i < a.net.layout.corners; i++) {
    for (let j = 0; j < b.net.layout.corners; j++) {
      if (a.nodes[i] === b.nodes[j]) common++;
      else if (distance(pointAt(a.net.points, i), pointAt(b.net.points, j)) <= rounding) return false;
    }
  }
  return common > 0;
}
