/**
 * The reference shapes. Each lies in the unit cube with its first vertex at the origin. Vertices, edges and faces are
 * numbered as Gmsh numbers them, and a polygon's vertices run anticlockwise when seen from outside.
 */
export type ShapeName =
  'point' | 'line' | 'triangle' | 'quadrilateral' | 'tetrahedron' | 'prism' | 'pyramid' | 'hexahedron';

/** A vertex, edge or polygon of a shape, or the shape itself, by its vertices. */
export interface Part {
  shape: Shape;
  vertices: number[];
}

export interface Shape {
  name: ShapeName;
  plural: string;
  dimension: number;
  /** Three coordinates each, whatever the dimension. */
  vertices: number[][];
  /** The dimensions of the simplices whose product this is. The pyramid is a cube with its top collapsed. */
  factors: number[];
  /** By dimension: the vertices, the edges, the polygons; last, the shape itself. */
  parts: Part[][];
  /** The parts of one dimension less. */
  faces: Part[];
}

const digits = (words: string): number[][] => (words ? words.split(' ').map((word) => [...word].map(Number)) : []);

export const SHAPES = {} as Record<ShapeName, Shape>;

function define(name: ShapeName, plural: string, factors: number[], corners: string, edges = '', polygons = ''): void {
  const vertices = digits(corners);
  const dimension = factors.reduce((total, factor) => total + factor, 0);
  const shape: Shape = { name, plural, dimension, vertices, factors, parts: [], faces: [] };
  SHAPES[name] = shape;
  const lists = [vertices.map((_, k) => [k]), digits(edges), digits(polygons)].slice(0, dimension);
  shape.parts = lists.map((list) => list.map((part) => ({ shape: faceShape(part.length), vertices: part })));
  shape.faces = shape.parts[dimension - 1] ?? [];
  shape.parts.push([{ shape, vertices: vertices.map((_, k) => k) }]);
}

/** The point, line, triangle or quadrilateral with this many vertices. */
export function faceShape(vertexCount: number): Shape {
  if (vertexCount < 3) return vertexCount === 1 ? SHAPES.point : SHAPES.line;
  return vertexCount === 3 ? SHAPES.triangle : SHAPES.quadrilateral;
}

define('point', 'points', [], '000');
define('line', 'lines', [1], '000 100');
define('triangle', 'triangles', [2], '000 100 010', '01 12 20');
define('quadrilateral', 'quadrilaterals', [1, 1], '000 100 110 010', '01 12 23 30');
define('tetrahedron', 'tetrahedra', [3], '000 100 010 001', '01 12 20 30 32 31', '021 013 032 312');
define('prism', 'prisms', [2, 1], '000 100 010 001 101 011', '01 02 03 12 14 25 34 35 45', '021 345 0143 0352 1254');
define('pyramid', 'pyramids', [1, 1, 1], '000 100 110 010 001', '01 03 04 12 14 23 24 34', '014 304 124 234 0321');
define(
  'hexahedron',
  'hexahedra',
  [1, 1, 1],
  '000 100 110 010 001 101 111 011',
  '01 03 04 12 15 23 26 37 45 47 56 67',
  '0321 0154 0473 1265 2376 4567',
);

/** The vertex one step from vertex 0 along each axis. */
export function axisVertices(shape: Shape): number[] {
  return ['1,0,0', '0,1,0', '0,0,1']
    .slice(0, shape.dimension)
    .map((axis) => shape.vertices.findIndex((vertex) => vertex.join() === axis));
}

/** Maps a point of a part's own reference shape into its parent's. With `size`, both are scaled by that much. */
export function embed(parent: Shape, part: Part, point: number[], size = 1): number[] {
  const origin = parent.vertices[part.vertices[0]];
  const ends = axisVertices(part.shape).map((vertex) => parent.vertices[part.vertices[vertex]]);
  return origin.map((start, c) =>
    ends.reduce((total, end, axis) => total + point[axis] * (end[c] - start), size * start),
  );
}

export const isSimplex = ({ vertices, dimension }: Shape): boolean => vertices.length === dimension + 1;

export const centreOf = ({ vertices }: Shape): number[] =>
  [0, 1, 2].map((c) => vertices.reduce((total, vertex) => total + vertex[c], 0) / vertices.length);

/** The pyramid's point in the cube (a, b, z), where x = a (1 - z) and y = b (1 - z). Other shapes' points as they are. */
export function toProduct(shape: Shape, point: number[]): number[] {
  if (shape.name !== 'pyramid') return point;
  const [x, y, z] = point;
  return z < 1 ? [x / (1 - z), y / (1 - z), z] : [0.5, 0.5, 1];
}

/** For each simplex factor, the barycentric coordinates of a point of the product. They add up to `total`. */
export function barycentric(factors: number[], point: number[], total = 1): number[][] {
  let axis = 0;
  return factors.map((dimension) => {
    const own = point.slice(axis, axis + dimension);
    axis += dimension;
    return [own.reduce((rest, value) => rest - value, total), ...own];
  });
}

/** For each face, an affine function of the point that is 0 on that face and positive inside the shape. */
export function margins(shape: Shape, point: number[]): number[] {
  const [x, y, z] = point;
  return shape.name === 'pyramid' ? [x, y, z, 1 - x - z, 1 - y - z] : barycentric(shape.factors, point).flat();
}
