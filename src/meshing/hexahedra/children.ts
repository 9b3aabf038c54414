/**
 * A shape is a product of simplices. A simplex splits into one cube at each vertex, whose other corners are the centres of the
 * edges, faces and cell that meet there. A factor that is a line may stay whole, as the height of a layer does.
 */
import { range, sum } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { centroid, cross, dot, subtract, type Vector } from '../../numerics/dense/vector.js';
import type { SparseRows } from '../../numerics/sparse/rows.js';
import { interpolation, lagrange } from '../../reference/lagrange.js';
import { nodePoints } from '../../reference/lattice.js';
import { axisVertices, barycentric, SHAPES, type Shape } from '../../reference/shapes.js';

export const cubeOf = ({ dimension }: Shape): Shape =>
  [SHAPES.point, SHAPES.line, SHAPES.quadrilateral, SHAPES.hexahedron][dimension];

/** For each of a child's vertices, those of the parent at whose centre it lies. */
export type Child = number[][];

/** For each vertex of a shape, which vertex of each factor it is. */
const placesOf = memo((shape: Shape): number[][] =>
  shape.vertices.map((vertex) => barycentric(shape.factors, vertex).map((weights) => weights.indexOf(1))),
);

/** For each factor, the edges of the shape that run within it. */
export const edgesOfFactors = memo((shape: Shape): number[][][] =>
  shape.factors.map((_, factor) =>
    (shape.parts[1] ?? [])
      .map(({ vertices }) => vertices)
      .filter(([a, b]) => placesOf(shape)[a][factor] !== placesOf(shape)[b][factor]),
  ),
);

const centreOf = (shape: Shape, vertices: number[]): Vector =>
  centroid(vertices.map((vertex) => shape.vertices[vertex]));

/** Bit k of `halved` says whether factor k is split. */
export const childrenOf = memo((shape: Shape, halved: number): Child[] => {
  const cube = cubeOf(shape);
  /** For each child of a factor: from a corner of its cube to the factor's vertices. */
  const ofFactors = shape.factors.map((dimension, factor): ((corner: number[]) => number[])[] =>
    halved & (1 << factor)
      ? range(dimension + 1).map((own) => {
          const others = range(dimension + 1).filter((other) => other !== own);
          return (corner) => [own, ...others.filter((_, axis) => corner[axis])];
        })
      : [([end]) => [end]],
  );
  const choices = ofFactors.reduce<(typeof ofFactors)[number][]>(
    (all, own) => all.flatMap((some) => own.map((one) => [...some, one])),
    [[]],
  );
  return choices.map((choice) => {
    const cornerAt = (corner: number[]): number[] => {
      const held = choice.map((own, factor) => own(corner.slice(sum(shape.factors.slice(0, factor)))));
      return range(shape.vertices.length).filter((vertex) =>
        placesOf(shape)[vertex].every((place, k) => held[k].includes(place)),
      );
    };
    const child = cube.vertices.map(cornerAt);
    const axes = axisVertices(cube).map((vertex) =>
      subtract(centreOf(shape, child[vertex]), centreOf(shape, child[0])),
    );
    const [first = [1, 0, 0], second = [0, 1, 0], third = [0, 0, 1]] = axes;
    return dot(cross(first, second), third) > 0
      ? child
      : cube.vertices.map(([x, ...rest]) => cornerAt([1 - x, ...rest]));
  });
});

/**
 * Takes a parent's nodes to those of a child. The child lies in the parent's reference shape by a multilinear map, under which a
 * polynomial of total degree p has degree p along each axis. So at the parent's order the geometry stays the same.
 */
export const nodesOfChild = memo(
  (shape: Shape, halved: number, child: number, from: number, to: number): SparseRows => {
    const [cube, corners] = [cubeOf(shape), childrenOf(shape, halved)[child].map((own) => centreOf(shape, own))];
    const places = nodePoints(cube, to).map((point) => {
      const { values } = lagrange(cube, 1, point);
      return range(3).map((c) => corners.reduce((total, corner, k) => total + values[k] * corner[c], 0));
    });
    return interpolation(shape, from, places);
  },
);
