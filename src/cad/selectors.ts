/** `--group NAME=WHICH`: faces by their numbers, their colour, or a point beside them. */
import { range } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { formatList } from '../base/wording.js';
import { scale, type Vector } from '../numerics/dense/vector.js';
import { boxDiagonal } from '../numerics/spatial/box-tree.js';
import type { Geometry } from './closest-point/geometry.js';
import type { Cad } from './model/model.js';
import { asGroupName } from './names.js';

/** Faces as indices, or else a point in the model's lengths. */
export type Selection = { name: string; given: string } & ({ faces: number[] } | { point: Vector });

const FORMS = 'Give face numbers (inlet=3,4,7-9), a colour (inlet=#ff0000), or a point (inlet=@0,0,10).';

/** Faces are as near to a point as each other if their distances differ by less than this share of their size. */
const TIE = 1e-7;

/** Points are given in lengths that are `pointScale` times the model's. */
export function parseSelections(cad: Cad, groups: string[] = [], pointScale = 1): Selection[] {
  return groups.map((given) => {
    const fail = (cause: string): never => {
      throw new CamberError(`${cad.name}: --group ${given}: ${cause}`);
    };
    const [, written = '', which = ''] = /^(.*)=([^=]*)$/s.exec(given)?.map((part) => part.trim()) ?? [];
    if (!written || !which) fail(`this is not NAME=WHICH. ${FORMS}`);
    const name = asGroupName(written);
    if (name !== written) fail(`a name cannot have commas, quotes or backslashes, or be so long. Try "${name}".`);
    if (which.startsWith('#')) return { name, given, faces: facesColoured(cad, which, fail) };
    if (!which.startsWith('@')) return { name, given, faces: facesNumbered(cad, which, fail) };
    const coordinates = which.slice(1).split(',');
    const isNumber = (text: string): boolean => text.trim() !== '' && Number.isFinite(Number(text));
    if (![2, 3].includes(coordinates.length) || !coordinates.every(isNumber))
      fail('a point is @x,y,z, or @x,y in a plane.');
    return { name, given, point: scale([...coordinates.map(Number), 0], 1 / pointScale) };
  });
}

function facesNumbered({ faces }: Cad, which: string, fail: (cause: string) => never): number[] {
  return which.split(',').flatMap((part) => {
    const [, first, last = first] =
      /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part) ?? fail(`"${part}" is no face number. ${FORMS}`);
    const [from, to] = [Number(first), Number(last)];
    if (faces.length === 0) fail('this geometry has only curves. Name one by a point beside it, as in inlet=@0,1.');
    if (from > to) fail(`the range ${part} runs backwards. Write ${to}-${from}.`);
    if (from < 1 || to > faces.length)
      fail(
        `there is no face ${from < 1 ? from : to}. The faces are 1 to ${faces.length}, and "camber inspect" lists them.`,
      );
    return range(to - from + 1).map((k) => from - 1 + k);
  });
}

function facesColoured({ faces }: Cad, which: string, fail: (cause: string) => never): number[] {
  const colour = which.toLowerCase().replace(/^#(.)(.)(.)$/, '#$1$1$2$2$3$3');
  const found = range(faces.length).filter((face) => faces[face].colour === colour);
  if (found.length > 0) return found;
  const known = [...new Set(faces.flatMap((face) => face.colour ?? []))];
  return fail(
    `no face has this colour. ${known.length > 0 ? `The colours are ${formatList(known, 20)}` : 'The file gives none'}.`,
  );
}

/** By face, the name that the last selection to hold it gives. Of faces that lie on each other, a point takes the smallest. */
export function namesSelected(cad: Cad, geometry: Geometry, selections: Selection[]): Map<number, string> {
  const nearest = (point: Vector, given: string): number => {
    const foot = geometry.closest(2, point);
    if (!foot) throw new CamberError(`${cad.name}: --group ${given}: this geometry has no faces.`);
    const tolerance = TIE * boxDiagonal(foot.patch.box);
    const tied = geometry
      .near(2, foot.point, tolerance)
      .filter((face) => geometry.faces[face].closest(foot.point, tolerance));
    const [own] = tied.sort((a, b) => boxDiagonal(cad.faces[a].box) - boxDiagonal(cad.faces[b].box) || a - b);
    const beside = tied.find((face) =>
      cad.faces[face].edges.some((edge) => face !== own && cad.faces[own].edges.includes(edge)),
    );
    if (beside !== undefined)
      throw new CamberError(
        `${cad.name}: --group ${given}: faces ${own + 1} and ${beside + 1} are equally near to this point. Give one nearer to the middle of a face, or its number.`,
      );
    return own ?? geometry.faces.indexOf(foot.patch);
  };
  return new Map(
    selections.flatMap((own) =>
      ('faces' in own ? own.faces : [nearest(own.point, own.given)]).map((face) => [face, own.name] as const),
    ),
  );
}
