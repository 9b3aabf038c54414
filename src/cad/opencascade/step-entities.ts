/** The entities of a STEP file and their references, for finding what a damaged one takes with it. */
import { STEP_PROSE } from './respell.js';

export interface StepEntity {
  /** Where it starts in the text, and its text up to the next entity. */
  index: number;
  text: string;
  references: number[];
}

/** `onRepeat` is called for a number that is defined a second time. */
export function stepEntities(text: string, onRepeat: (id: number, index: number) => void): Map<number, StepEntity> {
  const entities = new Map<number, StepEntity>();
  let open: StepEntity | undefined;
  const close = (end: number): void => {
    if (open) open.text = text.slice(open.index, end);
  };
  for (const { 1: number, 2: defines, index } of text.matchAll(
    new RegExp(`${STEP_PROSE.source}|#(\\d+)(\\s*=)?`, 'gs'),
  )) {
    if (number === undefined) continue;
    const id = Number(number);
    if (defines) {
      if (entities.has(id)) onRepeat(id, index);
      close(index);
      open = { index, text: '', references: [] };
      entities.set(id, open);
    } else open?.references.push(id);
  }
  close(text.length);
  return entities;
}

/** Of a complex entity, which lists several in brackets, it is the first. */
export const typeOf = (entity: StepEntity | undefined): string =>
  /^#\d+\s*=[\s(]*(\w+)/.exec(entity?.text ?? '')?.[1].toUpperCase() ?? '';

export const FACE_TYPES = /^(ADVANCED_FACE|FACE_SURFACE)$/;
export const SHELL_TYPES = /^((CLOSED|OPEN)_SHELL|CONNECTED_FACE_SET)$/;

/** By the number of each face, those of the vertices on its outline. */
export function verticesOfFaces(entities: Map<number, StepEntity>): Map<number, number[]> {
  const below = (id: number, types: RegExp): number[] =>
    (entities.get(id)?.references ?? []).filter((used) => types.test(typeOf(entities.get(used))));
  const path = [/^FACE_(OUTER_)?BOUND$/, /^EDGE_LOOP$/, /^ORIENTED_EDGE$/, /^EDGE_CURVE$/, /^VERTEX_POINT$/];
  const faces = [...entities].filter(([, entity]) => FACE_TYPES.test(typeOf(entity)));
  return new Map(
    faces.map(([face]) => [
      face,
      path.reduce((ids, types) => [...new Set(ids.flatMap((id) => below(id, types)))], [face]),
    ]),
  );
}

/**
 * The text with every face that rests on a damaged entity taken out of its shell. OpenCascade would misplace such a
 * face, or crash on it. Line numbers stay as they are.
 */
export function withoutFacesOn(text: string, entities: Map<number, StepEntity>, damaged: number[]): string {
  const users = new Map<number, number[]>();
  for (const [id, { references }] of entities)
    for (const used of references) if (!users.get(used)?.push(id)) users.set(used, [id]);
  const [reached, faces] = [new Set(damaged), new Set<number>()];
  for (const id of reached) {
    const entity = entities.get(id);
    if (FACE_TYPES.test(typeOf(entity))) faces.add(id);
    // An edge does without its curve in the parameters of a neighbouring face.
    else if (typeOf(entity) !== 'PCURVE') for (const user of users.get(id) ?? []) reached.add(user);
  }
  let result = text;
  for (const shell of new Set([...faces].flatMap((face) => users.get(face) ?? []))) {
    const entity = entities.get(shell) as StepEntity;
    if (!SHELL_TYPES.test(typeOf(entity))) continue;
    const kept = entity.references.filter((face) => !faces.has(face)).map((face) => `#${face}`);
    const lineEnds = entity.text.replace(/[^\n]/g, '');
    const rewritten = `#${shell}=${typeOf(entity)}('',(${kept}));${lineEnds}`;
    result = result.replace(entity.text.replace(/ENDSEC.*/s, ''), () => rewritten);
  }
  return result;
}
