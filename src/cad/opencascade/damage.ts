/**
 * OpenCascade reads past damage, and returns a shape with faces missing or misplaced. These checks find it out. Damage
 * to one entity is a loss, and the rest of the file is used. Damage that leaves nothing to trust is thrown.
 */
import type { Loss } from '../model/model.js';
import { type StepEntity, stepEntities } from './step-entities.js';

export class Damage extends Error {
  constructor(
    cause: string,
    readonly line?: number,
  ) {
    super(cause);
  }
}

/** The STEP entities and IGES type numbers that carry shape. A fault in a colour, a date or a unit loses none. */
const STEP_SHAPE =
  /POINT|DIRECTION|VECTOR|PLACEMENT|LINE|CIRCLE|ELLIPSE|BOLA|CURVE|PLANE|FACE|EDGE|LOOP|SHELL|BREP|TRANSFORM|SHAPE_(DEFINITION_)?REP/;
const STEP_DECORATION = /STYLE|ANNOTATION|DRAUGHTING|FONT|TOLERANCE|UNIT|MEASURE|TESSELLATED/;
const IGES_SHAPE = /^(1\d\d|5[01]\d)$/;
/** Data that could not be read or built, as opposed to untidy topology, which OpenCascade heals. */
const LOSS = /^Parameter (n0|Data)|Count of Parameters|is unresolved|Surface has not been created|^Software error/;
const ABOUT_WORDS = /\((name|description|id|label)\)/;

const carriesShape = (type: string): boolean => STEP_SHAPE.test(type) && !STEP_DECORATION.test(type);
export const lineAt = (text: string, index: number): number | undefined =>
  index < 0 ? undefined : text.slice(0, index).split('\n').length;
const lineOf = (text: string, pattern: RegExp): number | undefined => lineAt(text, text.search(pattern));

/** In OpenCascade's printed check lists, each entity's heading is followed by its faults. */
function* complaints(log: string[]): Generator<{ heading: string; fault: string }> {
  let heading = '';
  for (const printed of log) {
    const line = printed.replace(/\p{Cc}\[[\d;]*m|\*+/gu, '').trim();
    if (/^Check: *\d/.test(line)) heading = line;
    else yield { heading, fault: line };
  }
}

const worded = (fault: string): string =>
  fault.startsWith('Software error') ? 'it cannot be built' : fault.replace('n0.', '').replace(/\.$/, '');

/** The first fault of each entity that carries shape, by the entity's number. */
export function stepLosses(log: string[], text: string, entities: Map<number, StepEntity>): Map<number, Loss> {
  const losses = new Map<number, Loss>();
  const add = (id: number, cause: string, line: () => number | undefined): void => {
    if (!losses.has(id)) losses.set(id, { cause, line: line() });
  };
  for (const { heading, fault } of complaints(log)) {
    const syntax = /Line (\d+): (.*)/.exec(fault);
    if (syntax) {
      // The STEP parser counts one line too many.
      const line = Number(syntax[1]) - 1;
      const end = text.split('\n', line).join('\n').length;
      const [id, entity] = [...entities].findLast(([, { index }]) => index < end) ?? [];
      if (id !== undefined && carriesShape(entity?.text.split(/['#]/)[1] ?? ''))
        add(id, `#${id}: ${syntax[2].slice(0, 200)}`, () => line);
    }
    const [, number, type] = /#(\d+)\s+Type:(\S+)/.exec(heading) ?? [];
    if (!type || !carriesShape(type) || !LOSS.test(fault) || ABOUT_WORDS.test(fault)) continue;
    const entity = entities.get(Number(number));
    // A representation also lists notes and dimensions, of kinds that OpenCascade does not know.
    if (/SHAPE_(DEFINITION_)?REP/.test(type) && entity?.references.every((id) => entities.has(id))) continue;
    add(Number(number), `#${number} ${type}: ${worded(fault)}`, () => lineAt(text, entity?.index ?? -1));
  }
  return losses;
}

/** An infinite coordinate, or an entity number that is used twice, can send OpenCascade into an endless loop. */
export function checkedStepEntities(text: string): Map<number, StepEntity> {
  const overflow = /[(,]\s*[-+]?\d+\.\d*E\+?(309|3[1-9]\d|[4-9]\d\d|[1-9]\d{3,})\s*[,)]/i;
  const line = lineOf(text, overflow);
  if (line) throw new Damage('a number is too large to hold', line);
  return stepEntities(text, (id, index) => {
    throw new Damage(`#${id} is defined twice`, lineAt(text, index));
  });
}

export function igesLosses(log: string[], text: string): Loss[] {
  const losses = new Map<number, Loss>();
  for (const { heading, fault } of complaints(log)) {
    const record = /Syntax error in IGES file at line (\d+) in section ([DP])/.exec(fault);
    if (record) throw new Damage(`a record of section ${record[2]} is missing or malformed`, Number(record[1]));
    const [, entity, type] = /DE : *(\d+)\s+type : *(\d+)/.exec(heading) ?? [];
    if (!IGES_SHAPE.test(type) || !LOSS.test(fault) || losses.has(Number(entity))) continue;
    losses.set(Number(entity), {
      cause: `entity ${entity} of type ${type}: ${worded(fault)}`,
      line: lineOf(text, new RegExp(`^.{64} *0*${entity}P *\\d+\\s*$`, 'm')),
    });
  }
  return [...mistypedIgesEntities(text), ...losses.values()];
}

/** An entity's type stands in its directory entry and at the head of its data. If they differ, it is dropped unsaid. */
function* mistypedIgesEntities(text: string): Generator<Loss> {
  const types = new Map<number, number>();
  for (const { 0: record, 1: section, index } of text.matchAll(/^.{72}([DP])[ \d]{7}/gm)) {
    if (section === 'D') {
      types.set(Number(record.slice(73)), Number(record.slice(0, 8)));
      continue;
    }
    const entity = Number(record.slice(65, 72));
    const [type, stated] = [types.get(entity), Number.parseInt(record, 10)];
    types.delete(entity);
    if (type !== undefined && type !== stated && IGES_SHAPE.test(`${type}`))
      yield {
        cause: `entity ${entity} is of type ${type}, but its data is of type ${stated}`,
        line: lineAt(text, index),
      };
  }
}

const BREP_WORD =
  /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|[ie]\d+|\d*(C[0-3N]|G[12])|[*p]|Ve|Ed|Wi|Fa|Sh|So|CS|Co|Locations|Curve2ds|Curves|Polygon3D|PolygonOnTriangulations|Surfaces|Triangulations|TShapes|)$/i;

/** The BREP reader checks nothing, and takes any stray word for zero. */
export function checkBrepWords(text: string): void {
  const lines = text.split('\n');
  for (let k = lines.findIndex((line) => line.includes('CASCADE Topology')) + 1; k < lines.length; k++) {
    const stray = lines[k].split(/\s+/).find((word) => !BREP_WORD.test(word));
    if (stray) throw new Damage(`${JSON.stringify(stray.slice(0, 20))} is neither a number nor a keyword`, k + 1);
    const claim = /^ *[A-Z]\w{5,} +(\d+)\s*$/.exec(lines[k]);
    if (claim && Number(claim[1]) > text.length / 2)
      throw new Damage(`"${claim[0].trim()}" announces more than the file can hold`, k + 1);
  }
}
