/** The names, colours and unit of a STEP file, read from its entities (ISO 10303-21, and parts 41, 42 and 46). */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { MILLIMETRES } from '../units.js';
import { asUnicode, hexColour, type Labels, type Tag, type Tagged } from './labels.js';
import { STEP_PROSE } from './respell.js';
import { FACE_TYPES, SHELL_TYPES, type StepEntity, typeOf } from './step-entities.js';

const BODY = /^(MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP|SHELL_BASED_SURFACE_MODEL)$/;
const PRODUCT = /^PRODUCT_DEFINITION(_WITH_ASSOCIATED_DOCUMENTS)?$/;
const INSTANCE = /^NEXT_ASSEMBLY_USAGE_OCCURRENCE$/;
const STYLED = /STYLED_ITEM$/;
const ON_THE_WAY_TO_A_COLOUR = /^(PRESENTATION_STYLE|SURFACE_(STYLE|SIDE)|FILL_AREA)/;
const REPRESENTATION = /SHAPE_REPRESENTATION$/;

const NAMED_COLOURS: Record<string, string> = {
  red: '#ff0000',
  green: '#00ff00',
  blue: '#0000ff',
  yellow: '#ffff00',
  magenta: '#ff00ff',
  cyan: '#00ffff',
  black: '#000000',
  white: '#ffffff',
};

const PREFIXES: Record<string, number> = {
  KILO: MILLIMETRES.km,
  DECI: MILLIMETRES.dm,
  CENTI: MILLIMETRES.cm,
  MILLI: MILLIMETRES.mm,
  MICRO: MILLIMETRES.µm,
  NANO: MILLIMETRES.nm,
};

/** The entities whose shapes `stepLabels` needs. */
export const isLabelled = (entity: StepEntity | undefined): boolean =>
  [FACE_TYPES, PRODUCT, INSTANCE].some((types) => types.test(typeOf(entity)));

export function stepLabels(entities: Map<number, StepEntity>, shapes: Map<number, OC.TopoDS_Shape>): Labels {
  const file = new StepFile(entities);
  const { ofItems, ofInstances } = file.colours();
  const tagOf = (id: number): Tag => ({ name: file.strings(id)[0], colour: ofItems.get(id) });
  const holders = new Map<number, { shell: Tag; body?: Tag }>();
  for (const shell of file.all(SHELL_TYPES))
    for (const face of file.references(shell)) holders.set(face, { shell: tagOf(shell) });
  for (const body of file.all(BODY)) {
    // A void is a shell turned inside out, which may have the name.
    for (const listed of file.references(body)) {
      const [shell = listed] = file.references(listed, SHELL_TYPES);
      const own = { name: tagOf(listed).name || tagOf(shell).name, colour: ofItems.get(listed) ?? ofItems.get(shell) };
      for (const face of file.references(shell)) holders.set(face, { shell: own, body: tagOf(body) });
    }
  }
  const tagged = <More extends Tag>(types: RegExp, tag: (id: number) => More): (Tagged & More)[] =>
    [...shapes].flatMap(([id, shape]) => (file.is(id, types) ? [{ shape, ...tag(id) }] : []));
  return {
    faces: tagged(FACE_TYPES, (id) => ({ ...tagOf(id), ...holders.get(id) })),
    products: tagged(PRODUCT, (id) => {
      const [product] = file.references(file.references(id, /FORMATION/)[0], /^PRODUCT$/);
      const [identifier, name] = file.strings(product);
      return { name: name?.trim() || identifier };
    }),
    instances: tagged(INSTANCE, (id) => ({ name: file.strings(id)[1], colour: ofInstances.get(id) })),
    unit: file.unit(),
  };
}

class StepFile {
  private readonly byType = new Map<string, number[]>();

  constructor(private readonly entities: Map<number, StepEntity>) {
    for (const [id, entity] of entities) {
      const type = typeOf(entity);
      if (!this.byType.get(type)?.push(id)) this.byType.set(type, [id]);
    }
  }

  is = (id: number, types: RegExp): boolean => types.test(typeOf(this.entities.get(id)));

  all = (types: RegExp): number[] => [...this.byType].flatMap(([type, ids]) => (types.test(type) ? ids : []));

  references = (id: number, types = /^/): number[] =>
    (this.entities.get(id)?.references ?? []).filter((used) => this.is(used, types));

