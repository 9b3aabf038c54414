/** The proof that cells do not overlap, against shapes whose answer is known and against brute force. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { vtkNodes } from '../../src/formats/vtu/cell-types.js';
import { check, curve, readCad, readMesh, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { Cells } from '../../src/mesh/mesh.js';
import { add, cross, distance, dot, norm, pointAt, subtract } from '../../src/numerics/dense/vector.js';
import { boxAround } from '../../src/numerics/spatial/box-tree.js';
import { lagrange } from '../../src/reference/lagrange.js';
import { mirroredNodes, nodePoints } from '../../src/reference/lattice.js';
import { gaussRule } from '../../src/reference/quadrature.js';
import { centreOf, margins, SHAPES } from '../../src/reference/shapes.js';
import { cellsOf, merged, meshOfCells, together } from '../support/assemblies.js';
import { cellList, placeIn } from '../support/brute-force.js';
import { cellPoints, combine, positionAt } from '../support/cells.js';
import { camber, inProject } from '../support/command.js';
import { CELL_SHAPES, grid, mapped, pointsOf, relisted, rotated, spun } from '../support/grids.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const { PI, cos, sin } = Math;
const folder = scratchFolder();
const fault = (name) => inProject(`test/fixtures/faults/${name}`);
const SOUND = { valid: true, invalid: 0, overlaps: 0, undecidedOverlaps: 0 };

async function checked(mesh) {
  const notes = [];
  return { ...(await check(mesh, { threads: 1, onNote: (note) => notes.push(note) })), notes };
}

/** A strip of `count` blocks, wound through `turn` radians. `drift` adds to the radius and the height along the way. */
function wound(kind, order, turn, drift = [0, 0], count = 8) {
  const strip = merged(...range(count).map((k) => mapped(grid(kind, 1), ([x, y, z]) => [x, (y + k) / count, z])));
  return mapped(elevate(strip, order), ([x, y, z]) => {
    const radius = 2 + x + drift[0] * y;
    return [radius * cos(turn * y), radius * sin(turn * y), strip.dimension === 3 ? z + drift[1] * y : 0];
  });
}

describe.each(CELL_SHAPES)('%s', (kind) => {
  test.each([1, 2, 3])(
    'a ring of order %i that closes to a slit is valid, and one that goes on is not',
    async (order) => {
      for (const turn of [2 * PI - 1e-4, 2 * PI]) expect(await checked(wound(kind, order, turn))).toMatchObject(SOUND);
      // The last of these lays one block exactly on the first.
      for (const [turn, count] of [
        [2 * PI + 1e-4, 8],
        [2 * PI + 0.5, 8],
        [2.25 * PI, 9],
      ]) {
        const report = await checked(wound(kind, order, turn, [0, 0], count));
        expect(report).toMatchObject({ valid: false, invalid: 0 });
        expect(report.overlaps).toBeGreaterThan(0);
      }
    },
  );

  test('cells that share no node at all are valid', async () => {
    const loose = meshOfCells(
      cellsOf(wound(kind, 2, 3), (cell) => cell),
      2,
    );
    expect(await checked(loose)).toMatchObject({ ...SOUND, notes: [] });
  });

  test('blocks of different sizes that touch are valid', async () => {
    const [a, b] = [grid(kind, 2), mapped(grid(kind, 3), (point) => add(point, [1, 0.2, 0]))];
    const turned = mapped(together(a, b), (point) => rotated(point, 0.4, 0.3));
    expect(await checked(turned)).toMatchObject({ ...SOUND, notes: [] });
  });

  test.each([0.5, 0.1])('a separate block of size %f that overlaps when straight gets a note', async (size) => {
    const inner = mapped(grid(kind, 1), (at) => at.map((v, c) => (c < SHAPES[kind].dimension ? 0.7 + size * v : 0)));
    const overset = together(grid(kind, 2), inner);
    expect(await checked(elevate(overset, 2))).toMatchObject({
      ...SOUND,
      exempt: { partPairs: 1 },
      notes: [expect.stringMatching(/^1 pair of separate/)],
    });
  });

  test('a separate block that lies inside a bulge is found', async () => {
    const bulging = mapped(elevate(grid(kind, 1), 3), ([x, y, z]) => [x * (1 + y * (1 - y)), y, z]);
    const small = mapped(elevate(grid(kind, 1), 3), ([x, y, z]) => [
      1.05 + x / 20,
      0.45 + y / 20,
      bulging.dimension === 3 ? 0.45 + z / 20 : 0,
    ]);
    const { valid, overlapping } = await checked(together(bulging, small));
    expect([valid, overlapping.map((own) => own.kind)]).toEqual([false, ['inside']]);
    expect(distance(overlapping[0].at, [1.075, 0.475, bulging.dimension === 3 ? 0.475 : 0])).toBeLessThan(0.05);
  });

  test('a curved shell that is 100,000 times as wide as thick is valid', async () => {
    const shell = mapped(elevate(grid(kind, 2), 2), ([x, y, z]) => [1e-5 * x + 0.2 * y * y + 0.1 * z * z, y, z]);
    expect(await checked(shell)).toMatchObject(SOUND);
  });
});

