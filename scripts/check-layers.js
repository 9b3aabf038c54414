// Fails if a folder of src imports from one above it, if files import each other in a circle, or if the library prints.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const LAYERS =
  `index.ts studies report simulation physics dg meshing curving checking fitted association validity formats cad mesh
  reference numerics codegen parallel base`.split(/\s+/);
const layerOf = (path) => relative('src', path).split(sep)[0];

const faults = [];
/** For each file, those that it imports, for their types too. */
const imports = new Map();
for (const name of readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'))) {
  const path = join('src', name);
  const text = readFileSync(path, 'utf8');
  const rank = LAYERS.indexOf(layerOf(path));
  if (rank < 0) faults.push(`${path}: its folder is not a known layer`);
  if (/\bconsole\./.test(text)) faults.push(`${path}: the library must not print`);
  const targets = [...text.matchAll(/(?:from |import\()'(\.[^']*)\.js'/g)].map(([, own]) =>
    join(dirname(path), `${own}.ts`),
  );
  for (const target of targets)
    if (LAYERS.indexOf(layerOf(target)) < rank) faults.push(`${path}: imports ${target}, which lies above it`);
  imports.set(path, targets);
}

const cleared = new Set();
function visit(path, trail) {
  if (trail.includes(path)) faults.push(`a circle: ${[...trail.slice(trail.indexOf(path)), path].join(' → ')}`);
  else if (!cleared.has(path)) {
    for (const target of imports.get(path) ?? []) visit(target, [...trail, path]);
    cleared.add(path);
  }
}
for (const path of imports.keys()) visit(path, []);

console.log(faults.length ? faults.join('\n') : 'Every folder imports only from those below it, and in no circle.');
process.exitCode = faults.length ? 1 : 0;
