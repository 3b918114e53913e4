import { describe, expect, test } from 'vitest';
import { fromRows, toSparse } from '../../../services/core/data/matrix.js';
import { selectColumns, selectRows, transpose } from '../../../services/core/data/rearrange.js';
import { labelledArray } from '../../../services/core/data/value.js';
import { consensusOf, relativePacs } from '../../../services/solver/methods/nmfk/consensus.js';
import { columnErrors, relativeErrors } from '../../../services/solver/methods/nmfk/errors.js';
import { chooseRank } from '../../../services/solver/methods/nmfk/predict.js';
import { poseProblem } from '../../../services/solver/methods/nmfk/problem.js';
import { consensusModel, leastSquaresFor } from '../../../services/solver/methods/nmfk/regress.js';
import { solverOptions } from '../../../services/solver/methods/nmfk/settings.js';
import { solveEach } from '../../../services/solver/methods/nmfk/solvers/index.js';
import { sampleLabels } from '../../../services/solver/methods/nmfk/solvers/multiplicative.js';
import { solveRecommender } from '../../../services/solver/methods/nmfk/solvers/recommender.js';
import { cosinesOf, matchComponents, scoreMatching } from '../../../services/solver/methods/nmfk/stability.js';
import { svdForStarts, svdStarts } from '../../../services/solver/methods/nmfk/start.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';
import { columnOf, expectPlanted, partOf, settingsOf } from './support.js';

const matrix = (rows) => (rows ? fromRows(rows) : undefined);

/** Checks each run of a solver's case. `describeRun` gives its matrices and settings. */
function testSolver(name, describeRun) {
  const { params, inputs, expected, tolerance } = reference('nmfk', name);
  test.each(params.runs.map((run, i) => [i, run]))(`${name} %i`, (i, run) => {
    const { given, settings: chosen, sparse } = describeRun(run, inputs);
    const settings = settingsOf({ nmf_method: params.nmf_method, n_iters: run.n_iters, pruned: false, ...chosen });
    const problem = poseProblem(given, settings);
    if (sparse) problem.X = toSparse(problem.X);
    const start = () => ({ W: fromRows(inputs.W0), F: transpose(fromRows(inputs.H0)) });
    let [fit] = solveEach(problem, [start()], settings, testContext());
    if (expected.runs[i].W.flat().some((w) => w < 0)) {
      // The original collapsed. Our updates must do the same without their guard, and fit better with it.
      const guarded = fit;
      const options = { ...solverOptions(settings), iterations: run.n_iters, progress() {}, mayCollapse: true };
      fit = solveRecommender(problem.X, start(), options);
      const [ourError, theirError] = relativeErrors(problem, [guarded, fit]);
      expect(Math.min(...guarded.W.values, ...guarded.F.values)).toBeGreaterThanOrEqual(0);
      expect(ourError).toBeLessThan(theirError);
    }
    const { W, F, biases, iterations } = fit;
    const got = { W, H: transpose(F), iterations, bu: biases?.rows, bi: biases?.columns, global_mean: biases?.mean };
    for (const [output, value] of Object.entries(expected.runs[i])) expectClose(got[output], value, tolerance, output);
  });
}

onEachKernelSet(() => {
  testSolver('solver_mu', ({ matrix: name, mask, ...settings }, inputs) => ({
    given: { X: matrix(inputs[name]), mask: matrix(mask && inputs.mask) },
    settings,
    sparse: name === 'X_sparse',
  }));
});

testSolver('solver_wnmf', (run, inputs) => ({
  given: { X: matrix(inputs[run.matrix]), weights: matrix(inputs[run.weights]) },
  settings: { nmf_obj_params: { lamb: run.lamb } },
}));

testSolver('solver_recommender', ({ n_iters: _, known_mask, ...nmf_obj_params }, inputs) => ({
  given: { X: matrix(inputs.X), weights: matrix(known_mask && inputs.known_mask) },
  settings: { nmf_obj_params },
}));

test('nnsvd', () => {
  const { params, inputs, expected, tolerance } = reference('nmfk', 'nnsvd');
  const svd = svdForStarts(fromRows(inputs.X), params.Ks, randomStream(1));
  for (const [i, { W, F }] of svdStarts(svd, params.Ks).entries()) {
    expectClose(W, expected.runs[i].W, tolerance, 'W');
    expectClose(transpose(F), expected.runs[i].H, tolerance, 'H');
  }
});

