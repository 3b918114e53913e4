import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mapStored, row, tabulate } from '../../../services/core/data/matrix.js';
import { labelledArray, labelledVector, numberedLabels } from '../../../services/core/data/value.js';
import { exampleEnsemble } from '../../../services/solver/methods/stnmf/example.js';
import { fitGaussian } from '../../../services/solver/methods/stnmf/spatial/gaussian.js';
import { outlineOf } from '../../../services/solver/methods/stnmf/spatial/outline.js';
import { areaOf, coveredOnce, lineCentroid } from '../../../services/solver/methods/stnmf/spatial/rings.js';
import { expectClose } from '../../support/reference.js';
import { exampleInputs, runMethod } from '../../support/run-method.js';
import { simulate, total } from './support.js';

const X = exampleEnsemble();
const fit = (params = {}, inputs = {}) =>
  runMethod('stnmf', { X, ...inputs }, { r: 3, num_iter: 10, pixel_size: 30, ...params });
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const changed = (change) => ({ ...X, data: mapStored(X.data, change) });

describe('stnmf', () => {
  test('a new pixel size and threshold give what a new fit would', async () => {
    const settings = { pixel_size: 7.5, moransi_threshold: -0.5 };
    const first = await fit({ pixel_size: 0, colors: '#102030' });
    expect(codes(first)).toEqual(['no_pixel_size']);
    const measured = await runMethod('stnmf-measure', { model: first }, settings);
    const refitted = await fit({ ...settings, colors: '#102030' });
    expect([first.metrics.num_subunits, measured.metrics.num_subunits]).toEqual([2, 3]);
    expect([measured.artifacts, measured.metrics]).toEqual([refitted.artifacts, refitted.metrics]);
    expect(measured.figures.summary).toEqual(refitted.figures.summary);
  });

  test('a fit goes on from its negated modules', async () => {
    const half = await fit({ num_iter: 5, sort: false });
    expect(total(half.artifacts.subunits)).toBeLessThan(0);
    const resumed = await fit({ num_iter: 5, sort: false }, { modules0: half.artifacts.modules });
    expectClose(resumed.artifacts.modules, (await fit({ sort: false })).artifacts.modules, { atol: 1e-9 });
  });

  test('under a mask subunits have unit length and sizes, and labels stay', async () => {
    const labels = [numberedLabels('x', 6), numberedLabels('y', 7), numberedLabels('spike', 120)];
    const masked = { ...changed((value, i, j) => (i === 0 && j === 3 ? Number.NaN : value)), labels };
    const { subunits, diameters, weights } = (await fit({}, { X: masked })).artifacts;
    const [corner, ...rest] = row(subunits.data, 0);
    expect([corner, Math.hypot(...rest)]).toEqual([Number.NaN, expect.closeTo(1, 9)]);
    expect(Math.min(...diameters.data.values)).toBeGreaterThan(60);
    expect([...subunits.labels.slice(1), weights.labels[1]]).toEqual(labels);
  });

  test('dead modules are no subunits, at any threshold', async () => {
    const result = await fit({ r: 8, sparsity: 9, moransi_threshold: -0.9 });
    const dead = result.artifacts.moransi.data.values.filter((value) => value === 0).length;
    expect(dead).toBeGreaterThan(1);
    expect([codes(result), result.metrics.num_subunits]).toEqual([['dead_modules'], 8 - dead]);
  });

  test('a cell without subunits, or without a mean frame, still has a result', async () => {
    const none = await fit({ moransi_threshold: 0.99 });
    expect([codes(none), none.artifacts.subunits.shape, none.metrics.coverage]).toEqual([
      ['no_subunits'],
      [0, 6, 7],
      0,
    ]);
    const paired = changed((_, i, j) => (j % 2 ? -1 : 1) * Math.round(X.data.values[i * X.data.cols + j - (j % 2)]));
    const balanced = await fit({}, { X: paired });
    expect([codes(balanced), balanced.metrics.coverage]).toEqual([['zero_sta'], null]);
  });

  test.each([
    [{ sparsity: 500 }, {}, /leaves every module empty/],
    [{ r: 83 }, {}, /at most 82/],
    [{ init: 'explicit' }, {}, /modules0/],
    [{ init: 'random', lrc_num_iter: 2 }, {}, /do not apply/],
    [{}, { X: changed((value, _, j) => (j % 120 ? value : Number.NaN)) }, /0 pixels that are known/],
  ])('it refuses %j', (params, inputs, message) => expect(fit(params, inputs)).rejects.toThrow(message));
});

