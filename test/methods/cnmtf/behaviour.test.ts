import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { fromRows, mapStored, toRows } from '../../../services/core/data/matrix.js';
import { selectColumns } from '../../../services/core/data/rearrange.js';
import { labelled, table } from '../../../services/core/data/value.js';
import { exampleMap, exampleStudy } from '../../../services/solver/methods/cnmtf/example.js';
import { scores } from '../../../services/solver/methods/cnmtf/score/consensus.js';
import { fitTogether } from '../../../services/solver/methods/cnmtf/score/factorize.js';
import { searchGamma } from '../../../services/solver/methods/cnmtf/score/line-search.js';
import { readStudy } from '../../../services/solver/methods/cnmtf/score/study.js';
import { argmaxLabels } from '../../../services/solver/numerics/clustering/index.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { mean, median } from '../../../services/solver/numerics/statistics/index.js';
import { fitLogistic } from '../../../services/solver/numerics/statistics/logistic.js';
import { cells, numbers } from '../../support/artifacts.js';
import { expectClose } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const study = exampleStudy();
const ids = study.X.labels[1];
const fixed = {
  k1: 3,
  estimate_par: false,
  wparameters: { gamma1: 1, gamma2: 20, gamma3: 0.5 },
  run_t_exp: 3,
  iters: 100,
  randomisations: 12,
};
const score = (params = {}, inputs = {}) => runMethod('cnmtf-score', { ...study, ...inputs }, { ...fixed, ...params });
const codes = ({ warnings }) => warnings.map(({ code }) => code);

let model = null;
beforeAll(async () => {
  model = await score();
});

