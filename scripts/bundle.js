/**
 * Bundles the command line with its workers, and each `src/report/browser/*-page.ts` as the one script that a report
 * carries. The licences of the libraries in a page go beside it, for its reports to carry, and those of all bundles into one
 * file for the package.
 */
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, buildSync } from 'esbuild';

const common = { bundle: true, legalComments: 'eof', logLevel: 'warning', metafile: true };

const folder = 'src/report/browser';
const { metafile: pages } = buildSync({
  ...common,
  entryPoints: readdirSync(folder)
    .filter((name) => name.endsWith('-page.ts'))
    .map((name) => `${folder}/${name}`),
  outdir: `dist/${folder}`,
  minify: true,
});

/** Every run loads these, and they are many small files. The other libraries are loaded from where they are installed. */
const BUNDLED = ['yargs', 'env-paths', 'signal-exit'];
const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const forNode = {
  ...common,
  entryNames: '[name]',
  outdir: 'dist/cli',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.includes(name)),
  // The CommonJS build of yargs, which alone wraps its help at words, expects these.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  define: { __dirname: 'import.meta.dirname' },
};

/** The files that load with some others. */
function closureOf(entryPoints) {
  const { inputs } = buildSync({ ...forNode, entryPoints, write: false }).metafile;
  const files = new Set(entryPoints);
  for (const file of files)
    for (const { path, kind, external } of inputs[file].imports)
      if (kind === 'import-statement' && !external) files.add(path);
  return new Set([...files].map((file) => resolve(file)));
}

/**
 * esbuild makes a chunk for each set of files that the same entries reach, and Node takes a millisecond to load each. With
 * thirty readers and writers as entries, `curve` would load eighty. So every other file imports these, which makes them one.
 */
const CORE = ['src/curving/curve.ts', 'src/checking/write-mesh.ts', 'src/association/geometry-files.ts'];
const core = closureOf(CORE);
const importsOfCore = CORE.map((file) => `import ${JSON.stringify(resolve(file))};`).join('');
const oneCore = {
  name: 'one core',
  setup: (bundler) =>
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      core.has(path) ? undefined : { contents: readFileSync(path, 'utf8') + importsOfCore, loader: 'ts' },
    ),
};

rmSync('dist/cli', { recursive: true, force: true });
// Each `import()` starts a chunk of its own, so a command loads only its own code. A worker's file is looked for beside the chunks.
const { metafile: commands } = await build({
  ...forNode,
  entryPoints: ['cli/main.ts', 'src/parallel/pool-worker.ts', 'src/parallel/team-worker.ts'],
  splitting: true,
  plugins: [oneCore],
});
buildSync({ ...forNode, entryPoints: ['src/cad/opencascade/worker.ts'] });
chmodSync('dist/cli/main.js', 0o755);

/** The folders of the packages that have code in a bundle. */
const packagesIn = ({ inputs }) =>
  Object.entries(inputs)
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);

function noticeOf(root) {
  const { name, version, license } = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
  const files = readdirSync(root).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file to ship.`);
  const texts = files.sort().map((file) => readFileSync(`${root}/${file}`, 'utf8').trim());
  return [`== ${name} ${version}${license ? ` (${license})` : ''} ==`, ...texts].join('\n\n');
}

const noticesOf = (roots) => `${[...new Set(roots.map(noticeOf))].sort().join('\n\n\n')}\n`;

for (const [path, bundle] of Object.entries(pages.outputs))
  writeFileSync(path.replace(/\.js$/, '.licences.txt'), noticesOf([...new Set(packagesIn(bundle))]));
const bundles = [pages, commands].flatMap(({ outputs }) => Object.values(outputs));
writeFileSync(
  'dist/THIRD-PARTY-NOTICES.txt',
  `Camber's command line and HTML reports contain code from these libraries.\n\n\n${noticesOf([...new Set(bundles.flatMap(packagesIn))])}`,
);