test.each(['quadrilateral', 'hexahedron'])(
  'neighbours that form a cusp are valid until they cross: %s',
  async (kind) => {
    // The two blocks share the side x = 0, y = 0, and open from there as y = ±a x + x²/4 and ±a x + x²/2.
    const jaws = (opening) => {
      const block = elevate(grid(kind, 1), 2);
      const lower = mapped(block, ([x, y, z]) => [x, y - 1 - opening * x + (x * x) / 4, z]);
      return merged(
        lower,
        mapped(block, ([x, y, z]) => [x, y + opening * x + (x * x) / 2, z]),
      );
    };
    for (const opening of [0.01, 0]) expect(await checked(jaws(opening))).toMatchObject(SOUND);
    // The second of these crosses just where the faces are halved.
    for (const opening of [-0.01, -1 / 32]) {
      const { overlapping } = await checked(jaws(opening));
      expect(overlapping).toContainEqual(expect.objectContaining({ kind: 'crossing', cells: [1, 2] }));
    }
  },
);

/** Whether a sample point of one cell lies inside another, by Newton's method. */
function overlapsByBruteForce(mesh) {
  const all = cellList(mesh).map((cell) => ({ ...cell, box: boxAround(cell.points, 0.05) }));
  const holds = (cell, target) => {
    if (target.some((value, c) => value < cell.box[c] || value > cell.box[3 + c])) return false;
    const at = placeIn(cell, target);
    return at !== undefined && margins(cell.shape, at).every((margin) => margin > 1e-4);
  };
  // Only the two ends of the strip can meet.
  const ends = all.filter(({ points }) => points.some(([x, y]) => x > 0 && Math.abs(y) < 0.6));
  const samples = ({ shape, points }) =>
    nodePoints(shape, shape.dimension === 2 ? 12 : 3).map((at) =>
      positionAt(
        shape,
        mesh.order,
        points,
        at.map((value, c) => 0.999 * value + 0.001 * centreOf(shape)[c]),
      ),
    );
  const meets = (a, b) => a.points.some((p) => b.points.some((q) => distance(p, q) === 0));
  return {
    found: ends.some((cell) =>
      samples(cell).some((point) => ends.some((other) => !meets(cell, other) && holds(other, point))),
    ),
    /** Whether two cells that are no neighbours both come within 1e-3 of a point. */
    confirms: (point) => {
      const offsets = range(27).map((k) => [
        k % 3,
        Math.floor(k / 3) % 3,
        mesh.dimension === 3 ? Math.floor(k / 9) : 1,
      ]);
      const near = all.filter((cell) =>
        offsets.some((offset) =>
          holds(
            cell,
            add(
              point,
              offset.map((own) => 1e-3 * (own - 1)),
            ),
          ),
        ),
      );
      return near.some((a) => near.some((b) => !meets(a, b)));
    },
  };
}

