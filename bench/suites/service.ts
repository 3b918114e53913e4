/** The service around the arithmetic. Cases: `latency`, `cancel`, `scaling`, `load`. */
import type { RunView } from '../../services/api/operations/resources.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { startService } from '../../test/support/service.js';
import { type Cluster, startCluster } from '../../test/support/service-cluster.js';
import { collect, type RestClient } from '../../test/support/service-rest.js';
import { type Measurement, median, round, type Suite, timed } from '../support/report.js';

type Case = () => AsyncGenerator<Measurement>;

function csvRows(rows: number, cols: number): string {
  const random = randomStream(1, 'service');
  const line = (): string => `${Array.from({ length: cols }, () => random.uniform().toFixed(6)).join(',')}\n`;
  return Array.from({ length: rows }, line).join('');
}

async function nmfOn(client: RestClient, rows: number, cols: number, params: object): Promise<object> {
  const { id } = await client.upload(csvRows(rows, cols));
  return { method: 'nmf', inputs: { X: id }, params, seed: 1 };
}

function succeeded(run: RunView): RunView {
  if (run.status !== 'succeeded') throw new Error(`${run.id} is ${run.status}: ${run.error?.detail}`);
  return run;
}

async function* latency(service: RestClient): ReturnType<Case> {
  const request = await nmfOn(service, 20, 10, { n_components: 3 });
  const times: number[] = [];
  for (let i = 0; i < 120; i++) times.push(1000 * (await timed(() => service.run(request).then(succeeded))).seconds);
  const warm = times.slice(20).sort((a, b) => a - b);
  const detail = `nmf of 20 x 10, 100 runs after 20; 95th percentile ${round(warm[94])} ms; the very first ${round(times[0])} ms`;
  yield { what: 'a tiny run, from request to result (median)', value: median(warm), unit: 'ms', atMost: 100, detail };
}

/** With one thread, the next run cannot start before the arithmetic of the cancelled one has stopped. */
async function* cancel(service: RestClient): ReturnType<Case> {
  const long = await nmfOn(service, 3000, 1000, { n_components: 50, solver: 'mu', tol: 0, max_iter: 1e6 });
  const tiny = await nmfOn(service, 20, 10, { n_components: 3 });
  const { id } = await service.start(long);
  await service.when(id, (run) => run.progress.fraction > 0);
  const next = await service.start(tiny);
  const { seconds } = await timed(() =>
    service.send('POST', `/v1/runs/${id}/cancel`).then(() => service.ended(next.id)),
  );
  yield {
    what: 'from cancelling a fit to the end of the tiny run behind it',
    value: 1000 * seconds,
    unit: 'ms',
    atMost: 1000,
  };
}

function onService(measure: (service: RestClient) => ReturnType<Case>, threads: number): Case {
  return async function* () {
    const service = await startService({ flags: { threads } });
    try {
      yield* measure(service);
    } finally {
      await service.stop();
    }
  };
}

/** Two installations take turns, so that both are equally warm and meet the same drift of the machine. */
async function* scaling(): ReturnType<Case> {
  const clusters = await Promise.all([1, 2].map(() => startCluster({}, { disposable: false })));
  try {
    const [one, two] = await Promise.all(clusters.map((cluster, i) => restartsOn(cluster, i + 1)));
    // Each solver starts its threads and compiles its code: as the owner of a run, and then one as a helper.
    await Promise.all([one(80), two(80), two(80)]);
    await two(80);
    for (const iterations of [80, 200]) {
      const gains: number[] = [];
      let seconds = 0;
      while (gains.length < 5) {
        const [alone, shared] = [await one(iterations), await two(iterations)];
        if (!alone.W.equals(shared.W)) throw new Error('Two solvers gave another W than one.');
        gains.push(alone.seconds / shared.seconds);
        seconds += alone.seconds / 5;
      }
      yield {
        what: `32 restarts of ${iterations} iterations, two one-thread solvers against one (median)`,
        value: median(gains),
        unit: 'x',
        atLeast: 1.7,
        detail: `nmf of 2000 x 600, k = 20, ${round(seconds)} s on one; the same bytes; ${gains.map((gain) => round(gain)).join(', ')}`,
      };
    }
  } finally {
    await Promise.all(clusters.map((cluster) => cluster.stop()));
  }
}

async function restartsOn(cluster: Cluster, solvers: number) {
  const [api] = await Promise.all([cluster.api(), ...Array.from({ length: solvers }, () => cluster.solver())]);
  const request = await nmfOn(api, 2000, 600, {});
  return async (max_iter: number) => {
    const params = { n_components: 20, n_init: 32, init: 'random', tol: 0, max_iter };
    const { result, seconds } = await timed(() => api.run({ ...request, params }).then(succeeded));
    return { seconds, W: await api.bytes(`/v1/runs/${result.id}/artifacts/W?format=npy`) };
  };
}

async function* load(): ReturnType<Case> {
  const cluster = await startCluster({}, { disposable: false });
  try {
    const api = await cluster.api();
    const request = await nmfOn(api, 20, 10, { n_components: 3 });
    const runs: RunView[] = [];
    const queueing = await timed(async () => {
      while (runs.length < 1000)
        runs.push(...(await Promise.all(Array.from({ length: 10 }, () => api.start(request)))));
    });
    const watchers = runs.filter((_, i) => i % 10 === 9).map(({ id }) => collect(api.events(id)));
    await cluster.solver({ threads: 2 });
    const { result: streams, seconds } = await timed(() => Promise.all(watchers));
    const whole = streams.filter((events) => {
      const last = events.at(-1);
      return (
        last?.type === 'status' && last.status === 'succeeded' && events.every(({ sequence }, i) => sequence === i + 1)
      );
    });
    const ended: RunView[] = [];
    for (const { id } of runs) ended.push(await api.ended(id));
    const detail = `queued in ${round(queueing.seconds)} s; run in ${round(seconds)} s by one solver with two threads`;
    const value = ended.filter(({ status }) => status === 'succeeded').length;
    yield { what: 'of 1,000 queued runs, succeeded', value, unit: 'runs', atLeast: 1000, detail };
    yield { what: 'of 100 watchers, given every event once', value: whole.length, unit: 'watchers', atLeast: 100 };
  } finally {
    await cluster.stop();
  }
}

const CASES: Record<string, Case> = {
  latency: onService(latency, 2),
  cancel: onService(cancel, 1),
  scaling,
  load,
};

export const suite: Suite = async function* (only) {
  for (const [name, measure] of Object.entries(CASES)) if (only.length === 0 || only.includes(name)) yield* measure();
};
