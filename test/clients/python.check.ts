/** The Python client, installed with pip, against a real service. */
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startService } from '../support/service.js';
import { scratchFolder } from '../support/service-process.js';
import { pythonTools } from './python-tools.js';

const folder = scratchFolder();
let service = null;
let tool = null;

beforeAll(async () => {
  tool = pythonTools('client', ['pytest', 'anndata', 'pandas', 'scikit-learn', 'requests', 'tqdm']);
  cpSync('clients/python', join(folder, 'source'), { recursive: true });
  await tool('pip', ['install', '--quiet', '--force-reinstall', '--no-deps', join(folder, 'source')]);
  await tool('pip', ['check']);
  service = await startService();
}, 600_000);

afterAll(async () => {
  await service?.stop();
  rmSync(folder, { recursive: true });
});

const python = (...args) => tool('python', args, { cwd: folder, env: { FACTORD_URL: service.url } });

test("the client's own tests pass", async () => {
  expect(await python('-m', 'pytest', '-q', '--tb=short', 'source/tests')).toMatch(/\d\d passed/);
});

test('the Python in the docs runs', async () => {
  const blocks = [...readFileSync('docs/clients.md', 'utf8').matchAll(/```python\n(.*?)```/gs)];
  expect(await python('-c', blocks.map(([, code]) => code).join('\n'))).toContain('component_1');
});
