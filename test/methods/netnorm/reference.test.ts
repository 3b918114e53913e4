import { expect, test } from 'vitest';
import { fromRows, toRows } from '../../../services/core/data/matrix.js';
import { selectRows, transpose } from '../../../services/core/data/rearrange.js';
import { labelledVector, table } from '../../../services/core/data/value.js';
import { normalized, rankProfiles } from '../../../services/solver/methods/netnorm/profiles.js';
import { comparablePairs, concordance } from '../../../services/solver/methods/netnorm/survival/pairs.js';
import { fitSvm, predict } from '../../../services/solver/methods/netnorm/survival/svm.js';
import { adjustedRandIndex } from '../../../services/solver/numerics/clustering/index.js';
import { mean } from '../../../services/solver/numerics/statistics/index.js';
import { valuesOf } from '../../support/graphs.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { cohortOf, recordsOf } from './support.js';

function pairsOf({ days, status }) {
  const outcomes = { days: Float64Array.from(days), deceased: Uint8Array.from(status, (word) => word === 'deceased') };
  return comparablePairs(outcomes, [...days.keys()]);
}

const inOrder = (pairs, values) => Array.from(pairs.patients, (i) => values[i]);

test('representations', async () => {
  const { params, inputs, expected, tolerance } = reference('netnorm', 'representations');
  const represent = async (settings, more = {}) =>
    (await runMethod('netnorm', { ...cohortOf(inputs), ...more }, { ...params, ...settings })).artifacts.X;
  for (const method_rep of [
    'rawrestricted',
    'nb_mut',
    'smoothing',
    'smoothing_1iter_DAD',
    'neighbours',
    'neighbours_DAD',
  ]) {
    const atol = tolerance[method_rep] ?? tolerance.abs;
    expectClose(await represent({ method_rep, method_norm: 'none' }), expected[method_rep], { atol }, method_rep);
  }
  expect(toRows((await represent({})).data)).toEqual(expected.netnorm);
  const shuffled = await represent({}, { randomized_network_genes: table({ gene: inputs.randomized_network_genes }) });
  expect([toRows(shuffled.data), shuffled.labels[1]]).toEqual([
    expected.netnorm_randomized,
    inputs.randomized_network_genes,
  ]);

  const patients = [...inputs.scores.keys()];
  const scores = { patients: patients.length, genes: 30, rows: inputs.scores.map((row) => Float64Array.from(row)) };
  const normalize = (how) => normalized(rankProfiles(scores, how, 12), { patients, reference: patients, k: params.k });
  expectClose(normalize('qn'), expected.scores_qn, { atol: tolerance.abs }, 'qn');
  expect(toRows(normalize('stair'))).toEqual(expected.scores_stair);
});

test('concordance', () => {
  const { inputs, expected, tolerance } = reference('netnorm', 'concordance');
  for (const [c, given] of inputs.cases.entries()) {
    const { pairs: count, upstream_ci, double_ties } = expected.cases[c];
    const pairs = pairsOf(given);
    expect(pairs.count).toBe(count);
    const scores = ['upstream', 'standard'].map((rule) => concordance(pairs, inOrder(pairs, given.prediction), rule));
    expectClose(scores, [upstream_ci, upstream_ci - double_ties / count], { atol: tolerance.abs });
  }
});

test('survival_svm', () => {
  const { inputs, expected, tolerance } = reference('netnorm', 'survival_svm');
  const pairs = pairsOf(inputs);
  const features = transpose(selectRows(fromRows(inputs.features), pairs.patients));
  const centred = (values) => Array.from(values, (x) => x - mean(values));
  expect(pairs.count).toBe(expected.pairs);
  for (const { C, objective, prediction } of expected.fits) {
    const fit = fitSvm({ features, pairs, C });
    expect(fit.converged).toBe(true);
    expectClose(fit.objective, objective, { rtol: 1e-6 }, 'objective');
    expectClose(centred(predict(features, fit.w)), centred(inOrder(pairs, prediction)), {
      atol: tolerance.centred_prediction_abs,
    });
  }
});

test.each(['survpred_netnorm', 'survpred_nsqn'])('%s', async (name) => {
  const { params, inputs, expected, tolerance } = reference('netnorm', name);
  const clinical = inputs.clinical_names.map((column, j) => [column, inputs.clinical.map((row) => row[j])]);
  const given = {
    ...cohortOf(inputs),
    survival: table({ Days_survival: inputs.days, Vital_Status: inputs.status, ...Object.fromEntries(clinical) }),
    outer_folds: labelledVector(inputs.outer_folds),
    inner_folds: matrixInput(inputs.inner_folds),
  };
  const { artifacts, metrics, warnings } = await runMethod('netnorm-survival', given, params);
  expect(warnings.map(({ code }) => code)).not.toContain('not_converged');
  expectClose(metrics.concordance, mean(expected[params.data_type].ci_test), { atol: tolerance.mean_ci_test });
  for (const [model, original] of Object.entries(expected)) {
    const folds = recordsOf(artifacts.folds).filter((fold) => fold.model === model);
    for (const score of Object.keys(original).filter((key) => /^ci_(train|test)/.test(key))) {
      expectClose(
        mean(folds.map((fold) => fold[score])),
        mean(original[score]),
        { atol: tolerance.mean_ci_test },
        `${model} ${score}`,
      );
    }
    if (original.ci_cv)
      expectClose(
        folds.map(({ ci_cv }) => ci_cv),
        original.ci_cv,
        { atol: tolerance.ci_cv },
        model,
      );
  }
});

test('stratification by NMF and by k-means', async () => {
  const { params, inputs, expected, tolerance } = reference('netnorm', 'stratification');
  const { N: n, k, alpha } = params;
  const stratify = (settings, more = {}) => runMethod('netnorm-stratify', { ...cohortOf(inputs), ...more }, settings);
  for (const { method_rep, method_norm, labels, residual_norm } of expected.nmf) {
    const { artifacts, metrics } = await stratify({ n, k, alpha, method_rep, method_norm });
    expectClose(metrics.residual_norm, residual_norm, { rtol: tolerance.nmf_residual_rel }, method_rep);
    expect(adjustedRandIndex(valuesOf(artifacts.assignments), labels)).toBeGreaterThanOrEqual(0.9);
  }

  const started = await stratify(
    { n, k },
    { w_start: matrixInput(inputs.w_start), h_start: matrixInput(inputs.h_start) },
  );
  expectClose(started.artifacts.W, expected.from_start.w, { rtol: tolerance.from_start_rel }, 'W');
  expectClose(started.artifacts.H, expected.from_start.h, { rtol: tolerance.from_start_rel }, 'H');
  expect(started.metrics.n_iter).toBe(expected.from_start.iterations);
  expect(valuesOf(started.artifacts.assignments)).toEqual(expected.from_start_labels);

  const { metrics } = await stratify({ algorithm: 'kmeans' });
  expect(metrics.inertia).toBeLessThanOrEqual(expected.kmeans.inertia + 1e-9);
});
