/** Tools that know factord only by its OpenAPI document or its proto files. */
import { readdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startService } from '../support/service.js';
import { scratchFolder } from '../support/service-process.js';
import { pythonTools } from './python-tools.js';

const cwd = scratchFolder();
let service = null;
let tool = null;

beforeAll(async () => {
  tool = pythonTools('strangers', ['schemathesis==4.32.5', 'openapi-python-client==0.29.1', 'grpcio-tools']);
  // No webhook origin is allowed, so no generated URL is ever called.
  service = await startService({ flags: { 'rate-limit': 100_000, 'memory-mb': 300 } });
}, 600_000);

afterAll(async () => {
  await service?.stop();
  rmSync(cwd, { recursive: true });
});

const runScript = (name, address) =>
  tool('python', [resolve('test/clients', name), address], { env: { PYTHONPATH: cwd } });

test('a client made by openapi-python-client completes a run', async () => {
  const source = ['--url', `${service.url}/openapi.json`];
  await tool('openapi-python-client', ['generate', ...source, '--meta=none', '--output-path=generated'], { cwd });
  expect(await runScript('generated_rest.py', service.url)).toBe('succeeded [4, 2]\n');
});

test('a grpcio client made from proto/ completes a run', async () => {
  const files = readdirSync('proto/factord/v1').map((file) => `factord/v1/${file}`);
  await tool('python', [
    '-m',
    'grpc_tools.protoc',
    '-Iproto',
    `--python_out=${cwd}`,
    `--grpc_python_out=${cwd}`,
    ...files,
  ]);
  expect(await runScript('generated_grpc.py', service.grpcAddress)).toBe('RUN_STATUS_SUCCEEDED [4, 2]\n');
});

test('schemathesis finds no server error and no reply that breaks the document', async () => {
  const example = async (method) => service.run((await service.get(`/v1/methods/${method}`)).example);
  const [run, table] = [
    await example('hiernmf2'),
    await service.upload('id,text\na,red wine\nb,tea\n', { kind: 'table' }),
  ];
  const checks = [
    'not_a_server_error',
    'status_code_conformance',
    'content_type_conformance',
    'response_headers_conformance',
    'response_schema_conformance',
  ];
  const options = [`--checks=${checks}`, '--seed=1', '--generation-database=none', '--no-color'];
  const output = await tool(
    'schemathesis',
    ['--config-file', resolve('test/clients/schemathesis.toml'), 'run', `${service.url}/openapi.json`, ...options],
    { cwd, env: { RUN: run.id, TABLE: table.id } },
  );
  expect(output).toMatch(/\d{3,} generated, \d+ passed/);
  expect(service.server.log().filter(({ level }) => level === 'error')).toEqual([]);
});