test.each(CELL_SHAPES)('randomly bent rings agree with brute force: %s', async (kind) => {
  const random = seededRandom(kind.length);
  const verdicts = [];
  for (const trial of range(10)) {
    const ring = wound(kind, 2 + (trial % 2), 2 * PI - 0.04 * random(), [0.6 * random(), 0.6 * random()]);
    const waves = range(3).map(() => range(4).map(() => 4 * random()));
    // The bend fades round the ring, so the two ends are bent differently.
    const flat = pointsOf(wound(kind, ring.order, 1));
    let node = 0;
    const bent = mapped(ring, (point) => {
      const along = Math.atan2(flat[node][1], flat[node++][0]);
      return point.map(
        (value, c) => value + (c < ring.dimension ? 0.05 * along ** 2 * sin(dot(waves[c], point) + waves[c][3]) : 0),
      );
    });
    const report = await checked(bent);
    if (report.invalid > 0) continue;
    const { found, confirms } = overlapsByBruteForce(bent);
    expect(report.undecidedOverlaps).toBe(0);
    if (found) expect(report.overlaps).toBeGreaterThan(0);
    else if (!report.valid) expect(confirms(report.overlapping[0].at)).toBe(true);
    verdicts.push(report.valid);
  }
  expect(new Set(verdicts).size).toBe(2);
});

/** A grid whose middle vertex has left its cells, with the inverted ones listed so that they look sound. */
function foldedGrid(kind) {
  const moved = mapped(grid(kind, 4), (at) =>
    at.every((v, c) => v === 0.5 || (c === 2 && kind === 'triangle')) ? add(at, [0.3, 0.04, 0]) : at,
  );
  return relisted(moved, (shape, cell) => {
    const [a, b, c, d = add(a, [0, 0, 1])] = cellPoints(moved, cell);
    return dot(cross(subtract(b, a), subtract(c, a)), subtract(d, a)) < 0 && mirroredNodes(shape, 1);
  });
}

test.each(['triangle', 'tetrahedron'])('folds are found, and curve removes them: %s', async (kind) => {
  const folded = foldedGrid(kind);
  const report = await checked(folded);
  expect(report).toMatchObject({ valid: false, invalid: 0 });
  expect(new Set(report.overlapping.map((own) => own.kind))).toEqual(new Set(['fold']));
  for (const order of [1, 2]) {
    const { mesh, report: mended } = await curve(folded, { order, threads: 1 });
    expect(mended).toMatchObject({ ...SOUND, order });
    expect(await checked(mesh)).toMatchObject(SOUND);
    for (const [node, point] of pointsOf(folded).entries())
      if (point.slice(0, mesh.dimension).some((value) => value % 1 === 0))
        expect(pointAt(mesh.points, node)).toEqual(point);
  }
});

test.each(['quadrilateral', 'prism', 'hexahedron'])('whole stacks of thin cells are untangled: %s', async (kind) => {
  const count = kind === 'quadrilateral' ? 20 : 10;
  const axis = kind === 'quadrilateral' ? 1 : 2;
  const tangled = mapped(grid(kind, count), (point) => {
    const isInside = point.every((value, c) => c > axis || (value > 0 && value < 1));
    const [height, isHit] = [1e-5 ** (1 - point[axis]) - 1e-5, isInside && Math.abs(point[0] - 0.5) < 0.11];
    // Some columns grow downwards, through the wall, and some lean over their neighbours.
    if (isHit && point[axis] < 0.75) return point.with(axis, -height);
    return point.with(axis, height).with(0, point[0] + (isInside && point[0] === 0.2 ? 1.5 / count : 0));
  });
  const { report } = await curve(tangled, { order: 1, threads: 1 });
  expect(report.input.invalid).toBeGreaterThan(3 * count);
  expect(report).toMatchObject(SOUND);
});

test('order 1 lowers a curved mesh', async () => {
  const { mesh, report } = await curve(wound('hexahedron', 3, 3), { order: 1, threads: 1 });
  expect(report).toMatchObject({ ...SOUND, order: 1, nodes: 36, input: { order: 3 } });
  expect(pointsOf(mesh)).toEqual(pointsOf(wound('hexahedron', 1, 3)).map((at) => at.map((v) => expect.closeTo(v, 12))));
});

