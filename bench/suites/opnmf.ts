/** A step on the original's example: 5000 x 1000 uniform, k = 20, compressed to 128, float64, one thread. */
import { labelled } from '../../services/core/data/value.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { round, type Suite } from '../support/report.js';

const PEER = { script: 'opnmf_numpy.py', environment: 'sklearn', packages: ['scikit-learn'] };

/** Milliseconds a step that the original took on an AMD EPYC. */
const STATED = { original: 54, mem: 17.6, qr: 3, svd: 5.1, truncsvd: 4.9 };

export const suite: Suite = async function* (only) {
  const random = randomStream(1, 'opnmf');
  const [X, W] = [random.uniformMatrix(5000, 1000), random.uniformMatrix(5000, 20)];
  for (const [method, stated] of Object.entries(STATED)) {
    if (only.length > 0 && !only.includes(method)) continue;
    const steps = stated > 10 ? 100 : 300;
    const params = { update_meth: method, max_iter: steps + 1, tol: 0 };
    const { losses } = await runInProcess('opnmf', { X: labelled(X), W0: labelled(W) }, params);
    const ours = (1000 * (losses[losses.length - 1].seconds - losses[0].seconds)) / steps;
    const request = { method, rank: 128, steps: steps / 10 };
    const numpy = withMatrixFiles({ X, W }, (files) => runPeer<number>(PEER, { files, ...request }));
    yield {
      what: `${method}: a step, against the original's stated time on another machine`,
      value: stated / ours,
      unit: 'x faster',
      atLeast: 2,
      detail: `${round(ours)} against ${stated} ms; the first loss came after ${round(losses[0].seconds)} s`,
    };
    yield {
      what: `${method}: a step, beside the same formulas in NumPy`,
      value: numpy / ours,
      unit: 'x faster',
      atLeast: 2,
      detail: `${round(ours)} against ${round(numpy)} ms`,
    };
  }
};
