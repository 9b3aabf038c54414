/** An edge and its images: those above and below it in a stack, and those on periodic sides. One edit is made on them all. */

import { DOWN, hasPartners, opposite, skinDimension, UP } from '../complex/complex.js';
import type { Workpiece } from './workpiece.js';

export interface Member {
  a: number;
  b: number;
  /** The vertex from which its cavity is filled, once that is known. */
  apex: number;
  /** By slot, its images. */
  images: (Member | undefined)[];
}

export const alone = (a: number, b: number, apex = -1): Member[] => [{ a, b, apex, images: [] }];

/** Nothing if an image is missing. An apex that is given has to have images too. */
export function orbitOf(piece: Workpiece, a: number, b: number, apex = -1): Member[] | undefined {
  const members = alone(a, b, apex);
  if (!hasPartners(piece.vertices, a)) return members;
  const { partners, slots } = piece.vertices;
  for (const member of members) {
    for (const slot of linksOf(piece, member)) {
      const [first, second] = [partners[slots * member.a + slot], partners[slots * member.b + slot]];
      const third = apex < 0 ? -1 : partners[slots * member.apex + slot];
      if (first < 0 || second < 0 || (apex >= 0 && third < 0)) return undefined;
      const known = members.find((other) => other.a === first && other.b === second);
      if (known && known.apex !== third) return undefined;
      const image = known ?? { a: first, b: second, apex: third, images: [] };
      if (!known) members.push(image);
      member.images[slot] = image;
      image.images[opposite(slot)] = member;
    }
  }
  return members;
}

function linksOf({ sets, frame }: Workpiece, { a, b }: Member): number[] {
  const links: number[] = [];
  for (const set of sets.slice(1, 1 + skinDimension(frame)))
    for (let corner = set.first[a]; corner >= 0; corner = set.next[corner])
      if (set.has(corner >> 2, b))
        for (const slot of frame.kinds[set.rows.kind[corner >> 2]].links) if (!links.includes(slot)) links.push(slot);
  return links;
}

/** Whether the first vertex of each member, and so each of its partners, can go along its edge. */
export function canTravel({ vertices, sets }: Workpiece, members: Member[]): boolean {
  const { freedom, partners, slots } = vertices;
  return members.every(({ a, b, images }) => {
    for (let slot = 0; slot < slots; slot++) if (partners[slots * a + slot] >= 0 && !images[slot]) return false;
    const isOnce = members.length === 1 || members.every((other) => other.b === b || (other.a !== a && other.b !== a));
    return isOnce && freedom[a] > 0 && sets[freedom[a]].find(a, b) >= 0;
  });
}

/** The members that stand above one another with this one, from the bottom up. */
export function columnOf(member: Member): Member[] {
  const column = [member];
  for (let below = member.images[DOWN]; below; below = below.images[DOWN]) column.unshift(below);
  for (let above = member.images[UP]; above; above = above.images[UP]) column.push(above);
  return column;
}
