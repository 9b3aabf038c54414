/** From geometry to a linear mesh. */

import { demand } from '../base/options.js';
import { geometryOfModel } from '../cad/closest-point/shared-geometry.js';
import { type Cad, wholeModel } from '../cad/model/model.js';
import { isPlanar } from '../cad/model/plane.js';
import { namesSelected, parseSelections, type Selection } from '../cad/selectors.js';
import { scalingOf } from '../cad/units.js';
import { withMeanings } from '../mesh/meanings.js';
import type { Mesh } from '../mesh/mesh.js';
import { withOnlyPlainGroups } from '../mesh/plain-names.js';
import { boxAround } from '../numerics/spatial/box-tree.js';
import { SHAPES } from '../reference/shapes.js';
import { meshShell, type Shell, shellOf } from './cubed-sphere.js';
import { gridSpacing } from './grid-spacing.js';
import { firstHeightOf } from './layers/options.js';
import { type MeshOptions, refuseHuge, validateMeshOptions, withLength } from './options.js';
import { withFarfield } from './planar/farfield.js';
import { type DirectMesh, meshPlanar } from './planar/generate.js';
import { withFaceNames } from './planar/groups.js';
import { chooseFluid } from './walls/fluid.js';

/** A linear mesh of planar geometry, or of the shell between two spheres. */
export function generateMesh(bodies: Cad, asked: MeshOptions = {}): Mesh {
  validateMeshOptions(asked);
  const scaling = scalingOf(bodies, { unit: asked.unit, onNote: asked.onNote });
  const { mesh } = meshDirectly(wholeModel(bodies, scaling.cadScale), withLength(asked, scaling));
  return asked.plainGroups ? withOnlyPlainGroups(mesh) : mesh;
}

const shellToMesh = (cad: Cad, { grid }: MeshOptions): ReturnType<typeof shellOf> =>
  grid || (cad.faces[0]?.name && !cad.files?.length) ? shellOf(cad) : undefined;

/** Whether Camber meshes this geometry without Gmsh. */
export const isMeshedDirectly = (cad: Cad, options: MeshOptions): boolean =>
  cad.faces.length === 0 || Boolean(shellToMesh(cad, options)) || isPlanar(cad);

/** `cad` is what was meshed: the geometry, or the flow round it. */
export function meshDirectly(given: Cad, asked: MeshOptions): DirectMesh & { cad: Cad } {
  const selections = parseSelections(given, asked.group);
  const [named, firstHeight] = [withFaceNames(given, selections), firstHeightOf(asked)];
  if (asked.stretch !== undefined) asked.onNote?.("The stretch is not used: it is for the faces of a solid's walls.");
  const round = asked.farfield ? withFarfield(named, asked.farfield, asked) : undefined;
  const cad = round?.cad ?? named;
  const options = { ...asked, firstHeight, wallSize: asked.wallSize ?? (round && round.size / 40) };
  const shell = shellToMesh(cad, options);
  if (shell) return { ...meshOfShell(cad, shell, selections, options), cad };
  return { ...meshPlanar(cad, selections, options), cad };
}

function meshOfShell(cad: Cad, shell: Shell, selections: Selection[], options: MeshOptions): DirectMesh {
  const [along, across] = options.grid ?? [4, 8];
  const [inner, outer] = shell.radii;
  chooseFluid([{ name: 'domain' }], options.fluid, `${cad.name}: --fluid`);
  demand(!options.periodic?.length, 'The shell between two spheres has no periodic sides', options.periodic);
  refuseHuge(cad, 6 * along * along * across, SHAPES.hexahedron, options);
  const selected = namesSelected(cad, geometryOfModel(cad), selections);
  const plain = ['inner', 'outer'];
  const names = shell.faces.map((face, k) => selected.get(face) ?? cad.faces[face].name ?? plain[k]);
  const mesh = meshShell(shell, names, along, gridSpacing(across, options, outer - inner, inner));
  return {
    mesh: cad.files?.length ? withMeanings(mesh, ({ id }) => ({ plain: plain.slice(id - 1, id) })) : mesh,
    body: boxAround([shell.centre], inner),
  };
}
