import { expect, test } from 'vitest';
import { tabulate } from '../../../services/core/data/matrix.js';
import { selectColumns, selectRows } from '../../../services/core/data/rearrange.js';
import { labelled, numberedLabels, transposeLabelled } from '../../../services/core/data/value.js';
import { planted } from '../../support/planted.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const truth = planted(20, 30, 3);
const [samples, genes] = [numberedLabels('s', 20), numberedLabels('g', 30)];
const H = labelled(truth.H, ['a', 'b', 'c'], genes);
const X = labelled(truth.exact, samples, genes);

test.each([2, 1, 0])('known signatures give back their weights, β = %d', async (beta_loss) => {
  const { W } = (await runMethod('transform', { X, H }, { beta_loss })).artifacts;
  expectClose(W, truth.W, { atol: 1e-6 });
  expect(W.labels).toEqual([samples, ['a', 'b', 'c']]);
});

test('a row does not depend on the rest of its batch', async () => {
  const weights = async (A) => (await runMethod('transform', { X: labelled(A), H }, { beta_loss: 1 })).artifacts.W.data;
  expectClose(await weights(selectRows(truth.X, [7])), selectRows(await weights(truth.X), [7]), { atol: 1e-12 });
});

test('features are matched by label, and the unmatched ones reported', async () => {
  const kept = [...genes.keys()].slice(2).reverse();
  const shuffled = selectColumns(truth.exact, kept);
  const withExtra = tabulate(20, 29, (i, j) => (j < 28 ? shuffled.values[i * 28 + j] : 99));
  const result = await runMethod('transform', {
    X: labelled(withExtra, samples, [...kept.map((j) => genes[j]), 'new']),
    H,
  });
  expectClose(result.artifacts.W, truth.W, { atol: 1e-8 });
  expect(result.warnings.map(({ code }) => code)).toEqual(['missing_features', 'extra_features']);
  expect(result.artifacts.unmatched_features.columns.map(({ values }) => values)).toEqual([
    ['g_1', 'g_2', 'new'],
    ['model', 'model', 'X'],
  ]);
});

test.each([
  ['labelled', transposeLabelled(X)],
  ['bare', transposeLabelled(labelled(truth.exact))],
])('%s data the wrong way round gets a hint', async (_, turned) => {
  await expect(runMethod('transform', { X: turned, H })).rejects.toThrow('looks transposed');
});

test('it takes a model or components, not both or neither', async () => {
  const model = await runMethod('nmf', { X }, { n_components: 3 });
  await expect(runMethod('transform', { X })).rejects.toThrow('found neither');
  await expect(runMethod('transform', { X, H, model })).rejects.toThrow('found both');
});

test('a transform carries its own limits', async () => {
  const model = await runMethod('nmf', { X }, { n_components: 3, solver: 'mu' });
  const { metrics, warnings } = await runMethod('transform', { X, model }, { max_iter: 3 });
  expect(metrics).toMatchObject({ n_iter: 3, converged: false });
  expect(warnings[0].code).toBe('max_iter_reached');
});

test('inverse-transform takes the weights by component name', async () => {
  const W = labelled(selectColumns(truth.W, [2, 0, 1]), samples, ['c', 'a', 'b']);
  const rebuilt = (await runMethod('inverse-transform', { W, H })).artifacts.X;
  expectClose(rebuilt, truth.exact, { rtol: 1e-12 });
  expect(rebuilt.labels).toEqual([samples, genes]);
});