describe('cnmtf-score', () => {
  test('patients are matched by name, and controls come before cases', async () => {
    const patients = table({
      id: [...ids.toReversed(), 'other'],
      out: [...ids.map((_, j) => (j % 2 ? 'control' : 'case')), 'case'],
    });
    const result = await score({ score_pvalues: false }, { patients });
    expect(result.artifacts.omega).toEqual(model.artifacts.omega);
    expect([result.metrics.nmi_outcome, result.metrics.nmi_pop]).toEqual([1, null]);
    expect(codes(result)).toEqual(['unmatched_labels']);
  });

  test('null runs added later are those of a whole run', async () => {
    const bare = await score({ score_pvalues: false });
    await expect(runMethod('cnmtf-analyze', { model: bare })).rejects.toThrow(/no null runs/);
    const later = (params, inputs) =>
      runMethod('cnmtf-score', { ...study, model: bare, ...inputs }, { score_pvalues: 'only', ...params });
    const { artifacts, params } = await later({ randomisations: 12 });
    expect(artifacts).toEqual(model.artifacts);
    expect((await later(params)).params).toEqual(params);
    await expect(later({ k1: 4 })).rejects.toThrow(/fitted with 3/);
    await expect(later({}, { X: { ...study.X, labels: [study.X.labels[0].toReversed(), ids] } })).rejects.toThrow(
      /other variants/,
    );
  });

  test('a null run equals a run on permuted genotypes, and a strong gamma3 keeps V positive', () => {
    const order = randomStream(1).permutation(24);
    const fit = (X, launch) => {
      const { problem } = readStudy({ ...study, X }, model.params, testContext());
      const setting = { problem, gammas: { gamma1: 1, gamma2: 2, gamma3: 500 }, iters: 8, calc_obj: 4, calc_obj2: 4 };
      return fitTogether(setting, [{ k1: 3, k2: 2, random: randomStream(2).state, ...launch }], testContext())[0];
    };
    const [virtual, real] = [
      fit(study.X, { order, kernelOrder: order }),
      fit({ ...study.X, data: selectColumns(study.X.data, order) }),
    ];
    expectClose([virtual.V, virtual.objective], [real.V, real.objective], { rtol: 1e-6 });
    expect(Math.min(...virtual.V.values)).toBeGreaterThan(0);
  });

  test('scores by groups are the medians over patients', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 2, max: 12 }), (seed, patients) => {
        const random = randomStream(seed);
        const runs = [0, 1, 2].map(() => ({ Pt: random.uniformMatrix(2, 1), V: random.uniformMatrix(patients, 2) }));
        const each = Array.from({ length: patients }, (_, j) =>
          mean(runs.map(({ Pt, V }) => Pt.values[argmaxLabels(V)[j]])),
        );
        expectClose(
          scores(runs, new Int32Array(patients), () => {}),
          [median(each)],
          { rtol: 1e-12 },
        );
      }),
    );
  });

  test('k is chosen by stability or by variance', async () => {
    const stable = await score({ define_k: 'NMTF', k1: [2, 4], run_t_par: 3, init: 1, score_pvalues: false });
    const rhos = cells(stable.artifacts.k_curve, 'rho_variants');
    expect(stable.metrics.k1).toBe(rhos[0] >= rhos[1] ? 2 : 4);
    const { artifacts, metrics } = await score({ define_k: 'PCA', k1: null, score_pvalues: false });
    const shares = cells(artifacts.k_curve, 'share_k1');
    expect([shares[metrics.k1 - 2] < 0.8, shares[metrics.k1 - 1] >= 0.8]).toEqual([true, true]);
    expect(shares.at(-1)).toBeCloseTo(1, 10);
  });

  test('gamma3 is searched on [0, 1] against ancestry', async () => {
    const wparameters = { gamma2: 1, gamma3: 0.5 };
    const { artifacts } = await score({
      estimate_par: true,
      wparameters,
      run_t_par: 2,
      tao_sc: 0,
      snps_known: ['rs1'],
      sequential_estimation: true,
      score_pvalues: false,
    });
    expect(cells(artifacts.tuning, 'value')).toEqual([0, 0.25, 0.5, 0.75, 1]);
    expect([cells(artifacts.tuning, 'n_variants')[0], cells(artifacts.tuning, 'n_known')[0]]).toEqual([30, 1]);
  });

  test.each([
    ['rising', (x) => x / 40, false, 20],
    ['falling', (x) => 1 - x / 40, true, 20],
    ['too slow', (x) => x / 1000, false, 30],
    ['flat', () => 0.3, false, 15],
  ])('the search follows a %s statistic', async (_, measure, falls, expected) => {
    const { gamma } = await searchGamma({
      range: [0, 30],
      mostCoarse: 4,
      weight: 0.5,
      ideal: falls ? 0 : 1,
      falls,
      measure,
    });
    expect(gamma).toBeCloseTo(expected, 9);
  });

  test.each([
    [{ k1: null }, {}, /k1 is required/],
    [{ k1: [2, 3] }, {}, /set define_k/],
    [{ k2: 3 }, {}, /multiple of the 2 outcomes/],
    [{ estimate_par: true }, {}, /weight from 0 to 1/],
    [{}, { graph: undefined }, /Give inputs.graph/],
    [
      {},
      { X: { ...study.X, data: mapStored(study.X.data, (x) => 2 * x) } },
      /allele counts from 0 to 2; found 4 at row 1/,
    ],
    [{}, { patients: table({ id: ids, out: ids.map(() => 1) }) }, /at least two outcomes/],
    [{}, { patients: table({ id: ids, out: ids.map((_, j) => Number(j < 2)) }) }, /no two clusters of at least 5/],
    [{}, { U0: labelled(fromRows([[1]])) }, /U0 must be 30 x 3/],
  ])('bad request %# is refused', (params, inputs, message) => expect(score(params, inputs)).rejects.toThrow(message));
});

