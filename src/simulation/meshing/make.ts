/** Makes the mesh of a case that names only its geometry. */
import type { Listener } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import { boxOfPatches } from '../../cad/closest-point/face-samples.js';
import { geometryOfModel } from '../../cad/closest-point/shared-geometry.js';
import { type Cad, wholeModel } from '../../cad/model/model.js';
import { scalingOf } from '../../cad/units.js';
import { boundingBox } from '../../mesh/measure.js';
import type { Mesh } from '../../mesh/mesh.js';
import { withOnlyPlainGroups } from '../../mesh/plain-names.js';
import { isMeshedDirectly, meshDirectly } from '../../meshing/generate.js';
import { type MeshGeometryOptions, meshGeometry } from '../../meshing/mesh-geometry.js';
import { longestSide, validateMeshOptions, withLength } from '../../meshing/options.js';
import type { Settings } from '../case/settings.js';
import { modelOf } from '../models/models.js';
import { optionsOf } from './keys.js';
import { layersFor, type Wishes, wakeBehind } from './wishes.js';

/** The far field of a body that has none, in its own lengths. A section's circulation reaches much further than a wing's. */
const FARFIELD = { planar: 500, solid: 50 };
/** Viscous flow at degree 2 has this many edges along a body. */
const ALONG_BODY = { planar: 25, solid: 16 };
/** In the plane, sizes grow by 0.1 for each point across a cell, up to this. */
const MOST_GRADING = 0.5;
/** A body has a wake if it is no larger than this share of the domain. */
const SMALL_BODY = 1 / 3;

export interface Plan {
  /** Those of the `mesh` command that makes the same. */
  options: MeshGeometryOptions;
  /** What the walls are curved to: the CAD with its scale, or the flow round a section. */
  cad: Cad;
  cadScale: number | undefined;
  make(): Promise<Mesh>;
}

/** `check` refuses a mesh that does not fit the case. */
export function planMesh(
  cad: Cad,
  settings: Settings,
  check: (mesh: Mesh) => void,
  listener: Listener & { threads?: number },
): Plan {
  const given = optionsOf(settings.meshing);
  const model = modelOf({ settings });
  const wishes = model.meshWishes?.(settings) ?? { wallTypes: [] };
  const namesOf = (types: string[]): string[] =>
    Object.keys(settings.boundaries).filter((name) => types.includes(settings.boundaries[name].type));
  const scale = given.unit ? undefined : (given.cadScale ?? settings['cad-scale']);
  const scaling = scalingOf(cad, { ...given, cadScale: given.cadScale ?? scale, onNote: listener.onNote });
  const scaled = wholeModel(cad, scaling.cadScale);
  const isSolid = !isMeshedDirectly(scaled, given);
  const kind = isSolid ? 'solid' : 'planar';
  const isOutside = namesOf(['farfield']).includes('farfield');
  const hasFarfield =
    [...cad.faces, ...cad.edges].some(({ name }) => name === 'farfield') ||
    given.group?.some((own) => own.startsWith('farfield='));
  const [walls, sides] = [namesOf(wishes.wallTypes), namesOf(['periodic'])];
  const layers = walls.length > 0 || given.walls ? layersFor(wishes, given) : {};
  const options: MeshGeometryOptions = {
    ...given,
    cadScale: scale,
    farfield:
      given.farfield ??
      (isOutside && (cad.isSection ? !settings.time && !given.grid : !hasFarfield) ? FARFIELD[kind] : undefined),
    ...layers,
  };
  const pairs = given.periodic ?? (sides.length === 2 ? [sides] : undefined);
  const orderIn = (dimension: number): number =>
    settings.order ?? given.order ?? Math.max(2, model.geometryOrder(settings.degree, dimension));
  if (walls.length > 0 && (isSolid || options.layers || options.firstHeight || options.wallSize))
    options.walls ??= walls;

  if (isSolid) {
    const body = options.farfield ? boxOfPatches(geometryOfModel(scaled).faces) : undefined;
    const full = { ...options, periodic: pairs, order: orderIn(3), ...(body && aroundBody(body, wishes, options, 3)) };
    const make = async (): Promise<Mesh> => {
      const { mesh, report } = await meshGeometry(cad, { ...full, ...listener });
      const faces = report.straightened?.faces;
      if (faces)
        listener.onNote?.(
          `In the mesh, ${counted(faces, 'face')} had to leave the CAD. Give smaller sizes in [meshing].`,
        );
      return mesh;
    };
    return { options: full, cad, cadScale: scaling.cadScale, make };
  }

  const meshed = (own: MeshGeometryOptions, { onNote }: Listener = {}) => {
    validateMeshOptions(own);
    const made = meshDirectly(scaled, {
      ...withLength(own, scaling),
      quadrilaterals: own.quadrilaterals ?? own.hexahedra,
      onNote,
    });
    return { ...made, mesh: own.plainGroups ? withOnlyPlainGroups(made.mesh) : made.mesh };
  };
  // A plain mesh tells where the body is, and whether its groups are the case's.
  const { farfield, group, plainGroups, fluid, onlyFluid, grid } = options;
  const plain = meshed({ farfield, group, plainGroups, fluid, onlyFluid, grid, pairsSides: false });
  check(plain.mesh);
  const dimension = plain.mesh.dimension;
  const isSmall = longestSide(plain.body) < SMALL_BODY * boundingBox(plain.mesh.points).diagonal;
  const full = {
    ...options,
    periodic: pairs,
    order: orderIn(dimension),
    ...(isSmall &&
      !grid &&
      dimension === 2 &&
      namesOf(['farfield']).length > 0 &&
      aroundBody(plain.body, wishes, options, 2, settings.degree)),
  };
  const ownCad = options.farfield
    ? { cad: plain.cad, cadScale: 1 }
    : { cad, cadScale: given.unit ? scaling.cadScale : scale };
  return { options: full, ...ownCad, make: async () => meshed(full, listener).mesh };
}

/** The sizes round a body in viscous flow, and its wake. */
function aroundBody(
  body: number[],
  { boundaryLayer }: Wishes,
  given: MeshGeometryOptions,
  dimension: number,
  degree = 2,
): MeshGeometryOptions {
  if (!boundaryLayer) return {};
  const usual = (((degree + 1) / 3) * longestSide(body)) / ALONG_BODY[dimension === 2 ? 'planar' : 'solid'];
  const { wallSize = Number(usual.toPrecision(2)) } = given;
  const { grading = dimension === 2 ? Math.min(MOST_GRADING, (degree + 1) / 10) : undefined } = given;
  return { wallSize, grading, sizeIn: given.sizeIn ?? wakeBehind(body, boundaryLayer.streams, wallSize, dimension) };
}
