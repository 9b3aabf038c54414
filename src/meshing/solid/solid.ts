/** Coarse linear tetrahedra in a solid or round it. Gmsh makes them, to sizes that we choose. */
import { range, sharedCopy, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import type { Cad } from '../../cad/model/model.js';
import { areaVector } from '../../mesh/measure.js';
import { Cells, type Mesh, selectCells } from '../../mesh/mesh.js';
import { AXES, type Axis } from '../../mesh/plain-names.js';
import { norm } from '../../numerics/dense/vector.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { SHAPES } from '../../reference/shapes.js';
import { longestSide, type MeshOptions, refuseHuge } from '../options.js';
import { GmshFailure, type GmshOptions, runGmsh } from './gmsh.js';
import { joinBoxes, nameFaces, withGroups } from './groups.js';
import { checkNothingIsLost } from './lost-faces.js';
import { type Domain, scriptFor } from './script.js';

export interface SolidOptions extends MeshOptions, GmshOptions {
  /** For a solid: keeps only the half on the positive side of the plane where this coordinate is 0. */
  symmetry?: Axis;
}

export interface Attempt {
  /** Divides all sizes on the walls. */
  fineness: number;
  adapts: boolean;
}

export interface SolidMesher {
  /** The groups that count as walls. */
  walls: string[];
  mesh(attempt: Attempt, listener: Listener): Promise<Mesh>;
}

const PER_CIRCLE = 10;

/** A first run meshes only the faces, roughly, to find the walls and their size. Lengths are the CAD's times `cadScale`. */
export async function surveySolid(cad: Cad, options: SolidOptions, cadScale: number): Promise<SolidMesher> {
  const [file, ...others] = cad.files ?? [];
  if (!file || others.length > 0)
    throw new CamberError(`${cad.name}: a solid is meshed from one STEP, IGES or BREP file. Export it as one.`);
  const { farfield, symmetry, perCircle = PER_CIRCLE } = options;
  const bodies = joinBoxes(cad.faces.map(({ box }) => box));
  const domain: Domain = { file, ...boxesFor(cad, bodies, options) };
  const extent = boxDiagonal(domain.around ?? bodies);
  const rough = await runGmsh(
    file,
    scriptFor(domain, { most: extent / 10, least: boxDiagonal(bodies) / 500, perCircle: 8 }),
    2,
    options,
  );
  const faces = nameFaces(rough, Boolean(farfield), symmetry);
  const ownTags = [...faces.keys()].filter((tag) => !['farfield', 'symmetry'].includes(faces.get(tag)?.name as string));
  if (ownTags.length === 0)
    throw new CamberError(
      `${cad.name}: Gmsh left every body out of the mesh. Check that each is a closed solid, or cut the flow's domain in the CAD system and mesh that.`,
    );
  const known = [...new Set([...faces.values()].map(({ name }) => name))].sort();
  const unknown = options.walls?.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new CamberError(
      `${cad.name}: no boundary is called "${unknown}". Its boundaries are ${formatList(known, 20)}.`,
    );
  const walls = options.walls ?? (known.includes('wall') ? ['wall'] : known.filter((name) => name !== 'symmetry'));
  const tags = [...faces.keys()].filter((tag) => walls.includes(faces.get(tag)?.name as string));
  const body = longestSide(joinBoxes(tags.map((tag) => faces.get(tag)?.box as number[])));

  const most = options.size ? options.size / cadScale : extent / (farfield ? 8 : 12);
  const size = Math.min(most, options.wallSize ? options.wallSize / cadScale : body / 16);
  const onWalls = (2.3 * areaOf(facesTagged(rough, tags))) / size ** 2;
  // The box's volume, since the cube of its diagonal would refuse slender solids that fit.
  const box = domain.around ?? bodies;
  const inside = (4.7 * (box[3] - box[0]) * (box[4] - box[1]) * (box[5] - box[2])) / most ** 3;
  refuseHuge(cad, inside + onWalls * (4 + (options.layers ?? 0)), SHAPES.tetrahedron, options);
  return {
    walls,
    async mesh({ fineness, adapts }, listener) {
      const sizes = {
        adapts,
        most,
        least: size / 40 / fineness,
        perCircle: perCircle * fineness,
        walls: { faces: tags, size: size / fineness },
      };
      const mesh = await runGmsh(file, scriptFor(domain, sizes), 3, options);
      if (mesh.dimension < 3)
        throw new GmshFailure(`${cad.name}: Gmsh made no tetrahedra. Check that the solid is closed.`);
      checkNothingIsLost(cad, mesh, facesTagged({ ...mesh, dimension: 2 }, ownTags), domain, listener);
      return withGroups({ ...mesh, points: sharedCopy(mesh.points.map((value) => value * cadScale)) }, faces);
    },
  };
}

function boxesFor(cad: Cad, bodies: number[], { farfield, symmetry }: SolidOptions): Omit<Domain, 'file'> {
  const reach = (farfield ?? 2) * longestSide(bodies);
  const box = range(6).map((k) => (bodies[k % 3] + bodies[3 + (k % 3)]) / 2 + (k < 3 ? -reach : reach));
  if (symmetry) {
    const axis = AXES.indexOf(symmetry);
    // A half model may lie on the negative side.
    const isNegative = bodies[3 + axis] < 0.01 * -bodies[axis];
    box[isNegative ? 3 + axis : axis] = 0;
    if (Math.min(Math.abs(bodies[axis]), Math.abs(bodies[3 + axis])) > reach / 2 && bodies[axis] * bodies[3 + axis] > 0)
      throw new CamberError(`${cad.name}: the plane ${symmetry} = 0 lies far from the geometry. Move that onto it.`);
  }
  return farfield ? { around: box } : symmetry ? { within: box } : {};
}

function facesTagged(surface: Mesh, tags: number[]): Mesh {
  const [wanted, faces] = [new Set(tags), new Cells(surface)];
  return selectCells(
    surface,
    range(faces.count).filter((face) => wanted.has(surface.entities[faces.entityOf(face)].id)),
  );
}

function areaOf(surface: Mesh): number {
  const faces = new Cells(surface);
  return sum(range(faces.count).map((face) => norm(areaVector(surface.points, faces.nodesOf(face), 0, 3))));
}
