/** C++ exceptions that reach JavaScript. Those that OpenCascade catches itself are met by the damaged files of `cad-files.test.js`. */
import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { inProject } from '../support/command.js';

const urlOf = (name) => pathToFileURL(inProject(`dist/src/cad/opencascade/${name}.js`));

test('a way that OpenCascade refuses gives place to the next, and any other fault is passed on', () => {
  // OpenCascade installs globals and exception handlers, so it gets a process of its own.
  const script = `
    import { firstAgreeing } from '${urlOf('agreement')}';
    import { startKernel } from '${urlOf('start')}';
    const oc = await startKernel(console.error);
    const circleOf = (radius) => () => new oc.Geom_Circle_2(new oc.gp_Ax2_1(), radius).Radius();
    const first = (...ways) => firstAgreeing(ways, () => true);
    console.log(first(circleOf(-1), circleOf(-2), circleOf(3), circleOf(4)));
    try {
      first(() => new oc.Geom_Circle_2(null, 1), circleOf(5));
    } catch (error) {
      console.log(error.name);
    }`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect([stdout, stderr]).toEqual(['3\nBindingError\n', '']);
});
