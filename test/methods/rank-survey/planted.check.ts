import { expect, test } from 'vitest';
import { mapStored, tabulate, toSparse } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { multiply } from '../../../services/solver/numerics/products.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { runMethod } from '../../support/run-method.js';

/** Each turns an entry of mean 1 into data, and names the loss that a user would choose. */
const NOISES = [
  ['additive', 'frobenius', (x, random) => Math.max(x + 0.4 * random.normal(), 0)],
  ['multiplicative', 'frobenius', (x, random) => x * Math.exp(0.2 * random.normal())],
  ['counts', 'kullback-leibler', (x, random) => random.poisson(5 * x)],
  ['sparse counts', 'kullback-leibler', (x, random) => random.poisson(0.7 * x)],
];

test('it finds the planted rank in at least 18 of 20 varied noisy matrices', async () => {
  const outcomes = [];
  for (let i = 0; i < 20; i++) {
    const random = randomStream(i, 'survey');
    const [noise, beta_loss, observe] = NOISES[i % 4];
    const [k, rows, cols, shape] = [
      2 + (i % 7),
      80 + random.integer(160),
      50 + random.integer(100),
      [0.2, 0.4, 0.7][i % 3],
    ];
    const entry = () => random.gamma(shape) / shape / Math.sqrt(k);
    const X = mapStored(multiply(tabulate(rows, k, entry), tabulate(k, cols, entry)), (x) => observe(x, random));
    const data = labelled(noise === 'sparse counts' ? toSparse(X) : X);
    // The restarts have no say in k, so two are enough.
    const { metrics } = await runMethod('rank-survey', { X: data }, { beta_loss, n_restarts: 2 }, { seed: i });
    outcomes.push({ noise, rows, cols, planted: k, found: metrics.k, decided: metrics.decided });
  }
  console.table(outcomes);
  expect(outcomes.filter(({ planted, found }) => planted === found).length).toBeGreaterThanOrEqual(18);
}, 600_000);
