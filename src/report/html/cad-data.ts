/** What the report of `inspect` draws. Arrays are encoded: points as floats from the middle of the model, and 32-bit indices. */
export interface CadPageData {
  size: number[];
  solids: string[];
  /** `edges` holds the two ends of each segment, and so does `curves`, for a model without faces. */
  faces: {
    name: string | null;
    colour: string | null;
    solids: number[];
    points: string;
    triangles: string;
    edges: string;
  }[];
  curves: string;
}
