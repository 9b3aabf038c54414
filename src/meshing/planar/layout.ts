/** The regions into which a network's strands divide the plane, and the groups that all of them go in. */

import { cheapest, smallest } from '../../base/arrays.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import type { Cad, Label } from '../../cad/model/model.js';
import { addScaled, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import type { Images } from '../periodic-sides.js';
import { encloses, polygonArea } from './crossings.js';
import { describeStrand, findNetwork, type Network } from './network.js';
import { cornerAngle, heading, pointAlong, reversed, type Strand, startOf, sweep, type Use } from './strand.js';

interface Region {
  name: string;
  /** Whether the name is a person's. If that is from imported CAD, it has a plain one too. */
  isNamed: boolean;
  plain?: string;
  isFluid: boolean;
  size: number;
  area: number;
  /** The outer loop, then the holes. The region lies on the left of each. */
  loops: Use[][];
}

export type StrandGroup = Pick<Label, 'plain' | 'isBody'> & { name: string };

export interface Layout extends Network {
  regions: Region[];
  /** For each strand: its group, and the one or two regions that it borders. */
  groups: Map<Strand, StrandGroup>;
  borders: Map<Strand, Region[]>;
  /** In the plane's own coordinates. */
  periodic: Images<Strand>[];
}

interface Loop {
  uses: Use[];
  polygon: Vector[];
  area: number;
}

/** A loop that turns by more than this at a corner starts a new group there. */
const SMOOTH = 0.1;

const isCorner = (before: Use, after: Use): boolean => Math.abs(cornerAngle(before, after) - Math.PI) > SMOOTH;

export function layOut(cad: Cad, cuts: Vector[] = []): Layout {
  const network = findNetwork(cad, cuts);
  const loops = traceLoops(network);
  const [outers, rims] = [loops.filter(({ area }) => area > 0), loops.filter(({ area }) => area <= 0)];
  // A clockwise loop is the rim of one connected piece, and a hole in the smallest loop of another that holds it.
  const around = (inner: Loop): Loop[] => {
    const own = new Set(inner.uses.map(startOf));
    return outers.filter(
      (outer) => !outer.uses.some((use) => own.has(startOf(use))) && encloses(outer.polygon, inner.polygon[0]),
    );
  };
  const parents = rims.map((rim) => cheapest(around(rim), ({ area }) => area));
  const labelOf =
    cad.faces.length > 0
      ? faceFinder(cad, network)
      : (loop: Loop): Label | undefined => (around(loop).length % 2 ? undefined : {});
  const kept = outers.flatMap((outer) => {
    const label = labelOf(outer);
    return label ? [{ label, own: [outer, ...rims.filter((_, k) => parents[k] === outer)] }] : [];
  });
  if (kept.length === 0)
    network.fail('the curves enclose no area', network.corners[0], 'Give at least one closed loop.');
  const plainName = (k: number): string => (kept.length > 1 ? `region-${k + 1}` : 'domain');
  const regions = kept.map(({ label, own }, k) => ({
    name: label.name ?? plainName(k),
    isNamed: label.name !== undefined,
    plain: cad.files?.length ? plainName(k) : undefined,
    isFluid: true,
    size: label.size ?? Infinity,
    area: own.reduce((total, { area }) => total + area, 0),
    loops: own.map(({ uses }) => uses),
  }));
  const borders = new Map<Strand, Region[]>();
  for (const region of regions) {
    for (const { strand } of region.loops.flat()) {
      if (borders.get(strand)?.includes(region))
        network.fail(
          `${describeStrand(strand)} has the same region on both sides`,
          strand.at(strand.length / 2),
          'Remove it.',
        );
      borders.set(strand, [...(borders.get(strand) ?? []), region]);
    }
  }
  return {
    ...network,
    strands: [...borders.keys()],
    regions,
    borders,
    groups: nameStrands(regions, borders),
    periodic: [],
  };
}

export const polygonOf = (loop: Use[]): Vector[] =>
  loop.flatMap(({ strand: { points }, forwards }) => (forwards ? points : points.toReversed()).slice(0, -1));

/** Walks each strand both ways, and always takes the sharpest turn to the left. */
function traceLoops({ strands, corners }: Network): Loop[] {
  const leaving = corners.map((): Use[] => []);
  for (const strand of strands)
    for (const forwards of [true, false]) leaving[startOf({ strand, forwards })].push({ strand, forwards });
  for (const uses of leaving) {
    const reach = 0.01 * smallest(uses.map(({ strand }) => strand.length));
    uses.sort((a, b) => sweep([1, 0, 0], heading(a, reach)) - sweep([1, 0, 0], heading(b, reach)));
  }
  const next = (use: Use): Use => {
    const fan = leaving[startOf(reversed(use))];
    return fan.at(
      fan.findIndex(({ strand, forwards }) => strand === use.strand && forwards !== use.forwards) - 1,
    ) as Use;
  };
  const open = new Set(leaving.flat());
  const loops: Loop[] = [];
  for (const first of open) {
    const uses: Use[] = [];
    for (let use = first; open.delete(use); use = next(use)) uses.push(use);
    const polygon = polygonOf(uses);
    loops.push({ uses, polygon, area: polygonArea(polygon) });
  }
  return loops;
}

/** Gives the CAD face just inside a loop. */
function faceFinder(cad: Cad, { lift, tolerance, fail }: Network): (loop: Loop) => Label | undefined {
  const geometry = geometryOfModel(cad);
  return ({ uses }) => {
    const use = cheapest(uses, ({ strand }) => -strand.length) as Use;
    const [here, ahead] = [0.43, 0.4301].map((fraction) => pointAlong(use, fraction * use.strand.length));
    const [x, y] = unit(subtract(ahead, here));
    const inside = addScaled(here, [-y, x, 0], 8 * tolerance);
    const faces = geometry
      .near(2, lift(inside), tolerance)
      .filter((k) => geometry.faces[k].closest(lift(inside), 4 * tolerance));
    if (faces.length > 1) {
      const names = faces.map((k) => (cad.faces[k].name ? `"${cad.faces[k].name}"` : `number ${k + 1}`));
      fail(`the regions ${names.join(' and ')} overlap`, here, 'Make one a hole in the other, or move them apart.');
    }
    return cad.faces[faces[0]];
  };
}

/** Strands without a name of their own go in `interface`, in one group for each hole, or in one for each outer side. */
function nameStrands(regions: Region[], borders: Layout['borders']): Layout['groups'] {
  const groups = new Map<Strand, StrandGroup>();
  for (const [strand, own] of borders) {
    const name = strand.edge.name ?? (own.length > 1 ? 'interface' : undefined);
    if (name) groups.set(strand, { name, plain: strand.edge.plain, isBody: strand.edge.isBody });
  }
  const number = (stem: string, all: Use[][]): void => {
    const sets = all.map((uses) => uses.filter(({ strand }) => !groups.has(strand))).filter((uses) => uses.length > 0);
    for (const [k, uses] of sets.entries())
      for (const { strand } of uses) groups.set(strand, { name: sets.length > 1 ? `${stem}-${k + 1}` : stem });
  };
  number(
    'outer',
    regions.flatMap(({ loops }) => sidesOf(loops[0])),
  );
  number(
    'hole',
    regions.flatMap(({ loops }) => loops.slice(1)),
  );
  return groups;
}

/** A loop cut at its corners. */
export function sidesOf(loop: Use[], starts: (before: Use, after: Use) => boolean = isCorner): Use[][] {
  const cuts = loop.flatMap((use, k) => (starts(loop.at(k - 1) as Use, use) ? [k] : []));
  if (cuts.length === 0) return [loop];
  return cuts.map((from, k) => [...loop, ...loop].slice(from, cuts[k + 1] ?? cuts[0] + loop.length));
}
