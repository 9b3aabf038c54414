/** The report on a planar mesh's layers. */
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { Cells } from '../../mesh/mesh.js';
import { boundarySides } from '../../mesh/topology/boundary.js';
import { cellOfSide } from '../../mesh/topology/topology.js';
import { type LayerReport, measureLayers } from '../layers/measure.js';
import type { MeshOptions } from '../options.js';
import type { WallChoice } from '../walls/choose.js';
import { noteChoice } from '../walls/report.js';
import { type Layers, layerHeights } from './layers.js';
import type { Layout } from './layout.js';
import type { Use } from './strand.js';

/** For the mesh that `toMesh` makes of this layout, straight or curved. It also gives the notes on the choice of the walls. */
export function layerMeasurer(
  { regions, strands, groups, borders }: Layout,
  { walls, chosenBy, doubtful }: WallChoice<Use>,
  layers: Layers,
  options: MeshOptions,
): (known: ConnectedMesh) => LayerReport {
  const namesOf = (parts: { name?: string }[]): string[] => [...new Set(parts.map(({ name }) => name as string))];
  const groupsOf = (uses: Use[]): string[] => namesOf(uses.flatMap(({ strand }) => groups.get(strand) ?? []));
  const solids = regions.filter(({ isFluid }) => !isFluid);
  const runOn = [...layers.walls].filter((use) => !walls.includes(use));
  const choice = {
    chosenBy,
    runOn: groupsOf(runOn),
    bare: groupsOf(doubtful.filter((use) => !runOn.includes(use))),
    fluid:
      solids.length === 0 || solids.some(({ loops }) => loops.flat().some((use) => walls.includes(use)))
        ? null
        : namesOf(regions.filter(({ isFluid }) => isFluid)),
  };
  const meeting = [...borders.values()].filter((own) => namesOf(own.filter(({ isFluid }) => isFluid)).length > 1);
  const ids = new Set(
    regions.flatMap(({ loops }, k) =>
      loops.flat().flatMap((use) => (walls.includes(use) ? [`${strands.indexOf(use.strand) + 1} ${k + 1}`] : [])),
    ),
  );
  return (known) => {
    const [{ mesh, topology }, cells] = [known, new Cells(known.mesh)];
    const idOf = (entity: number): number | undefined => mesh.entities[entity]?.id;
    const sides = boundarySides(mesh, topology)
      .flatMap((side) => [side, topology.across[side]])
      .filter(
        (side) => side >= 0 && ids.has(`${idOf(topology.faceEntity[side])} ${idOf(cells.entityOf(cellOfSide(side)))}`),
      );
    const report = measureLayers(
      known,
      [...new Set(sides)],
      { ...layers, thickness: layerHeights(layers).at(-1) },
      choice,
    );
    noteChoice(report, namesOf(meeting.flat()), options);
    return report;
  };
}
