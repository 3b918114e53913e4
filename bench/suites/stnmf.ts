/** A whole analysis of the simulated cell beside the package stnmf: one thread, float32, 1000 iterations. */
import type { LabelledArray } from '../../services/core/data/value.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { median, round, type Suite } from '../support/report.js';

// The package pins NumPy 2.1.1, under which its SVD fails with the latest SciPy.
const PEER = { script: 'stnmf_fit.py', environment: 'stnmf', packages: ['stnmf==1.1.0', 'scipy==1.14.1'] };
const PARAMS = { r: 20, sparsity: 1.74, num_iter: 1000, pixel_size: 30 };

interface Reply {
  seconds: number;
  version: string;
  subunits: number;
  res: number;
}

export const suite: Suite = async function* () {
  const cell = await runInProcess('synthesize', {}, { model: 'simulated-cell' }, { precision: 'float32' });
  const X = cell.artifacts.X as LabelledArray;
  const theirs = withMatrixFiles({ X: X.data }, (files) =>
    runPeer<Reply>(PEER, { files, shape: X.shape, params: PARAMS }),
  );
  const runs = [];
  for (let i = 0; i < 3; i++) runs.push(await runInProcess('stnmf', { X }, PARAMS));
  const times = runs.map(({ seconds }) => seconds);
  const { num_subunits, res } = runs[0].metrics;
  yield {
    what: `simulated cell ${X.shape.join(' x ')}: start, fit and geometry`,
    value: theirs.seconds / median(times),
    unit: 'x faster',
    atLeast: 10,
    detail:
      `the median of ${times.map(round).join(', ')} s against ${round(theirs.seconds)} s; ${num_subunits} subunits ` +
      `against ${theirs.subunits}; residual ${Number(res).toFixed(2)} against ${theirs.res.toFixed(2)}; ${theirs.version}`,
  };
};
