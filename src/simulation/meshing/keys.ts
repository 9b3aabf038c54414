/** The table `[meshing]`, whose keys are the flags of `camber mesh`; and the way from it to the library's options and back to a command. */
import { z } from 'zod';
import { quoteForShell, quotePath } from '../../base/wording.js';
import { UNITS } from '../../cad/units.js';
import { AXES } from '../../mesh/plain-names.js';
import type { MeshGeometryOptions } from '../../meshing/mesh-geometry.js';

const positive = z.number().positive();
const words = z
  .union([z.string(), z.array(z.string())], 'it must be a text in quotes, or a list of them.')
  .transform((own) => [own].flat());
const names = words.transform((lists) => lists.flatMap((list) => list.split(',')));
/** As on the command line, or as a table. */
const assignments = z.union(
  [
    words,
    z
      .record(z.string(), z.union([z.string(), z.number()]))
      .transform((table) => Object.entries(table).map((pair) => pair.join('='))),
  ],
  'it must be a table, a text such as "wall=0.1", or a list of those texts.',
);
const pairs = z.union(
  [
    z.array(z.array(z.string())),
    words.transform((own) =>
      own.some((text) => text.includes(',')) ? own.map((text) => text.split(',').map((name) => name.trim())) : [own],
    ),
  ],
  'it must be two names, or a list of such pairs.',
);
const grid = z.union(
  [z.array(z.int()), z.string().transform((counts) => counts.split(/[x×,]/i).map(Number))],
  'it must be two counts, as in "48x32".',
);

export const meshingTable = z
  .strictObject({
    farfield: positive,
    symmetry: z.enum(AXES),
    'cad-scale': positive,
    unit: z.enum(UNITS),
    group: assignments,
    'plain-groups': z.boolean(),
    fluid: names,
    'only-fluid': z.boolean(),
    periodic: pairs,
    size: positive,
    'wall-size': positive,
    'per-circle': positive,
    grading: positive,
    stretch: positive,
    'size-on': assignments,
    'size-in': assignments,
    walls: names,
    layers: z.int().min(0),
    'first-height': positive,
    growth: positive,
    'y-plus': positive,
    reynolds: positive,
    length: positive,
    quadrilaterals: z.boolean(),
    hexahedra: z.boolean(),
    grid,
    order: z.int().min(1).max(10),
    'time-limit': positive,
  })
  .partial();

export type MeshingTable = z.infer<typeof meshingTable>;

const optionOf = (key: string): string => key.replace(/-(.)/g, (_, letter) => letter.toUpperCase());

export const optionsOf = (table: MeshingTable = {}): MeshGeometryOptions =>
  Object.fromEntries(Object.entries(table).map(([key, value]) => [optionOf(key), value]));

/** A value is joined to its flag by an equals sign where it starts with a minus. */
export function commandFor(geometry: string, options: MeshGeometryOptions): string {
  const flags = Object.keys(meshingTable.shape).flatMap((key) => {
    const value = options[optionOf(key) as keyof MeshGeometryOptions];
    if (typeof value === 'boolean') return value ? [`--${key}`] : [];
    const isOneWord = ['fluid', 'walls', 'grid'].includes(key);
    const texts =
      value === undefined
        ? []
        : Array.isArray(value) && !isOneWord
          ? value.map(String)
          : [[value].flat().join(key === 'grid' ? 'x' : ',')];
    return texts.map((text) => `--${key}${text.startsWith('-') ? '=' : ' '}${quoteForShell(text)}`);
  });
  return ['camber mesh', quotePath(geometry), '-o mesh.msh', ...flags].join(' ');
}
