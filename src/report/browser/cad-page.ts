/** The script of the report of `inspect`. */
import { range } from '../../base/arrays.js';
import { addScaled, cross, dot, norm, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import type { CadPageData } from '../html/cad-data.js';
import { checkbox, gestureHint, zoomButtons } from './controls.js';
import { decode, element, pageData } from './data.js';
import type { Surface } from './mesh/surface.js';
import { View } from './mesh/view.js';

const [PLAIN, NAMED, PICKED] = [
  [200, 206, 214],
  [86, 180, 233],
  [255, 176, 0],
];
/** A loose face is drawn this share of the model's size to either side, so that it shows on the solid that it marks. */
const LIFT = 1e-3;

const data = pageData<CadPageData>();
const lift = LIFT * norm(data.size);
const pointsIn = (text: string): Vector[] => {
  const values = new Float32Array(decode(text));
  return range(values.length / 3).map((k) => pointAt(values, k));
};
const faces = data.faces.map((face) => {
  const [points, corners] = [pointsIn(face.points), new Uint32Array(decode(face.triangles))];
  const own = range(corners.length / 3).map((k) => range(3).map((j) => points[corners[3 * k + j]]));
  const lifted = ([a, b, c]: Vector[]): Vector[][] =>
    [lift, -lift].map((by) =>
      [a, b, c].map((point) => addScaled(point, unit(cross(subtract(b, a), subtract(c, a))), by)),
    );
  const { colour, name, solids } = face;
  return {
    ...{ name, solids, edges: pointsIn(face.edges) },
    triangles: solids.length === 0 && data.solids.length > 0 ? own.flatMap(lifted) : own,
    colour: colour ? [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16)) : name ? NAMED : PLAIN,
  };
});

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const view = new View(byId('view'), 'The CAD. Click a face to see its number.', undefined);
const [hiddenFaces, hiddenSolids] = [new Set<number>(), new Set<number>()];
const rows = [...byId('faces').querySelectorAll<HTMLElement>('tbody tr')];
let picked: number[] = [];

const shownFaces = (): number[] =>
  range(faces.length).filter(
    (k) =>
      !hiddenFaces.has(k) && !(faces[k].solids.length > 0 && faces[k].solids.every((own) => hiddenSolids.has(own))),
  );

function surfaceOf(shown: number[], lines: Vector[]): Surface {
  const corners = shown.flatMap((face) => faces[face].triangles).flat();
  const rim = [0, 1, 2];
  let next = 0;
  const polygons = shown.flatMap((face) =>
    faces[face].triangles.map(() => ({
      first: 3 * next++,
      count: 3,
      colour: picked.includes(face) ? PICKED : faces[face].colour,
      triangles: rim,
      rim,
    })),
  );
  const points = Float64Array.from([...corners, ...lines].flat());
  return { points, polygons, lines: Uint32Array.from(lines, (_, k) => corners.length + k), grain: Infinity };
}

function draw(): void {
  const [shown, edgesOf] = [shownFaces(), (own: number[]): Vector[] => own.flatMap((face) => faces[face].edges)];
  view.show(surfaceOf(shown, [...edgesOf(shown), ...pointsIn(data.curves)]), surfaceOf([], edgesOf(picked)));
}

/** The first is the one that was meant, and the others lie on it. */
function pick(chosen: number[]): void {
  picked = chosen;
  for (const [k, row] of rows.entries()) row.classList.toggle('picked', chosen.includes(k));
  const label = (face: number): string => `${face + 1}${faces[face].name ? ` (${faces[face].name})` : ''}`;
  const [first, ...others] = chosen;
  const hide = (): void => {
    for (const face of chosen) hiddenFaces.add(face);
    pick([]);
  };
  if (first === undefined) byId('picked').replaceChildren('Click a face to see its number.');
  else {
    byId('picked').replaceChildren(
      element('b', {}, `Face ${label(first)}`),
      `${others.length > 0 ? `, which lies on face ${others.map(label).join(' and ')}` : ''}. To name it: `,
      element('code', {}, `--group NAME=${first + 1}`),
      ' ',
      element('button', { textContent: 'Hide', onclick: hide }),
    );
    byId('faces').scrollTop = rows[first].offsetTop - byId('faces').clientHeight / 2;
  }
  draw();
}

/** The faces that come first along the line of sight through a point. */
function facesAt(point: Vector): number[] {
  const { right, up } = view.camera;
  const towards = cross(right, up);
  const heightOf = (corners: Vector[]): number => {
    const offsets = corners.map((corner) => subtract(corner, point));
    const weights = range(3).map((k) => dot(cross(offsets[(k + 1) % 3], offsets[(k + 2) % 3]), towards));
    const total = weights[0] + weights[1] + weights[2];
    if (total === 0 || weights.some((weight) => weight * total < 0)) return -Infinity;
    return weights.reduce((height, weight, k) => height + (weight / total) * dot(offsets[k], towards), 0);
  };
  const hits = shownFaces()
    .map((face) => ({
      face,
      height: faces[face].triangles.reduce((most, own) => Math.max(most, heightOf(own)), -Infinity),
    }))
    .filter(({ height }) => height > -Infinity)
    .sort((a, b) => b.height - a.height);
  const isOfAnother = (face: number): boolean =>
    face === hits[0].face || faces[face].solids.join() !== faces[hits[0].face].solids.join();
  return hits
    .filter(({ face, height }) => hits[0].height - height < 4 * lift && isOfAnother(face))
    .map(({ face }) => face);
}

function reset(): void {
  const corners = range(8).map((corner) => data.size.map((side, c) => side * (((corner >> c) & 1) - 0.5)));
  view.lookFrom(data.size[2] === 0 ? [0, 0, 1] : [-0.55, 0.5, 0.8]);
  view.frame(corners, 1.1);
}

const showAll = (): void => {
  hiddenFaces.clear();
  draw();
};
byId('view').append(
  view.ruler,
  element(
    'div',
    { className: 'controls' },
    zoomButtons((factor) => view.zoom(factor), reset),
    gestureHint(true),
  ),
);
byId('shown').append(
  ...(data.solids.length > 1 ? data.solids : []).map((name, k) =>
    checkbox(name, true, (isShown) => {
      hiddenSolids[isShown ? 'delete' : 'add'](k + 1);
      draw();
    }),
  ),
  element('button', { textContent: 'Show hidden faces', onclick: showAll }),
);
for (const [k, row] of rows.entries()) row.onclick = () => pick([k]);
view.onClick((point) => pick(facesAt(point)));
reset();
draw();
