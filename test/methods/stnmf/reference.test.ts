import { polygonLength } from 'd3-polygon';
import { expect, test } from 'vitest';
import { column, dense, fromRows, toRows } from '../../../services/core/data/matrix.js';
import { momentsOf, updateModules } from '../../../services/solver/methods/stnmf/af-hals.js';
import { cophenetic } from '../../../services/solver/methods/stnmf/consensus/run.js';
import { ellipseOf, fitGaussian } from '../../../services/solver/methods/stnmf/spatial/gaussian.js';
import { moransI } from '../../../services/solver/methods/stnmf/spatial/image.js';
import { outlineOf } from '../../../services/solver/methods/stnmf/spatial/outline.js';
import { areaOf, lineCentroid } from '../../../services/solver/methods/stnmf/spatial/rings.js';
import { nnsvdLrc } from '../../../services/solver/methods/stnmf/start.js';
import { mean } from '../../../services/solver/numerics/statistics/moments.js';
import { expectClose, reference } from '../../support/reference.js';
import { runMethod, testContext } from '../../support/run-method.js';
import { arrayInput, simulate, total } from './support.js';

function expectShape(ring, { area, centroid, perimeter }, tolerance) {
  expectClose(areaOf(ring), area, { rtol: tolerance.area_rel }, 'area');
  expectClose(polygonLength(ring), perimeter, { rtol: tolerance.perimeter_rel }, 'perimeter');
  expectClose(lineCentroid(ring), centroid, { atol: tolerance.centroid_abs }, 'centroid');
}

/** The greatest distance from a point of one ring to the line of the other. */
function reach(from, to) {
  const toEdge = ([x, y], [ax, ay], [bx, by]) => {
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
    const t = Math.min(1, Math.max(0, along));
    return Math.hypot(x - ax - t * (bx - ax), y - ay - t * (by - ay));
  };
  return Math.max(...from.map((point) => Math.min(...to.slice(1).map((end, p) => toEdge(point, to[p], end)))));
}

test('afhals_step', () => {
  const { params, inputs, expected, tolerance } = reference('stnmf', 'afhals_step');
  for (const [i, rho] of params.rho.entries()) {
    const W = fromRows(inputs.w0);
    updateModules(W, { A: fromRows(inputs.vht), B: fromRows(inputs.hht) }, rho, params);
    expectClose(W, expected.w[i], { atol: tolerance.abs });
  }
});

test.each([4, 5])('init_nnsvdlrc, r = %i', (r) => {
  const { params, inputs, expected, tolerance } = reference('stnmf', 'init_nnsvdlrc');
  const V = fromRows(inputs.v);
  for (const moments of [momentsOf(V), { ...momentsOf(V), C: { factor: V } }]) {
    const start = (num_iter) =>
      nnsvdLrc(moments, r, { sparsity: params.sparsity, num_iter, alpha: 0.5, eps: 0.1 }, testContext());
    expectClose(start(0), expected[`r${r}`].w_split, { atol: tolerance.abs }, 'w_split');
    expectClose(start(1), expected[`r${r}`].w, { atol: tolerance.abs }, 'w');
  }
});

test.each(['fit_explicit_init', 'fit_nnsvdlrc', 'fit_masked'])('%s', async (name) => {
  const { params, inputs, expected, tolerance } = reference('stnmf', name);
  const { stage: _, dtype, ...settings } = params;
  const given = { X: arrayInput(inputs.ste), modules0: inputs.init && arrayInput(inputs.init) };
  const { artifacts, metrics, losses } = await runMethod('stnmf', given, settings, { precision: dtype });
  const outputs = { ...artifacts, ...metrics };
  for (const output of [
    'modules',
    'weights',
    'moransi',
    'localized',
    'ratios',
    'res',
    'sta',
    'subunits',
    'polarities',
  ]) {
    if (output in expected) expectClose(outputs[output], expected[output], { atol: tolerance.abs }, output);
  }
  expect(losses.at(-1)).toEqual({ series: 'res', iteration: params.num_iter, loss: metrics.res });
  if (!expected.diameters) return;
  expectClose(artifacts.diameters, expected.diameters, { rtol: tolerance.diameters_rel }, 'diameters');
  expectClose(metrics.sta_diameter, expected.sta_diameter, { rtol: tolerance.sta_diameter_rel }, 'sta_diameter');
  expectClose(
    artifacts.distances,
    expected.distances,
    { atol: tolerance.distances_abs_pixels * params.pixel_size },
    'distances',
  );
  expectClose(metrics.coverage, expected.coverage, { atol: tolerance.coverage_abs }, 'coverage');
  expectShape(toRows(artifacts.sta_outline.data), expected.sta_outline_shape, tolerance);
  const [names, xs, ys] = artifacts.outlines.columns.map(({ values }) => values);
  for (const [k, shape] of expected.outline_shapes.entries()) {
    expectShape(
      names.flatMap((subunit, p) => (subunit === `subunit_${k + 1}` ? [[xs[p], ys[p]]] : [])),
      shape,
      tolerance,
    );
  }
});

