/** The keys of a case file that every model has. Each model adds its own. */
import { z } from 'zod';
import { meshingTable } from '../meshing/keys.js';

export const TREATMENTS = ['straight', 'projected-normal', 'projected-flux', 'curved', 'embedded'] as const;
export type Treatment = (typeof TREATMENTS)[number];

export const point = z.array(z.number()).min(2).max(3);
export const positive = z.number().positive();
const path = z.string().min(1);

export const COMMON_KEYS = {
  version: z.literal(1, 'this file is for another version of Camber. This one reads version 1.').optional(),
  mesh: path.optional(),
  cad: z.union([path, z.array(path).min(1)], 'it must be a path in quotes, or a list of them.').optional(),
  'cad-scale': positive.optional(),
  meshing: meshingTable.optional(),
  snap: positive.optional(),
  degree: z.int().min(0).max(8).default(2),
  treatment: z.enum(TREATMENTS).default('curved'),
  order: z.int().min(2).max(10).optional(),
  basis: z.enum(['tensor', 'total']).default('tensor'),
  embedded: z
    .strictObject({
      cells: z.array(z.int().min(1).max(2000)).length(2).optional(),
      box: z.array(z.array(z.number()).length(2)).length(2).optional(),
    })
    .optional(),
  time: z
    .strictObject({
      end: positive,
      cfl: positive.default(0.8),
      interval: positive.optional(),
      damping: z.boolean().optional(),
    })
    .optional(),
};

/** What some keys hold once they have been read. */
export type ValuesOf<Keys extends z.ZodRawShape> = z.infer<z.ZodObject<Keys>>;

export type Settings = ValuesOf<typeof COMMON_KEYS> & {
  equations: string;
  boundaries: Record<string, { type: string }>;
};
