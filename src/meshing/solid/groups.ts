/** Names the faces of a solid's mesh. */
import { range } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { AXES, type Axis } from '../../mesh/plain-names.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';

export interface NamedFace {
  name: string;
  box: number[];
}

const emptyBox = (): number[] => range(6).map((k) => (k < 3 ? Infinity : -Infinity));

export const joinBoxes = (boxes: number[][]): number[] =>
  boxes.reduce((all, box) => all.map((value, k) => (k < 3 ? Math.min : Math.max)(value, box[k])), emptyBox());

/**
 * By its tag, each face's group. A plane face on the box round everything is named after that side, or `farfield` if the box
 * is ours. If the solid has holes, those are the walls and the rest is `outer`. Otherwise all the rest is the wall.
 */
export function nameFaces(mesh: Mesh, hasFarfield: boolean, symmetry: Axis | undefined): Map<number, NamedFace> {
  const shells = new DisjointSets(mesh.nodeIds.length);
  const faces = new Map<number, { box: number[]; node: number }>();
  for (const { nodes, width, entity } of new Cells(mesh, 2).blocks) {
    for (const [at, node] of nodes.entries()) {
      const { id } = mesh.entities[entity[Math.floor(at / width)]];
      const face = faces.get(id) ?? { box: emptyBox(), node };
      faces.set(id, face);
      shells.join(face.node, node);
      for (let c = 0; c < 3; c++) {
        face.box[c] = Math.min(face.box[c], mesh.points[3 * node + c]);
        face.box[3 + c] = Math.max(face.box[3 + c], mesh.points[3 * node + c]);
      }
    }
  }
  const whole = joinBoxes([...faces.values()].map(({ box }) => box));
  const tolerance = 1e-5 * boxDiagonal(whole);
  const reaches = (box: number[], side: number): boolean => Math.abs(box[side] - whole[side]) <= tolerance;
  const outerShells = new Set(
    [...faces.values()].filter(({ box }) => range(6).some((k) => reaches(box, k))).map(({ node }) => shells.find(node)),
  );
  const hasHoles = [...faces.values()].some(({ node }) => !outerShells.has(shells.find(node)));
  const nameOf = ({ box, node }: { box: number[]; node: number }): string => {
    const side = range(6).find((k) => Math.abs(box[(k + 3) % 6] - whole[k]) <= tolerance);
    if (side === undefined) return !hasFarfield && hasHoles && outerShells.has(shells.find(node)) ? 'outer' : 'wall';
    if (AXES[side % 3] === symmetry && Math.abs(whole[side]) <= tolerance) return 'symmetry';
    return hasFarfield ? 'farfield' : `${AXES[side % 3]}${side < 3 ? 'min' : 'max'}`;
  };
  return new Map([...faces].map(([id, face]) => [id, { name: nameOf(face), box: face.box }]));
}

export function withGroups(mesh: Mesh, faces: Map<number, NamedFace>): Mesh {
  const names = [...new Set([...faces.values()].map(({ name }) => name))].sort();
  const idOf = (dimension: number, id: number): number[] => {
    const name = dimension === 2 && faces.get(id)?.name;
    return dimension === 3 ? [names.length + 1] : name ? [names.indexOf(name) + 1] : [];
  };
  return {
    ...mesh,
    entities: mesh.entities.map(({ dimension, id }) => ({ dimension, id, groups: idOf(dimension, id) })),
    groups: [
      ...names.map((name, k) => ({ dimension: 2, id: k + 1, name })),
      { dimension: 3, id: names.length + 1, name: 'domain' },
    ],
    periodic: [],
  };
}