test.each([0, 1, 2, 3])('spatial, image %i', (i) => {
  const { params, inputs, expected, tolerance } = reference('stnmf', 'spatial');
  const image = fromRows(inputs.images[i]);
  expectClose(moransI(image), expected.moransi[i], { atol: tolerance.moransi_abs });
  const gaussian = fitGaussian(image);
  const { major, minor, angle } = ellipseOf(gaussian, params.ellipse_sigma);
  const turns = Math.round((expected.ellipse[i][4] - angle) / Math.PI);
  expectClose([gaussian.x, gaussian.y, major, minor, angle + turns * Math.PI], expected.ellipse[i], {
    atol: tolerance.ellipse_abs,
  });
  const rings = params.smooth.map((smoothing) => outlineOf(image, smoothing));
  for (const [s, ring] of rings.entries()) expectShape(ring, expected.contour_shapes[s][i], tolerance);
  const theirs = expected.contours_smooth_05[i];
  expect(Math.max(reach(rings[0], theirs), reach(theirs, rings[0]))).toBeLessThan(tolerance.contour_hausdorff);
});

test.each(['separate', 'continuous'])('preprocessing, %s', async (mode) => {
  const { params, inputs, expected, tolerance } = reference('stnmf', 'preprocessing');
  const { stage: _, ...settings } = params;
  const given = { stimulus: arrayInput(inputs.stimulus), spikes: arrayInput(inputs.spikes) };
  const { artifacts } = await runMethod('stnmf-ensemble', given, { ...settings, continuous: mode === 'continuous' });
  const [x, y, spikes] = artifacts.X.shape;
  const V = dense(x * y, spikes, artifacts.X.data.values);
  const outputs = {
    ...artifacts,
    ste_shape: artifacts.X.shape,
    ste_first_8: toRows(V).map((values) => values.slice(0, 8)),
    ste_last: column(V, spikes - 1),
    ste_mean: toRows(V).map((values) => mean(values)),
  };
  for (const [name, value] of Object.entries(expected[mode]))
    expectClose(outputs[name], value, { atol: tolerance.abs }, name);
});

test.each([0, 1, 2])('cpcc, set %i', (i) => {
  const { inputs, expected, tolerance } = reference('stnmf', 'cpcc');
  const votes = inputs.affiliations[i].map((labels) => Int32Array.from(labels, (label) => label ?? -1));
  expectClose(cophenetic.run(null, votes, testContext()), expected.cpcc[i], { atol: tolerance.abs[i] });
});

test('consensus_small_cell', async () => {
  const { params, inputs, expected } = reference('stnmf', 'consensus_small_cell');
  const { stage: _, ...settings } = params;
  const cell = await simulate(inputs.simulation);
  expect([cell.metrics.frames_used, total(cell.artifacts.X)]).toEqual([inputs.frames_used, inputs.ste_sum]);
  const { artifacts, metrics } = await runMethod('stnmf-consensus', { X: cell.artifacts.X }, settings);
  const [unpenalised, ...others] = artifacts.cpcc.data.values;
  expectClose(others.slice(1), expected.cpcc.slice(2), { atol: 0.05 });
  expect(unpenalised || 0).toBeLessThan(Math.min(...others));
  expect(metrics.suggested_sparsity).toBeGreaterThanOrEqual(1);
}, 120_000);
