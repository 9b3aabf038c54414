/** What the groups of a mesh measure, and whether its periodic sides match. */
import { expect } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { Cells, groupsOf } from '../../src/mesh/mesh.js';
import { connect } from '../../src/mesh/topology/topology.js';
import { move } from '../../src/numerics/dense/rigid.js';
import { cross, distance, dot, norm, pointAt } from '../../src/numerics/dense/vector.js';
import { lagrange } from '../../src/reference/lagrange.js';
import { gaussRule } from '../../src/reference/quadrature.js';
import { groupPoints } from './bodies.js';
import { combine } from './cells.js';

/** By name, each group's length, area or volume. */
export function sizesOf(mesh) {
  const sizes = {};
  for (const { shape, nodes, width, entity } of [1, 2, 3].flatMap((own) => new Cells(mesh, own).blocks)) {
    const rule = gaussRule(shape, mesh.order + 2);
    const derivatives = rule.points.map((point) => lagrange(shape, mesh.order, point).derivatives);
    for (const [k, own] of entity.entries()) {
      const points = Array.from(nodes.subarray(k * width, (k + 1) * width), (node) => pointAt(mesh.points, node));
      const measures = derivatives.map((rows, q) => {
        const [u, v, w] = rows.map((row) => combine(row, points));
        return rule.weights[q] * (w ? dot(cross(u, v), w) : v ? norm(cross(u, v)) : norm(u));
      });
      for (const { name } of groupsOf(mesh, own)) sizes[name] = (sizes[name] ?? 0) + sum(measures);
    }
  }
  return sizes;
}

/** The mesh has just these groups, of these sizes within a share. */
export function expectSizes(mesh, wanted, share = 1e-3) {
  const isNear = (name, size) => Math.abs(size / wanted[name] - 1) < share;
  const found = Object.entries(sizesOf(mesh)).map(([name, size]) => [name, isNear(name, size) ? wanted[name] : size]);
  expect(Object.fromEntries(found)).toEqual(wanted);
}

/** A hanging node, or a side left out of its group, would leave an outer face with no face element. */
export function expectClosed(mesh, interfaces = 0) {
  const { across, faceEntity } = connect(mesh);
  const cells = new Cells(mesh);
  const sides = range(cells.count).flatMap((cell) => cells.blockOf(cell).shape.faces.map((_, face) => 6 * cell + face));
  const outer = sides.filter((side) => across[side] < 0);
  expect(outer.filter((side) => faceEntity[side] < 0)).toEqual([]);
  expect(outer.length + interfaces).toBe(new Cells(mesh, mesh.dimension - 1).count);
}

export const countIn = (mesh, name, dimension = mesh.dimension - 1) => {
  const elements = new Cells(mesh, dimension);
  return range(elements.count).filter((k) => groupsOf(mesh, elements.entityOf(k)).some((own) => own.name === name))
    .length;
};

/** `map` takes every node of one group to a node of the other. */
export function expectAlike(mesh, source, image, map) {
  const [from, to] = [source, image].map((name) => groupPoints(mesh, name));
  expect(from.length).toBe(to.length);
  expect(from.filter((point) => to.every((other) => distance(map(point), other) > 1e-9))).toEqual([]);
}

/** And the links say so. */
export function expectImages(mesh, source, image, map) {
  expectAlike(mesh, source, image, map);
  const linked = mesh.periodic.flatMap(({ pairs, transform }) =>
    range(pairs.length / 2).map((k) => {
      const [own, other] = [0, 1].map((end) => pointAt(mesh.points, pairs[2 * k + end]));
      expect(distance(move(transform, other), own)).toBeLessThan(1e-9);
      return `${[own, other]}`;
    }),
  );
  expect(groupPoints(mesh, source).filter((point) => !linked.some((pair) => pair.includes(`${point}`)))).toEqual([]);
}
