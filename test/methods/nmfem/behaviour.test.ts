import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mapStored, tabulate, toRows } from '../../../services/core/data/matrix.js';
import { selectColumns } from '../../../services/core/data/rearrange.js';
import { labelled } from '../../../services/core/data/value.js';
import { renderFigure } from '../../../services/core/figures/render.js';
import { dimensionJump } from '../../../services/solver/methods/nmfem/dimension-jump.js';
import { nmfemSpec } from '../../../services/solver/methods/nmfem/spec.js';
import { columnSums } from '../../../services/solver/numerics/elementwise.js';
import { randomStream } from '../../../services/solver/numerics/random.js';
import { expectClose } from '../../support/reference.js';
import { runMethod } from '../../support/run-method.js';

const example = nmfemSpec.example();
const { X } = example.inputs;
const fit = (inputs, params = {}, options = {}) =>
  runMethod('nmfem', { X, ...inputs }, { ...example.params, ...params }, options);

test('words and their mixtures sum to 1, also with an empty row and column', async () => {
  const holed = { ...X, data: mapStored(X.data, (x, i, j) => (i === 0 || j === 5 ? 0 : x)) };
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom('single', 'full'), async (seed, m_step) => {
      const { theta, lambda, posterior, p } = (await fit({ X: holed }, { m_step }, { seed })).artifacts;
      expectClose([columnSums(theta.data), columnSums(lambda.data)], [1, 1, 1, 1, 1], { atol: 1e-12 });
      expect(toRows(theta.data)[5]).toEqual([0, 0]);
      expectClose(toRows(posterior.data)[0], p, { atol: 0.01 });
    }),
    { numRuns: 8 },
  );
});

test('full M-steps get further in one iteration than a single sweep', async () => {
  const short = { max_iter: 3, eps_llh: 1e-12, eps_m: 1e-12 };
  const [single, full] = [await fit({}, short), await fit({}, { ...short, m_step: 'full' })];
  expect(full.metrics.llh).toBeGreaterThan(single.metrics.llh);
  expect(full.warnings.map(({ code }) => code)).toEqual(['not_converged']);
});

test('an earlier run stands in for the plain mixture', async () => {
  const reused = await fit({ model: await fit({}, { h: 3 }) });
  expect(reused.metrics.em_iterations).toBe(0);
  expect(reused.artifacts).toEqual((await fit({})).artifacts);
});

test('prediction matches categories by label and gives the likelihood of the fit', async () => {
  const model = await fit({});
  const backwards = [...X.labels[1].keys()].reverse();
  const turned = labelled(selectColumns(X.data, backwards), X.labels[0], X.labels[1].toReversed());
  const { artifacts, metrics } = await runMethod('nmfem-predict', { X: turned, model });
  expectClose(metrics.llh, model.metrics.llh, { rtol: 1e-12 });
  expect(artifacts.assignments).toEqual(model.artifacts.assignments);
  const unknown = labelled(X.data, null, ['Never00', ...X.labels[1].slice(1)]);
  await expect(runMethod('nmfem-predict', { X: unknown, model })).rejects.toThrow(/"Never00"/);
});

test('a start with equal profiles is drawn anew', async () => {
  const { warnings, metrics } = await fit({ profiles_init: labelled(tabulate(12, 3, () => 1)) });
  expect(warnings.map(({ code }) => code)).toEqual(['start_redrawn']);
  expect(metrics.converged).toBe(true);
});

test('profiles are weeks in the chosen language and theme, or else bars', async () => {
  const svgOf = async (figure) => new TextDecoder().decode(await renderFigure(figure, 'svg'));
  const week = await fit({}, { language: 'fr', theme: 'dark', color: 'YlOrRd', show_rows: ['traveller_2'] });
  expect(await svgOf(week.figures.observations)).toMatch(/^(?=.*dimanche)(?=.*traveller_2)(?=.*#14181f)/s);
  const names = X.labels[1].map((name) => `${name}h`);
  expect(await svgOf((await fit({ X: labelled(X.data, null, names) })).figures.words)).toMatch(/Monday07h/);
});

test('the slope heuristic stops where the gain turns linear', () => {
  const curve = (size) => Math.min(size, 4) * 100 + size * 5 - size ** 2 * 1e-3 * (size % 2);
  expect(dimensionJump(Array.from({ length: 12 }, (_, i) => ({ complexity: i + 1, llh: curve(i + 1) })))).toBe(3);
});

test('nmfem-select finds three clusters of two words', async () => {
  const random = randomStream(1, 'trips');
  const rate = (i, j) => (j % 2 ? [3, 1.5, 0.2] : [0.2, 1.5, 3])[i % 3];
  const counts = labelled(tabulate(150, 40, (i, j) => random.poisson(rate(i, j))));
  const { metrics } = await runMethod('nmfem-select', { X: counts }, { k_max: 12, eps_init: 0.1, eps_m: 1e-5 });
  expect(metrics).toEqual({ k: 3, h: 2 });
});

test.each([
  ['more words than clusters', {}, { h: 4 }, /at most k = 3/],
  ['more clusters than rows', {}, { k: 46 }, /45 rows/],
  ['an unknown row', {}, { show_rows: ['nobody'] }, /"nobody"/],
  ['identical rows', { X: labelled(tabulate(6, 3, (_, j) => j + 1)) }, {}, /None of 50 starts/],
])('%s is refused', async (_, inputs, params, words) => {
  await expect(fit(inputs, params)).rejects.toThrow(words);
});
