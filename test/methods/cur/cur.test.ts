import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRows, tabulate, toRows, toSparse } from '../../../services/core/data/matrix.js';
import { selectColumns, selectRows } from '../../../services/core/data/rearrange.js';
import { labelled, labelledArray, labelledVector, table } from '../../../services/core/data/value.js';
import { leverageOf } from '../../../services/solver/methods/cur/leverage.js';
import { drawSubsample } from '../../../services/solver/methods/cur/subsample.js';
import { clusterMembers, encodeLabels } from '../../../services/solver/numerics/clustering/labels.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { expectClose, matrixInput, reference, referenceNames } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const values = (artifact) => Array.from(artifact.data.values);
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const names = referenceNames('cur').filter((name) => !name.endsWith('frequencies'));

test.each(names.flatMap((name) => ['dense', 'sparse'].map((layout) => [name, layout])))(
  'reference %s, %s',
  async (name, layout) => {
    const {
      params: { variant, ...params },
      inputs,
      expected,
      tolerance,
    } = reference('cur', name);
    const X = layout === 'dense' ? fromRows(inputs.X) : toSparse(fromRows(inputs.X));
    const { uniforms: u, subsamples } = inputs;
    const uniforms =
      u &&
      (subsamples ? labelledArray([u.length, u[0].length, X.cols], Float64Array.from(u.flat(2))) : labelledVector(u));
    const given = { X: labelled(X), uniforms, subsamples: subsamples && matrixInput(subsamples) };
    const result = await runMethod(variant.replace('_', '-'), given, params);
    const { leverage_scores: scores, ...exact } = expected;
    for (const [output, value] of Object.entries(exact)) expectClose(result.artifacts[output], value, {}, output);
    if (!scores) return;
    const mean = (r, j) => scores.reduce((total, one) => total + one[r][j], 0) / scores.length;
    const wanted = subsamples ? tabulate(scores[0].length, X.cols, mean) : scores;
    expectClose(result.artifacts.leverage_scores, wanted, tolerance.leverage_scores, 'leverage');
    for (const [b, rows] of subsamples?.entries() ?? []) {
      const own = leverageOf(selectRows(X, rows), result.params.ks, result.params, testContext());
      expectClose(own.scores, scores[b], tolerance.leverage_scores, `leverage of subsample ${b}`);
    }
  },
);

test('a subsample gives every group its share, to within one row', () => {
  const property = fc.property(fc.array(fc.nat(5), { minLength: 1 }), fc.nat(), (labels, seed) => {
    const groups = clusterMembers(encodeLabels(labels).labels);
    const size = 1 + (seed % labels.length);
    const rows = new Set(drawSubsample(groups, size, randomStream(seed)));
    expect(rows.size).toBe(size);
    for (const members of groups) {
      const drawn = members.filter((i) => rows.has(i)).length;
      expect(Math.abs(drawn - (members.length * size) / labels.length)).toBeLessThan(1);
    }
  });
  fc.assert(property);
});

const FEATURES = ['a', 'b', 'zero', 'a+b'];
const SAMPLES = ['s0', 's1', 's2', 's3', 's4', 's5', 's6', 's7', 's8', 's9'];
const rankTwo = tabulate(10, 4, (i, j) => [i - 4, 3 * (i % 3), 0, i - 4 + 3 * (i % 3)][j]);
const X = labelled(rankTwo, SAMPLES, FEATURES);
const UOI = { max_k: 2, n_boots: 4, boots_frac: 0.8 };

test('a rank beyond the data is cut, and dependent columns leave no error', async () => {
  const result = await runMethod('cur', { X }, { max_k: 4, c: 1e9 });
  expect([codes(result), result.artifacts.components.labels[1].toSorted()]).toEqual([['low_rank'], ['a', 'a+b', 'b']]);
  expect(result.metrics.reconstruction_err).toBeLessThan(1e-5);
});

