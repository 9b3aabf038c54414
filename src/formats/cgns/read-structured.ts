/** Structured zones, with their boundary conditions and connections. */

import { range } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import { type GridBlock, nodesIn, type Patch, stridesOf } from '../structured/grid.js';
import { coordinatesOf } from './read-nodes.js';
import { conditionsOf, familyOf } from './read-regions.js';
import type { TreeNode } from './tree.js';

export function readStructured(
  zones: TreeNode[],
  dimension: number,
  axes: number,
  onNote: Listener['onNote'],
): GridBlock[] {
  // A name is unique only within its zone, so one that zones use for different types is not one boundary.
  const types = new Map<string, Set<string>>();
  for (const condition of zones.flatMap(conditionsOf))
    types.set(condition.name, (types.get(condition.name) ?? new Set<string>()).add(condition.text()));
  const unread = zones.flatMap((zone) => [
    ...zone.children('ZoneSubRegion_t'),
    ...zone.children('ZoneGridConnectivity_t').flatMap((list) => list.children('OversetHoles_t')),
  ]);
  if (unread.length > 0)
    onNote?.(`Subregions and overset holes were not read: ${formatList(unread.map(({ name }) => name))}.`);
  return zones.map((zone) => {
    if (dimension !== 2 && dimension !== 3) zone.fail(`the cells have dimension ${dimension}, not 2 or 3`);
    const size = [...zone.numbers(3 * dimension).subarray(0, dimension), 1].slice(0, 3);
    if (!size.every((count) => Number.isSafeInteger(count) && count > 0))
      zone.fail(`${size.join(' × ')} is not the size of a block`);
    const [x, y, z = new Float64Array(x.length)] = coordinatesOf(zone, axes, nodesIn(size));
    const conditions = conditionsOf(zone).map((condition): Patch => {
      const own = types.get(condition.name)?.size === 1 ? condition.name : `${zone.name}_${condition.name}`;
      const more = condition.children('AdditionalFamilyName_t').map((family) => family.text());
      const names = [familyOf(condition) ?? own, ...more];
      return { names, isConnection: false, ...extentOf(condition, size, dimension) };
    });
    const connections = zone
      .children('ZoneGridConnectivity_t')
      .flatMap((list) => list.children())
      .filter(
        (link) =>
          link.label === 'GridConnectivity1to1_t' || link.child('GridConnectivityType')?.text().startsWith('Abutting'),
      )
      .map((link): Patch => {
        const name = zones.length > 1 ? `${zone.name}_${link.name}` : link.name;
        return { names: [name], isConnection: true, ...extentOf(link, size, dimension) };
      });
    const patches = [...conditions, ...connections];
    return { name: zone.name, group: familyOf(zone) ?? zone.name, size, coordinates: [x, y, z], patches };
  });
}

/** A region lists nodes or faces, or gives two opposite corners. A face has the indices of its lowest node. */
function extentOf(region: TreeNode, size: number[], dimension: number): Pick<Patch, 'low' | 'high' | 'takes'> {
  const set =
    region.child('PointRange') ??
    region.child('PointList') ??
    region.fail('the region has neither a PointList nor a PointRange');
  const isList = set.name === 'PointList';
  const indices = set.numbers(isList ? undefined : 2 * dimension);
  if (indices.length === 0 || indices.length % dimension > 0) set.fail(`each point needs ${dimension} indices`);
  const [low, high] = [size.map((count) => count - 1), [0, 0, 0]];
  const members = new Set<number>();
  const strides = stridesOf(size);
  for (let at = 0; at < indices.length; at += dimension) {
    let node = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const index = indices[at + axis] - 1;
      if (!(Number.isInteger(index) && index >= 0 && index < size[axis]))
        set.fail(`the index ${index + 1} is not within the zone's 1 to ${size[axis]}`);
      [low[axis], high[axis]] = [Math.min(low[axis], index), Math.max(high[axis], index)];
      node += index * strides[axis];
    }
    members.add(node);
  }
  const location = region.child('GridLocation')?.text() ?? 'Vertex';
  if (location === 'Vertex')
    return { low, high, takes: isList ? (corners) => corners.every((node) => members.has(node)) : undefined };
  const normal = normalOf(location, low, high, size, dimension);
  if (normal < 0) {
    region.fail(
      `the location ${location} does not tell which side of the zone is meant`,
      'Export the boundary conditions at vertices.',
    );
  }
  // The last layer of cells has its outer faces one index further on.
  const shift = location === 'CellCenter' && low[normal] > 0 ? size[normal] - 1 - low[normal] : 0;
  low[normal] += shift;
  high[normal] += shift;
  return {
    low,
    high: high.map((index, axis) => Math.min(size[axis] - 1, axis === normal ? index : index + 1)),
    takes: ([lowest], axis) => axis === normal && (!isList || members.has(lowest - shift * strides[normal])),
  };
}

/** The axis that a region's faces look along, or -1. Only along that axis can a face have the last node's index. */
function normalOf(location: string, low: number[], high: number[], size: number[], dimension: number): number {
  if (/^[IJK]FaceCenter$/.test(location)) return 'IJK'.indexOf(location[0]);
  if (location !== 'FaceCenter' && location !== 'CellCenter' && !(location === 'EdgeCenter' && dimension === 2))
    return -1;
  const last = range(dimension).filter((axis) => low[axis] === size[axis] - 1);
  const isOutermost = (axis: number): boolean =>
    location === 'CellCenter' ? size[axis] > 2 && (high[axis] === 0 || low[axis] === size[axis] - 2) : high[axis] === 0;
  const found = last.length > 0 ? last : range(dimension).filter(isOutermost);
  return found.length === 1 ? found[0] : -1;
}
