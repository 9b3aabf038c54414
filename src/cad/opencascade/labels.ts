/** What a file says about its shapes besides their form. STEP and IGES each fill this in, and `parts.ts` applies it. */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { range } from '../../base/arrays.js';

/** As written: the name may be empty or made up. The colour is `#rrggbb`. */
export interface Tag {
  name?: string;
  colour?: string;
}

export interface Tagged extends Tag {
  /** In the coordinates of its own part. An instance has its placement within its assembly. */
  shape: OC.TopoDS_Shape;
}

export interface Labels {
  /** A face has the tags of the shell and of the solid or surface model that hold it, too. */
  faces: (Tagged & { shell?: Tag; body?: Tag })[];
  products: Tagged[];
  instances: Tagged[];
  /** The millimetres in the file's unit of length. */
  unit?: number;
}

export const noLabels = (): Labels => ({ faces: [], products: [], instances: [] });

/** From red, green and blue, each from 0 to 1. */
export const hexColour = (shares: number[]): string | undefined =>
  shares.length === 3 && shares.every((share) => share >= 0 && share <= 1.001)
    ? `#${shares
        .map((share) =>
          Math.min(255, Math.round(255 * share))
            .toString(16)
            .padStart(2, '0'),
        )
        .join('')}`
    : undefined;

/** Files are read as Latin-1, and many exporters write UTF-8 into them. */
export function asUnicode(latin1: string): string {
  const decoded = Buffer.from(latin1, 'latin1').toString('utf8');
  return decoded.includes('\ufffd') ? latin1 : decoded;
}

/** What each of the wanted entities has become, by the number that `numberOf` gives it. */
export function shapesOfEntities(
  reader: OC.XSControl_Reader,
  numberOf: (entity: OC.Handle_Standard_Transient) => number,
  isWanted: (id: number) => boolean,
): Map<number, OC.TopoDS_Shape> {
  const results = reader.WS().get().TransferReader().get();
  const transferred = results.TransientProcess().get();
  const shapes = new Map<number, OC.TopoDS_Shape>();
  for (const k of range(transferred.NbMapped())) {
    const entity = transferred.Mapped(k + 1);
    const id = numberOf(entity);
    const shape = isWanted(id) && results.RecordResult(entity) && results.ShapeResult(entity);
    if (shape && !shape.IsNull()) shapes.set(id, shape);
  }
  return shapes;
}
