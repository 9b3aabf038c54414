/** Sizes that hold in boxes, and grow away from them. */
import { demand } from '../../base/options.js';

export interface SizeBox {
  /** The least x, y, z, then the greatest. */
  box: number[];
  size: number;
}

export interface SizeBoxes {
  boxes: SizeBox[];
  grading: number;
}

/** The size is after the last equals sign, since a name may have one. */
export function splitSize(text: string, flag: string, form: string): { subject: string; size: number } {
  const at = String(text).lastIndexOf('=');
  const size = Number(String(text).slice(at + 1));
  demand(at > 0 && size > 0 && size < Infinity, `${flag} takes ${form}, with a positive size H`, `"${text}"`);
  return { subject: text.slice(0, at).trim(), size };
}

/** A box in x and y alone holds for any z. A solid needs all three. */
export function parseSizeBoxes(texts: string[] = [], dimension: number): SizeBox[] {
  const form = dimension === 3 ? 'x0,y0,z0,x1,y1,z1=H' : 'x0,y0,x1,y1=H or x0,y0,z0,x1,y1,z1=H';
  return texts.map((text) => {
    const { subject, size } = splitSize(text, '--size-in', form);
    const values = subject.split(',').map((word) => (word.trim() ? Number(word) : Number.NaN));
    const half = values.length / 2;
    demand((half === 3 || half === dimension) && values.every(Number.isFinite), `--size-in takes ${form}`, `"${text}"`);
    const ranges = [0, 1, 2].map((c) => (c < half ? [values[c], values[half + c]] : [-Infinity, Infinity]));
    return { box: [...ranges.map((own) => Math.min(...own)), ...ranges.map((own) => Math.max(...own))], size };
  });
}

/** h(x) = min (size + grading × distance) over the boxes. */
export function sizeFromBoxes({ boxes, grading }: SizeBoxes, point: ArrayLike<number>): number {
  let least = Infinity;
  for (const { box, size } of boxes) {
    let squared = 0;
    for (let c = 0; c < 3; c++) squared += Math.max(0, box[c] - point[c], point[c] - box[3 + c]) ** 2;
    least = Math.min(least, size + grading * Math.sqrt(squared));
  }
  return least;
}
