/** Pairs the sides whose names call them periodic. */
import { range } from '../../base/arrays.js';
import { isTranslation, type Motion } from '../../numerics/dense/rigid.js';
import type { Vector } from '../../numerics/dense/vector.js';
import type { PeriodicLink } from '../mesh.js';
import { type FaceSet, matchFaceSets } from './face-sets.js';

export const isCalledPeriodic = (name: string): boolean =>
  /periodic|cyclic|(?<![a-z])(perio|(per|pbc)(?![a-z]))/i.test(name);

export type Match = Pick<PeriodicLink, 'transform' | 'pairs'>;

export interface Pairing<Side, Link> {
  /** The parts of a side that hang together. */
  piecesOf(side: Side): Side[];
  /** None if the sides differ after all. */
  linksOf(source: Side, image: Side, match: Match): Link[];
  /** That of a planar mesh. */
  normal: Vector | undefined;
}

/** `lonely` holds the names of the sides that found no partner, wholly or in part. */
export function pairByName<Side extends FaceSet & { name: string }, Link>(
  whole: Side[],
  { piecesOf, linksOf, normal }: Pairing<Side, Link>,
): { links: Link[]; lonely: string[] } {
  /** Adds to `links`, trying the most similar names first, and returns the sides that are left. */
  const pairOff = (sides: Side[], links: Link[], allows: (motion: Motion) => boolean = () => true): Side[] => {
    const left = new Set(sides);
    for (const [place, source] of sides.entries()) {
      const { name } = source;
      const likeness = (other: Side): number =>
        range(name.length).filter((k) => other.name.startsWith(name.slice(0, k + 1))).length;
      for (const image of sides.slice(place + 1).sort((a, b) => likeness(b) - likeness(a))) {
        const match = left.has(source) && left.has(image) && matchFaceSets(source, image, normal);
        const found = match && allows(match.transform) ? linksOf(source, image, match) : [];
        if (found.length === 0) continue;
        links.push(...found);
        left.delete(source);
        left.delete(image);
      }
    }
    return [...left];
  };
  const links: Link[] = [];
  // Translations go first, because a rotation also takes a side of a square to the next one.
  const unshifted = pairOff(whole, links, isTranslation).filter((side) => {
    // One group may hold both sides.
    const own: Link[] = [];
    if (pairOff(piecesOf(side), own, isTranslation).length > 0) return true;
    links.push(...own);
    return false;
  });
  const pieces = pairOff(unshifted, links).flatMap(piecesOf);
  const lonely = pairOff(pairOff(pieces, links, isTranslation), links);
  return { links, lonely: [...new Set(lonely.map(({ name }) => name))] };
}