test('the command names the cells that overlap, and exits with 1', () => {
  const { status, json } = camber(['check', fault('crossing.msh.gz'), '--json']);
  expect([status, json.valid, json.invalid, json.overlaps, json.overlapping[0].cells]).toEqual([
    1,
    false,
    0,
    1,
    [1, 2],
  ]);
  // The two parabolas meet where 0.05 = x (1 - x), on y = 0.
  expect(json.overlapping[0].at[0] * (1 - json.overlapping[0].at[0])).toBeCloseTo(0.05, 4);
  expect(camber(['check', fault('crossing.msh.gz')]).stdout).toMatch(
    /^INVALID: cells overlap in 1 place.*1, 2 +have boundary/s,
  );
});

test('in a narrow gap, each wall stays on its own side', async () => {
  const cad = await readCad(fault('narrow-gap.toml'));
  const { mesh, report } = await curve(await readMesh(fault('narrow-gap.msh.gz')), { cad, order: 3, threads: 1 });
  expect(report).toMatchObject(SOUND);
  expect(report.separated).toBeGreaterThan(0);
  const cells = new Cells(mesh);
  const radii = (isDisc) =>
    range(cells.count)
      .filter((cell) => cellPoints(mesh, cell).some((point) => norm(point) < 0.9) === isDisc)
      .flatMap((cell) => {
        const [{ shape }, points] = [cells.blockOf(cell), cellPoints(mesh, cell)];
        return nodePoints(shape, isDisc ? 60 : 4).map((at) => norm(positionAt(shape, 3, points, at)));
      });
  expect(radii(true).reduce((a, b) => Math.max(a, b))).toBeLessThan(radii(false).reduce((a, b) => Math.min(a, b)));
});

describe('hanging nodes', () => {
  test.each([
    ['triangle', 2, 1],
    ['quadrilateral', 3, 2],
    ['hexahedron', 2, 5],
    ['hexahedron', 4, 21],
    ['tetrahedron', 2, 5],
  ])('are counted: %s, %i to 1', async (kind, ratio, nodes) => {
    const mesh = merged(
      grid(kind, 1),
      mapped(grid(kind, ratio), (point) => add(point, [1, 0, 0])),
    );
    const bent = mapped(elevate(mesh, 2), ([x, y, z]) => [x + 0.2 * y * y, y + 0.1 * x * x, z]);
    for (const own of [mesh, bent]) expect(await checked(own)).toMatchObject({ ...SOUND, hanging: { nodes, step: 0 } });
  });

  test('are found, with no false alarm, in coordinates of six digits', async () => {
    const mesh = merged(
      grid('hexahedron', 2),
      mapped(grid('hexahedron', 4), (point) => add(point, [1, 0, 0])),
    );
    const rounded = mapped(mesh, (point) =>
      rotated(point, 0.4, 0.3).map((value) => Number((value + 10).toPrecision(6))),
    );
    expect(await checked(rounded)).toMatchObject({ ...SOUND, hanging: { nodes: 16, step: 0 } });
  });

  test('triangles on a twisted quadrilateral are no watertight interface', async () => {
    const mesh = merged(
      grid('hexahedron', 1),
      mapped(grid('prism', 1), (point) => add(point, [0, 0, 1])),
    );
    const twisted = (height) => mapped(mesh, ([x, y, z]) => [x, y, z + (z === 1 ? height * x * y : 0)]);
    const verdicts = await Promise.all([-0.3, 0, 0.3].map(async (height) => (await checked(twisted(height))).valid));
    expect(verdicts).toEqual([false, true, true]);
  });

  test('a step is measured, and curve closes it', async () => {
    const mesh = merged(
      grid('quadrilateral', 1),
      mapped(grid('quadrilateral', 2), (point) => add(point, [1, 0, 0])),
    );
    const open = mapped(mesh, ([x, y]) => [x === 1 && y === 0.5 ? 1.05 : x, y, 0]);
    expect((await checked(open)).hanging).toEqual({ nodes: 1, step: expect.closeTo(0.05, 12), at: [1.05, 0.5, 0] });
    expect((await curve(open, { threads: 1 })).report.hanging).toEqual({ nodes: 1, step: 0, at: null });
  });

  test.each([2, 3])('follow their coarse face onto the CAD at order %i', async (order) => {
    const cad = await readCad(fault('hanging-ring.step.gz'));
    const { mesh, report } = await curve(await readMesh(fault('hanging-ring.msh.gz')), { cad, order, threads: 1 });
    expect(report).toMatchObject({ ...SOUND, hanging: { nodes: 16, step: 0 }, straightened: { faces: 0 } });
    expect(report.cad.distance).toBeLessThan(2e-3);
    // Seen from above, the coarse and the fine cells cover the same area of the interface z = 0.05.
    const area = (isFine) =>
      cellsOf(mesh)
        .filter(({ points }) => points[0][2] > 0.01 === isFine)
        .map(({ points }) => areaAtLevel(points, order, isFine ? 0 : 1))
        .reduce((a, b) => a + b);
    expect(area(true)).toBeCloseTo(area(false), 10);
  });
});

