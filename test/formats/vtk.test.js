import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMesh } from '../../src/formats/mesh-files.js';
import { readPvtu } from '../../src/formats/pvtu/read.js';
import { readLegacyVtk } from '../../src/formats/vtk/read.js';
import { vtkLattice } from '../../src/formats/vtu/cell-types.js';
import { SHAPES } from '../../src/reference/shapes.js';
import { joinBytes } from '../support/bytes.js';
import { scratchFolder } from '../support/scratch.js';
import { expectValid, fuzz, POINTS, packed, reading, SOLIDS, solidsIn, summary } from '../support/small-files.js';

const folder = scratchFolder();
const CELLS = Object.values(SOLIDS).map((nodes) => nodes.map((node) => node - 1));

function legacy(version, encoding) {
  const data = (values, type = 'Int32') => (encoding === 'ASCII' ? values.join(' ') : packed(values, type, false));
  return joinBytes([
    `# vtk DataFile Version ${version}\n\n${encoding}\nDATASET UNSTRUCTURED_GRID\nPOINTS 12 float\n`,
    data(POINTS.flat(), 'Float32'),
    '\nMETADATA\nINFORMATION 0\n\n',
    ...(version < 5
      ? ['CELLS 4 27\n', data(CELLS.flatMap((nodes) => [nodes.length, ...nodes]))]
      : ['CELLS 5 23\nOFFSETS vtktypeint32\n', data([0, 8, 13, 17, 23]), '\nCONNECTIVITY int\n', data(CELLS.flat())]),
    '\nCELL_TYPES 4\n',
    data([12, 14, 10, 13]),
    '\nCELL_DATA 4\nSCALARS material int\nLOOKUP_TABLE default\n',
    data([9, 9, 9, 9]),
    '\nFIELD FieldData 1\nmach%20number 1 4 double\n',
    data([1, Number.NaN, 3, 4], 'Float64'),
  ]);
}

test.each([
  [3, 'ASCII'],
  [4.2, 'BINARY'],
  [5.1, 'ASCII'],
  [5.1, 'BINARY'],
])('reads version %s, %s', async (version, encoding) => {
  const { mesh, notes } = await reading(readLegacyVtk, 'a.vtk', legacy(version, encoding));
  expect(summary(mesh)).toEqual(solidsIn(9).sort());
  expect(notes).toMatch(/"mach number"/);
  await expectValid(mesh);
  await fuzz(readLegacyVtk, 'a.vtk', legacy(version, encoding));
});

test.each([false, true])('reads a cubic hexahedron whose edges are exchanged: %s', async (isOld) => {
  const points = [...vtkLattice(SHAPES.hexahedron, 3)];
  if (isOld) points.splice(28, 0, ...points.splice(30, 2));
  const text = `# vtk DataFile Version 4.2\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 64 double\n${points.flat().join(' ')}
CELLS 1 65\n64 ${[...points.keys()].join(' ')}\nCELL_TYPES 1\n72\n`;
  const { mesh, notes } = await reading(readLegacyVtk, 'a.vtk', text);
  expect(notes.includes('before version 9')).toBe(isOld);
  await expectValid(mesh);
});

const array = (name, values) => `<DataArray type="Int32" Name="${name}">${values}</DataArray>`;
const square = (
  ghosts,
) => `<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells="2">
<Points>${array('Points', '0 0 0 1 0 0 1 1 0 0 1 0')}</Points><CellData>${array('vtkGhostType', ghosts)}${array('Group', '4 5')}</CellData>
<Cells>${array('connectivity', '0 1 2 0 2 3')}${array('offsets', '3 6')}${array('types', '5 5')}</Cells></Piece></UnstructuredGrid></VTKFile>`;
const list = (...names) =>
  `<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid>${names.map((name) => `<Piece Source="${name}"/>`).join('')}</PUnstructuredGrid></VTKFile>`;

test('joins the pieces of a .pvtu, without their ghost cells', async () => {
  writeFileSync(join(folder, 'a0.vtu'), square('0 1'));
  writeFileSync(join(folder, 'a1.vtu'), square('1 0'));
  const [path, text] = [join(folder, 'a.pvtu'), list('a0.vtu', 'a1.vtu')];
  const { mesh } = await reading(readPvtu, path, text);
  expect(mesh.nodeIds).toHaveLength(4);
  expect(
    summary(mesh)
      .map((line) => line.at(-1))
      .sort(),
  ).toEqual(['4', '5']);
  await expectValid(mesh);
  await expect(reading(readPvtu, path, list('a0.vtu', 'a2.vtu'))).rejects.toThrow(/a2.vtu does not exist/);
  await fuzz(readPvtu, path, text);
});

test.each([
  ['a.BDF', /Nastran.*gmsh/],
  ['a.med', /MED/],
  ['a.neu.gz', /Gambit/],
  ['case/constant/polyMesh/', /OpenFOAM/],
  ['a.cas.h5', /Fluent/],
])('names the format of %s', (path, message) => expect(readMesh(path)).rejects.toThrow(message));
