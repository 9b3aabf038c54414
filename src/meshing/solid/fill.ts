/** Has Gmsh fill closed surfaces with tetrahedra. Its files hold numbers and our own words, and nothing from the user's files or names. */
import { range, sharedCopy } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatList } from '../../base/wording.js';
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { pointAt, setPoint } from '../../numerics/dense/vector.js';
import { FaceFault } from '../surface/fault.js';
import { GmshFailure, type GmshOptions, runGmsh } from './gmsh.js';

/** A volume, by the partition's faces round it. */
export interface Enclosure {
  tag: number;
  faces: number[];
}

export interface Filled {
  /** Its triangles have one more than their kind's entity as their id. */
  mesh: Mesh;
  /** For each vertex of the surface, its node. */
  nodeOf: Int32Array;
}

/** Gmsh's refinement tries about two points for each vertex of the surface, and in 4.8 it may never end. Remeshing adds what it leaves out. */
const mostInsertions = (vertices: number): number => 20_000 + 4 * vertices;

export async function fillVolumes(
  file: string,
  surface: Complex,
  volumes: Enclosure[],
  options: GmshOptions,
): Promise<Filled> {
  const { vertices, frame } = surface;
  const entities = new Set(frame.kinds.map(({ entity }) => entity));
  const script = [
    'Merge "surface.msh";',
    ...volumes.map(({ tag, faces }) => {
      const surfaces = faces.filter((face) => entities.has(face)).map((face) => face + 1);
      return `Surface Loop(${tag}) = {${surfaces.join(', ')}}; Volume(${tag}) = {${tag}};`;
    }),
    `Mesh.MaxIterDelaunay3D = ${mostInsertions(vertices.count)};`,
    'Mesh.Renumber = 0; Mesh.OptimizeThreshold = 0.3; Mesh.Binary = 1; General.NumThreads = 1;\n',
  ].join('\n');
  const mesh = await runGmsh(file, { script, surface: asText(surface) }, options).catch((error) => {
    throw error instanceof GmshFailure ? blame(file, error, surface) : error;
  });
  const cells = new Cells(mesh, 3);
  const filled = new Set(range(cells.count).map((cell) => mesh.entities[cells.entityOf(cell)].id));
  const empty = volumes.find(({ tag }) => !filled.has(tag));
  if (empty) throw new FaceFault(empty.faces, 'Gmsh put no cells between them');

  const [nodeOf, points] = [new Int32Array(vertices.count).fill(-1), sharedCopy(mesh.points)];
  for (const [node, id] of mesh.nodeIds.entries()) {
    if (id > vertices.count) continue;
    nodeOf[id - 1] = node;
    setPoint(points, node, pointAt(vertices.points, id - 1));
  }
  return { mesh: { ...mesh, points }, nodeOf };
}

/** MSH 2.2, whose nodes belong to no entity. */
function asText({ vertices, simplices: [, , triangles], frame }: Complex): string {
  const nodes = range(vertices.count).map((vertex) => `${vertex + 1} ${pointAt(vertices.points, vertex).join(' ')}`);
  const elements: string[] = [];
  eachSimplex(triangles, 2, (triangle, [a, b, c]) => {
    elements.push(
      `${elements.length + 1} 2 2 0 ${frame.kinds[triangles.kind[triangle]].entity + 1} ${a + 1} ${b + 1} ${c + 1}`,
    );
  });
  const section = (name: string, lines: string[]): string =>
    `$${name}\n${lines.length}\n${lines.join('\n')}\n$End${name}\n`;
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section('Nodes', nodes)}${section('Elements', elements)}`;
}

/** Gmsh's tags of surfaces mean nothing to the user. */
function blame(file: string, { complaints }: GmshFailure, { frame: { kinds, sites } }: Complex): Error {
  const tags = complaints.flatMap((text) => [...text.matchAll(/surface (\d+)/g)].map(([, tag]) => Number(tag)));
  const faces = kinds.filter(({ entity }) => tags.includes(entity + 1)).flatMap(({ site }) => sites[site].patches);
  const said = formatList(
    complaints.map((text) => text.replace(/ (on )?surface \d+/g, '')),
    3,
    '; ',
  );
  return faces.length > 0
    ? new FaceFault(faces, `Gmsh could not fill the volume beside the triangles (${said})`)
    : new CamberError(
        `${file}: Gmsh could not fill the closed surface with tetrahedra (${said}). Try another version of Gmsh.`,
      );
}