test('the error is that of projecting on the chosen columns', async () => {
  const inputs = {
    X: matrixInput([
      [2, 1],
      [0, 3],
    ]),
    uniforms: labelledVector([0, 0.99]),
  };
  const { metrics } = await runMethod('cur', inputs, { max_k: 2, c: 1 });
  expect(metrics).toMatchObject({ n_columns: 1, reconstruction_err: expect.closeTo(3, 9) });
});

test('an empty selection has no columns, and a warning', async () => {
  const model = await runMethod('uoi-cur', { X }, { ...UOI, cs: 1e-9 });
  expect([model.artifacts.components.shape, codes(model)]).toEqual([[10, 0], ['empty_selection']]);
  expect((await runMethod('transform', { X, model })).artifacts.W.shape).toEqual([10, 0]);
});

test('shares are not rounded down by a hair, and subsamples differ', async () => {
  const diagonal = labelled(tabulate(3, 3, (i, j) => Number(i === j) * (3 - i)));
  const params = { max_k: 1, n_boots: 100, boots_frac: 0.34, stability_selection: 0.29 };
  const { artifacts, metrics } = await runMethod('uoi-cur', { X: diagonal }, params);
  expect(metrics.threshold).toBe(29);
  expect(values(artifacts.selection_counts).every((count) => count > 15 && count < 55)).toBe(true);
});

test('groups are matched to samples by label, and stratify the subsamples', async () => {
  const stratify = SAMPLES.map((_, i) => i % 2);
  const groups = table({ sample: SAMPLES.toReversed(), group: stratify.toReversed() });
  const scores = async (inputs, params) =>
    (await runMethod('uoi-cur', { X, ...inputs }, { ...UOI, ...params })).artifacts.leverage_scores;
  expect(await scores({ groups }, {})).toEqual(await scores({}, { stratify }));
  expect(await scores({ groups }, {})).not.toEqual(await scores({}, {}));
});

test.each([
  ['cur', { max_k: 2 }],
  ['uoi-cur', UOI],
])('%s serves as the model of a transform', async (method, params) => {
  const model = await runMethod(method, { X }, params);
  const transform = (data, more = {}, given = {}) => runMethod('transform', { X: data, model, ...more }, given);
  const columns = (order) =>
    labelled(
      selectColumns(rankTwo, order),
      SAMPLES,
      order.map((j) => FEATURES[j]),
    );
  expect((await transform(columns([3, 0, 1]))).artifacts.W).toEqual(model.artifacts.components);
  expect(toRows((await transform(labelled(rankTwo))).artifacts.W.data)).toEqual(
    toRows(model.artifacts.components.data),
  );
  await expect(transform(columns([0, 1, 2]))).rejects.toThrow(/lacks 1 of the columns .*"a\+b"/);
  await expect(transform(matrixInput([[1, 2, 3]]))).rejects.toThrow(/3 columns, but the model has 4/);
  await expect(transform(X, {}, { alpha_w: 0 })).rejects.toThrow(/params.alpha_w does not apply/);
  await expect(transform(X, { mask: X })).rejects.toThrow(/inputs.mask does not apply/);
  await expect(runMethod('inverse-transform', { W: X, model })).rejects.toThrow(/must be the id of a run of/);
});

test.each([
  [{ max_k: 4, boots_frac: 0.3 }, /max_k must be at most 3/],
  [{ stability_selection: 0.2 }, /asks for 0 of the 4/],
  [{ stability_selection: 2.5 }, /whole count/],
  [{ ks: [3] }, /up to max_k = 2/],
  [{ cs: [1, 2, 3] }, /one for each of the 2 ks/],
  [{ stratify: [1, 2] }, /each of the 10 rows/],
  [{ tol: 0.1 }, /needs the algorithm "arpack"/],
])('%j is refused', async (params, message) => {
  await expect(runMethod('uoi-cur', { X }, { ...UOI, ...params })).rejects.toThrow(message);
});
