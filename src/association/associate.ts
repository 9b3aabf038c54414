/** Finds the CAD corner, edge or face of each boundary vertex, edge and face, from geometry and adjacency alone. */

import { range } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { memo } from '../base/memo.js';
import type { Listener } from '../base/progress.js';
import { formatNumber } from '../base/wording.js';
import type { Geometry } from '../cad/closest-point/geometry.js';
import { openGeometry, shareGeometry } from '../cad/closest-point/shared-geometry.js';
import { scaleFacets } from '../cad/model/facets.js';
import { type Cad, scaleModel } from '../cad/model/model.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { cellOfSide } from '../mesh/topology/topology.js';
import { norm, separation } from '../numerics/dense/vector.js';
import type { Run } from '../parallel/run.js';
import { type Association, assemble, isWall, type Match } from './association.js';
import { overlay, smoothSurface } from './estimate/estimate.js';
import type { Feet } from './feet.js';
import { Footprints, noFeet } from './feet.js';
import { blendPartialWalls } from './matching/blend.js';
import { chordAllowances } from './matching/chords.js';
import type { Contact } from './matching/contacts.js';
import { findContacts } from './matching/contacts.js';
import { ElementMatcher } from './matching/elements.js';
import { findExtrusion, formatDirection } from './matching/extrusion.js';
import { withHangingOnCad } from './matching/hanging-vertices.js';
import { describeScale, detectScale } from './matching/units.js';
import { Walls } from './matching/walls.js';
import { describeMisfit, describeNeededLoss, findOffCad } from './misfit.js';
import { type Skin, skinMesh } from './skin.js';

/** As in the options of `curve`. */
export interface AssociateOptions extends Listener {
  cadScale?: number;
  snap?: number;
  featureAngle?: number;
  /** The groups that are known to be walls, beside those that are called so. */
  walls?: string[];
}

/** Also gives the factor by which the CAD's lengths were multiplied. */
export async function associate(
  given: Mesh,
  skin: Skin,
  model: Cad | Promise<Cad>,
  options: AssociateOptions,
  { pool, stages }: Run,
): Promise<{ association: Association; feet: Feet; cadScale: number }> {
  const cad = await stages.run('import', () => model);
  return stages.run('associate', async (advance) => {
    const estimates = (cad.meshes ?? []).map((own) => smoothSurface(own, options.featureAngle));
    const givenSkin = skinMesh(given, skin);
    const extrusion = findExtrusion(givenSkin, cad, options.cadScale);
    const sharedAt = memo((factor: number) =>
      shareGeometry({
        ...(extrusion?.model ?? scaleModel({ faces: cad.faces, edges: cad.edges }, factor)),
        estimates: estimates.map((own) => scaleFacets(own, factor)),
      }),
    );
    const givenWalls = new Walls(givenSkin, skin);
    const cadScale =
      extrusion?.cadScale ??
      options.cadScale ??
      detectScale(givenSkin, openGeometry(sharedAt(1)), givenWalls.sizes.ofElements);
    const shared = sharedAt(cadScale);
    const geometry = openGeometry(shared);
    const mesh = withHangingOnCad(given, skin, geometry);
    const walls = mesh === given ? givenWalls : new Walls(skinMesh(mesh, skin), skin);
    const { surface } = walls;
    const feet = noFeet(mesh);
    const matchWithin = async (allowances: Float64Array, limit?: number): Promise<Match> => {
      const contacts = await findContacts(surface, walls.sizes, shared, allowances, pool, advance);
      keepNearest(walls, contacts, new Footprints(feet, geometry, surface.dimension), geometry);
      return new ElementMatcher(surface, walls.sizes, geometry, contacts, { allowances, limit }).match(
        walls.neighbours,
        clearanceIn(mesh, skin),
      );
    };

    const { snap } = options;
    const isDamaged = Boolean(cad.losses?.length);
    let match = await matchWithin(new Float64Array(walls.elements.count).fill(snap ?? 0), snap);
    // Where the CAD is damaged, a wall that is off it more likely lacks its own face than lies on chords.
    const allowances = snap === undefined && !isDamaged && chordAllowances(walls, geometry, match.patches);
    const fitsUnaided = match.patches.some((own) => own.length > 0);
    if (allowances) match = await matchWithin(allowances);

    const isKept = (element: number): boolean => isWall(mesh, skin, match.patches, element);
    const isOnChords = (element: number): boolean => Boolean(allowances && allowances[element] > 0);
    const blend = blendPartialWalls(walls, geometry, match.patches, isKept, isOnChords);
    const fitting = blend.patches.filter((own) => own.length > 0).length;
    const offCad =
      fitting > 0 ? findOffCad(walls, geometry, blend, { isKept, isDamaged, wallNames: options.walls }) : [];
    // Chords of another shape can pass for chords of this one, here and there.
    if (fitting === 0 || (!fitsUnaided && fitting < offCad.length))
      throw new CamberError(describeMisfit(surface, geometry, cad, snap));
    if (isDamaged && offCad.length > 0) throw new CamberError(describeNeededLoss(surface, geometry, cad, offCad));
    if (cadScale !== (options.cadScale ?? 1)) options.onNote?.(describeScale(cadScale));
    if (extrusion)
      options.onNote?.(
        `The CAD lies in one plane, so it is taken as the section of an extruded mesh, and swept ${formatNumber(norm(extrusion.travel), 6)} along ${formatDirection(extrusion.travel)}.`,
      );

    // The association numbers only the elements that it keeps.
    const kept = range(walls.elements.count).filter((element) => isWall(mesh, skin, blend.patches, element));
    const renumbered = (elements: Set<number>): number[] => range(kept.length).filter((k) => elements.has(kept[k]));
    const onCad = assemble(mesh, skin, shared, { ...match, patches: blend.patches }, blend.estimated);
    const moved = { ...skinMesh(mesh, onCad.skin), points: blend.points };
    const association = overlay(onCad, moved, renumbered(blend.support), { alike: () => true, standsIn: true });
    return { association: { ...association, offCad: renumbered(new Set(offCad)) }, feet, cadScale };
  });
}

function keepNearest(
  { surface, elements }: Walls,
  contactsOf: (vertex: number) => Contact[],
  footprints: Footprints,
  geometry: Geometry,
): void {
  const patches = geometry.patches(surface.dimension);
  for (const { shape, nodes, width } of elements.blocks) {
    for (let at = 0; at < nodes.length; at++) {
      const nearest = at % width < shape.vertices.length ? contactsOf(nodes[at])[0] : undefined;
      if (nearest) footprints.keep(nodes[at], { patch: patches[nearest.patch], u: nearest.u, v: nearest.v });
    }
  }
}

/** A face between two cells is on the CAD only if it is nearer to it than those cells are thick. */
function clearanceIn(mesh: Mesh, { topology, sides }: Skin): (element: number) => number {
  const cells = new Cells(mesh);
  return (element) => {
    if (!sides || topology.across[sides[element]] < 0) return Infinity;
    const lengths = [sides[element], topology.across[sides[element]]].map(cellOfSide).flatMap((cell) => {
      const nodes = cells.nodesOf(cell);
      return cells
        .blockOf(cell)
        .shape.parts[1].map(({ vertices: [a, b] }) => separation(mesh.points, nodes[a], nodes[b]));
    });
    return 0.3 * Math.min(...lengths);
  };
}
