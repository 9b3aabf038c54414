/** Cuts the solids and a box by each other, so that volumes which touch share their faces, and writes out what results. */

import type { Crease } from '../model/creases.js';
import type { Loss } from '../model/model.js';
import type { Partition, PartitionFace, PartitionRequest } from '../model/partition.js';
import { Damage } from './damage.js';
import { translateShape, trimmedEdges } from './import-shape.js';
import { closeShells } from './sewing.js';
import { imagesOf, isBounding, Lineage, listed, listOf, partsIn, type Shape, subShapes, usesIn } from './shapes.js';
import { type Kernel, vector } from './translate.js';

/** `faces` are those of the CAD's model, in its order. */
export function partitionOf(oc: Kernel, whole: Shape, faces: Shape[], request: PartitionRequest): Partition {
  const lineage = new Lineage(oc, faces);
  const chosen = (indices: number[]): Shape[] => indices.map((face) => faces[face]);
  const closed = closeShells(oc, chosen(request.loose), lineage, request);
  const originsIn = (solid: Shape): number[] => partsIn(oc, solid, 'TopAbs_FACE').flatMap((face) => lineage.of(face));
  const closing = { ...closed, solids: closed.solids.map(originsIn) };
  const bodies = [...partsIn(oc, whole, 'TopAbs_SOLID'), ...closed.solids];
  const solids = request.box && bodies.length > 0 ? [...bodies, boxOf(oc, request.box)] : bodies;
  const holders = new Lineage(oc, solids);
  const creases = request.creases.map((crease) => edgeAlong(oc, faces[crease.face], crease));
  const parts = [...solids, ...chosen(request.imprints), ...creases];
  const volumes = parts.length > 1 ? fuse(oc, parts, Math.max(request.gap ?? 0, 0), [lineage, holders]) : solids;

  const bounds = volumes.map((volume) => usesIn(oc, volume, 'TopAbs_FACE').filter((face) => isBounding(oc, face)));
  const [builder, skin] = [new oc.BRep_Builder(), new oc.TopoDS_Compound()];
  builder.MakeCompound(skin);
  for (const face of bounds.flat()) builder.Add(skin, face);
  const { places, ...shape } = withTopology(oc, skin, lineage);
  return {
    ...shape,
    closing,
    volumes: volumes.map((volume, k) => ({
      faces: bounds[k].flatMap((face) => places(face) ?? []),
      solids: holders.of(volume).filter((solid) => solid < bodies.length),
      isInBox: holders.of(volume).includes(bodies.length),
    })),
  };
}

const boxOf = (oc: Kernel, [x, y, z, xMax, yMax, zMax]: number[]): Shape =>
  new oc.BRepPrimAPI_MakeBox_4(new oc.gp_Pnt_3(x, y, z), new oc.gp_Pnt_3(xMax, yMax, zMax)).Solid();

function edgeAlong(oc: Kernel, face: Shape, { direction, parameter, span }: Crease): Shape {
  const surface = oc.BRep_Tool.Surface_2(oc.TopoDS.Face_1(face)).get();
  const line = direction === 0 ? surface.UIso(parameter) : surface.VIso(parameter);
  return new oc.BRepBuilderAPI_MakeEdge_25(line, span[0], span[1]).Edge();
}

/** OpenCascade's general fuse. The lineages of the faces and of the solids follow it. */
function fuse(oc: Kernel, parts: Shape[], gap: number, [ofFaces, ofSolids]: Lineage[]): Shape[] {
  const operation = new oc.BOPAlgo_Builder_1();
  operation.SetArguments(listOf(oc, parts));
  operation.SetFuzzyValue(gap);
  operation.Perform(new oc.Message_ProgressRange_1());
  if (operation.HasErrors()) throw new Damage('OpenCascade could not cut the bodies by each other');
  for (const [lineage, kind] of [
    [ofFaces, 'TopAbs_FACE'],
    [ofSolids, 'TopAbs_SOLID'],
  ] as const)
    lineage.follow(
      parts.flatMap((part) => partsIn(oc, part, kind)),
      (shape) => imagesOf(operation, shape),
    );
  return partsIn(oc, operation.Shape(), 'TopAbs_SOLID');
}

type Topology = Pick<Partition, 'faces' | 'edges' | 'corners'> & { places(face: Shape): number | undefined };

function withTopology(oc: Kernel, skin: Shape, lineage: Lineage): Topology {
  const losses: Loss[] = [];
  const { faces, edges, sources } = translateShape(oc, skin, { faces: [], solids: [] }, losses);
  if (losses.length > 0) throw new Damage(`once the bodies are joined, their ${losses[0].cause}`);
  const [vertices, edgeMap, faceMap] = [
    subShapes(oc, skin, 'TopAbs_VERTEX'),
    new oc.TopTools_IndexedMapOfShape_1(),
    new oc.TopTools_IndexedMapOfShape_1(),
  ];
  for (const edge of sources.edges) edgeMap.Add(edge);
  for (const face of sources.faces) faceMap.Add(face);
  const cornersOf = (shape: Shape): number[] => {
    const edge = oc.TopoDS.Edge_1(shape);
    return [oc.TopExp.FirstVertex(edge, false), oc.TopExp.LastVertex(edge, false)].map(
      (end) => vertices.FindIndex(end) - 1,
    );
  };
  return {
    corners: listed(vertices).map((vertex) => vector(oc.BRep_Tool.Pnt(oc.TopoDS.Vertex_1(vertex)))),
    edges: edges.map((edge, k) => ({ ...edge, corners: cornersOf(sources.edges[k]) })),
    faces: faces.map(
      (face, k): PartitionFace => ({
        ...face,
        origins: lineage.of(sources.faces[k]),
        uses: trimmedEdges(oc, oc.TopoDS.Face_1(sources.faces[k])).map(({ edge }) => ({
          edge: edgeMap.FindIndex(edge) - 1,
          corners: cornersOf(edge),
          isReversed: edge.Orientation_1() === oc.TopAbs_Orientation.TopAbs_REVERSED,
        })),
      }),
    ),
    places: (face) => (faceMap.Contains(face) ? faceMap.FindIndex(face) - 1 : undefined),
  };
}
