import { describe, expect, test } from 'vitest';
import { column, fromRows } from '../../../services/core/data/matrix.js';
import { fromTriplets, transpose } from '../../../services/core/data/rearrange.js';
import { labelled, table, tableOfRecords } from '../../../services/core/data/value.js';
import { conformParams, findMethod } from '../../../services/solver/catalog.js';
import { regressAll } from '../../../services/solver/methods/cnmtf/analyze/regressions.js';
import { chooseRanks } from '../../../services/solver/methods/cnmtf/score/choose-k.js';
import { Fitter } from '../../../services/solver/methods/cnmtf/score/fitter.js';
import { svdFactors } from '../../../services/solver/methods/cnmtf/score/starts.js';
import { readStudy } from '../../../services/solver/methods/cnmtf/score/study.js';
import { cells, numbers, stackInput } from '../../support/artifacts.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput, reference } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const startInputs = (starts, prefix = '') =>
  Object.fromEntries(
    ['u', 's', 'v'].map((name) => [`${prefix}${name.toUpperCase()}0`, stackInput(starts.map((start) => start[name]))]),
  );

function studyInputs({ r, out = r[0].map((_, j) => j % 2), pop, network_edges: edges, tmap }, starts) {
  const variants = r.map((_, s) => tmap?.[s].refsnp_id ?? `rs${s}`);
  const both = edges?.flatMap(([i, j, weight]) => [
    [i, j, weight],
    [j, i, weight],
  ]);
  const [i, j, values] = [0, 1, 2].map((field) => both?.map((edge) => edge[field]));
  return {
    X: labelled(fromRows(r), variants),
    patients: table({ out, ...(pop && { pop }) }),
    graph: edges && {
      kind: 'graph',
      nodes: variants,
      adjacency: fromTriplets(r.length, r.length, { i, j, values }),
      directed: false,
    },
    ...startInputs(starts),
  };
}

/** For the cases that stop short of a consensus. */
function fitterOf(inputs, given) {
  const [params, context] = [conformParams(findMethod('cnmtf-score').spec, given), testContext()];
  return new Fitter(readStudy(inputs, params, context), params, inputs, context);
}

onEachKernelSet(() =>
  test.each(['run_plain', 'run_all_terms', 'run_normalised'])('%s', async (name) => {
    const {
      params: { stage, gamma1, gamma2, gamma3, ...params },
      inputs,
      expected,
      tolerance,
    } = reference('cnmtf', name);
    const gammas = { gamma1, gamma2, gamma3 };
    const fitter = fitterOf(studyInputs(inputs, inputs.starts), { ...params, wparameters: gammas, run_t_par: 1 });
    const [fit] = await fitter.trial(params, gammas, testContext());
    expect(fit.iterations).toBe(expected.iterations);
    expectClose(
      [transpose(fit.Ut), fit.S, fit.V, fit.objective],
      [expected.u, expected.s, expected.v, expected.objective],
      tolerance,
    );
  }),
);

test('svd_start', () => {
  const { params, inputs, expected, tolerance } = reference('cnmtf', 'svd_start');
  const { U, V } = svdFactors(fromRows(inputs.r), params, testContext().random());
  expectClose([U, V], [expected.u, expected.v], tolerance);
});

test.each([2, 3, 5])('choose_k1 at %i', async (k1) => {
  const {
    params: { stage, ...params },
    inputs,
    expected,
    tolerance,
  } = reference('cnmtf', 'choose_k1');
  const fitter = fitterOf(studyInputs(inputs, inputs.starts_by_k1[k1]), { ...params, k1, define_k: 'NMTF' });
  const { curve } = (await chooseRanks(fitter, testContext())).evidence;
  expectClose([cells(curve, 'rho_variants'), cells(curve, 'rho_patients')], expected.rho_by_k1[k1], tolerance);
});