function areaAtLevel(points, order, level) {
  const { points: places, weights } = gaussRule(SHAPES.quadrilateral, order + 1);
  return places.reduce((total, [a, b], k) => {
    const [u, v] = lagrange(SHAPES.hexahedron, order, [a, b, level]).derivatives.map((own) => combine(own, points));
    return total + weights[k] * cross(u, v)[2];
  }, 0);
}

describe('causes', () => {
  test.each([
    ['quadrilateral', '0122', 'triangle'],
    ['hexahedron', '01224566', 'prism'],
    ['hexahedron', '01234477', 'prism'],
    ['hexahedron', '01234444', 'pyramid'],
    ['hexahedron', '01224444', 'tetrahedron'],
    ['prism', '012333', 'tetrahedron'],
    ['prism', '012045', 'pyramid'],
  ])('a %s listed as %s is a %s', async (shape, pattern, expected) => {
    const points = [...pattern].map((vertex) => SHAPES[shape].vertices[vertex]);
    const random = seededRandom(1);
    for (const order of [1, 2, 3]) {
      const corners = cellsOf(spun(grid(shape, 1), random))[0].points;
      const listing = shape === 'prism' ? points : corners.map((at) => positionAt(SHAPES[shape], 1, points, at));
      const nodes = nodePoints(SHAPES[shape], order).map((at) => positionAt(SHAPES[shape], 1, listing, at));
      const notes = [];
      const report = await checked(meshOfCells([{ shape, points: nodes }], order, (note) => notes.push(note)));
      expect(report).toMatchObject({ ...SOUND, shapes: { [expected]: 1 } });
      expect(notes[0]).toContain(`as ${SHAPES[expected].plural} (1)`);
    }
  });

  test('collapsed hexahedra on an axis are read as prisms', () => {
    const { status, json } = camber(['check', fault('axis.inp'), '--json']);
    expect([status, json.shapes]).toEqual([0, { prism: 8, hexahedron: 8 }]);
  });

  test.each(['tetrahedron', 'prism', 'hexahedron'])("nodes in VTK's order are recognised: %s", async (kind) => {
    const path = join(folder, `${kind}.msh`);
    await writeMesh(
      path,
      relisted(elevate(grid(kind, 2), 2), (shape) => vtkNodes(shape, 2)),
    );
    const mesh = await readMesh(path);
    expect((await checked(mesh)).notes).toEqual([expect.stringMatching(/seem to be in VTK's.* calls for Gmsh's/)]);
    await expect(curve(mesh)).rejects.toThrow(/seem to be in VTK's/);
  });

  test('convert says when cells are mirrored', async () => {
    await writeMesh(
      join(folder, 'mirror.msh'),
      mapped(grid('triangle', 2), ([x, y]) => [-x, y, 0]),
    );
    const { json } = camber(['convert', join(folder, 'mirror.msh'), join(folder, 'out.msh'), '--json']);
    expect(json.notes).toEqual([expect.stringContaining('8 are listed clockwise')]);
  });

  test('check lists the groups with their sizes', async () => {
    const { groups } = await checked(grid('triangle', 3));
    expect(groups.map(({ name, elements }) => `${name} ${elements}`).join()).toBe(
      'x-low 3,x-high 3,y-low 3,y-high 3,domain 18',
    );
  });
});
