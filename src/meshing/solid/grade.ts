/** Remeshes Gmsh's tetrahedra to the metric that grows from the walls. The walls stay as they are. */
import { copyFoot, noFeet } from '../../association/feet.js';
import { range } from '../../base/arrays.js';
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { putTogether } from '../../fitted/complex/put-together.js';
import { associateAsListed, type Sited } from '../../fitted/complex/site-table.js';
import { takeApart } from '../../fitted/complex/take-apart.js';
import { connectMesh, linkPeriodic } from '../../fitted/connect.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { stacksOnSkin } from '../../fitted/stacks.js';
import { Cells } from '../../mesh/mesh.js';
import { composed, mapped, spectrumOf, type Tensor } from '../../mesh/metric/tensor.js';
import { verticesOfCells } from '../../mesh/topology/topology.js';
import { separation } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import type { Run } from '../../parallel/run.js';
import { SHAPES } from '../../reference/shapes.js';
import { adapt } from '../remesh/adapt.js';
import { refuseHuge } from '../remesh/room.js';
import { gradedField, metricOf } from '../sizing/graded-field.js';
import type { SolidSizes } from '../sizing/solid-sizes.js';
import type { Filled } from './fill.js';

export async function gradeVolume(
  filled: Filled,
  surface: Complex,
  { sizes, cadScale, least }: { sizes: SolidSizes; cadScale: number; least: number },
  { pool, stages }: Run,
): Promise<FittedMesh> {
  const { complex, remainder, field } = await stages.run('size the volume', async () => {
    const parts = takeApart(await fitted(filled, surface, cadScale, pool));
    const { vertices, frame } = parts.complex;
    const onSurface = new Map(Array.from(filled.nodeOf, (node, vertex) => [node, vertex]));
    const sources = new Map<number, Tensor>();
    for (const vertex of range(vertices.count)) {
      const own = onSurface.get(vertices.origin[vertex]);
      if (own !== undefined)
        sources.set(
          vertex,
          mapped(offTheWall(metricOf(surface.vertices.roots, own)), (value) => Math.min(value, least ** -2)),
        );
      if (own !== undefined) vertices.freedom[vertex] = 0;
    }
    frame.holdsSkin = true;
    return { ...parts, field: gradedField(parts.complex, sources, sizes) };
  });
  const watch = (vertices: number): void => refuseHuge([{ shape: SHAPES.tetrahedron, count: 5 * vertices }], 1);
  return stages.run('mesh the volume', async (advance) => {
    const adapted = await adapt(complex, field, pool, { watch, advance });
    return (await putTogether(adapted.complex, remainder, { renumbers: true }, pool)).known;
  });
}

/** Cells are as high as the wall's faces are wide: the metric's middle size falls to its least. */
function offTheWall(tensor: Tensor): Tensor {
  const { values, vectors } = spectrumOf(tensor);
  const longest = values.indexOf(Math.min(...values));
  return composed({ values: values.map((value, k) => (k === longest ? value : Math.max(...values))), vectors });
}

/** Each face and ridge has the site that it had on the surface, so the CAD is not searched. */
async function fitted(
  { mesh: filled, nodeOf }: Filled,
  surface: Complex,
  cadScale: number,
  pool: Pool,
): Promise<FittedMesh> {
  const connected = linkPeriodic(connectMesh(filled), {});
  const { mesh, topology } = connected;
  const { geometry, sites, kinds } = surface.frame;
  const [faces, lines] = [new Cells(mesh, 2), surface.simplices[1]];
  const siteOf = new Map(kinds.map(({ entity, site }) => [entity + 1, site]));
  const listed: Sited[] = range(faces.count).map((face) => ({
    vertices: [...faces.verticesOf(face)],
    site: siteOf.get(mesh.entities[faces.entityOf(face)].id) as number,
  }));
  const given = new Set(nodeOf);
  const added = verticesOfCells(faces).filter((node) => !given.has(node));
  eachSimplex(lines, 1, (line, ends) => {
    const nodes = nodesAlong(mesh.points, nodeOf[ends[0]], nodeOf[ends[1]], added);
    for (let k = 1; k < nodes.length; k++)
      listed.push({ vertices: nodes.slice(k - 1, k + 1), site: kinds[lines.kind[line]].site });
  });
  const association = associateAsListed(
    { geometry, sites, isExact: true },
    mesh,
    connected.skin,
    listed,
    (side) => topology.across[side] < 0,
  );
  const feet = noFeet(mesh);
  for (const [vertex, node] of nodeOf.entries()) if (node >= 0) copyFoot(surface.vertices.feet, vertex, feet, node);
  const { skin } = association;
  return { ...connected, skin, association, feet, stacks: await stacksOnSkin(mesh, skin, pool), cadScale };
}

/** Gmsh may have had to split an edge of the surface. These are its ends, with the `added` nodes between them. */
function nodesAlong(points: Float64Array, from: number, to: number, added: number[]): number[] {
  const detour = (node: number): number =>
    (separation(points, from, node) + separation(points, node, to)) / separation(points, from, to) - 1;
  const inner = added.filter((node) => detour(node) < 1e-12);
  return [from, ...inner.sort((a, b) => separation(points, from, a) - separation(points, from, b)), to];
}
