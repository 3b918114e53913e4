// npm run test:asan: the kernels' tests against an addon built with AddressSanitizer. It needs GCC on Linux.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { buildAddon } from './build/addon.mjs';
import { ROOT, run } from './build/step.mjs';

const output = 'build/factord-asan.node';
await buildAddon({ output, flags: ['-O1', '-g1', '-fsanitize=address', '-fno-omit-frame-pointer', '-w'] });

/** @param {string} name */
const library = (name) =>
  execFileSync(process.env.CXX ?? 'c++', [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();
const tests = ['test/native', 'test/methods/nmf/reference', 'test/methods/nmfk/forecast'];
await run(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...tests], {
  FACTORD_ADDON: join(ROOT, output),
  // The sanitizer must load before Node.js does, and with it the C++ runtime whose exceptions it intercepts.
  LD_PRELOAD: `${library('libasan.so')} ${library('libstdc++.so')}`,
  // Node.js itself leaves memory to the system at exit.
  ASAN_OPTIONS: 'detect_leaks=0',
});