test('cluster_silhouettes', () => {
  const { inputs, expected, tolerance } = reference('nmfk', 'cluster_silhouettes');
  for (const [i, { W_runs }] of inputs.runs.entries()) {
    const fits = W_runs.map(matrix);
    const cosines = cosinesOf(fits);
    const matching = matchComponents(cosines, fits[0].cols);
    const { all, min, mean, std } = scoreMatching(cosines, matching);
    const members = fits.map((W) => ({ W }));
    const { W } = consensusModel({ X: fits[0], missing: null }, members, matching);
    const got = { W, assignment: matching, sils_all: all, sils_min: min, sils_mean: mean, sils_std: std };
    for (const [output, value] of Object.entries(expected.runs[i])) expectClose(got[output], value, tolerance, output);
  }
});

test('regression', () => {
  const { params, inputs, expected } = reference('nmfk', 'regression');
  for (const [i, { mask }] of params.runs.entries()) {
    const problem = poseProblem({ X: matrix(inputs.X), mask: matrix(mask && inputs.mask) }, settingsOf({}));
    const W = fromRows(inputs.W);
    const { overall } = columnErrors(problem)({ W, F: leastSquaresFor(problem, W) });
    expectClose(overall, expected.runs[i].err_reg, { rtol: 1e-4 }, 'err_reg');
    const theirs = columnErrors(problem)({ W, F: transpose(fromRows(expected.runs[i].H)) });
    expectClose(theirs.byColumn, expected.runs[i].col_err, { rtol: 1e-7 }, "col_err of the original's H");
  }
});

test('consensus_pac', () => {
  const { inputs, expected, tolerance } = reference('nmfk', 'consensus_pac');
  const all = inputs.runs.map(({ H_runs }) => consensusOf(H_runs.map((H) => sampleLabels(transpose(fromRows(H))))));
  for (const [i, { order, matrix: M, cophenetic }] of all.entries()) {
    const wanted = selectColumns(selectRows(fromRows(expected.runs[i].consensus), order), order);
    expectClose(M, wanted, { atol: tolerance.consensus }, 'consensus');
    expectClose(cophenetic, expected.runs[i].cophenetic_coeff, { atol: tolerance.cophenetic_coeff }, 'cophenetic');
  }
  expectClose(relativePacs(all), expected.pac, { atol: tolerance.pac }, 'pac');
});

test('predict_pvalue', () => {
  const { params, inputs, expected, tolerance } = reference('nmfk', 'predict_pvalue');
  for (const [i, { Ks, sils_min, col_err }] of inputs.runs.entries()) {
    const ranks = sils_min.map((ofW, r) => ({ ofW, columnErrors: col_err[r] }));
    const { index, pValues } = chooseRank(ranks, params, testContext());
    expect(Ks[index]).toBe(expected.runs[i].k_predict);
    const shifted = [...pValues.slice(1), null].map((p) => p ?? 1);
    expectClose(shifted, expected.runs[i].pvalues, { rtol: tolerance.pvalues_rtol }, 'pvalues');
  }
});

describe.each(['pipeline_fro', 'pipeline_kl_transposed'])('%s', (name) => {
  const { params, inputs, expected, tolerance } = reference('nmfk', name);
  const { Ks: ks, ...others } = params;
  const noise = inputs.multipliers;
  const multipliers = labelledArray(
    [noise.length, noise[0].length, noise[0][0].length],
    Float64Array.from(noise.flat(2)),
  );

  test.each(['sill', 'pvalue'])('by %s', async (predict_k_method) => {
    const given = { X: matrixInput(inputs.X), multipliers };
    const { artifacts, metrics } = await runMethod('nmfk', given, { ks, ...others, predict_k_method });
    expect(metrics.k_predict).toBe(expected.k_predict[predict_k_method]);
    for (const [i, rank] of expected.per_k.entries()) {
      expectClose(partOf(artifacts.factors, `k_${rank.k}/W`), rank.W, tolerance, 'W');
      expectClose(partOf(artifacts.sils_all, `k_${rank.k}`), rank.sils_all, tolerance, 'sils_all');
      for (const score of ['sils_min', 'sils_mean', 'sils_std', 'err_mean', 'err_std']) {
        expectClose(columnOf(artifacts.ranks, score)[i], rank[score], tolerance, score);
      }
      // H is the exact least-squares solution, which the original only approaches. Its figure has nine digits.
      expect(columnOf(artifacts.ranks, 'err_reg')[i]).toBeLessThanOrEqual(rank.err_reg * (1 + 1e-8));
    }
  });
});

test('planted_example_100x200', () => expectPlanted('planted_example_100x200'));
