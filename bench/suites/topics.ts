/** `hiernmf2` and `uoi-nmf` against their originals, in CPU time on one thread. It reads ../shared/data. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pythonWith } from '../../scripts/python.mjs';
import type { LabelledArray } from '../../services/core/data/value.js';
import { readDataset } from '../../services/core/formats/index.js';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { type Measurement, median, round, type Suite } from '../support/report.js';

const DATA = join(PACKAGE_ROOT, '../shared/data');

/** SmallK is not run here. These are its least recorded times, less 0.1 s of file handling. */
const TREES = [
  { num_clusters: 5, flat: false, smallK: 0.5 },
  { num_clusters: 10, flat: false, smallK: 0.6 },
  { num_clusters: 18, flat: true, smallK: 0.9 },
];

const SWIMMERS = {
  swimmer_noisy: { n_boots: 20, db_min_samples: 10, ranks: [16], nmf_max_iter: 800 },
  swimmer: { n_boots: 10, db_min_samples: 5, ranks: [12, 14, 16, 18, 20] },
};

async function read(file: string): Promise<LabelledArray> {
  return (await readDataset(join(DATA, file))).value as LabelledArray;
}

export const suite: Suite = async function* (only) {
  if (!existsSync(DATA)) return console.warn(`Skipped: this suite reads ${DATA}.`);
  const isChosen = (...words: string[]): boolean => only.every((word) => words.includes(word));
  if (isChosen('hiernmf2')) {
    const X = await read('hiernmf2/articles_tfidf.mtx.gz');
    for (const tree of TREES) yield await growTrees(X, tree);
  }
  for (const [name, params] of Object.entries(SWIMMERS)) {
    if (isChosen('uoi-nmf', name)) yield await raceOnSwimmer(name, params);
  }
};

async function growTrees(X: LabelledArray, { smallK, ...params }: (typeof TREES)[number]): Promise<Measurement> {
  const runs = [];
  for (const seed of [1, 2, 3, 4, 5]) runs.push(await runInProcess('hiernmf2', { X }, params, { seed }));
  const ours = median(runs.map(({ cpuSeconds }) => cpuSeconds));
  const error = params.flat ? `; error ${Number(runs[0].metrics.reconstruction_err).toFixed(2)} against 47.46` : '';
  return {
    what: `hiernmf2, articles, ${params.num_clusters} clusters${params.flat ? ', flat' : ''}`,
    value: ours / smallK,
    unit: "of SmallK's CPU time",
    atMost: 1,
    detail: `${round(ours)} s (median of 5 seeds) against ${smallK} s as recorded, not run here${error}`,
  };
}

async function raceOnSwimmer(name: string, params: (typeof SWIMMERS)[keyof typeof SWIMMERS]): Promise<Measurement> {
  const X = await read(`uoi-nmf/${name}.csv.gz`);
  // PyUoI builds only with an old Cython, which must be in place first.
  pythonWith('pyuoi', ['cython<3', 'wheel', 'numpy<2', 'scikit-learn']);
  const peer = { script: 'pyuoi_nmf.py', environment: 'pyuoi', packages: ['--no-build-isolation', 'pyuoi==1.1.1'] };
  const theirs = withMatrixFiles({ X: X.data }, (files) =>
    runPeer<{ cpuSeconds: number; error: number; components: number; version: string }>(peer, { files, params }),
  );
  const { cpuSeconds, metrics } = await runInProcess('uoi-nmf', { X }, params);
  return {
    what: `uoi-nmf, ${name}`,
    value: cpuSeconds / theirs.cpuSeconds,
    unit: "of PyUoI's CPU time",
    atMost: 0.2,
    detail:
      `${round(cpuSeconds)} against ${round(theirs.cpuSeconds)} s; ${metrics.n_components} against ${theirs.components} ` +
      `components; error ${Number(metrics.reconstruction_err).toFixed(2)} against ${theirs.error.toFixed(2)}; ${theirs.version}`,
  };
}
