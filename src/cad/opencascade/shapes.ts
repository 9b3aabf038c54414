/** Walking OpenCascade's shapes, and following their faces through the operations that change them. */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { range } from '../../base/arrays.js';
import type { Kernel } from './translate.js';

export type Shape = OC.TopoDS_Shape;
type ShapeKind = 'TopAbs_SOLID' | 'TopAbs_SHELL' | 'TopAbs_FACE' | 'TopAbs_EDGE' | 'TopAbs_VERTEX';

/** The distinct faces, edges or vertices of a shape, each where its placements put it. */
export function subShapes(oc: Kernel, shape: Shape, kind: ShapeKind): OC.TopTools_IndexedMapOfShape {
  const map = new oc.TopTools_IndexedMapOfShape_1();
  oc.TopExp.MapShapes_1(shape, oc.TopAbs_ShapeEnum[kind] as OC.TopAbs_ShapeEnum, map);
  return map;
}

export const listed = (map: OC.TopTools_IndexedMapOfShape): Shape[] =>
  range(map.Extent()).map((k) => map.FindKey(k + 1));

export const partsIn = (oc: Kernel, shape: Shape, kind: ShapeKind): Shape[] => listed(subShapes(oc, shape, kind));

/** As often as each is met, and turned as it is met. So a face gives its seam twice, once with each of its two trims. */
export function usesIn(oc: Kernel, shape: Shape, kind: ShapeKind): Shape[] {
  const kinds = oc.TopAbs_ShapeEnum as unknown as Record<string, OC.TopAbs_ShapeEnum>;
  const uses: Shape[] = [];
  for (
    const explorer = new oc.TopExp_Explorer_2(shape, kinds[kind], kinds.TopAbs_SHAPE);
    explorer.More();
    explorer.Next()
  )
    uses.push(explorer.Current());
  return uses;
}

/** Whether a use is on its shape's boundary, and not embedded in it. */
export const isBounding = (oc: Kernel, use: Shape): boolean =>
  [oc.TopAbs_Orientation.TopAbs_FORWARD, oc.TopAbs_Orientation.TopAbs_REVERSED].includes(use.Orientation_1());

export function listOf(oc: Kernel, shapes: Shape[]): OC.TopTools_ListOfShape {
  const list = new oc.TopTools_ListOfShape_1();
  for (const shape of shapes) list.Append_1(shape);
  return list;
}

/** What a Boolean operation made of a shape. That is the shape itself if it was left alone. */
export function imagesOf(operation: OC.BOPAlgo_BuilderShape, shape: Shape): Shape[] {
  const images: Shape[] = [];
  for (const list = operation.Modified(shape); list.Size() > 0; list.RemoveFirst()) images.push(list.First_1());
  return images.length > 0 ? images : [shape];
}

/** For any number of shapes, the numbers of those that each came from. */
export class Lineage {
  private readonly shapes: OC.TopTools_IndexedMapOfShape;
  private readonly origins: number[][] = [];

  constructor(oc: Kernel, first: Shape[]) {
    this.shapes = new oc.TopTools_IndexedMapOfShape_1();
    for (const [k, shape] of first.entries()) this.add(shape, [k]);
  }

  of(shape: Shape): number[] {
    return this.origins[this.shapes.FindIndex(shape)] ?? [];
  }

  follow(shapes: Shape[], change: (shape: Shape) => Shape[]): void {
    const changes = shapes.map((shape) => ({ images: change(shape), origins: this.of(shape) }));
    for (const { images, origins } of changes) for (const image of images) this.add(image, origins);
  }

  private add(shape: Shape, origins: number[]): void {
    this.origins[this.shapes.Add(shape)] = [...new Set([...this.of(shape), ...origins])].sort((a, b) => a - b);
  }
}
