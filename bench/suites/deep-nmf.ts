/** An epoch on a 2000 x 784 matrix of rank 20, in float32 on one thread. */
import { type Dense, tabulate, withPrecision } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';
import { describeEntries, scaled } from '../../services/solver/numerics/elementwise.js';
import { mulberry32 } from '../../services/solver/numerics/mulberry32.js';
import { multiply } from '../../services/solver/numerics/products.js';
import { withMatrixFiles } from '../support/exchange.js';
import { runInProcess } from '../support/in-process.js';
import { runPeer } from '../support/python.js';
import { round, type Suite } from '../support/report.js';

const PEER = { script: 'deep_nmf_numpy.py', environment: 'sklearn', packages: ['scikit-learn'] };

/** `stated` is the original's milliseconds an epoch, in PyTorch on another machine. Its shallow models record every epoch. */
const CASES = [
  { model: 'deep_2w', ranks: [20, 10], epochs: 1000, recorded: false, stated: 22 },
  { model: 'deep_article', ranks: [20, 10], epochs: 200, recorded: false, stated: 50 },
  { model: 'deep_n', ranks: [60, 40, 30, 20, 10], epochs: 200, recorded: false, stated: 24 },
  { model: 'adam', ranks: [10], epochs: 100, recorded: true, stated: 420 },
  { model: 'mu', ranks: [10], epochs: 100, recorded: true, stated: 430 },
];

function timingMatrix(): Dense {
  const uniform = mulberry32(1);
  const product = multiply(
    tabulate(2000, 20, () => uniform() ** 4),
    tabulate(20, 784, () => uniform() ** 4),
  );
  return withPrecision(scaled(1 / describeEntries(product).greatest, product), 'float32');
}

export const suite: Suite = async function* (only) {
  const X = timingMatrix();
  for (const { model, ranks, epochs, recorded, stated } of CASES) {
    if (only.length > 0 && !only.includes(model)) continue;
    const [r1, r2 = null] = ranks;
    const sizes: object = model === 'deep_n' ? { ranks } : r2 ? { r1, r2 } : { r: r1 };
    const params = { model, ...sizes, epochs: epochs + 1, snapshot_every: recorded ? 1 : epochs };
    const { losses } = await runInProcess('deep-nmf', { X: labelled(X) }, params);
    const ours = (1000 * (losses[losses.length - 1].seconds - losses[0].seconds)) / epochs;
    const hasPeer = model === 'deep_2w' || model === 'deep_n';
    const numpy = hasPeer && withMatrixFiles({ X }, (files) => runPeer<number>(PEER, { files, ranks, epochs: 50 }));
    yield {
      what: `${model} ${ranks.join(', ')}: an epoch, against the original's stated time on another machine`,
      value: stated / ours,
      unit: 'x faster',
      atLeast: 5,
      detail: `${round(ours)} against ${stated} ms${numpy ? `; plain NumPy here takes ${round(numpy)} ms` : ''}`,
    };
  }
};
