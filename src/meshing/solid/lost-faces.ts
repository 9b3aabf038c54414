/** Gmsh's import and its Boolean operations can drop faces without an error. So its mesh is held against the CAD. */
import { range } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatPoint } from '../../base/wording.js';
import { gridOn, middlesOfTrims } from '../../cad/closest-point/face-samples.js';
import type { Patch } from '../../cad/closest-point/geometry.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import { shellsOf } from '../../cad/closest-point/shells.js';
import type { Cad } from '../../cad/model/model.js';
import { sideLengths } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { distanceTo } from '../../mesh/wall-distance.js';
import { cross, dot, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround, boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { GmshFailure } from './gmsh.js';
import type { Domain } from './script.js';

/** As shares of a triangle's longest side: how near a point on it is, and how far a curved wall may stand off it. */
const ON = 0.02;
const SAG = 0.25;
/** Points this near to the cutting box, as a share of the bodies' diagonal, may or may not be kept. */
const AT_CUT = 1e-3;

/**
 * Every point of a solid's faces within the domain must have a triangle of its own face beside it, unless another body hides it.
 * `walls` holds the triangles of `mesh` that are not on the far field or the symmetry plane, and `dropped` those of the volumes that
 * were left out on purpose.
 */
export function checkNothingIsLost(
  cad: Cad,
  mesh: Mesh,
  { walls, dropped }: { walls: Mesh; dropped?: Mesh },
  domain: Domain,
  { onNote }: Listener,
): void {
  const [geometry, cover, isMeshed] = [geometryOfModel(cad), new Cover(walls), insideOf(mesh)];
  // IGES holds loose faces, which only Gmsh sews.
  const shells = shellsOf(cad, geometry).map((shell) =>
    domain.file.format === 'IGES' ? { ...shell, freeEdges: [] } : shell,
  );
  const looseFaces = new Set(shells.flatMap(({ faces, freeEdges }) => (freeEdges.length > 0 ? faces : [])));
  const mayTouch =
    shells.filter(({ freeEdges }) => freeEdges.length === 0).length > 1 || shells.some(({ branches }) => branches);
  const covers = [cover, ...(dropped ? [new Cover(dropped)] : [])];
  const box = domain.around ?? domain.within;
  const margin = AT_CUT * boxDiagonal(joinBoxes(cad.faces.map((face) => face.box)));
  const isKept = (point: Vector): boolean =>
    !box || point.every((value, c) => value > box[c] + margin && value < box[3 + c] - margin);
  // Where bodies touch or overlap, faces end up out of the flow round them, or within the mesh of their inside.
  const isHidden = (point: Vector): boolean =>
    mayTouch && (covers.some((own) => own.isNear(point, SAG)) || isMeshed(point) !== Boolean(domain.around));
  const lost = cad.faces.flatMap((data, face) => {
    const point = [...gridOn(data), ...middlesOfTrims(data)].find(
      (own) =>
        isKept(own) &&
        !covers.some((some) => some.isNear(own, ON) || some.reaches(own, geometry.faces[face])) &&
        !isHidden(own),
    );
    return point ? [{ point, isLoose: looseFaces.has(face) }] : [];
  });
  const [loose, solid] = [true, false].map((kind) => lost.filter(({ isLoose }) => isLoose === kind));
  if (solid.length > 0)
    throw new GmshFailure(
      `${cad.name}: Gmsh left ${counted(solid.length, 'face', 'faces')} out of the mesh, wholly or in part, the first at ${formatPoint(solid[0].point)}. Check that each body is a closed solid, or cut the flow's domain in the CAD system and mesh that.`,
    );
  if (loose.length > 0)
    onNote?.(
      `The mesh leaves out ${counted(loose.length, 'face', 'faces')} of no closed solid, the first at ${formatPoint(loose[0].point)}.`,
    );
}

class Cover {
  private readonly triangles: Cells;
  private readonly sizes: Float64Array;
  /** Each triangle's box is widened by its size. */
  private readonly tree: BoxTree;
  private readonly distanceFrom: (point: Vector) => number;

  constructor(private readonly walls: Mesh) {
    const triangles = new Cells(walls, 2);
    this.triangles = triangles;
    this.sizes = new Float64Array(triangles.count).map((_, k) =>
      Math.max(...sideLengths(walls.points, triangles.nodesOf(k))),
    );
    this.tree = new BoxTree(triangles.count, (k) => boxAround(this.cornersOf(k), this.sizes[k]));
    this.distanceFrom = distanceTo(walls);
  }

  isNear(point: Vector, share: number): boolean {
    const beside = this.tree.within(point, 0);
    const gap = beside.length > 0 ? this.distanceFrom(point) : Infinity;
    return beside.some((k) => gap <= share * this.sizes[k]);
  }

  /** Whether a triangle beside the point has all its corners on the face. */
  reaches(point: Vector, face: Patch): boolean {
    return this.tree
      .within(point, 0)
      .some((k) => this.cornersOf(k).every((corner) => face.closest(corner, ON * this.sizes[k])));
  }

  private cornersOf(triangle: number): Vector[] {
    return Array.from(this.triangles.nodesOf(triangle), (node) => pointAt(this.walls.points, node));
  }
}

/** Whether a point lies in one of a mesh's tetrahedra. */
function insideOf(mesh: Mesh): (point: Vector) => boolean {
  const cells = new Cells(mesh, 3);
  const cornersOf = (cell: number): Vector[] => Array.from(cells.nodesOf(cell), (node) => pointAt(mesh.points, node));
  const volumeOf = ([a, b, c, d]: Vector[]): number => dot(cross(subtract(b, a), subtract(c, a)), subtract(d, a));
  let tree: BoxTree | undefined;
  return (point) => {
    tree ??= new BoxTree(cells.count, (cell) => boxAround(cornersOf(cell)));
    return tree.within(point, 1e-9 * boxDiagonal(tree.box)).some((cell) => {
      const corners = cornersOf(cell);
      return range(4).every((k) => volumeOf(corners.with(k, point)) / volumeOf(corners) > -1e-6);
    });
  };
}
