/** The original's example at its defaults: 5000 x 1000 uniform, k = 20, compressed to 128, float64, 10,000 steps. */
import { labelled } from '../../services/core/data/value.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { round, type Suite } from '../support/report.js';

const PEER = { script: 'opnmf_numpy.py', environment: 'sklearn', packages: ['scikit-learn'] };
const STEPS = 10_000;

/** CPU seconds that the original takes on an AMD EPYC, for the compression and the steps. Ours include the start too. */
const STATED = { original: 540, mem: 176, qr: 0.74 + 30, svd: 3.5 + 51, truncsvd: 2.1 + 49 };

export const suite: Suite = async function* (only) {
  const random = randomStream(1, 'opnmf');
  const [X, W] = [random.uniformMatrix(5000, 1000), random.uniformMatrix(5000, 20)];
  for (const [method, stated] of Object.entries(STATED)) {
    if (only.length > 0 && !only.includes(method)) continue;
    const params = { update_meth: method, max_iter: STEPS, tol: 0 };
    const probes = method === 'truncsvd' && { n_iter: 5, n_oversamples: 256 };
    const { cpuSeconds, losses } = await runInProcess('opnmf', { X: labelled(X) }, { ...params, ...probes });
    yield {
      what: `${method}: the whole run, against the original's stated time on another machine`,
      value: stated / cpuSeconds,
      unit: 'x faster',
      atLeast: 2,
      detail: `${round(cpuSeconds)} against ${round(stated)} s; the first loss came after ${round(losses[0].seconds)} s`,
    };
    const ours = (1000 * (losses[losses.length - 1].seconds - losses[0].seconds)) / (STEPS - 1);
    const request = { method, rank: 128, steps: stated > 100 ? 10 : 30 };
    const numpy = withMatrixFiles({ X, W }, (files) => runPeer<number>(PEER, { files, ...request }));
    yield {
      what: `${method}: a step, beside the same formulas in NumPy`,
      value: numpy / ours,
      unit: 'x faster',
      atLeast: 2,
      detail: `${round(ours)} against ${round(numpy)} ms`,
    };
  }
};
