import { describe, expect, test } from 'vitest';
import { forEachStored, mapStored, tabulate, toSparse, zeros } from '../../../services/core/data/matrix.js';
import { labelled, numberedLabels } from '../../../services/core/data/value.js';
import { scaled } from '../../../services/solver/numerics/elementwise.js';
import { multiply } from '../../../services/solver/numerics/products.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { planted } from '../../support/planted.js';
import { expectClose, matrixInput } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const { X, exact } = planted(50, 40, 3);
const fit = (inputs, params, options) =>
  runMethod('nmf', { X: labelled(X), ...inputs }, { n_components: 3, ...params }, options);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe.each([
  ['auto', 2],
  ['auto', 1],
  ['auto', 0],
  ['cd', 2],
  ['mu', 2],
  ['mu', 1],
])('missing entries with %s, β = %d', (solver, beta_loss) => {
  const random = randomStream(2);
  const mask = tabulate(50, 40, () => Number(random.uniform() < 0.3));
  const isHidden = (i, j) => mask.values[i * 40 + j] === 1;
  const spoiled = mapStored(exact, (x, i, j) => (isHidden(i, j) ? 1000 : x));
  const params = { solver, beta_loss, tol: 0, max_iter: solver === 'auto' ? 150 : 600 };

  test('NaN cells, a mask and unstored entries give one fit, which recovers what was hidden', async () => {
    const withNaN = labelled(mapStored(exact, (x, i, j) => (isHidden(i, j) ? Number.NaN : x)));
    const model = await fit({ X: withNaN }, params);
    const Y = multiply(model.artifacts.W.data, model.artifacts.H.data);
    const squares = { hidden: 0, error: 0, observedError: 0 };
    forEachStored(exact, (x, i, j, at) => {
      squares.hidden += isHidden(i, j) ? x ** 2 : 0;
      squares[isHidden(i, j) ? 'error' : 'observedError'] += (x - Y.values[at]) ** 2;
    });
    expect(Math.sqrt(squares.error / squares.hidden)).toBeLessThan(0.03);
    if (beta_loss === 2)
      expectClose(model.metrics.reconstruction_err, Math.sqrt(squares.observedError), { atol: 1e-5 });

    const short = { ...params, max_iter: 10 };
    const wanted = (await fit({ X: withNaN }, short)).artifacts.H;
    const others = [
      await fit({ X: labelled(spoiled), mask: labelled(mask) }, short),
      await fit({ X: labelled(toSparse(spoiled)), mask: labelled(toSparse(mask)) }, short),
      await fit({ X: labelled(toSparse(exact, (_, i, j) => !isHidden(i, j))) }, { ...short, missing: 'unstored' }),
    ];
    for (const other of others) expectClose(other.artifacts.H, wanted, { atol: 1e-7 });

    const again = await runMethod('transform', { model, X: labelled(spoiled), mask: labelled(mask) });
    expectClose(again.artifacts.W, model.artifacts.W, { atol: solver === 'auto' ? 1e-7 : 0.05 });
  });
});

test('a stored zero is an observed rating', async () => {
  const ratings = (keep) =>
    labelled(
      toSparse(
        matrixInput([
          [4, 4],
          [4, 0],
        ]).data,
        keep,
      ),
    );
  const error = async (A) => (await fit({ X: A }, { n_components: 1, missing: 'unstored' })).metrics.reconstruction_err;
  expect(await error(ratings((x) => x > 0))).toBeLessThan(0.01);
  expect(await error(ratings(() => true))).toBeGreaterThan(2);
});

test('a run continued from its factors goes on where it stopped', async () => {
  const params = { solver: 'cd', tol: 0 };
  const first = await fit({}, { ...params, max_iter: 5 });
  const second = await fit(
    { W0: first.artifacts.W, H0: first.artifacts.H },
    { ...params, max_iter: 7, n_components: null },
  );
  expect(second.artifacts.H).toEqual((await fit({}, { ...params, max_iter: 12 })).artifacts.H);
});

test('restarts keep the lowest loss, the first of them from the given start', async () => {
  const params = { n_components: 6, max_iter: 8 };
  const { W, H } = planted(50, 40, 6);
  const start = { W0: labelled(W), H0: labelled(H) };
  const { artifacts, metrics } = await fit(start, { ...params, n_init: 4 });
  const errors = artifacts.restarts.columns.find(({ name }) => name === 'reconstruction_err').values;
  expect(new Set(errors).size).toBe(4);
  expect(metrics.reconstruction_err).toBe(Math.min(...errors));
  expect(errors[0]).toBe((await fit(start, params)).metrics.reconstruction_err);
});

