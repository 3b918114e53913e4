import { describe, expect, test } from 'vitest';
import { fromRows, toRows, toSparse } from '../../services/core/data/matrix.js';
import { transpose } from '../../services/core/data/rearrange.js';
import { labelled } from '../../services/core/data/value.js';
import scipy from '../fixtures/numerics/scipy_values.json';
import { expectClose, matrixInput } from '../support/reference.js';
import { runMethod } from '../support/run-method.js';

const { counts, variable, scaled, standardized, tfidf } = scipy.prepare;
const TIGHT = { atol: 1e-12 };
const prepare = (X, params, options) => runMethod('prepare', { X: X.kind ? X : matrixInput(X) }, params, options);
const rowsOf = async (X, params) => toRows((await prepare(X, params)).artifacts.X.data);
const cells = (table) => table.columns.map(({ values }) => values);

describe.each([
  ['dense', fromRows(counts)],
  ['sparse', toSparse(fromRows(counts))],
])('%s counts', (_, A) => {
  const params = { normalize_total: 'median', log1p: true, most_variable: 4, scale: 'unit-variance' };

  test('the single-cell recipe matches scikit-learn, with samples on either axis', async () => {
    const { X } = (await prepare(labelled(A), params)).artifacts;
    expectClose(X, scaled, TIGHT);
    expect([X.data.sparse, X.labels]).toEqual([A.sparse, [null, variable.map(String)]]);
    const turned = await prepare(labelled(A), { ...params, transpose: true, samples: 'columns' });
    expectClose(transpose(turned.artifacts.X.data), scaled, TIGHT);
  });

  test('tf-idf matches scikit-learn', async () => {
    expectClose(await rowsOf(labelled(A), { tfidf: true }), tfidf, TIGHT);
  });
});

test('centring and scaling give z-scores, whose negatives go afterwards', async () => {
  const params = { center: true, scale: 'unit-variance' };
  expectClose(await rowsOf(counts, params), standardized, TIGHT);
  const clipped = standardized.flat().map((z) => Math.max(z, 0));
  expectClose(await rowsOf(counts, { ...params, negatives: 'clip' }), clipped, TIGHT);
});

test('filters run in order and are recorded', async () => {
  const rows = [
    [1, 0, 2, 9],
    [Number.NaN, Number.NaN, 5, 9],
    [0, 1, 0, 9],
    [3, 0, 4, 9],
  ];
  const X = labelled(fromRows(rows), ['a', 'b', 'c', 'd'], ['p', 'q', 'r', 'class']);
  const params = { drop_columns: ['class'], max_row_missing: 0.5, min_row_total: 2, min_column_nonzeros: 1 };
  const { artifacts, metrics } = await prepare(X, params);
  expect(artifacts.X).toEqual(
    labelled(
      fromRows([
        [1, 2],
        [3, 4],
      ]),
      ['a', 'd'],
      ['p', 'r'],
    ),
  );
  expect(cells(artifacts.dropped).slice(1)).toEqual([['class', 'b', 'c', 'q'], Object.keys(params)]);
  expect(cells(artifacts.changes)[1][2]).toBe('Dropped 1 of 3 rows with a sum under 2.');
  expect(metrics).toEqual({ rows: 2, columns: 2, dropped_rows: 2, dropped_columns: 2 });
});

test('missing cells are skipped, kept or filled', async () => {
  const X = [
    [-1, null],
    [3, 4],
    [1, 8],
  ];
  expectClose(await rowsOf(X, { negatives: 'shift' }), [0, null, 4, 5, 2, 9], TIGHT);
  expectClose(await rowsOf(X, { negatives: 'clip', fill_missing: 'mean' }), [0, 6, 3, 4, 1, 8], TIGHT);
  expectClose(
    await rowsOf(X, { fill_missing: 0, samples: 'columns', scale: 'unit-length' }),
    [-1, 0, 0.6, 0.8, 65 ** -0.5, 8 * 65 ** -0.5],
    TIGHT,
  );
});

test('dispersion prefers a feature that varies for its size', async () => {
  const X = [
    [100, 0],
    [110, 4],
  ];
  expect(await rowsOf(X, { most_variable: 1 })).toEqual([[100], [110]]);
  expect(await rowsOf(X, { most_variable: 1, variability: 'dispersion' })).toEqual([[0], [4]]);
});

test('a constant feature is left alone, with a warning', async () => {
  const { artifacts, warnings } = await prepare(
    [
      [0.1, 1],
      [0.1, 2],
      [0.1, 4],
    ],
    { scale: 'unit-variance' },
  );
  expect(toRows(artifacts.X.data).map(([x]) => x)).toEqual([0.1, 0.1, 0.1]);
  expect(warnings).toMatchObject([{ code: 'not_scaled' }]);
});

const signed = [
  [1, -2],
  [3, 4],
];
test.each([
  [signed, { log1p: true }, /log1p needs non-negative.*-2 at row 1, column 2.*negatives/],
  [signed, { min_row_total: 100 }, /min_row_total drops all 2 rows/],
  [signed, { drop_rows: ['7'] }, /none of the rows is "7"/],
  [signed, { variability: 'dispersion' }, /most_variable/],
  [[[-1]], { negatives: 'clip' }, /zero or missing/],
  [[[1e200], [1]], { scale: 'unit-length' }, /too large/],
  [labelled(toSparse(fromRows(signed))), { center: true }, /fill in the sparse/],
  [labelled(toSparse(fromRows(signed))), { negatives: 'shift' }, /fill in the sparse/],
])('refusal %#', async (X, params, message) => {
  await expect(prepare(X, params)).rejects.toThrow(message);
});
