/** The names, colours and unit of an IGES file, read from its records (IGES 5.3, sections 2.2.4.3 to 2.2.4.5). */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { MILLIMETRES } from '../units.js';
import { asUnicode, hexColour, type Labels, noLabels, shapesOfEntities, type Tag } from './labels.js';
import { subShapes } from './shapes.js';
import type { Kernel } from './translate.js';

const [SOLID, SHELL, GROUP, PROPERTY, NAME_FORM] = [186, 514, 402, 406, 15];
const FACES = [108, 114, 118, 120, 122, 128, 140, 143, 144, 190, 192, 194, 196, 198, 510];

/** By their numbers, from 1. */
const COLOURS = ['#000000', '#ff0000', '#00ff00', '#0000ff', '#ffff00', '#ff00ff', '#00ffff', '#ffffff'];
/** By their flags, from 1. Flag 3 leaves the unit to its name. */
const UNITS = ['in', 'mm', undefined, 'ft', 'mi', 'm', 'km', 'mil', 'µm', 'cm', 'µin'] as const;
const UNIT_NAMES: Record<string, string> = { inch: 'in', um: 'µm', uin: 'µin' };

export function igesLabels(oc: Kernel, reader: OC.XSControl_Reader, text: string): Labels {
  const file = new IgesFile(text);
  const model = reader.Model().get();
  // Entity k has the lines 2k - 1 and 2k of the directory, and pointers give the first.
  const shapes = shapesOfEntities(
    reader,
    (entity) => 2 * model.Number(entity) - 1,
    (pointer) => [SOLID, SHELL, GROUP, ...FACES].includes(file.field(pointer, 0)),
  );
  const faces = [...shapes].flatMap(([pointer, whole]) => {
    const [type, tag, own] = [file.field(pointer, 0), file.tagOf(pointer), subShapes(oc, whole, 'TopAbs_FACE')];
    const role = type === SHELL ? { shell: tag } : FACES.includes(type) ? tag : { body: tag };
    return Array.from({ length: own.Extent() }, (_, k) => ({ shape: own.FindKey(k + 1), ...role }));
  });
  return { ...noLabels(), faces, unit: file.unit() };
}

class IgesFile {
  private readonly sections: Record<string, string[]> = { G: [], D: [], P: [] };
  private readonly global: string[];
  /** Between two parameters, and after the last. */
  private readonly delimiters: string;

  constructor(text: string) {
    for (const line of text.split('\n')) this.sections[line[72]]?.push(line);
    const global = this.sections.G.map((line) => line.slice(0, 72)).join('');
    const [, between = ',', after = ';'] = /^\s*(?:1H(.))?.(?:1H(.))?/.exec(global) ?? [];
    this.delimiters = between + after;
    this.global = this.split(global);
  }

  /** A directory entry has 18 fields of 8 columns, over two lines. */
  private text = (pointer: number, field: number): string =>
    (this.sections.D[pointer - 1 + Math.floor(field / 9)] ?? '').slice(8 * (field % 9), 8 * (field % 9) + 8).trim();

  field = (pointer: number, field: number): number => Number(this.text(pointer, field));

  private parameters(pointer: number): string[] {
    const [first, count] = [this.field(pointer, 1), this.field(pointer, 12)];
    const lines = this.sections.P.slice(first - 1, first - 1 + count);
    return this.split(lines.map((line) => line.slice(0, 64)).join(''));
  }

  /** A string is its length, an H and its signs, which may be delimiters. */
  private split(record: string): string[] {
    const [parameters, string] = [[] as string[], /\s*(\d+)H/y];
    for (let at = 0; at < record.length; ) {
      string.lastIndex = at;
      const length = Number(string.exec(record)?.[1] ?? 0);
      const start = length > 0 ? string.lastIndex : at;
      let end = start + length;
      while (end < record.length && !this.delimiters.includes(record[end])) end++;
      parameters.push(record.slice(start, end).trim());
      at = record[end] === this.delimiters[1] ? record.length : end + 1;
    }
    return parameters;
  }

  /** The name property counts before the directory's label, which has only eight signs. */
  tagOf(pointer: number): Tag {
    const property = this.propertiesOf(pointer).find((own) => this.field(own, 13) === NAME_FORM);
    const colour = this.field(pointer, 11);
    const percentages = (): number[] =>
      this.parameters(-colour)
        .slice(1, 4)
        .map((own) => Number(own.replace(/d/i, 'e')));
    return {
      name: asUnicode((property ? this.parameters(property)[2] : this.text(pointer, 16)) ?? ''),
      colour: colour < 0 ? hexColour(percentages().map((own) => own / 100)) : COLOURS[colour - 1],
    };
  }

  /** An entity's parameters may end with the number of its properties, and a pointer to each. */
  private propertiesOf(pointer: number): number[] {
    const numbers = this.parameters(pointer).map(Number);
    const isProperty = (own: number): boolean => own % 2 === 1 && this.field(own, 0) === PROPERTY;
    for (let count = 1; isProperty(numbers.at(-count) as number); count++)
      if (numbers.at(-count - 1) === count) return numbers.slice(-count);
    return [];
  }

  unit(): number | undefined {
    const [flag, name = ''] = this.global.slice(13).map((own) => own.toLowerCase());
    const symbol = UNITS[(Number(flag) || 1) - 1] ?? UNIT_NAMES[name] ?? name;
    return (MILLIMETRES as Record<string, number>)[symbol];
  }
}
