import type { Listener } from '../../base/progress.js';
import { counted, formatPoint } from '../../base/wording.js';
import type { Cad } from '../../cad/model/model.js';
import { subtract } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import { longestSide } from '../options.js';
import { encloses } from './crossings.js';
import { layOut, polygonOf } from './layout.js';
import type { Strand } from './strand.js';

/**
 * The outlines of planar bodies in a circle `farfield` of `radius` times their size, which replaces any that they had. An outline
 * without a name takes its body's, if there are several, and else is the `wall`.
 */
export function withFarfield(cad: Cad, radius: number, { onNote }: Listener): { cad: Cad; size: number } {
  const kept = cad.edges.filter(({ name }) => name !== 'farfield');
  const { regions, borders, lift } = layOut(kept.length < cad.edges.length ? { ...cad, faces: [], edges: kept } : cad);
  const rims = regions.map(({ loops }) => polygonOf(loops[0]));
  const isOpen = (strand: Strand): boolean => borders.get(strand)?.length === 1;
  const bodies = regions
    .map((region, k) => ({
      region,
      outline: region.loops[0]
        .map(({ strand }) => strand)
        .filter(
          (strand) => isOpen(strand) && !rims.some((rim, j) => j !== k && encloses(rim, strand.at(strand.length / 2))),
        ),
    }))
    .filter(({ outline }) => outline.length > 0);
  const pockets = bodies
    .flatMap(({ region }) => region.loops.slice(1))
    .filter((loop) => loop.some(({ strand }) => isOpen(strand)));
  if (pockets.length > 0)
    onNote?.(
      `The mesh leaves out ${counted(pockets.length, 'sealed pocket')} that the flow cannot reach, ${pockets.length > 1 ? 'the first ' : ''}at ${formatPoint(lift(pockets[0][0].strand.at(0)))}.`,
    );
  const box = boxAround(bodies.flatMap(({ outline }) => outline.flatMap(({ points }) => points)));
  const size = longestSide(box);
  const [x, y] = [0, 1].map((c) => (box[c] + box[3 + c]) / 2);
  const centre = lift([x, y, 0]);
  const first = subtract(lift([x + radius * size, y, 0]), centre);
  const second = subtract(lift([x, y + radius * size, 0]), centre);
  const edges: Cad['edges'] = [
    ...bodies.flatMap(({ region, outline }) =>
      outline.map(({ edge }) => ({
        ...edge,
        name: edge.name ?? (bodies.length > 1 && region.isNamed ? region.name : 'wall'),
        plain: edge.name ?? 'wall',
        isBody: true,
      })),
    ),
    { curve: { kind: 'ellipse', centre, first, second }, from: 0, to: 2 * Math.PI, name: 'farfield' },
  ];
  return { cad: { name: cad.name, faces: [], edges }, size };
}
