/** Reads the files that describe geometry exactly: STEP, IGES, BREP, geometry files and airfoil tables. */
import { constants } from 'node:buffer';
import { CamberError } from '../base/errors.js';
import { decodeText, formatExtension, readBytes } from '../base/input-file.js';
import type { Listener } from '../base/progress.js';
import { formatCount } from '../base/wording.js';
import { type ImportedModel, recall, remember } from './cache.js';
import type { Cad, Loss } from './model/model.js';
import { runImporter } from './opencascade/importer.js';
import type { CadFormat } from './opencascade/read-shape.js';

export interface ReadCadOptions extends Listener {
  /** The radius, in chords, of the far field that an airfoil table gets: 50 unless given. */
  farfield?: number;
}

const LISTED_LOSSES = 5;

const placeOf = (name: string, { line }: Pick<Loss, 'line'>): string => (line ? `${name}, line ${line}` : name);

/**
 * A model for each file. It returns as soon as OpenCascade is at work in its thread, so that the caller can do
 * something else meanwhile.
 */
export async function startImporting(paths: string[], options: ReadCadOptions): Promise<{ models: Promise<Cad[]> }> {
  const files = await Promise.all(
    paths.map(async (name) => {
      const whole = tidied(await readBytes(name));
      const format = recognise(name, whole);
      if (!format) return { name, drawn: await readDrawn(name, decodeText(whole), options) };
      const bytes = upToEnding(name, format, format === 'IGES' ? withByteColumns(whole) : whole);
      return { name, bytes, format, imported: recall(bytes) };
    }),
  );
  const finish = async (): Promise<Cad[]> => {
    const fresh = files.filter((file) => file.format !== undefined).filter((file) => !file.imported);
    const faults: string[] = [];
    for (const [k, result] of (await runImporter(fresh)).entries()) {
      const file = fresh[k];
      if ('model' in result) {
        file.imported = result.model as ImportedModel;
        await remember(file.bytes, result.model, options);
      } else
        faults.push(
          `${placeOf(file.name, result)}: cannot be read as ${file.format}: ${result.cause}. Export the geometry again.`,
        );
    }
    if (faults.length > 0) throw new CamberError(faults.join('\n'));
    return files.map(({ name, drawn, imported, format, bytes }) =>
      drawn
        ? { ...drawn, name }
        : { ...withLossesSaid(name, imported as ImportedModel, options), files: [{ name, format, bytes }] },
    );
  };
  const models = finish();
  models.catch(() => undefined); // reported when it is awaited
  return { models };
}

function withLossesSaid(name: string, { losses, ...model }: ImportedModel, { onNote }: Listener): Cad {
  const said = losses.slice(0, LISTED_LOSSES).map((loss) => `${placeOf(name, loss)}: ${loss.cause}.`);
  if (losses.length > said.length)
    said.push(`${name} has ${formatCount(losses.length - said.length)} more such faults.`);
  if (said.length > 0) onNote?.(`Part of the CAD is left out, and the rest is used. ${said.join(' ')}`);
  return { ...model, name, losses: said };
}

/** Some tools and transfers end a file with blank lines, zero bytes or the end-of-file mark of DOS. */
function tidied(bytes: Buffer): Buffer {
  // The line ends of the classic Mac OS.
  if (!bytes.includes(10)) for (let at = bytes.indexOf(13); at >= 0; at = bytes.indexOf(13, at)) bytes[at] = 10;
  const end = bytes.findLastIndex((byte) => byte > 32) + 1;
  return end < bytes.length ? Buffer.concat([bytes.subarray(0, end), Buffer.from('\n')]) : bytes;
}

/** IGES counts its 80 columns in bytes. A line that an editor saved as UTF-8 is longer, and would lose its unit or its names. */
function withByteColumns(bytes: Buffer): Buffer {
  const mended = bytes.toString('latin1').replace(/^.*[\xc2-\xf4].*$/gm, (line) => {
    const signs = [...Buffer.from(line, 'latin1').toString('utf8')];
    const isWidened = !/^.{72}[SGDP] *\d+\s*$/.test(line) && /^[SGDP] *\d+\s*$/.test(signs.slice(72).join(''));
    return isWidened ? signs.map((sign) => (sign > '\xff' ? '?' : sign)).join('') : line;
  });
  return Buffer.from(mended, 'latin1');
}

/** The format, if it is one of OpenCascade's. */
function recognise(name: string, bytes: Buffer): CadFormat | undefined {
  if (bytes.length > constants.MAX_STRING_LENGTH)
    throw new CamberError(`${name}: a CAD file must be under 500 MB. Split it, and give each part with --cad.`);
  const head = bytes.toString('latin1', 0, 1 << 16);
  if (/ISO-10303-21\s*;/i.test(head)) return 'STEP';
  if (/^\s*Open CASCADE Topology/.test(head))
    throw new CamberError(`${name}, line 1: this is a binary BREP file. Export the geometry as STEP or as text BREP.`);
  if (/CASCADE Topology|DBRep_DrawableShape/.test(head)) return 'BREP';
  if (/^.{72}[SG] *\d+\s*$/m.test(head)) return 'IGES';
  return undefined;
}

/** A BREP file ends by naming shape 1, the whole, after the star that closes the last shape. */
const ENDINGS: Record<CadFormat, RegExp> = {
  STEP: /END-ISO-10303-21\s*;?/gi,
  IGES: /^.{72}T *\d+(?=\s*$)/gm,
  BREP: /\*\s*[-+ie]1[ \t]+\d+/g,
};

/** Whatever follows a format's ending, such as a signature or a script, is no part of the model. */
function upToEnding(name: string, format: CadFormat, bytes: Buffer): Buffer {
  const ending = [...bytes.toString('latin1').matchAll(ENDINGS[format])].at(-1);
  if (ending) return Buffer.concat([bytes.subarray(0, ending.index + ending[0].length), Buffer.from('\n')]);
  const lines = bytes.subarray(0, -1).reduce((count, byte) => count + Number(byte === 10), 1);
  throw new CamberError(
    `${name}, line ${lines}: the ${format} file ends too early. It is cut short: copy or export it again.`,
  );
}

async function readDrawn(name: string, text: string, options: ReadCadOptions): Promise<Cad> {
  const extension = formatExtension(name);
  if (extension === '.toml' || /^version *= *\d/m.test(text.slice(0, 4096)))
    return (await import('./drawing/drawing.js')).readDrawing(name, text, options);
  if (!['.dat', '.txt', '.csv', '.tsv'].includes(extension))
    throw new CamberError(
      `${name}, line 1: this is not a STEP, IGES or BREP file, a surface mesh (.stl), a geometry file (.toml) or an airfoil table (.dat). Export the geometry as STEP.`,
    );
  const [{ parseAirfoilTable }, { airfoilCad }] = await Promise.all([
    import('./drawing/airfoil-table.js'),
    import('./drawing/airfoil.js'),
  ]);
  return {
    ...airfoilCad(parseAirfoilTable(name, text, options).points, { farfield: options.farfield }),
    name,
    isSection: !options.farfield,
  };
}