describe('geometry', () => {
  test('the fit recovers any Gaussian', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    const gaussians = fc.record({
      x: between(2, 9),
      y: between(2, 11),
      sdX: between(0.8, 3),
      sdY: between(0.8, 3),
      correlation: between(-0.7, 0.7),
    });
    fc.assert(
      fc.property(gaussians, fc.constantFrom(-1e-6, 40), (gaussian, height) => {
        const { x, y, sdX, sdY, correlation } = gaussian;
        const picture = tabulate(12, 14, (i, j) => {
          const [u, v] = [(i - x) / sdX, (j - y) / sdY];
          return height * Math.exp(-(u * u - 2 * correlation * u * v + v * v) / (2 - 2 * correlation ** 2));
        });
        expectClose(Object.values(fitGaussian(picture)), [x, y, sdX, sdY, correlation], { atol: 1e-5 });
      }),
    );
  });

  test.each([0, 0.5])('with smoothing %d the outline of a round blob is its circle', (smoothing) => {
    const ring = outlineOf(
      tabulate(15, 17, (i, j) => Math.exp(-((i - 6) ** 2 + (j - 9) ** 2) / 8)),
      smoothing,
    );
    expectClose(lineCentroid(ring), [6, 9], { atol: 1e-3 });
    expectClose(Math.sqrt(areaOf(ring) / Math.PI), 2 * 1.22, { rtol: 0.02 });
  });

  test('coverage leaves out what two or three outlines share', () => {
    const band = (from, to) => [
      [from, -1],
      [to, -1],
      [to, 1],
      [from, 1],
      [from, -1],
    ];
    expect(coveredOnce(band(0, 10), [band(-2, 4), band(3, 6), band(3, 4)])).toBeCloseTo(0.5, 6);
  });
});

describe('stnmf-ensemble', () => {
  const stimulus = labelledArray([2, 2, 3], Float64Array.of(1, 0, 2, 0.5, 0, 1, 0.5, 0, 1, 0.25, 0, 0.5));
  const build = (counts, params) => runMethod('stnmf-ensemble', { stimulus, spikes: labelledVector(counts) }, params);

  test('it takes one trial, large counts and a filter of one frame, and clips the crop', async () => {
    const { artifacts } = await build([300, 0, 1], { tau: 1, continuous: true, sd: 50 });
    expect(artifacts.X.shape).toEqual([2, 2, 301]);
    expect([...artifacts.X.data.values.subarray(299, 302)]).toEqual([1, 2, 0.5]);
  });

  test.each([
    [[0, 0.5, 1], { tau: 1 }, /0.5 at row 2/],
    [[1, 0, 0], { tau: 2 }, /full window/],
    [[1, 0, 1], { tau: 1, min_spikes_per_bin: 2 }, /no bin has so many/],
    [[1e12, 0, 1], { tau: 1 }, /would hold/],
    [[1, 1], { tau: 1 }, /must be 1 x 3/],
  ])('it refuses the counts %j with %j', (counts, params, message) =>
    expect(build(counts, params)).rejects.toThrow(message),
  );

  test('stnmf takes its result', async () => {
    const { artifacts } = await runMethod('stnmf-ensemble', await exampleInputs('stnmf-ensemble'), { tau: 3 });
    const { sta } = (await fit({ r: 2 }, { X: artifacts.X })).artifacts;
    expect(sta.labels).toEqual(artifacts.sta_space.labels);
  });
});

test('stnmf-consensus keeps to max_elem, and says when no sparsity gives a score', async () => {
  const survey = (params) => runMethod('stnmf-consensus', { X }, { r: 3, num_rep: 3, num_iter: 5, ...params });
  const { artifacts, metrics } = await survey({ sparsities: [500, 1], max_elem: 50 });
  expect([artifacts.cpcc.data.values[0], metrics]).toEqual([Number.NaN, { num_spikes: 50, suggested_sparsity: 1 }]);
  await expect(survey({ sparsities: [500] })).rejects.toThrow(/no module is localized/);
});

test('a simulated cell that hardly spikes is refused', async () => {
  await expect(simulate({ seed: 1, x: 2, y: 2, centres: [[1, 1]], divisor: 1e9 })).rejects.toThrow(
    /Lower params.divisor/,
  );
});
