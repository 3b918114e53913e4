import { expect, test } from 'vitest';
import { mapStored, tabulate, toSparse } from '../../../services/core/data/matrix.js';
import { labelled } from '../../../services/core/data/value.js';
import { hideEntries } from '../../../services/solver/methods/rank-survey/holdout.js';
import { recommend } from '../../../services/solver/methods/rank-survey/recommend.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { planted } from '../../support/planted.js';
import { runMethod } from '../../support/run-method.js';
import { columnOf } from '../nmfk/support.js';

const { X, exact } = planted(60, 40, 3);
const survey = (data, params) =>
  runMethod('rank-survey', { X: labelled(data) }, { ks: [1, 2, 3, 4, 5], n_splits: 2, n_restarts: 3, ...params });

test.each([
  ['noisy', X, {}],
  ['exact', exact, {}],
  ['holed', mapStored(X, (x, i, j) => ((i + 3 * j) % 7 === 0 ? Number.NaN : x)), { max_samples: 20 }],
  ['KL', X, { beta_loss: 'kullback-leibler' }],
])('it finds the rank of %s data', async (_, data, params) => {
  const { metrics, artifacts } = await survey(data, params);
  expect(metrics).toMatchObject({ k: 3, decided: true, consensus_samples: params.max_samples ?? 60 });
  expect(columnOf(artifacts.survey, 'recommended')).toEqual([false, false, true, false, false]);
  const errors = columnOf(artifacts.survey, 'train_error').slice(0, 3);
  expect(errors).toEqual(errors.toSorted((a, b) => b - a));
  const stability = columnOf(artifacts.survey, 'stability');
  expect(stability[2]).toBeGreaterThan(stability[4]);
});

test('it says so when the ranks stop short, and when the data are noise', async () => {
  const short = await survey(X, { ks: [1, 2] });
  expect(short.metrics).toMatchObject({ k: 2, decided: false });
  expect(short.warnings).toMatchObject([{ code: 'undecided', message: expect.stringMatching(/No rank above 2/) }]);
  const noise = await survey(randomStream(1).uniformMatrix(60, 40), { ks: [1, 2, 3] });
  expect(noise.metrics).toMatchObject({ k: 1, doubts: [expect.stringMatching(/no better than their mean/)] });
});

test('a close rival, a gap in the ranks and unstable components each leave it undecided', () => {
  const rank = (k, heldout_error, stability = 1) => ({ k, heldout_error, heldout_se: 0.01, stability });
  const doubts = (...ranks) => recommend(ranks, { min_gain: 0, min_stability: 0.5 }).doubts.join();
  expect(doubts(rank(1, 0.5), rank(2, 0.305), rank(3, 0.3))).toBe('');
  expect(doubts(rank(1, 0.315), rank(2, 0.3), rank(3, 0.4))).toMatch(/Rank 1 is within two/);
  expect(doubts(rank(1, 0.5), rank(4, 0.3), rank(8, 0.4))).toMatch(/Rank 3 was not.*Rank 5 was not/);
  expect(doubts(rank(1, 0.5), rank(2, 0.3, 0.2), rank(3, 0.4))).toMatch(/disagree/);
});

test('of a very sparse matrix it hides few zeros, which stand for their full share', () => {
  const A = toSparse(tabulate(300, 300, (i, j) => Number((i + j) % 100 === 0)));
  const { entries, zeroWeight } = hideEntries(A, 0.2, randomStream(1));
  const zeros = entries.values.filter((x) => x === 0).length;
  expect(zeros).toBeLessThan(1.2 * A.values.length);
  expect((zeros * zeroWeight) / (90_000 - A.values.length)).toBeCloseTo(0.2, 1);
});

test('what cannot be surveyed is refused', async () => {
  await expect(survey(X, { ks: [40] })).rejects.toThrow(/below 40/);
  await expect(survey(X, { holdout: 0.001 })).rejects.toThrow(/Raise holdout/);
  await expect(survey(mapStored(X, () => 2))).rejects.toThrow(/Every entry/);
});
