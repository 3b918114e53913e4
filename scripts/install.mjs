// npm's `install`: compiles the kernels where the package is installed. A checkout does so in its own build.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon } from './build/addon.mjs';
import { asScript, ROOT } from './build/step.mjs';

if (!existsSync(join(ROOT, 'scripts/build.mjs'))) await asScript(buildAddon);
