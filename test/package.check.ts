/** The package as others install it, outside the checkout. */
import { exec } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../services/core/package.js';
import { CSV } from './service/api/samples.js';
import { startService } from './support/service.js';
import { scratchFolder } from './support/service-process.js';

const folder = scratchFolder();
const INSTALL = 'npm install --no-audit --no-fund --prefer-offline --loglevel=error';
let tarball = null;

/** Without the variables that npm sets for the checkout's own scripts. */
function shell(command, cwd, more = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_)|npm_config_(local_)?prefix|FACTORD_)/.test(name),
  );
  return promisify(exec)(command, { cwd, env: { ...Object.fromEntries(inherited), ...more }, maxBuffer: 2 ** 26 });
}

function project(name) {
  const path = join(folder, name);
  mkdirSync(path);
  writeFileSync(join(path, 'package.json'), '{"type": "module"}');
  writeFileSync(join(path, 'data.csv'), CSV);
  return path;
}

async function expectToFactorize(cwd) {
  await shell('node_modules/.bin/factord run nmf data.csv --n-components 2 --figures png', cwd);
  expect(readdirSync(join(cwd, 'results'))).toEqual(expect.arrayContaining(['W.csv', 'H.csv', 'H.png']));
}

beforeAll(async () => {
  await shell(`npm pack --pack-destination '${folder}'`, PACKAGE_ROOT);
  tarball = join(folder, readdirSync(folder)[0]);
}, 300_000);
afterAll(() => rmSync(folder, { recursive: true }));

const MISTAKES = `
// @ts-expect-error no such solver
() => client.run({ method: 'nmf', inputs: { X: 'ds_1' }, params: { solver: 'newton' } });
// @ts-expect-error a parameter of another method
() => client.run({ method: 'nmf', inputs: { X: 'ds_1' }, params: { n_perturbs: 5 } });
// @ts-expect-error X is required
() => client.run({ method: 'nmf', inputs: {} });
`;

test('from the tarball, the command and the typed client work', async () => {
  const cwd = project('from-tarball');
  await shell(`${INSTALL} '${tarball}'`, cwd);
  await expectToFactorize(cwd);

  const [, example] = /```ts\n(.*?)```/s.exec(readFileSync('docs/clients.md', 'utf8'));
  const service = await startService();
  try {
    writeFileSync(join(cwd, 'example.ts'), example.replace('http://localhost:8080', service.url) + MISTAKES);
    const tools = join(PACKAGE_ROOT, 'node_modules');
    await shell(
      `'${tools}/.bin/tsc' --strict --module nodenext --types node --typeRoots '${tools}/@types' example.ts`,
      cwd,
    );
    expect((await shell('node example.js', cwd)).stdout).toContain('component_2');
  } finally {
    await service.stop();
  }
});

test('from a git URL, the command works', async () => {
  const cwd = project('from-git');
  await shell(`${INSTALL} 'git+${pathToFileURL(PACKAGE_ROOT)}'`, cwd);
  await expectToFactorize(cwd);
});

test('without a compiler, installing says what to install', async () => {
  const cwd = project('without-compiler');
  await shell(`tar xzf '${tarball}'`, cwd);
  await expect(shell('npm run install', join(cwd, 'package'), { CXX: 'no-such-compiler' })).rejects.toThrow(
    /needs a C\+\+17 compiler.*apt install g\+\+/s,
  );
});
