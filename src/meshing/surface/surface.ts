/** Meshes a solid's faces: tessellates them, finds the metric that they ask for, and remeshes to it until no triangles cross. */
import { range } from '../../base/arrays.js';
import { type Listener, paced } from '../../base/progress.js';
import { openGeometry, shareGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { Complex } from '../../fitted/complex/complex.js';
import type { Tensor } from '../../mesh/metric/tensor.js';
import { centroid } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import type { Run } from '../../parallel/run.js';
import { SHAPES } from '../../reference/shapes.js';
import { adapt } from '../remesh/adapt.js';
import { refuseHuge } from '../remesh/room.js';
import { metricOf } from '../sizing/graded-field.js';
import { resolvedField } from './background.js';
import { complexOf } from './complex.js';
import { type Facet, Facets } from './facets.js';
import { FaceFault } from './fault.js';
import { closeGaps } from './gaps.js';
import type { SurfacePlan } from './plan.js';
import { ridgesOf } from './ridges.js';
import { segmentsOf } from './segments.js';
import { tessellate } from './tessellate.js';
import { wallMetric } from './wall-metric.js';

/** A tessellation has no more edges than this across a face. Remeshing makes the rest, and faster. */
const MOST_ACROSS = 64;
/** Each round halves the sizes where triangles cross, and so quarters their sag. Walls that still cross after these touch or cross in the CAD. */
const MOST_ROUNDS = 6;

/** Its vertices hold the metric. */
export async function meshSurface(plan: SurfacePlan, listener: Listener, { pool, stages }: Run): Promise<Complex> {
  const { partition, faces, periodic, sizes } = plan;
  const longest = new Map(
    [...faces].map(([face, { size }]) => [face, Math.max(size, boxDiagonal(partition.faces[face].box) / MOST_ACROSS)]),
  );
  const tessellation = await stages.run('tessellate', () => paced(tessellate(partition, longest, periodic), listener));
  let { complex, sources } = await stages.run('size the walls', () => {
    const shared = shareGeometry({ faces: partition.faces, edges: partition.edges });
    const geometry = openGeometry(shared);
    const ridges = ridgesOf(segmentsOf(tessellation, plan, geometry), tessellation.points, plan, geometry);
    const first = complexOf(tessellation, ridges, plan, shared);
    return { complex: first, sources: wallMetric(first, ridges, plan, geometry) };
  });
  const watch = (vertices: number): void => refuseHuge([{ shape: SHAPES.tetrahedron, count: 10 * vertices }], 1);
  const counts: number[] = [];
  for (let round = 0; ; round++) {
    const from = complex;
    const { complex: resolved, field } = await stages.run('size the walls', () => resolvedField(from, sources, sizes));
    ({ complex } = await stages.run(round === 0 ? 'mesh the walls' : 'part close walls', (advance) =>
      adapt(resolved, field, pool, { watch, advance }),
    ));
    complex = await stages.run('fit the walls', () => closeGaps(complex, field, sizes.gap, tessellation.razors));
    const crossing = crossingWalls(complex, plan);
    if (crossing.length === 0) return complex;
    counts.push(crossing.length);
    // Where two rounds have not lessened the crossings, the sag is not their cause.
    if (round === MOST_ROUNDS || crossing.length >= counts[round - 2]) {
      const { kinds, sites } = complex.frame;
      const culprits = crossing[0].flatMap(({ kind }) => sites[kinds[kind].site].patches);
      throw new FaceFault(
        culprits,
        'the walls touch or cross there, or fold too sharply to be followed',
        centroid(crossing[0][0].corners),
      );
    }
    const crowded = new Set(crossing.flat().flatMap(({ vertices }) => vertices));
    const { roots, count } = complex.vertices;
    sources = new Map(
      range(count).map((vertex) => [
        vertex,
        metricOf(roots, vertex).map((value) => (crowded.has(vertex) ? 4 : 1) * value) as Tensor,
      ]),
    );
  }
}

/** Volumes that share no face are filled apart, so their walls may cross. */
function crossingWalls(complex: Complex, { faces }: SurfacePlan): Facet[][] {
  const volumes = [...faces.values()].map((face) => face.volumes);
  const sets = new DisjointSets(1 + Math.max(...volumes.flat()));
  for (const own of volumes) sets.join(own[0], own[own.length - 1]);
  const setOf = ({ kind }: Facet): number => sets.find(faces.get(complex.frame.kinds[kind].entity)?.volumes[0] ?? 0);
  return new Facets(complex).crossing().filter(([first, second]) => setOf(first) === setOf(second));
}
