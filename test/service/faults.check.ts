/** Runs under kill -9. FAULT_SEED chooses another sequence of kills. */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../services/core/store/embedded/postgres.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { startCluster } from '../support/service-cluster.js';
import { until } from '../support/service-process.js';
import { probe } from './api/samples.js';

const RUNS = 60;
const KILLS = 21;
const FLAGS = { 'lease-seconds': 2, 'checkpoint-seconds': 0.05 };
const random = randomStream(Number(process.env.FAULT_SEED ?? 1), 'faults');

/** As a client should: again and again until the service answers. */
const persistently = (request) => until(() => request().catch(() => sleep(100)), 600);

/** Fits with checkpoints, restarts through `map`, and probes that sleep, so that most kills meet a run in progress. */
function requestOf(i, X, ms) {
  const nmf = (params) => ({
    method: 'nmf',
    inputs: { X },
    params: { n_components: 6, init: 'random', tol: 0, ...params },
  });
  const kinds = [
    nmf({ max_iter: 600 }),
    nmf({ max_iter: 100, n_init: 6 }),
    probe({ steps: 200, ms }),
    probe({ tasks: 10, steps: 25, ms }),
  ];
  return { ...kinds[i % kinds.length], seed: i };
}

async function fingerprint(api, { id, method, artifacts, metrics, warnings }) {
  const hash = createHash('sha256');
  for (const { name, kind } of artifacts) {
    hash.update(await api.bytes(`/v1/runs/${id}/artifacts/${name}?format=${kind === 'matrix' ? 'npy' : 'json'}`));
  }
  const { items } = await api.get(`/v1/runs/${id}/losses?page_size=50000`);
  hash.update(JSON.stringify(items.map(({ series, iteration, loss }) => [series, iteration, loss])));
  return { hash: hash.digest('hex'), warnings, metrics: method === 'nmf' && metrics };
}

/** Follows a run across every break, and returns its events. */
async function watch(api, id) {
  const events = [];
  await persistently(async () => {
    for await (const event of api.events(id, events.length && events.at(-1).sequence)) events.push(event);
    return ['succeeded', 'failed', 'cancelled'].includes(events.at(-1)?.status);
  });
  return events;
}

test(`${RUNS} runs under ${KILLS} kills of solvers, API and database: none is lost, stuck or different`, async () => {
  const cluster = await startCluster({ probes: true, flags: FLAGS }, { disposable: false });
  onTestFinished(cluster.stop);
  const port = await freePort();
  let api = await cluster.api({ port });
  const solvers = await Promise.all([0, 1].map(() => cluster.solver({ threads: 2 })));
  const values = Array.from({ length: 200 }, () => Array.from({ length: 80 }, () => random.uniform()));
  const { id: X } = await api.upload(JSON.stringify(values));
  const numbers = Array.from({ length: RUNS }, (_, i) => i);
  const calm = await Promise.all(numbers.map((i) => api.run(requestOf(i, X, 0))));

  const victims = {
    async solver() {
      const i = random.integer(solvers.length);
      await solvers[i].stop('SIGKILL');
      solvers[i] = await cluster.solver({ threads: 2 });
    },
    async api() {
      await api.server.stop('SIGKILL');
      api = await cluster.api({ port });
    },
    async database() {
      cluster.killDatabase();
      await sleep(100);
      await persistently(() => cluster.sql('SELECT 1'));
    },
  };
  const submit = async (i) => {
    const init = { method: 'POST', headers: { 'idempotency-key': `${i}` }, body: JSON.stringify(requestOf(i, X, 35)) };
    const { id } = await persistently(() => api.get('/v1/runs', init));
    return { id, events: await watch(api, id) };
  };
  const submitted = [];
  const names = Object.keys(victims);
  for (const [turn, place] of [...random.permutation(KILLS)].entries()) {
    while (submitted.length < ((turn + 1) * RUNS) / KILLS) submitted.push(submit(submitted.length));
    await sleep(random.uniform() * 1500);
    await victims[names[place % names.length]]();
  }

  const followed = await Promise.all(submitted);
  const runs = await Promise.all(followed.map(({ id }) => api.ended(id)));
  expect((await api.get('/v1/runs?page_size=1000')).items.length).toBe(2 * RUNS);
  for (const [i, run] of runs.entries()) {
    expect([run.status, run.error]).toEqual(['succeeded', null]);
    expect(await fingerprint(api, run), run.id).toEqual(await fingerprint(api, calm[i]));
    expect(followed[i].events).toEqual((await api.get(`/v1/runs/${run.id}/events?page_size=1000`)).items);
  }
  const resumed = runs.filter(({ attempts }) => attempts > 1).length;
  console.log(`${resumed} of ${RUNS} runs were interrupted and resumed`);
  expect(resumed).toBeGreaterThan(0);
});

test('a run that kills every solver fails, and the run beside it succeeds', async () => {
  // The bystander saves nothing, so each of these crashes counts against it too.
  const cluster = await startCluster({
    probes: true,
    flags: { 'lease-seconds': 2, 'checkpoint-seconds': 1000, 'max-crashes': 3 },
  });
  onTestFinished(cluster.stop);
  const api = await cluster.api();
  const bystander = await api.start(probe({ steps: 150, ms: 20 }));
  const killer = await api.start(probe({ steps: 25, ms: 20, fate: 'crash' }));
  const ended = Promise.all([api.ended(bystander.id), api.ended(killer.id)]);
  for (let outcome = null; !Array.isArray(outcome); ) {
    outcome = await Promise.race([(await cluster.solver({ threads: 2 })).exited, ended]);
  }
  const [survivor, culprit] = await ended;
  expect(culprit.error).toEqual({ code: 'solver_crashed', detail: expect.stringContaining('3 times') });
  expect(survivor.status).toBe('succeeded');
  expect(survivor.attempts).toBeGreaterThan(1);
});
