import { expect, test } from 'vitest';
import { fromRows } from '../../../services/core/data/matrix.js';
import { labelFactors, startFactors } from '../../../services/solver/methods/deep-nmf/factors.js';
import { chooseRun } from '../../../services/solver/methods/deep-nmf/sweep/grid.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const INPUTS = { a: 'X', w: 'W0', w1: 'W1_0', w2: 'W2_0', w3: 'W3_0', h: 'H0', h_mid: 'H_mid0' };
const OUTPUTS = { w: 'W', w1: 'W1', w2: 'W2', w3: 'W3', h: 'H', h_mid: 'H_mid' };

const named = ({ ws = [], ...others }) => Object.entries(others).concat(ws.map((w, i) => [`w${i + 1}`, w]));
const columnsOf = ({ columns }) => Object.fromEntries(columns.map(({ name, values }) => [name, values]));

function runCase({ inputs, params }, more = {}) {
  const given = Object.fromEntries(named(inputs).map(([name, rows]) => [INPUTS[name], matrixInput(rows)]));
  return runMethod('deep-nmf', given, { ...params, ...more });
}

function expectCase({ artifacts }, { expected: { history, ...factors }, tolerance }) {
  const within = { atol: tolerance.abs, rtol: tolerance.rel };
  for (const [name, rows] of named(factors)) expectClose(artifacts[OUTPUTS[name]], rows, within, name);
  for (const [field, values] of Object.entries(history)) {
    const known = values.filter((value) => value !== null);
    expect(columnsOf(artifacts.history)[field]).toHaveLength(values.length);
    expectClose(columnsOf(artifacts.history)[field].slice(0, known.length), known, within, field);
  }
}

test.each(['adam', 'mu', 'deep_2w', 'deep_2w_cosine', 'deep_2w_eye', 'deep_article', 'deep_n'])('%s', async (name) => {
  const example = reference('deep-nmf', name);
  expectCase(await runCase(example), example);
});

test('rank_plateaus, and stopping on the first', async () => {
  const example = reference('deep-nmf', 'rank_plateaus');
  const whole = await runCase(example);
  expectCase(whole, example);
  expect(columnsOf(whole.artifacts.plateaus)).toMatchObject({ first_epoch: [620, 2340], last_epoch: [800, 3160] });
  const { metrics, artifacts } = await runCase(example, { plateau: {}, snapshots: 3 });
  expect([metrics.stop_reason, metrics.epochs_run, artifacts.snapshots.labels[0]]).toEqual([
    'plateau',
    621,
    ['0', '620'],
  ]);
}, 120_000);

test.each([
  ['shallow', 'adam', ['r']],
  ['deep', 'deep_2w', ['r1', 'r2']],
])('init_ssvd, %s', (depth, model, sizes) => {
  const { inputs, params, expected, tolerance } = reference('deep-nmf', 'init_ssvd');
  const training = { model, init: params.init, ranks: sizes.map((size) => params[size]) };
  const factors = labelFactors(startFactors(fromRows(inputs.a), training, randomStream(1)), []);
  for (const [name, rows] of named(expected[depth]))
    expectClose(factors[OUTPUTS[name]], rows, { atol: tolerance.abs }, name);
});

test.each([0, 1, 2, 3])('metrics, matrix %i', async (i) => {
  const { inputs, expected, tolerance } = reference('deep-nmf', 'metrics');
  const { metrics } = await runMethod('effective-rank', { X: matrixInput(inputs.matrices[i]) });
  for (const [name, values] of Object.entries(expected))
    expectClose(metrics[name], values[i], { atol: tolerance.abs }, name);
});

test('sweep_choice', () => {
  const { inputs, params, expected } = reference('deep-nmf', 'sweep_choice');
  const runs = inputs.runs.map((run) => ({ ...run, ranks: [run.r1, run.r2], relative_error: run.final_error }));
  expect(chooseRun(runs, { ...params, use_seconds: true })).toBe(expected.chosen_index);
  expect(
    chooseRun(
      runs.map((run, i) => ({ ...run, seconds: i })),
      { ...params, use_seconds: false },
    ),
  ).toBe(2);
});
