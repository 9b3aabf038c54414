/**
 * A `wall` has no slip. Flow passes through an `open` boundary. A `body` is a wall by its shape, whatever it is called, and an
 * `end` closes a duct. `fluid` and `solid` are regions.
 */
export const ROLES = ['wall', 'slip', 'symmetry', 'periodic', 'open', 'body', 'end', 'fluid', 'solid'] as const;
export type Role = (typeof ROLES)[number];

export interface Meaning {
  dimension: number;
  /** The group's label. */
  name: string;
  role?: Role;
  /** The names that its elements have by their shape alone: `wall`, `outer`, `domain`, `xmin` and so on. */
  plain?: string[];
}