describe('estimate_gammas', () => {
  const {
    params: { stage, ...params },
    inputs,
    expected,
    tolerance,
  } = reference('cnmtf', 'estimate_gammas');
  const names = ['gamma1', 'gamma2', 'gamma3'];
  const score = (changes) =>
    runMethod('cnmtf-score', studyInputs(inputs, inputs.starts), {
      ...params,
      run_t_exp: 4,
      score_pvalues: false,
      ...changes,
    });

  test('the automatic ranges', async () => {
    const { artifacts, metrics } = await score({
      range_parameters: {},
      wparameters: { gamma1: 1, gamma2: 1, gamma3: 1 },
    });
    const bounds = names.map((name) => expected.upper_bounds[name]);
    expectClose(cells(artifacts.gammas, 'upper_bound'), bounds, tolerance);
    expectClose(
      names.map((name) => metrics[name]),
      [bounds[0], bounds[1], 1],
      tolerance,
    );
  });

  test('the search', async () => {
    const {
      artifacts: { tuning },
      metrics,
    } = await score({});
    for (const [name, { values, tracked, y_max }] of Object.entries(expected.curves)) {
      const own = (field) => cells(tuning, field).filter((_, at) => cells(tuning, 'gamma')[at] === name);
      expectClose([own('value'), own('tracked'), own('ideal')[0]], [values, tracked, y_max], tolerance, name);
    }
    expectClose(
      names.map((name) => metrics[name]),
      names.map((name) => expected.gammas[name]),
      tolerance,
    );
  });
});

test('logistic', async () => {
  const { inputs, expected, tolerance } = reference('cnmtf', 'logistic');
  const [genotypes, confounders] = [fromRows(inputs.r), fromRows(inputs.confounders)];
  const plain = await regressAll(genotypes, inputs.out, [], testContext());
  expectClose(column(plain.p, 0), expected.p_no_covariates, tolerance);
  const { p, inflation } = await regressAll(
    genotypes,
    inputs.out,
    [0, 1].map((c) => column(confounders, c)),
    testContext(),
  );
  expectClose(transpose(p), expected.p_by_pcs, tolerance);
  expectClose(inflation, expected.inflation, tolerance);
});

test('pipeline', async () => {
  const { params, inputs, expected, tolerance } = reference('cnmtf', 'pipeline');
  const { stage, gamma1, gamma2, gamma3, alpha_cnmtf, ld_tao, delta_sign, ...rest } = params;
  const injected = { ...startInputs(inputs.null_starts, 'null_'), permutations: matrixInput(inputs.permutations) };
  const settings = {
    ...rest,
    estimate_par: false,
    wparameters: { gamma1, gamma2, gamma3 },
    snps_known: inputs.snps_known,
  };
  const scored = await runMethod('cnmtf-score', { ...studyInputs(inputs, inputs.starts), ...injected }, settings);
  for (const name of ['rho', 'nmi_outcome', 'nmi_pop'])
    expectClose(scored.metrics[name], expected[name], tolerance, name);
  for (const name of ['omega', 'null_omega']) expectClose(scored.artifacts[name], expected[name], tolerance, name);
  for (const name of ['clusters_u', 'clusters_v']) expect(numbers(scored.artifacts[name])).toEqual(expected[name]);
  expect(cells(scored.artifacts.runs, 'iterations')).toEqual(expected.iterations);
  expectClose(cells(scored.artifacts.runs, 'objective'), expected.objectives, tolerance);

  const [tmap, ld] = [inputs.tmap, inputs.ld].map((records) => tableOfRecords(Object.keys(records[0]), records));
  const analysis = await runMethod(
    'cnmtf-analyze',
    { model: scored, tmap },
    { alpha_cnmtf, delta_sign, snps_known2: inputs.snps_known2 },
  );
  for (const name of ['delta', 'cutoffs', 'p_tail'])
    expectClose(analysis.artifacts[name], expected[name], tolerance, name);
  expect(cells(analysis.artifacts.prioritised, 'snp')).toEqual(expected.prioritised);
  expectClose(cells(analysis.artifacts.variants, 'p_uncorrected'), expected.lrm_p, { rtol: tolerance.lrm_p_rtol });

  const { artifacts } = await runMethod('cnmtf-annotate', { model: analysis, ld }, { ld_tao, trait_project: 't' });
  for (const [got, rows] of [
    [artifacts.variants, expected.snv_table],
    [artifacts.genes, expected.gene_table],
  ]) {
    expect(got.columns.map(({ name }) => name)).toEqual(Object.keys(rows[0]));
    for (const { name, values } of got.columns) {
      const wanted = rows.map((row) => row[name]);
      if (typeof values[0] === 'number')
        expectClose(values, wanted.map(Number), { rtol: tolerance.table_numbers_rtol }, name);
      else expect(values).toEqual(wanted);
    }
  }
});