describe('cnmtf-analyze', () => {
  test('the planted variants are prioritised, with a positive delta', async () => {
    const { artifacts } = await runMethod('cnmtf-analyze', { model }, { alpha_cnmtf: 0.05 });
    expect(cells(artifacts.prioritised, 'snp').slice(0, 2)).toEqual(['rs1', 'rs2']);
    expect(Math.min(...numbers(artifacts.delta).slice(0, 2))).toBeGreaterThan(2);
  });

  test('confounders are matched by id or order, and one that repeats a variant explains it away', async () => {
    const copy = toRows(study.X.data)[5];
    const p = async (d_conf) => (await runMethod('cnmtf-analyze', { model, d_conf: table(d_conf) })).artifacts.lrm_p;
    const byId = await p({ id: ids.toReversed(), copy: copy.toReversed() });
    expect(byId).toEqual(await p({ copy }));
    expectClose(toRows(byId.data)[5], [1, 1, 1, 1], { atol: 1e-6 });
  });

  test('three outcomes give three pairs, each with its cut-offs, and no regressions', async () => {
    const patients = table({ id: ids, out: ids.map((_, j) => j % 3) });
    const result = await runMethod(
      'cnmtf-analyze',
      { model: await score({ wparameters: { gamma2: 200 } }, { patients }) },
      { alpha_cnmtf: 0.1 },
    );
    expect(result.artifacts.cutoffs.labels[0]).toEqual(['1-0', '2-0', '2-1']);
    expect([codes(result), result.metrics.n_significant]).toEqual([['no_regressions'], null]);
  });

  test('a regression on a two-by-two table gives its log odds ratio, and survives separation', () => {
    const design = fromRows([0, 0, 0, 0, 1, 1, 1, 1].map((x) => [1, x]));
    expectClose(
      fitLogistic(design, Float64Array.of(1, 0, 0, 0, 1, 1, 1, 0)).coefficients,
      [-Math.log(3), Math.log(9)],
      { rtol: 1e-6 },
    );
    expect(fitLogistic(design, Float64Array.of(0, 0, 0, 0, 1, 1, 1, 1)).p).toBeGreaterThan(0.99);
  });
});

describe('cnmtf-annotate', () => {
  const withHits = (hits) => {
    const snp = study.X.labels[0];
    const variants = table({
      snp,
      delta: snp.map((_, s) => -s),
      p_tail: snp.map(() => 0),
      prioritised: snp.map((name) => hits.includes(name)),
    });
    return {
      kind: 'model',
      method: 'cnmtf-analyze',
      params: {},
      metrics: {},
      artifacts: { variants, tmap: exampleMap() },
    };
  };

  test('it joins genes and consequences, and tests terms', async () => {
    const inputs = {
      model: withHits(['rs1', 'rs4']),
      genes: table({ ID: [100], known: ['theirs'] }),
      consequences: table({ snp: ['rs1', 'rs1', 'rs1'], consequence: ['odd', 'intron', 'stop'] }),
      consequence_ranking: table({ consequence: ['stop', 'intron'] }),
      terms: table({ term: ['both', 'both', 'both', 'other'], gene: [100, 101, 999, 105] }),
    };
    const { variants, genes, enrichment } = (await runMethod('cnmtf-annotate', inputs, { snps_known2: ['rs5'] }))
      .artifacts;
    expect([cells(variants, 'known-1'), cells(variants, 'consequence')]).toEqual([
      ['theirs', '-'],
      ['stop', '-'],
    ]);
    expect(cells(genes, 'known-1')).toEqual(['-', 'known2']);
    expect(cells(enrichment, 'term')).toEqual(['both']);
    expectClose([cells(enrichment, 'p'), cells(enrichment, 'q')], [1 / 45, 2 / 45], { rtol: 1e-9 });
  });

  test('no hit gives empty tables, and a run of cnmtf-score serves as well', async () => {
    const empty = await runMethod('cnmtf-annotate', { model: withHits([]) });
    expect([empty.metrics, codes(empty)]).toEqual([{ n_variants: 0, n_genes: 0 }, ['no_variants']]);
    const [direct, analysed] = [model, await runMethod('cnmtf-analyze', { model })];
    expect((await runMethod('cnmtf-annotate', { model: direct })).artifacts).toEqual(
      (await runMethod('cnmtf-annotate', { model: analysed })).artifacts,
    );
  });
});