test.each([
  { solver: 'auto' },
  { beta_loss: 1 },
  { solver: 'cd', shuffle: true },
  { solver: 'mu' },
  { solver: 'hals' },
  { solver: 'bpp' },
])('an interrupted fit resumes to the same bytes: %j', async (params) => {
  const checkpoints = new Map();
  await expect(fit({}, params, { checkpoints, cancelAfter: 6 })).rejects.toThrow('cancelled');
  const [resumed, whole] = [await fit({}, params, { checkpoints }), await fit({}, params)];
  expect(resumed.losses[0].iteration).toBeGreaterThan(7);
  expect([resumed.artifacts, resumed.metrics]).toEqual([whole.artifacts, whole.metrics]);
});

test('labels reach the factors and the top features', async () => {
  const [samples, genes] = [numberedLabels('s', 50), numberedLabels('g', 40)];
  const { W, H, top_features } = (await fit({ X: labelled(X, samples, genes) })).artifacts;
  expect([W.labels[0], H.labels[1], W.labels[1]]).toEqual([samples, genes, H.labels[0]]);
  const first = [...H.data.values.subarray(0, 40)];
  expect(top_features.columns.find(({ name }) => name === 'feature').values[0]).toBe(
    genes[first.indexOf(Math.max(...first))],
  );
});

test.each([
  [{ max_iter: 2 }, 'max_iter_reached'],
  [{ alpha_w: 0.01, alpha_h: 0 }, 'penalty_moves_scale'],
  [{ n_components: 12, alpha_w: 0.1, l1_ratio: 1 }, 'dead_component'],
  [{ solver: 'mu', init: 'nndsvd' }, 'zeros_stay_zero'],
])('%j warns of %s', async (params, code) => {
  expect(codes(await fit({}, params))).toContain(code);
});

test('a sound fit warns of nothing, and tiny data under fixed thresholds does', async () => {
  expect(codes(await fit())).toEqual([]);
  expect(codes(await fit({ X: labelled(scaled(1e-6, X)) }, { solver: 'cd' }))).toContain('tiny_values');
});

const withCell = (value) =>
  labelled(
    mapStored(X, (x, i, j) => (i === 2 && j === 4 ? value : x)),
    null,
    numberedLabels('g', 40),
  );

test.each([
  [{ X: withCell(-1) }, {}, 'found -1 at row 3, column 5 ("g_5")'],
  [{ X: labelled(toSparse(withCell(Infinity).data)) }, {}, 'Infinity at row 3, column 5'],
  [{ X: withCell(0) }, { beta_loss: 'itakura-saito' }, 'holds 1 zeros'],
  [{ X: withCell(Number.NaN) }, { solver: 'bpp' }, 'cannot skip missing entries (the first is at row 3'],
  [{ X: labelled(zeros(4, 4)) }, {}, 'nothing to factorize'],
  [{ W0: labelled(X), H0: labelled(X) }, {}, 'inputs.W0 must be 50 x 3'],
  [{ mask: labelled(zeros(40, 50)) }, {}, '"transpose": true'],
  [{ mask: labelled(mapStored(X, () => 1)) }, {}, 'Check the mask'],
  [{}, { n_component: 3 }, 'Did you mean "n_components"?'],
  [{}, { tol: -1 }, 'params.tol must be a number ≥ 0 or null; found -1'],
  [{}, { solver: 'cd', beta_loss: 1 }, 'needs the solver "auto" or "mu"'],
  [{}, { solver: 'hals', alpha_w: 1 }, 'must be 0'],
  [{}, { solver: 'rank2' }, 'must be 2'],
  [{}, { shuffle: true }, 'needs the solver "cd"'],
  [{}, { init: 'nndsvd', n_components: 41 }, 'n_components ≤ 40'],
  [{}, { init: 'custom' }, 'needs both inputs.W0 and inputs.H0'],
  [{}, { missing: 'unstored' }, 'needs a sparse X'],
  [{}, { image_shape: [5, 5] }, '25 pixels'],
  [{}, { alpha_w: 1000, l1_ratio: 1 }, 'The penalties outweigh the data'],
  [{}, { alpha_w: 1000, l1_ratio: 0, beta_loss: 2 }, 'The penalties outweigh the data'],
])('refusal %#', async (inputs, params, message) => {
  await expect(fit(inputs, params)).rejects.toThrow(message);
});
