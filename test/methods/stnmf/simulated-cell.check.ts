import { expect, test } from 'vitest';
import { expectClose, reference } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';
import { matchSubunits, simulate, total } from './support.js';

test('simulated_cell', async () => {
  const { params, inputs, expected, tolerance } = reference('stnmf', 'simulated_cell');
  const { stage: _, dtype, ...settings } = params;
  const cell = await simulate(inputs.simulation, dtype);
  expect([cell.metrics.frames_used, total(cell.artifacts.X)]).toEqual([inputs.frames_used, inputs.ste_sum]);
  const { artifacts, metrics } = await runMethod('stnmf', { X: cell.artifacts.X }, settings);
  const matches = matchSubunits(cell.artifacts.subunits, artifacts.subunits);
  const byPlanted = ({ data }) => matches.map(({ index }) => data.values[index]);
  expect([metrics.num_subunits, new Set(matches.map(({ index }) => index)).size]).toEqual([10, 10]);
  expect(Math.min(...matches.map(({ cosine }) => cosine))).toBeGreaterThan(tolerance.cosine_min);
  expectClose(byPlanted(artifacts.diameters), expected.diameters_by_planted, { rtol: tolerance.diameters_rel });
  expectClose(byPlanted(artifacts.distances), expected.distances_by_planted, { atol: tolerance.distances_abs });
  expectClose(artifacts.polarities, expected.polarities, {});
  expectClose(metrics.coverage, expected.coverage, { atol: tolerance.coverage_abs });
  expectClose(metrics.sta_diameter, expected.sta_diameter, { rtol: tolerance.sta_diameter_rel });
  expectClose(metrics.res, expected.res, { rtol: tolerance.res_rel });
});
