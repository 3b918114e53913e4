/** Separate API and solver processes, some of which die. faults.check.ts does the same at random and at length. */
import { renameSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blobFiles, type Cluster, startCluster } from '../support/service-cluster.js';
import { until } from '../support/service-process.js';
import { collect } from '../support/service-rest.js';
import { CSV, probe, problem } from './api/samples.js';

type Solver = Awaited<ReturnType<Cluster['solver']>>;

let cluster: Cluster;
let api: Awaited<ReturnType<Cluster['api']>>;
let solver: Solver;

const WALK = probe({ steps: 120, ms: 10 }, { seed: 1 });
const TASKS = probe({ tasks: 12, steps: 20, ms: 10 }, { seed: 2 });
const undisturbed = new Map();

async function outcome(id) {
  const { status, error, warnings } = await api.ended(id);
  expect([status, error]).toEqual(['succeeded', null]);
  const losses = (await api.get(`/v1/runs/${id}/losses`)).items.map(({ seconds: _, ...point }) => point);
  return { x: await api.bytes(`/v1/runs/${id}/artifacts/x?format=npy`), warnings, losses };
}

const hasSaved = (table, id) =>
  until(async () => (await cluster.sql(`SELECT FROM ${table} WHERE run_id = $1`, [id])).length);

/** The same request, slow enough to outlast whatever the test does meanwhile. Its result is the same. */
const slowly = (request, ms) => ({ ...request, params: { ...request.params, ms } });

beforeAll(async () => {
  const flags = {
    'lease-seconds': 2,
    'checkpoint-seconds': 0.1,
    'retry-seconds': 1,
    'orphan-seconds': 2,
  };
  cluster = await startCluster({ probes: true, flags });
  [api, solver] = await Promise.all([cluster.api(), cluster.solver({ threads: 2 })]);
  for (const request of [WALK, TASKS])
    undisturbed.set(request, await outcome((await api.start(slowly(request, 0))).id));
});

afterAll(() => cluster?.stop());

test('after kill -9 of the solver, runs go on from their checkpoints and finished tasks to the same bytes', async () => {
  const [walk, tasks] = [await api.start(slowly(WALK, 25)), await api.start(TASKS)];
  await Promise.all([hasSaved('checkpoints', walk.id), hasSaved('batches', tasks.id)]);
  const first = solver.child.pid;
  await solver.stop('SIGKILL');
  solver = await cluster.solver({ threads: 2 });
  expect(await outcome(walk.id)).toEqual(undisturbed.get(WALK));
  expect(await outcome(tasks.id)).toEqual(undisturbed.get(TASKS));
  expect((await api.ended(walk.id)).metrics.first).toBeGreaterThan(1);
  expect((await api.ended(tasks.id)).metrics.pids).toEqual([first, solver.child.pid]);
});

test('a run and its watcher outlast kill -9 of the database, and a job that is lost is written again', async () => {
  const { id } = await api.start(slowly(WALK, 20));
  const watching = collect(api.events(id));
  await hasSaved('checkpoints', id);
  cluster.killDatabase();
  const events = await watching;
  expect(events).toEqual((await api.get(`/v1/runs/${id}/events?page_size=1000`)).items);
  expect(await outcome(id)).toEqual(undisturbed.get(WALK));

  await cluster.sql("UPDATE runs SET status = 'queued', due_at = now(), result = NULL WHERE id = $1", [id]);
  expect(await outcome(id)).toEqual(undisturbed.get(WALK));
});

test('an unreachable blob store gives clear errors, and no half of a result', async () => {
  const { id } = await api.upload(CSV);
  const blobs = `${cluster.dataDir}/blobs`;
  renameSync(blobs, `${blobs}-away`);
  try {
    const unavailable = problem(503, 'unavailable', /blob store/);
    expect(await api.send('GET', '/readyz')).toMatchObject(unavailable);
    expect(await api.send('POST', '/v1/datasets', [[1, 2]])).toMatchObject(unavailable);
    expect(await api.send('GET', `/v1/datasets/${id}/content`)).toMatchObject(unavailable);
    expect(await api.run(probe())).toMatchObject({ status: 'failed', artifacts: [], error: { code: 'unavailable' } });
  } finally {
    renameSync(`${blobs}-away`, blobs);
  }
  expect((await api.run(probe({}, { inputs: { X: id } }))).status).toBe('succeeded');
});

test('blobs that nothing names are collected, and no others', async () => {
  const [{ blob }] = await cluster.sql('SELECT blob FROM datasets');
  const named = await cluster.sql(
    "SELECT blob FROM datasets UNION SELECT result->>'blob' FROM runs WHERE status = 'succeeded'",
  );
  const orphan = `${cluster.dataDir}/blobs/${dirname(blob)}/ds_lost.value.0.partial`;
  writeFileSync(orphan, 'half');
  utimesSync(orphan, 0, 0);
  await until(() => blobFiles(cluster.dataDir).length <= named.length);
  expect(blobFiles(cluster.dataDir).sort()).toEqual(named.map((row) => `${cluster.dataDir}/blobs/${row.blob}`).sort());
});

test('tasks spread over solvers; a frozen solver is replaced, and changes nothing when it wakes', async () => {
  const other = await cluster.solver();
  const spread = await api.start(slowly(TASKS, 20));
  expect(await outcome(spread.id)).toEqual(undisturbed.get(TASKS));
  expect((await api.ended(spread.id)).metrics.pids.sort()).toEqual([solver.child.pid, other.child.pid].sort());

  const { id } = await api.start(slowly(WALK, 20));
  await hasSaved('checkpoints', id);
  const [frozen, successor] = other.log().some(({ run }) => run === id) ? [other, solver] : [solver, other];
  frozen.child.kill('SIGSTOP');
  const ended = await api.ended(id);
  expect(ended.metrics.pids).toEqual([successor.child.pid]);
  const events = await api.get(`/v1/runs/${id}/events`);
  frozen.child.kill('SIGCONT');
  expect((await frozen.stop()).code).toBe(0);
  expect([await api.ended(id), await api.get(`/v1/runs/${id}/events`)]).toEqual([ended, events]);
  expect(await outcome(id)).toEqual(undisturbed.get(WALK));
  solver = successor;
});

test('SIGTERM hands a run back with its work saved, and ends waits and streams for their clients to resume', async () => {
  const { id } = await api.start(slowly(WALK, 25));
  const stream = api.events(id);
  const before = [(await stream.next()).value];
  await hasSaved('checkpoints', id);
  expect((await solver.stop()).code).toBe(0);
  expect(await cluster.sql('SELECT status, crashes FROM runs WHERE id = $1', [id])).toEqual([
    { status: 'queued', crashes: 0 },
  ]);
  const done = (await api.get(`/v1/runs/${id}/losses`)).items.length;
  expect((await api.server.stop()).code).toBe(0);
  before.push(...(await collect(stream)));

  [api, solver] = await Promise.all([cluster.api(), cluster.solver()]);
  const after = await collect(api.events(id, before.at(-1).sequence));
  expect([...before, ...after]).toEqual((await api.get(`/v1/runs/${id}/events?page_size=1000`)).items);
  expect(await outcome(id)).toEqual(undisturbed.get(WALK));
  expect((await api.ended(id)).metrics.first).toBe(done + 1);
});
