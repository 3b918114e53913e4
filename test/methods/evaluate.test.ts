import { expect, test } from 'vitest';
import { toRows } from '../../services/core/data/matrix.js';
import { labelledVector, table } from '../../services/core/data/value.js';
import { expectClose, reference } from '../support/reference.js';
import { runMethod } from '../support/run-method.js';

const evaluate = (assignments, labels, params) => runMethod('evaluate', { assignments, labels }, params);
const found = labelledVector([10, 10, 2, -1], ['a', 'b', 'c', 'd']);

test("matches SUMO's scores on tables that share some samples", async () => {
  const { inputs, expected, tolerance } = reference('sumo', 'evaluate');
  const { metrics, warnings } = await evaluate(table(inputs.clusters), table(inputs.labels));
  expectClose([metrics.nmi, metrics.purity, metrics.ari], [expected.NMI, expected.purity, expected.ARI], {
    atol: tolerance.abs,
  });
  expect(metrics.common_samples).toBe(expected.common_samples);
  expect(warnings.map(({ code }) => code)).toEqual(['unmatched_labels', 'unmatched_labels']);
});

test('reads the named columns, and leaves out empty labels and, if asked, the unassigned', async () => {
  const known = table({ age: [1, 2, 3, 4], name: ['d', 'c', 'b', 'a'], type: ['x', 'y', null, 'x'] });
  const params = { labels_id_column: 'name', labels_column: 'type' };
  const { artifacts, warnings } = await evaluate(found, known, params);
  expect(artifacts.contingency.labels).toEqual([
    ['-1', '2', '10'],
    ['x', 'y'],
  ]);
  expect(toRows(artifacts.contingency.data).flat()).toEqual([1, 0, 0, 1, 1, 0]);
  expect(warnings).toMatchObject([{ code: 'missing_labels' }]);
  const { metrics } = await evaluate(found, known, { ...params, unassigned: 'exclude', metric: 'ARI' });
  expect(metrics).toEqual({ ari: 1, common_samples: 2 });
});

test('pairs rows in order when there are no names, or when told to', async () => {
  const label = ['x', 'x', 'y', 'z'];
  expect((await evaluate(found, table({ label }))).metrics.ari).toBe(1);
  const misnamed = table({ sample: ['q', 'q', 'r', 's'], label });
  expect((await evaluate(found, misnamed, { match: 'position' })).metrics.ari).toBe(1);
});

test.each([
  [{ sample: ['a', 'a'], label: [1, 2] }, /repeat in inputs.labels: "a"/],
  [{ sample: ['q'], label: [1] }, /No label of inputs.assignments/],
  [{ sample: ['a'], label: [null] }, /No sample has both/],
  [{ sample: ['a'], age: [1], sex: ['f'] }, /params.labels_column/],
  [{ label: [1, 2] }, /same length/],
])('refusal %#', async (labels, message) => {
  await expect(evaluate(found, table(labels))).rejects.toThrow(message);
});
