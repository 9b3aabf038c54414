/** Records the start of OpenCascade, for every import to repeat. See `src/cad/opencascade/snapshot.ts`. */
import { writeFileSync } from 'node:fs';
import { takeSnapshot } from '../dist/src/cad/opencascade/start.js';

writeFileSync('dist/src/cad/opencascade/snapshot.json', JSON.stringify(await takeSnapshot(console.error)));
