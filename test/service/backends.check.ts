/** Needs Debian's redis-server, and its postgresql for pg_dump and a server of the same version. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, copyFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { ACCOUNT } from '../../services/core/store/embedded/account.js';
import { freePort } from '../../services/core/store/embedded/postgres.js';
import { startCluster } from '../support/service-cluster.js';
import { scratchFolder, startRole, until } from '../support/service-process.js';
import { restClient } from '../support/service-rest.js';
import { startS3 } from '../support/service-s3.js';
import { CSV, MATRIX, probe, problem } from './api/samples.js';

async function startRedis(port) {
  const redis = spawn('redis-server', ['--bind', '127.0.0.1', '--port', String(port), '--save', '']);
  onTestFinished(() => void redis.kill('SIGKILL'));
  let output = '';
  redis.stdout.on('data', (text) => {
    output += text;
  });
  await until(() => output.includes('Ready to accept'));
  return redis;
}

/** A working service deletes checkpoints at any moment, so a listed file may be gone before it is copied. */
function copyWhatRemains(from, to) {
  mkdirSync(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    try {
      (entry.isDirectory() ? copyWhatRemains : copyFileSync)(`${from}/${entry.name}`, `${to}/${entry.name}`);
    } catch (error) {
      if (error.code !== 'ENOENT') throw error;
    }
  }
}

test('two APIs and two solvers share S3 and Redis, and lose nothing when Redis does', async () => {
  const [s3, port] = [await startS3(), await freePort()];
  onTestFinished(s3.stop);
  const redis = await startRedis(port);
  const env = { ...s3.env, FACTORD_QUEUE_URL: `redis://127.0.0.1:${port}` };
  const cluster = await startCluster({ probes: true, env, flags: { 'lease-seconds': 3 } });
  onTestFinished(cluster.stop);
  const [first, second, ...solvers] = await Promise.all([
    cluster.api(),
    cluster.api(),
    cluster.solver(),
    cluster.solver(),
  ]);

  const { id: X } = await first.upload(CSV);
  const spread = await second.ended((await first.start(probe({ tasks: 16, steps: 20, ms: 15 }, { inputs: { X } }))).id);
  expect(spread.metrics.pids.sort()).toEqual(solvers.map(({ child }) => child.pid).sort());
  expect(await second.get(`/v1/runs/${spread.id}/artifacts/X`)).toEqual(MATRIX);
  expect(await cluster.sql("SELECT FROM pg_namespace WHERE nspname = 'bullmq'")).toEqual([]);

  redis.kill('SIGKILL');
  await once(redis, 'exit');
  expect(await first.send('GET', '/readyz')).toMatchObject(problem(503, 'unavailable', /queue/));
  const accepted = await first.start({ method: 'nmf', inputs: { X }, params: { n_components: 2 } });
  await startRedis(port);
  expect((await second.ended(accepted.id)).status).toBe('succeeded');
  for (const { code } of await Promise.all([first.server, ...solvers].map((role) => role.stop()))) expect(code).toBe(0);
});

test('a dump and a copy of the blobs, taken while the service works, restore it', async () => {
  const bin = `/usr/lib/postgresql/${readdirSync('/usr/lib/postgresql').at(-1)}/bin`;
  const [folder, port] = [scratchFolder(), await freePort()];
  if (ACCOUNT) chownSync(folder, ACCOUNT.uid, ACCOUNT.gid);
  const tool = (name, ...args) => execFileSync(`${bin}/${name}`, args, { ...ACCOUNT, cwd: folder });
  tool('initdb', '-D', 'data', '-U', 'factord', '-A', 'trust', '-E', 'UTF8', '--no-sync');
  tool('pg_ctl', 'start', '-w', '-D', 'data', '-l', 'log', '-o', `-p ${port} -h 127.0.0.1 -k ''`);
  onTestFinished(() => {
    tool('pg_ctl', 'stop', '-D', 'data', '-m', 'immediate');
    rmSync(folder, { recursive: true });
  });
  const urlOf = (database) => `postgresql://factord@127.0.0.1:${port}/${database}`;
  async function serve(database, blobs) {
    const env = { DATABASE_URL: urlOf(database), FACTORD_BLOB_URL: `file:${folder}/${blobs}` };
    const server = await startRole('serve', {
      probes: true,
      env,
      flags: { 'lease-seconds': 2, 'checkpoint-seconds': 0.1 },
    });
    onTestFinished(async () => void (await server.stop()));
    return restClient(server.url);
  }

  const original = await serve('postgres', 'blobs');
  const finished = await original.run(probe({}, { inputs: { X: (await original.upload(CSV)).id } }));
  const running = await original.start(probe({ steps: 200, ms: 20 }));
  await original.when(running.id, (run) => run.progress.fraction > 0.1);
  tool('pg_dump', '--format=custom', '--file=factord.dump', urlOf('postgres'));
  // By now the checkpoint that the dump names has been replaced, and the restored run has to do without it.
  await original.ended(running.id);
  copyWhatRemains(`${folder}/blobs`, `${folder}/copy`);

  tool('psql', urlOf('postgres'), '-c', 'CREATE DATABASE restored');
  tool('pg_restore', '--no-owner', `--dbname=${urlOf('restored')}`, 'factord.dump');
  const restored = await serve('restored', 'copy');
  expect(await restored.get(`/v1/runs/${finished.id}`)).toEqual(finished);
  expect(await restored.get(`/v1/runs/${finished.id}/artifacts/X`)).toEqual(MATRIX);
  expect((await restored.ended(running.id)).attempts).toBeGreaterThan(1);
  const x = `/v1/runs/${running.id}/artifacts/x`;
  expect(await restored.get(x)).toEqual(await original.get(x));
});
