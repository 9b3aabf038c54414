/** Makes solids of loose faces: sews them, covers their plane holes, and lets a plane of symmetry close a half model. */
import { groupedBy, range } from '../../base/arrays.js';
import { centroid, distance, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import type { Closing, Opening, PartitionRequest } from '../model/partition.js';
import {
  capsOver,
  flatnessOf,
  heightOver,
  isSlit,
  type Plane,
  planeOf,
  pointsAlong,
  type Rim,
  rimsOf,
} from './rims.js';
import { imagesOf, type Lineage, listOf, partsIn, type Shape } from './shapes.js';
import { type Kernel, vector } from './translate.js';

/** As shares of the model's size. The least that closes every shell is used, since a larger one may fuse narrow faces. */
const TOLERANCES = [1e-6, 1e-5, 1e-4, 1e-3];
const WIDEST = TOLERANCES[TOLERANCES.length - 1];

export interface Closed extends Omit<Closing, 'solids'> {
  solids: Shape[];
}

/** `lineage` has the faces, and is told what becomes of them. */
export function closeShells(oc: Kernel, faces: Shape[], lineage: Lineage, request: PartitionRequest): Closed {
  let best: Closed | undefined;
  const edgesOpen = ({ open }: Closed): number => open.reduce((count, { edges }) => count + edges, 0);
  // A slit is more likely a gap than a missing face, so it is covered only if no tolerance closes it.
  for (const capsSlits of faces.length > 0 ? [false, true] : []) {
    let hasSlits = false;
    for (const share of TOLERANCES) {
      const closer = new Closer(oc, lineage, request, share * request.extent, capsSlits);
      const closed = closer.close(faces);
      if (closed.open.length === 0) return closed;
      if (!best || edgesOpen(closed) < edgesOpen(best)) best = closed;
      hasSlits ||= closer.hasSlits;
    }
    if (!hasSlits) break;
  }
  return best ?? { solids: [], tolerance: 0, caps: [], open: [] };
}

class Closer {
  hasSlits = false;
  private readonly caps: Opening[] = [];

  constructor(
    private readonly oc: Kernel,
    private readonly lineage: Lineage,
    private readonly request: PartitionRequest,
    private readonly tolerance: number,
    private readonly capsSlits: boolean,
  ) {}

  close(faces: Shape[]): Closed {
    const { oc, request, tolerance, caps } = this;
    let shells = this.sew(faces);
    // An opening may lie partly in the plane of symmetry, and partly in another.
    const isOffMirror = (edge: Shape): boolean => !this.isInMirror(pointsAlong(oc, edge));
    if (request.mayCap) shells = this.capped(shells, (shell) => rimsOf(oc, shell, isOffMirror), true);
    shells = this.capped(shells, (shell) => rimsOf(oc, shell).filter(({ points }) => this.isInMirror(points)), false);
    const closed: Closed = { solids: [], tolerance, caps, open: [] };
    for (const shell of shells) {
      const rims = rimsOf(oc, shell);
      const solids = rims.length === 0 ? [this.solidOf(shell)] : this.cutOff(shell, rims);
      closed.solids.push(...solids);
      if (solids.length > 0) continue;
      const edges = rims.reduce((count, rim) => count + rim.edges.length, 0);
      const faces = this.originsOf(rims.flatMap((rim) => rim.faces));
      closed.open.push({ ...this.openingAt(rims[0]), faces, shell: this.originsOf(shell), edges });
    }
    return closed;
  }

  /** The faces of each shell. */
  private sew(faces: Shape[]): Shape[][] {
    const { oc } = this;
    const sewing = new oc.BRepBuilderAPI_Sewing(this.tolerance, true, true, true, false);
    for (const face of faces) sewing.Add(face);
    sewing.Perform(new oc.Message_ProgressRange_1());
    this.lineage.follow(faces, (face) =>
      partsIn(oc, sewing.IsModified(face) ? sewing.Modified(face) : sewing.ModifiedSubShape(face), 'TopAbs_FACE'),
    );
    const sewn = sewing.SewedShape();
    const shells = partsIn(oc, sewn, 'TopAbs_SHELL').map((shell) => partsIn(oc, shell, 'TopAbs_FACE'));
    const inShells = new oc.TopTools_IndexedMapOfShape_1();
    for (const face of shells.flat()) inShells.Add(face);
    return [
      ...shells,
      ...partsIn(oc, sewn, 'TopAbs_FACE').flatMap((face) => (inShells.Contains(face) ? [] : [[face]])),
    ];
  }

  private capped(shells: Shape[][], rimsAt: (shell: Shape[]) => Rim[], areNoted: boolean): Shape[][] {
    const { oc, tolerance } = this;
    const holes = shells.flatMap((shell) =>
      rimsAt(shell).flatMap((rim) => {
        const plane = planeOf(rim, tolerance);
        const isSheet = plane && heightOver(plane, this.pointsOn(shell)) <= 10 * flatnessOf(rim, tolerance);
        return plane && !isSheet && (!areNoted || !this.isCutOff(rim)) ? [{ rim, plane }] : [];
      }),
    );
    const all = shells.flatMap((shell) => rimsOf(oc, shell));
    const slits = holes.filter(
      ({ rim }) => areNoted && !this.capsSlits && isSlit(oc, rim, WIDEST * this.request.extent),
    );
    this.hasSlits ||= slits.length > 0;
    const lone = holes.filter(
      (hole) => !slits.includes(hole) && all.filter((other) => this.areTwins(hole.rim, other)).length < 2,
    );
    const liesIn = (plane: Plane, rim: Rim): boolean => heightOver(plane, rim.points) <= flatnessOf(rim, tolerance);
    const covers = groupedBy(lone, ({ rim }) => lone.find(({ plane }) => liesIn(plane, rim))).flatMap((own) => {
      const rims = own.map(({ rim }) => rim);
      const faces = capsOver(oc, rims, own[0].plane, tolerance);
      if (faces.length > 0 && areNoted) this.caps.push(...rims.map((rim) => this.openingAt(rim)));
      return faces;
    });
    return covers.length > 0 ? this.sew([...shells.flat(), ...covers]) : shells;
  }

  /** Two rims that a wider tolerance would join are the sides of a gap, and no holes. */
  private areTwins(first: Rim, second: Rim): boolean {
    const [own, other] = [first, second].map(({ points }) => boxAround(points));
    const widest = WIDEST * this.request.extent;
    const size = distance(pointAt(own, 0), pointAt(own, 1));
    const areAlike = own.every((value, k) => Math.abs(value - other[k]) < Math.max(widest, 0.02 * size));
    const plane = planeOf(first, this.tolerance) as Plane;
    const isBeside = Math.abs(size - distance(pointAt(other, 0), pointAt(other, 1))) < 2 * widest + 0.02 * size;
    return areAlike && isBeside && heightOver(plane, second.points) < widest;
  }

  private pointsOn(shell: Shape[]): Vector[] {
    const { oc } = this;
    return shell.flatMap((face) => {
      const surface = new oc.BRepAdaptor_Surface_2(oc.TopoDS.Face_1(face), true);
      const [u, v] = [surface.FirstUParameter(), surface.FirstVParameter()];
      const [width, height] = [surface.LastUParameter() - u, surface.LastVParameter() - v];
      return range(9).map((k) =>
        vector(surface.Value(u + ((k % 3) * width) / 2.5, v + (Math.floor(k / 3) * height) / 2.5)),
      );
    });
  }

  private isInMirror(points: Vector[]): boolean {
    const { halving, gap = 0 } = this.request;
    const reach = Math.max(this.tolerance, gap);
    return halving !== undefined && points.every((point) => Math.abs(point[halving.axis]) <= reach);
  }

  private isCutOff({ points }: Rim): boolean {
    const { halving } = this.request;
    return halving !== undefined && points.every((point) => halving.sign * point[halving.axis] <= this.tolerance);
  }

  private solidOf(faces: Shape[]): Shape {
    const { oc } = this;
    const [builder, shell] = [new oc.BRep_Builder(), new oc.TopoDS_Shell()];
    builder.MakeShell(shell);
    for (const face of faces) builder.Add(shell, face);
    shell.Closed_2(true);
    return new oc.ShapeFix_Solid_1().SolidFromShell(shell);
  }

  /** What a shell encloses with the plane of symmetry, if it is open only beyond that. */
  private cutOff(shell: Shape[], rims: Rim[]): Shape[] {
    const { oc, request } = this;
    if (!request.halving || !rims.every((rim) => this.isCutOff(rim))) return [];
    const { axis } = request.halving;
    const centre = centroid(rims[0].points).with(axis, 0) as Vector;
    const normal = range(3).map((c) => Number(c === axis)) as Vector;
    const [plane, reach] = [
      new oc.gp_Pln_3(new oc.gp_Pnt_3(...centre), new oc.gp_Dir_4(...normal)),
      2 * request.extent,
    ];
    const maker = new oc.BOPAlgo_MakerVolume_1();
    maker.SetArguments(
      listOf(oc, [...shell, new oc.BRepBuilderAPI_MakeFace_9(plane, -reach, reach, -reach, reach).Face()]),
    );
    maker.SetAvoidInternalShapes(true);
    maker.Perform(new oc.Message_ProgressRange_1());
    if (maker.HasErrors()) return [];
    this.lineage.follow(shell, (face) => imagesOf(maker, face));
    return partsIn(oc, maker.Shape(), 'TopAbs_SOLID');
  }

  private originsOf(faces: Shape[]): number[] {
    return [...new Set(faces.flatMap((face) => this.lineage.of(face)))].sort((a, b) => a - b);
  }

  private openingAt({ faces, points }: Rim): Opening {
    return { faces: this.originsOf(faces), at: points[Math.min(points.length - 1, 6)] };
  }
}