  strings(id: number): string[] {
    const found = this.entities.get(id)?.text.matchAll(/\/\*.*?\*\/|'((?:[^']|'')*)'/gs) ?? [];
    return [...found].flatMap(([, text]) => (text === undefined ? [] : [decodeString(text)]));
  }

  /** Its keywords and numbers, without strings, comments or blanks. */
  private code = (id: number): string =>
    (this.entities.get(id)?.text ?? '')
      .replace(STEP_PROSE, '')
      .replace(/\s|;.*/gs, '')
      .toUpperCase();

  /** A style that overrides another comes after it. One with a context is for that instance alone. */
  colours(): { ofItems: Map<number, string>; ofInstances: Map<number, string> } {
    const [ofItems, ofInstances] = [new Map<number, string>(), new Map<number, string>()];
    const instanceOf = this.instancesOfContexts();
    for (const styled of [...this.all(/^STYLED_ITEM$/), ...this.all(/RIDING_STYLED_ITEM$/)]) {
      const styles = this.references(styled, /^PRESENTATION_STYLE/);
      const [item, ...contexts] = this.references(styled).filter((id) => !styles.includes(id) && !this.is(id, STYLED));
      const colour = styles.map((style) => this.colourOf(style)).find(Boolean);
      const instance = [...styles.flatMap((style) => this.references(style)), ...contexts]
        .map((context) => instanceOf.get(context))
        .findLast(Boolean);
      if (!colour) continue;
      if (instance && !this.is(item, FACE_TYPES)) ofInstances.set(instance, colour);
      else if (!this.is(item, REPRESENTATION)) ofItems.set(item, colour);
      else for (const own of this.references(item)) ofItems.set(own, ofItems.get(own) ?? colour);
    }
    return { ofItems, ofInstances };
  }

  /** A style can name an instance itself, its representation, or the relation that places it. */
  private instancesOfContexts(): Map<number, number> {
    const instanceOf = new Map(this.all(INSTANCE).map((id) => [id, id]));
    for (const id of this.all(/^(SHAPE_DEFINITION|CONTEXT_DEPENDENT_SHAPE)_REPRESENTATION$/)) {
      const [instance] = this.references(this.references(id, /^PRODUCT_DEFINITION_SHAPE$/)[0], INSTANCE);
      if (instance) for (const context of [id, ...this.references(id)]) instanceOf.set(context, instance);
    }
    return instanceOf;
  }

  /** That of surfaces, and not of curves. The depth stops a damaged file's circle of references. */
  private colourOf(id: number, depth = 0): string | undefined {
    if (this.is(id, /^COLOUR_RGB$/)) return hexColour(this.code(id).split(/[,)]/).slice(1, 4).map(Number));
    if (this.is(id, /PRE_DEFINED_COLOUR$/)) return NAMED_COLOURS[this.strings(id)[0]?.toLowerCase()];
    if (depth > 8 || !this.is(id, ON_THE_WAY_TO_A_COLOUR)) return undefined;
    return this.references(id)
      .map((used) => this.colourOf(used, depth + 1))
      .find(Boolean);
  }

  /** That of the first representation with geometry. The parts of an assembly may have others, and are converted. */
  unit(): number | undefined {
    const representations = [
      ...this.all(/(BREP|SURFACE|WIREFRAME)_SHAPE_REPRESENTATION$/),
      ...this.all(REPRESENTATION),
    ];
    for (const id of representations) {
      const units = this.references(this.references(id).at(-1) as number);
      const length = units.find((unit) => /LENGTH_UNIT/.test(this.code(unit)));
      if (length) return this.millimetresIn(length);
    }
    return undefined;
  }

  private millimetresIn(unit: number, depth = 0): number | undefined {
    const si = /SI_UNIT\((?:\.(\w+)\.|\$),\.METRE\./.exec(this.code(unit));
    if (si) return si[1] ? PREFIXES[si[1]] : MILLIMETRES.m;
    const measure = this.references(unit).find((id) => /MEASURE_WITH_UNIT/.test(this.code(id)));
    if (!measure || depth > 4) return undefined;
    const value = Number(/[(,]([\d.][\d.E+-]*)[),]/.exec(this.code(measure))?.[1]);
    return value * (this.millimetresIn(this.references(measure)[0], depth + 1) ?? NaN) || undefined;
  }
}

/** A string may be broken over lines. Other alphabets stand as hexadecimal codes, and \S\ adds 128 to a sign. */
function decodeString(written: string): string {
  const signs = (digits: string, width: number): string =>
    (digits.match(new RegExp(`.{${width}}`, 'g')) ?? [])
      .map((code) => String.fromCodePoint(Math.min(0x10ffff, Number.parseInt(code, 16))))
      .join('');
  return asUnicode(written.replace(/[\r\n]/g, '').replaceAll("''", "'")).replace(
    /\\X([24])\\([\da-fA-F]*)\\X0\\|\\X\\([\da-fA-F]{2})|\\S\\(.)|\\P[A-I]\\|\\(\\)/g,
    (_, bytes, codes, code, shifted, backslash = '') => {
      if (bytes || code) return bytes ? signs(codes, 2 * Number(bytes)) : signs(code, 2);
      return shifted ? String.fromCharCode(shifted.charCodeAt(0) + 128) : backslash;
    },
  );
}
