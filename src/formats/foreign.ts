/** Formats that Camber does not read, told by their names. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';

const byGmsh = (path: string): string => `Convert it with \`gmsh "${path}" -0 -o mesh.msh\``;

const FOREIGN: [RegExp, string, (path: string) => string][] = [
  [/\.(bdf|nas)$/, 'a Nastran deck', (path) => `${byGmsh(path)}; its property numbers do not become groups.`],
  [/\.[rm]?med$/, 'a MED file', (path) => `${byGmsh(path)}, if your Gmsh is built with MED, or export it as UNV.`],
  [/\.neu$/, 'a Gambit neutral file', () => 'Export the mesh for Fluent instead, as .msh.'],
  [/\.(cas|msh)\.h5$/, "Fluent's HDF5 form", () => 'In Fluent, write it in the legacy form, as .cas or .msh.'],
];

const OPENFOAM =
  "this is an OpenFOAM case, which Camber does not read. Open it in ParaView, apply Merge Blocks, and Tetrahedralize if it has polyhedra, and save it as .vtu. The patches' names are lost.";

/** What the file is and how to convert it, if it is one of them. */
export function describeForeign(path: string): string | undefined {
  const name = path.toLowerCase().replace(/\.gz$/, '');
  const isFoam = /\.(open)?foam$|(^|[\\/])polymesh([\\/](points|faces|owner|neighbour|boundary)?)?$/.test(name);
  if (isFoam || existsSync(join(path, 'constant', 'polyMesh'))) return OPENFOAM;
  const found = FOREIGN.find(([pattern]) => pattern.test(name));
  return found && `this is ${found[1]}, which Camber does not read. ${found[2](path)}`;
}
