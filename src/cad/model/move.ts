/** Translations of a model. Parameters stay as they are, and so do the trims. */
import { add, type Vector } from '../../numerics/dense/vector.js';
import type { CadShape, CurveData, SurfaceData } from './model.js';

export const moveModel = ({ faces, edges }: CadShape, shift: Vector): CadShape => ({
  faces: faces.map((face) => ({
    ...face,
    surface: moveSurface(face.surface, shift),
    box: face.box.map((value, k) => value + shift[k % 3]),
  })),
  edges: edges.map((edge) => ({ ...edge, curve: moveCurve(edge.curve, shift) })),
});

function moveCurve(data: CurveData, shift: Vector): CurveData {
  if (data.kind === 'nurbs') return { ...data, poles: movePoles(data.poles, shift) };
  if (data.kind === 'line') return { ...data, origin: add(data.origin, shift) };
  return { ...data, centre: add(data.centre, shift) };
}

function moveSurface(data: SurfaceData, shift: Vector): SurfaceData {
  if (data.kind === 'nurbs') return { ...data, poles: movePoles(data.poles, shift) };
  if (data.kind === 'offset') return { ...data, base: moveSurface(data.base, shift) };
  const curve = moveCurve(data.curve, shift);
  return data.kind === 'extrusion' ? { ...data, curve } : { ...data, curve, origin: add(data.origin, shift) };
}

const movePoles = (poles: number[], shift: Vector): number[] => poles.map((value, k) => value + (shift[k % 4] ?? 0));
