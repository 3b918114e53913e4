import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dense, mapStored, row, tabulate, toRows } from '../../../services/core/data/matrix.js';
import { collection, labelled, labelledVector, table } from '../../../services/core/data/value.js';
import { drawSubsamples } from '../../../services/solver/methods/sumo/cluster/ensemble.js';
import { roundToEven, sortByCodePoint } from '../../../services/solver/methods/sumo/conventions.js';
import { exampleAssignments, exampleLayers, exampleNetwork } from '../../../services/solver/methods/sumo/example.js';
import { macroAuc, train } from '../../../services/solver/methods/sumo/interpret/explain.js';
import {
  overlaps,
  pearsonCorrelations,
  spearmanCorrelations,
} from '../../../services/solver/methods/sumo/prepare/pairs.js';
import { binFeatures } from '../../../services/solver/numerics/boosting/bins.js';
import { treeShap } from '../../../services/solver/numerics/boosting/shap.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { lineTotals, pearson, positions, spearman } from '../../../services/solver/numerics/statistics/index.js';
import { cells, numbers } from '../../support/artifacts.js';
import { onEachKernelSet } from '../../support/kernels.js';
import { expectClose, matrixInput } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';

const network = exampleNetwork();
const samples = network.labels[1];
const truth = numbers(exampleAssignments());
const layerOf = (l) => dense(24, 24, row(network.data, l));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test("rounding and sorting follow Python's", () => {
  expect([0.5, 1.5, 2.5, 2.6].map(roundToEven)).toEqual([0, 2, 2, 3]);
  expect(sortByCodePoint(['😀', 'ﬁ', 'a', 'B'])).toEqual(['B', 'a', 'ﬁ', '😀']);
});

describe('sumo-prepare', () => {
  test('correlations by products equal those of each pair, with gaps, ties and constant rows', () => {
    const cell = fc.constantFrom(0.1, 0.2, 0.7, 1000, Number.NaN);
    fc.assert(
      fc.property(fc.array(cell, { minLength: 30, maxLength: 30 }), (values) => {
        const X = dense(5, 6, Float64Array.from(values));
        const pairwise = (correlate) => (i, j) => {
          const isShared = (_, f) => !Number.isNaN(row(X, i)[f] + row(X, j)[f]);
          return correlate(row(X, i).filter(isShared), row(X, j).filter(isShared)) ?? Number.NaN;
        };
        expectClose(tabulate(5, 5, pearsonCorrelations(X, overlaps(X))), tabulate(5, 5, pairwise(pearson)), {
          atol: 1e-9,
        });
        expectClose(tabulate(5, 5, spearmanCorrelations(X, overlaps(X))), tabulate(5, 5, pairwise(spearman)), {
          atol: 1e-9,
        });
      }),
    );
  });

  test('it names the samples that a layer lacks, and takes names for unlabelled layers', async () => {
    const layers = exampleLayers();
    const result = await runMethod('sumo-prepare', { layers }, { standardize: true });
    expect(result.warnings[0].message).toMatch(/layers\[1\].*lacks 2 of the 24 samples \("sample_23", "sample_24"\)/);
    const inputs = { layers: [labelled(layers[0].data), layers[1]], names: table({ value: samples }) };
    expect((await runMethod('sumo-prepare', inputs, { standardize: true })).artifacts.network).toEqual(
      result.artifacts.network,
    );
  });

  test.each([
    [{}, /not standardized: their means range from/],
    [{ standardize: true, k: 0.01 }, /gives no neighbour/],
    [{ method: ['cosine', 'cosine', 'cosine'] }, /3 values for 2 layers/],
    [{ vars: 'chi_squared' }, /must be non-negative/],
  ])('it refuses %j', (params, message) =>
    expect(runMethod('sumo-prepare', { layers: exampleLayers() }, params)).rejects.toThrow(message),
  );

  test('it refuses a kernel without width', async () => {
    const layers = [labelled(tabulate(5, 20, (f, i) => f + (i % 2)))];
    await expect(runMethod('sumo-prepare', { layers }, { vars: 'continuous' })).rejects.toThrow(
      /no width.*Raise params.k/,
    );
  });
});

