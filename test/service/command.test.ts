/** The `factord` command, as a user types it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { readRunCommand } from '../../services/cli/run-arguments.js';
import { flagOf, readConfig, SETTINGS, variableOf } from '../../services/core/config.js';
import { ACCOUNT } from '../../services/core/store/embedded/account.js';
import { postgresPid } from '../support/service-cluster.js';
import { factord, scratchFolder, startRole, until } from '../support/service-process.js';
import { restClient } from '../support/service-rest.js';
import { CSV, MATRIX, probe } from './api/samples.js';

const folder = scratchFolder();
const file = join(folder, 'genes.csv');
writeFileSync(file, CSV);
afterAll(() => rmSync(folder, { recursive: true }));

/** A process that has ended but has not been reaped counts as gone. */
function isRunning(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('a flag overrides a variable, and a wrong one is named', () => {
  const env = { FACTORD_PORT: '1', FACTORD_GRPC_PORT: '2', DATABASE_URL: 'postgres://db' };
  expect(readConfig(new Map([['port', '3']]), env)).toMatchObject({
    port: 3,
    grpcPort: 2,
    databaseUrl: 'postgres://db',
    host: '127.0.0.1',
  });
  expect(() => readConfig(new Map(), { FACTORD_THREADS: '0' })).toThrow(/FACTORD_THREADS must be an integer ≥ 1/);
  expect(() => readConfig(new Map([['thread', '1']]), {})).toThrow(/Did you mean "--threads"/);
});

test('the docs name every setting', () => {
  const pages = ['operations', 'access', 'formats'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join();
  const isNamed = (setting) =>
    [variableOf(setting), `--${flagOf(setting)}`].some((name) => pages.includes(`\`${name}\``));
  expect(Object.keys(SETTINGS).filter((setting) => !isNamed(setting))).toEqual([]);
});

test('the arguments of run are read by the schema of the method', () => {
  const command = readRunCommand([
    'nmf',
    '--transpose',
    file,
    '--n-components',
    '2',
    '--beta_loss=-1',
    '--H0',
    'run_1/H',
    '--seed',
    '7',
  ]);
  expect(command).toMatchObject({
    inputs: { X: [file], H0: ['run_1/H'] },
    params: { n_components: 2, beta_loss: -1 },
    options: { seed: 7 },
    own: { transpose: true },
  });
  expect(() => readRunCommand(['nmf', file, '--n-component', '2'])).toThrow(/Did you mean "--n-components"/);
  expect(() => readRunCommand(['nmf', 'absent.csv'])).toThrow(/no file "absent.csv"/);
  expect(() => readRunCommand(['nmf'])).toThrow(/inputs.X is required/);
});

test('methods describes a method, and api says what it lacks', async () => {
  expect(await factord(['methods', 'nmf']).exited).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('--n-components'),
  });
  expect(await factord(['api']).exited).toMatchObject({ code: 2, stderr: expect.stringContaining('DATABASE_URL') });
});

test('run needs no service, writes factors and figures, and leaves nothing else', async () => {
  const args = ['run', 'nmf', 'genes.csv', '--n-components', '2', '--out', 'out'];
  const { code, stdout, stderr } = await factord(args, { cwd: folder, env: { TMPDIR: folder } }).exited;
  expect([code, stdout, stderr]).toEqual([
    0,
    expect.stringContaining('reconstruction_err'),
    expect.stringContaining('100%'),
  ]);
  expect(readdirSync(join(folder, 'out'))).toEqual(
    expect.arrayContaining(['W.csv', 'H.csv', 'loss.svg', 'manifest.json']),
  );
  expect(readFileSync(join(folder, 'out/W.csv'), 'utf8')).toMatch(/^g2,/m);
  expect(readdirSync(folder).sort()).toEqual(['genes.csv', 'out']);
});

test('serve says so when its port is taken', async () => {
  const squatter = createServer().listen(0, '127.0.0.1');
  await once(squatter, 'listening');
  const { port } = squatter.address();
  const { code, stderr } = await factord(['serve'], { flags: { port, 'data-dir': join(folder, 'unused') } }).exited;
  squatter.close();
  expect([code, stderr]).toEqual([1, expect.stringMatching(`Port ${port} .* in use.*--port`)]);
});

test('a copy of a stopped service is a backup; killed, the service leaves no process', async () => {
  const serve = (name) => startRole('serve', { probes: true, flags: { 'data-dir': join(folder, name) } });
  const original = await serve('original');
  const before = restClient(original.url);
  const dataset = await before.upload(CSV);
  const finished = await before.run(probe({}, { inputs: { X: dataset.id } }));
  const unfinished = await before.start(probe({ steps: 100, ms: 20 }));
  await before.when(unfinished.id, (run) => run.progress.fraction > 0);
  const firstPostgres = postgresPid(join(folder, 'original'));
  expect((await original.stop()).code).toBe(0);
  expect(isRunning(firstPostgres)).toBe(false);
  expect(original.log().length).toBe(original.output.stderr.trim().split('\n').length);

  cpSync(join(folder, 'original'), join(folder, 'restored'), { recursive: true });
  rmSync(join(folder, 'original'), { recursive: true });
  // After a power cut the lock is still there, and its id may be another process's.
  const bystander = spawn('sleep', ['600'], { ...ACCOUNT });
  onTestFinished(() => void bystander.kill());
  writeFileSync(join(folder, 'restored/postgres/data/postmaster.pid'), `${bystander.pid}\n`);
  const restored = await serve('restored');
  const after = restClient(restored.url);
  expect(await after.get(`/v1/runs/${finished.id}`)).toEqual(finished);
  expect(await after.get(`/v1/runs/${finished.id}/artifacts/X`)).toEqual(MATRIX);
  expect((await after.ended(unfinished.id)).status).toBe('succeeded');

  const secondPostgres = postgresPid(join(folder, 'restored'));
  await restored.stop('SIGKILL');
  await until(() => !isRunning(secondPostgres));
});
