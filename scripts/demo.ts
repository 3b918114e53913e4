// npm run demo: finds the parts of 10,000 handwritten digits with `factord run`, as a user would.
import { spawnSync } from 'node:child_process';
import { createWriteStream, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { digits } from '../bench/support/digits.js';
import { withPrecision } from '../services/core/data/matrix.js';
import { labelled } from '../services/core/data/value.js';
import { writeValue } from '../services/core/formats/index.js';
import { PACKAGE_ROOT } from '../services/core/package.js';

const out = 'results';
const file = join(out, 'digits.npy');
mkdirSync(out, { recursive: true });
await pipeline(writeValue(labelled(withPrecision(digits(), 'float32')), 'npy').chunks, createWriteStream(file));

const args = `run nmf ${file} --n-components 20 --image-shape 28,28 --seed 1 --figures png --out ${out}`.split(' ');
console.log(`factord ${args.join(' ')}`);
const command = join(PACKAGE_ROOT, 'dist/services/cli/main.js');
process.exitCode = spawnSync(process.execPath, [command, ...args], { stdio: 'inherit' }).status ?? 1;
