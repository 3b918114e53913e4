/** `hnmfk`, `cur`, `uoi-cur` and `conmod` on the workloads for which their originals' CPU times are recorded. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromRows } from '../../services/core/data/matrix.js';
import { type Json, type LabelledArray, labelled, transposeLabelled } from '../../services/core/data/value.js';
import { readDataset } from '../../services/core/formats/index.js';
import { runInProcess, runWarm } from '../support/in-process.js';
import { round, type Suite } from '../support/report.js';
import { SHARED_DATA } from '../support/samples.js';

interface Case {
  inputs(): Promise<Parameters<typeof runWarm>[1]>;
  params: Record<string, Json>;
  recorded: number;
  /** A metric of quality, and the original's value of it. */
  quality: [string, string];
}

const hierarchy = JSON.parse(
  readFileSync(new URL('../../test/fixtures/reference/hnmfk/planted_hierarchy.json', import.meta.url), 'utf8'),
);

async function articles(): ReturnType<Case['inputs']> {
  const { value } = await readDataset(join(SHARED_DATA, 'hiernmf2/articles_tfidf.mtx.gz'));
  return { X: transposeLabelled(value as LabelledArray) };
}

async function plantedNetworks(): ReturnType<Case['inputs']> {
  const { artifacts } = await runInProcess('synthesize', {}, { model: 'conmod-common', alpha: 0.3 });
  return { networks: [artifacts.networks], truth: artifacts.modules };
}

const CASES: Record<string, Case> = {
  hnmfk: {
    inputs: async () => ({ X: labelled(fromRows(hierarchy.inputs.X)) }),
    params: { depth: 2, ks_deep_max: 3, ks: [1, 2, 3], nmfk_params: hierarchy.params.nmfk_params },
    recorded: 3.6,
    quality: ['n_nodes', '11'],
  },
  cur: { inputs: articles, params: { max_k: 10 }, recorded: 0.03, quality: ['reconstruction_err', '47.3 to 47.9'] },
  'uoi-cur': {
    inputs: articles,
    params: { max_k: 10, n_boots: 20, boots_frac: 0.8, stability_selection: 0.5 },
    recorded: 1.3,
    quality: ['reconstruction_err', '48.1 to 48.4'],
  },
  conmod: { inputs: plantedNetworks, params: { k: 5, xita: 1.5 }, recorded: 1.58, quality: ['mcc', '0.94'] },
};

export const suite: Suite = async function* (only) {
  for (const [method, { inputs, params, recorded, quality }] of Object.entries(CASES)) {
    if (only.length > 0 && !only.includes(method)) continue;
    const { seconds, metrics } = await runWarm(method, await inputs(), params);
    const [metric, theirs] = quality;
    const detail = `${round(seconds)} against a recorded ${recorded} s; ${metric} ${round(Number(metrics[metric]))} against ${theirs}`;
    yield { what: method, value: recorded / seconds, unit: 'x faster', detail };
  }
};
