/** The layout with the names and regions that the user chose. */
import { cheapest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { Edge } from '../../cad/closest-point/edge.js';
import type { Cad } from '../../cad/model/model.js';
import { asGroupName } from '../../cad/names.js';
import type { Selection } from '../../cad/selectors.js';
import type { MeshOptions } from '../options.js';
import { chooseFluid, isFluidInCad, keptRegions } from '../walls/fluid.js';
import type { Layout } from './layout.js';
import type { Strand } from './strand.js';

/** In a plane, faces are regions. */
export function withFaceNames(cad: Cad, selections: Selection[]): Cad {
  const selected = new Map(
    selections.flatMap((own) => ('faces' in own ? own.faces.map((face) => [face, own.name] as const) : [])),
  );
  const nameOf = (face: number, given?: string): string | undefined =>
    selected.get(face) ?? (given && cad.files?.length ? asGroupName(given) : given);
  return { ...cad, faces: cad.faces.map((face, k) => ({ ...face, name: nameOf(k, face.name) })) };
}

/** A point names the nearest curve. */
export function withCurveNames(layout: Layout, selections: Selection[], file: string): Layout {
  const groups = new Map(layout.groups);
  for (const own of selections) {
    if (!('point' in own)) continue;
    const gaps = new Map(
      layout.strands.map((strand) => [
        strand,
        new Edge(strand.edge).closest(own.point, Infinity)?.distance ?? Infinity,
      ]),
    );
    const [nearest, least] = cheapest(gaps, ([, gap]) => gap) as [Strand, number];
    if ([...gaps.values()].filter((gap) => gap <= least + layout.tolerance).length > 1)
      throw new CamberError(
        `${file}: --group ${own.given}: two curves are equally near to this point. Give one nearer to the middle of a curve.`,
      );
    groups.set(nearest, {
      name: own.name,
      plain: layout.groups.get(nearest)?.plain ?? layout.groups.get(nearest)?.name,
    });
  }
  return { ...layout, groups };
}

/** Marks the fluids. Where other regions are left out, their outlines are walls, named after them if there are several. */
export function withFluid(layout: Layout, options: MeshOptions, file: string): Layout {
  const named = layout.regions.map((region) => ({ region, name: region.name, aliases: [region.plain ?? region.name] }));
  const fluid = chooseFluid(named, options.fluid, `${file}: --fluid`, isFluidInCad);
  for (const own of named) own.region.isFluid = fluid.has(own);
  const regions = keptRegions(named, fluid, file, options).map(({ region }) => region);
  if (regions.length === named.length) return layout;
  const keptAt = (strand: Strand): Layout['regions'] =>
    layout.borders.get(strand)?.filter((own) => regions.includes(own)) ?? [];
  const strands = layout.strands.filter((strand) => keptAt(strand).length > 0);
  const bodyAt = (strand: Strand): Layout['regions'] =>
    layout.borders.get(strand)?.filter((own) => !regions.includes(own)) ?? [];
  const areSeveral = new Set(strands.flatMap(bodyAt).map(({ name }) => name)).size > 1;
  const groups = new Map(layout.groups);
  for (const strand of strands) {
    const [[body], name] = [bodyAt(strand), groups.get(strand)?.name];
    if (!body) continue;
    const isNamed = strand.edge.name !== undefined || name !== 'interface';
    const own = isNamed ? (name as string) : areSeveral && body.isNamed ? body.name : 'wall';
    groups.set(strand, { name: own, plain: 'wall', isBody: true });
  }
  return { ...layout, regions, strands, groups, borders: new Map(strands.map((strand) => [strand, keptAt(strand)])) };
}
