/** jrsickls, mowgli and nmfem on one thread. Only mowgli's original is run; the other baselines are recorded CPU times. */
import { readFileSync } from 'node:fs';
import { fromRows, mapStored, toDense } from '../../services/core/data/matrix.js';
import { selectRows, transpose } from '../../services/core/data/rearrange.js';
import { type Json, type LabelledArray, labelled } from '../../services/core/data/value.js';
import { adjustedRandIndex } from '../../services/solver/numerics/clustering/index.js';
import { lineTotals } from '../../services/solver/numerics/statistics/lines.js';
import { positions, topK } from '../../services/solver/numerics/statistics/order.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess, type TimedRun } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { type Measurement, median, round, type Suite } from '../support/report.js';
import { runAlone } from '../support/run-alone.js';
import { simulatedCells, travellers } from '../support/samples.js';
import { evenlySparse } from '../support/workloads.js';

/** Its pins bring PyTorch 1.13, about 2 GB. */
const MOWGLI = { script: 'mowgli_fit.py', environment: 'mowgli', packages: ['mowgli==0.4.0'] };

const CASES: Record<string, () => Promise<Measurement>> = {
  jrsickls: jrsicklsOnSample,
  'jrsickls-large': jrsicklsMemory,
  mowgli: mowgliOnSample,
  'mowgli-planted': mowgliOnPlanted,
  nmfem: nmfemOnFirstRows,
  'nmfem-large': nmfemOnAll,
};

export const suite: Suite = async function* (only) {
  for (const [name, measure] of Object.entries(CASES))
    if (only.length === 0 || only.includes(name)) yield await measure();
};

async function threeSeeds(
  method: string,
  inputs: Parameters<typeof runInProcess>[1],
  params: Record<string, Json>,
): Promise<TimedRun[]> {
  const runs = [];
  for (const seed of [1, 2, 3]) runs.push(await runInProcess(method, inputs, params, { seed }));
  return runs;
}

function speedUp(what: string, runs: TimedRun[], recorded: number, atLeast: number, quality: string): Measurement {
  const times = runs.map(({ seconds }) => seconds);
  const detail = `${times.map(round).join(', ')} s against a recorded ${recorded} s (the original was not run); ${quality}`;
  return { what, value: recorded / median(times), unit: 'x faster', atLeast, detail };
}

function besideMowgli(
  what: string,
  views: (LabelledArray & { name: string })[],
  params: { latent_dim: number; max_iter: number },
  runs: TimedRun[],
  quality: string,
): Measurement {
  const matrices = Object.fromEntries(views.map(({ name, data }) => [name, toDense(data)]));
  const peer = withMatrixFiles(matrices, (files) =>
    runPeer<{ seconds: number; loss: number; version: string }>(MOWGLI, { files, ...params }),
  );
  const times = runs.map(({ seconds }) => seconds);
  const detail = `${times.map(round).join(', ')} s, ${quality}; ${peer.version} ${round(peer.seconds)} s, loss ${peer.loss.toFixed(4)}`;
  return { what, value: peer.seconds / median(times), unit: 'x faster', atLeast: 5, detail };
}

const listed = (runs: TimedRun[], metric: string, digits: number): string =>
  runs.map(({ metrics }) => Number(metrics[metric]).toFixed(digits)).join(', ');

const agreements = (runs: TimedRun[], truth: unknown[]): string =>
  runs
    .map(({ artifacts }) => adjustedRandIndex((artifacts.assignments as LabelledArray).data.values, truth).toFixed(2))
    .join(', ');

async function jrsicklsOnSample(): Promise<Measurement> {
  const { views, types } = await simulatedCells();
  const runs = await threeSeeds('jrsickls', { views }, { d: 5, differr: 1e-5, minrounds: 200, n_clusters: 3 });
  const quality = `loss ${listed(runs, 'loss', 0)} against 182144; ARI ${agreements(runs, types)} against 0.95`;
  return speedUp('jrsickls, 300 cells x 6910 features, d 5, graphs and start included', runs, 56, 20, quality);
}

async function jrsicklsMemory(): Promise<Measurement> {
  const views = [10_000, 20_000].map((features) => labelled(evenlySparse(features, 20_000, 10, 0.03)));
  const { seconds, peakBytes } = runAlone('jrsickls', { views }, { rounds: 20 });
  return {
    what: 'jrsickls, 20,000 cells x 30,000 features at 3%, d 10: peak memory',
    value: peakBytes / 1e9,
    unit: 'GB',
    atMost: 2,
    detail: `graphs, start and 20 rounds in ${round(seconds)} s`,
  };
}

async function mowgliOnSample(): Promise<Measurement> {
  const views = (await simulatedCells()).views.map(({ name, data }, v) => {
    const detections = lineTotals(data, 'rows', (count) => Number(count > 0));
    const commonest = selectRows(data, topK(detections, [100, 200][v]));
    return { ...labelled(mapStored(transpose(commonest), Math.log1p)), name };
  });
  const runs = await threeSeeds('mowgli', { views }, { latent_dim: 5, max_iter: 4 });
  // Unfinished halves understate the loss, so the first run's loadings are also judged by one half solved closely.
  const h_init = views.map(({ name }) => runs[0].artifacts[`loadings_${name}`]);
  const check = await runInProcess('mowgli', { views, h_init }, { latent_dim: 5, max_iter: 1, tol_residual: 1e-3 });
  const closely = (check.artifacts.losses as LabelledArray).data.values[0].toFixed(4);
  const quality = `loss ${listed(runs, 'loss', 4)} (the first, solved closely: ${closely})`;
  return besideMowgli(
    'mowgli, 300 cells x 300 features, k 5, 4 iterations',
    views,
    { latent_dim: 5, max_iter: 4 },
    runs,
    quality,
  );
}

async function mowgliOnPlanted(): Promise<Measurement> {
  const file = new URL('../../test/fixtures/reference/mowgli/planted_defaults.json', import.meta.url);
  const { x, true_labels } = JSON.parse(readFileSync(file, 'utf8')).inputs;
  const views = ['rna', 'atac'].map((name) => ({ ...labelled(fromRows(x[name])), name }));
  const runs = await threeSeeds('mowgli', { views }, { latent_dim: 4, n_clusters: 4 });
  const quality = `loss ${listed(runs, 'loss', 4)}, ARI ${agreements(runs, true_labels)}`;
  return besideMowgli(
    'mowgli, 60 cells x 140 features, k 4, to convergence',
    views,
    { latent_dim: 4, max_iter: 100 },
    runs,
    quality,
  );
}

async function nmfemOnFirstRows(): Promise<Measurement> {
  const { data, labels } = await travellers();
  const X = labelled(selectRows(data, positions(5000)), null, labels[1]);
  const runs = await threeSeeds('nmfem', { X }, { h: 5, k: 10 });
  const quality = `llh ${listed(runs, 'llh', 0)} against -940043, -940605, -940638`;
  return speedUp('nmfem, the first 5000 travellers, h 5, k 10', runs, 5.7, 5, quality);
}

async function nmfemOnAll(): Promise<Measurement> {
  const { seconds, metrics } = await runInProcess('nmfem', { X: await travellers() }, { h: 5, k: 10 });
  return {
    what: 'nmfem, all 47,757 travellers, h 5, k 10',
    value: seconds,
    unit: 's',
    detail: `${metrics.em_iterations} + ${metrics.iterations} iterations; the original was unfinished at a recorded 90 s`,
  };
}
