/** `nmf` as the data grows. Cases: `growth`, `memory`, `streaming`. Peak memory is that of whole processes, on Linux. */
import { readFileSync } from 'node:fs';
import { Factord, type Run, take } from '../../clients/typescript/index.js';
import { bytesPerNumber, type Matrix, precisionOf, withPrecision } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';
import { startCluster } from '../../test/support/service-cluster.js';
import { runInProcess } from '../support/in-process.js';
import { uploadMatrix } from '../support/over-http.js';
import { type Measurement, median, round, type Suite, timed } from '../support/report.js';
import { evenlySparse, plantedDense } from '../support/workloads.js';

const MB = 2 ** 20;
const RANK = 20;

const megabytesOf = (X: Matrix): number =>
  (X.values.byteLength + (X.sparse ? X.indices.byteLength + X.indptr.byteLength : 0)) / MB;
const peakOf = (pid?: number): number =>
  Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;

/** The median time from one loss to the next, for an iteration. */
function iterationSeconds(losses: { iteration: number; seconds: number }[]): number {
  return median(
    losses
      .slice(1)
      .map(({ iteration, seconds }, i) => (seconds - losses[i].seconds) / (iteration - losses[i].iteration)),
  );
}

async function* growth(): AsyncGenerator<Measurement> {
  const sparse = (rows: number, density: number): Matrix =>
    withPrecision(evenlySparse(rows, 10_000, RANK, density), 'float32');
  const [small, longer, denser] = [sparse(10_000, 0.02), sparse(100_000, 0.02), sparse(10_000, 0.2)];
  for (const beta_loss of ['frobenius', 'kullback-leibler']) {
    const params = { n_components: RANK, beta_loss, init: 'random', tol: 0, max_iter: 15 };
    const time = async (X: Matrix) => iterationSeconds((await runInProcess('nmf', { X: labelled(X) }, params)).losses);
    for (const [how, large] of Object.entries({ 'ten times the rows': longer, 'ten times as dense': denser })) {
      const [before, seconds, after] = [await time(small), await time(large), await time(small)];
      const detail = `${round(1000 * seconds)} against ${round(500 * (before + after))} ms`;
      const what = `an iteration on 20 million non-zeros against 2 million, ${how}, ${beta_loss}`;
      yield { what, value: seconds / ((before + after) / 2), unit: 'x', atMost: 12, detail };
    }
  }
}

interface Fitted {
  run: Run;
  solverPeak: number;
  summary: string;
}

/** Uploads X to an API of its own, and fits it on a fresh solver of each size. */
async function fitOnSolvers(
  X: Matrix,
  params: object,
  memories: number[],
): Promise<{ apiPeak: number; fits: Fitted[] }> {
  const cluster = await startCluster();
  try {
    const api = await cluster.api();
    const client = new Factord({ url: api.url });
    const { result: id, seconds: uploading } = await timed(() => uploadMatrix(client, X));
    const fits: Fitted[] = [];
    for (const memory of memories) {
      const solver = await cluster.solver({ 'memory-mb': memory, threads: 2 });
      const { result: run, seconds } = await timed(() =>
        client.run({ method: 'nmf', inputs: { X: id }, params, seed: 1 }),
      );
      const pace = iterationSeconds(await take(client.listLosses(run.id)));
      const summary = `upload ${round(uploading)} s; fit ${round(seconds)} s, ${run.metrics.n_iter} iterations of ${round(pace)} s on two threads`;
      fits.push({ run, solverPeak: peakOf(solver.child.pid), summary });
      await solver.stop();
    }
    return { apiPeak: peakOf(api.server.child.pid), fits };
  } finally {
    await cluster.stop();
  }
}

async function* memory(): AsyncGenerator<Measurement> {
  const matrices = [
    () => plantedDense(10_000, 2000, RANK),
    () => evenlySparse(20_000, 10_000, RANK, 0.01),
    () => evenlySparse(20_000, 10_000, RANK, 0.04),
    () => withPrecision(evenlySparse(200_000, 20_000, RANK, 0.025), 'float32'),
  ];
  for (const make of matrices) {
    const X = make();
    const [{ solverPeak, summary }] = (await fitOnSolvers(X, { n_components: RANK, max_iter: 20 }, [8000])).fits;
    const factors = ((X.rows + X.cols) * RANK * bytesPerNumber(precisionOf(X))) / MB;
    const what = `the solver's peak, ${X.rows} x ${X.cols}, ${X.values.length} stored in ${round(megabytesOf(X))} MB`;
    yield { what, value: solverPeak, unit: 'MB', atMost: round(2.5 * megabytesOf(X) + factors + 200), detail: summary };
  }
}

async function* streaming(): AsyncGenerator<Measurement> {
  const X = plantedDense(80_000, 2000, 8);
  const limit = Math.floor(megabytesOf(X) / 4);
  const { apiPeak, fits } = await fitOnSolvers(X, { n_components: 8 }, [limit, 8000]);
  const [streamed, whole] = fits;
  if (!streamed.run.params.stream || whole.run.params.stream)
    throw new Error('The solvers did not choose as expected.');
  const size = `${round(megabytesOf(X))} MB`;
  yield { what: `the API's peak while ${size} of NPY are uploaded`, value: apiPeak, unit: 'MB', atMost: limit };
  yield {
    what: `the peak of a solver with ${limit} MB that fits them`,
    value: streamed.solverPeak,
    unit: 'MB',
    atMost: limit,
    detail: streamed.summary,
  };
  const [ours, theirs] = fits.map(({ run }) => Number(run.metrics.reconstruction_err));
  const detail = `${ours} against ${theirs}; in memory: ${whole.summary}, peak ${round(whole.solverPeak)} MB`;
  yield {
    what: 'its loss, beside that of a fit in memory',
    value: 100 * Math.abs(ours / theirs - 1),
    unit: '% apart',
    atMost: 0.01,
    detail,
  };
}

export const suite: Suite = async function* (only) {
  for (const [name, measure] of Object.entries({ growth, memory, streaming })) {
    if (only.length === 0 || only.includes(name)) yield* measure();
  }
};
