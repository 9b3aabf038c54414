/** The keywords of Medit's format (INRIA's Gamma Mesh Format), with their codes in a binary file. */

import type { ShapeName } from '../../reference/shapes.js';

export interface ElementKeyword {
  name: string;
  code: number;
  shape: ShapeName;
  order: number;
  /** Entry k is our number of the file's node k, unless they are the same. */
  nodes?: number[];
}

/** The format fixes a node order only for these. Any other needs a table in the file, which few programs write or read. */
export const ELEMENTS: ElementKeyword[] = [
  { name: 'Edges', code: 5, shape: 'line', order: 1 },
  { name: 'Triangles', code: 6, shape: 'triangle', order: 1 },
  { name: 'Quadrilaterals', code: 7, shape: 'quadrilateral', order: 1 },
  { name: 'Tetrahedra', code: 8, shape: 'tetrahedron', order: 1 },
  { name: 'Prisms', code: 9, shape: 'prism', order: 1 },
  { name: 'Hexahedra', code: 10, shape: 'hexahedron', order: 1 },
  { name: 'Pyramids', code: 49, shape: 'pyramid', order: 1 },
  { name: 'EdgesP2', code: 25, shape: 'line', order: 2 },
  { name: 'TrianglesP2', code: 24, shape: 'triangle', order: 2 },
  { name: 'QuadrilateralsQ2', code: 27, shape: 'quadrilateral', order: 2 },
  { name: 'TetrahedraP2', code: 30, shape: 'tetrahedron', order: 2, nodes: [0, 1, 2, 3, 4, 5, 6, 7, 9, 8] },
];

export const CODES = {
  Dimension: 3,
  Vertices: 4,
  Corners: 13,
  RequiredVertices: 15,
  RequiredEdges: 16,
  RequiredTriangles: 17,
  End: 54,
  SolAtVertices: 62,
} as const;

const span = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, k) => first + k);

/** Cells that are not read, and without which the mesh would have holes: polyhedra, and other orders with their tables of nodes. */
export const isUnread = ({ name, code }: { name: string; code: number }): boolean =>
  code < 0
    ? /^(polyhedra|polygons)|^(edges|triangles|quadrilaterals|tetrahedra|prisms|pyramids|hexahedra)([pq][2-4](ordering)?|\d+)$/i.test(
        name,
      )
    : [33, 46, 47, ...span(86, 93), ...span(96, 103), ...span(127, 140)].includes(code);

/** A field of a solution is one of these. */
export const [SCALAR, VECTOR, SYMMETRIC, MATRIX] = [1, 2, 3, 4];