describe('sumo-run', () => {
  const quick = { k: 3, n: 6, max_iter: 60 };

  test("it takes SUMO's .npz, or one layer alone", async () => {
    const file = collection({
      0: labelled(layerOf(0)),
      1: labelled(layerOf(1)),
      f0: matrixInput([[1]]),
      samples: table({ value: samples }),
    });
    for (const given of [file, labelled(layerOf(0), samples, samples)]) {
      expect((await runMethod('sumo-run', { network: given }, quick)).artifacts.assignments).toEqual(
        exampleAssignments(),
      );
    }
  });

  test.each([1, 2, 3])('%i factorizations place every sample', async (n) => {
    const { artifacts } = await runMethod('sumo-run', { network }, { ...quick, n, subsample: 0.2 });
    expect(numbers(artifacts.assignments)).toEqual(truth);
  });

  test('a factorization does not depend on those beside it, even with stray gaps and an early stop', async () => {
    const gappy = labelled(mapStored(layerOf(0), (x, i, j) => ((i + j) % 7 === 1 ? Number.NaN : x)));
    const ids = [0, 1, 2].map((run) => [...positions(24)].filter((i) => i % 6 !== run));
    const params = { k: 3, tol: 0.01, calc_cost: 2, keep_runs: true };
    const fit = async (rows) =>
      (await runMethod('sumo-run', { network: gappy, sample_ids: matrixInput(rows) }, params)).artifacts;
    const [together, alone] = [await fit(ids), await fit(ids.slice(0, 1))];
    expectClose(toRows(together.h.data)[0], alone.h, { rtol: 1e-9 });
    expect(numbers(alone.steps)[0]).toBeLessThan(500);
  });

  test('the sparsity of the highest quality wins, and large ones stay finite', async () => {
    const { artifacts, metrics } = await runMethod('sumo-run', { network }, { ...quick, sparsity: [1e4, 0, 100] });
    expect(metrics.quality).toBe(Math.max(...cells(artifacts.survey, 'quality')));
    expect(numbers(artifacts.assignments)).toEqual(truth);
  });

  test('known labels bind their samples, even against the data', async () => {
    const labels = table({
      sample: ['sample_1', 'sample_2', 'sample_3', 'sample_5', 'other'],
      label: ['a', 'b', 'c', 'a', 'a'],
    });
    const result = await runMethod('sumo-run', { network, labels }, { ...quick, subsample: 0 });
    const found = numbers(result.artifacts.assignments);
    expect(found[4]).toBe(found[0]);
    expect(codes(result)).toContain('unmatched_labels');
    await expect(runMethod('sumo-run', { network, labels }, { k: 2 })).rejects.toThrow(/at least the 3 known labels/);
  });

  test('subsamples cover every sample, and keep the share of each group', () => {
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 9 }), fc.nat(), (runs, seed) => {
        const all = [...positions(30)];
        const subsamples = drawSubsamples([all.slice(0, 10), all.slice(10)], runs, 0.6, randomStream(seed));
        expect(new Set(subsamples.flatMap((ids) => [...ids])).size).toBe(30);
        for (const ids of subsamples) expect([new Set(ids).size, ids.filter((i) => i < 10).length]).toEqual([18, 6]);
      }),
    );
  });

  test.each([
    [
      { network: labelled(mapStored(layerOf(0), (x, i) => x / (1 + i))) },
      {},
      /must be symmetric; found .* row 1, column 2/,
    ],
    [{ network: labelled(mapStored(layerOf(0), (x) => 2 * x)) }, {}, /similarities in \[0, 1\]; found 2/],
    [{ network: exampleLayers()[0] }, {}, /square layers.*12 x 24/],
    [{ network }, { k: 24 }, /only 23 samples/],
    [{ network }, { h_init: 2 }, /numbered 0 to 1/],
    [{ network, sample_ids: labelledVector([0, 1, 1, 30]) }, {}, /distinct whole numbers from 0 to 23/],
  ])('bad input %# is refused', (inputs, params, message) =>
    expect(runMethod('sumo-run', inputs, { k: 3, ...params })).rejects.toThrow(message),
  );
});

describe('sumo-interpret', () => {
  onEachKernelSet(() =>
    test.each(['gbdt', 'goss'])('with %s, SHAP values add up to the scores', (boosting_type) => {
      const random = randomStream(1);
      const X = tabulate(300, 19, () => (random.uniform() < 0.2 ? Number.NaN : random.normal()));
      const y = new Int32Array(300).map((_, i) => (Number.isNaN(row(X, i)[18]) ? 2 : Number(row(X, i)[3] > 0)));
      const rules = { num_leaves: 12, min_child_samples: 2, reg_alpha: 0, reg_lambda: 0.1, learning_rate: 0.2 };
      const settings = { ...rules, boosting_type, subsample: 0.8, colsample_bytree: 0.7, class_weight: 'balanced' };
      const fit = train(
        { bins: binFeatures(X, 1), y, classes: 3 },
        positions(200),
        { settings, n_estimators: 12 },
        'fit',
        testContext(),
      );
      for (const [c, forest] of fit.forests.entries()) {
        const { base, values } = treeShap(forest, X);
        expectClose(
          lineTotals(values, 'rows').map((sum) => Math.log(1 / 3) + base + sum),
          row(fit.scores, c),
          { atol: 1e-9 },
        );
      }
      expect(macroAuc(fit.probabilities, y, positions(300).slice(200))).toBeGreaterThan(0.98);
    }),
  );

  test.each(['halving', 'exhaustive'])(
    'a small cohort of two clusters gets its markers by %s search',
    async (search) => {
      const assignments = labelledVector(
        truth.map((label) => (label === 2 ? -1 : label)),
        samples,
      );
      const { artifacts, metrics } = await runMethod(
        'sumo-interpret',
        { assignments, layers: exampleLayers() },
        { search, max_iter: 8, max_rounds: 60, hits: 1 },
      );
      expect(metrics.n_samples).toBe(16);
      expect(toRows(artifacts.importance.data).every(([a, b]) => a === b)).toBe(true);
      expect(Number(cells(artifacts.hits, 'feature')[0].split('_')[1]) % 3).not.toBe(0);
      expectClose(
        lineTotals(artifacts.layer_importance.data, 'columns'),
        lineTotals(artifacts.importance.data, 'columns'),
        { rtol: 1e-12 },
      );
      expect(Math.min(...cells(artifacts.trials, 'rounds'))).toBe(search === 'halving' ? 10 : 60);
    },
  );

  test('it refuses one cluster, and features that tell nothing', async () => {
    const one = {
      assignments: labelledVector(
        truth.map(() => 0),
        samples,
      ),
      layers: exampleLayers(),
    };
    await expect(runMethod('sumo-interpret', one)).rejects.toThrow(/two or more clusters/);
    const flat = {
      assignments: exampleAssignments(),
      layers: [
        labelled(
          tabulate(3, 24, () => 1),
          null,
          samples,
        ),
      ],
    };
    await expect(runMethod('sumo-interpret', flat, { max_iter: 2 })).rejects.toThrow(/No feature/);
  });
});
