/** Chooses the number of clusters among plain mixtures, then the number of words at that number of clusters. */
import type { Figure } from '../../../core/data/figure.js';
import type { Sparse } from '../../../core/data/matrix.js';
import { tableOfRecords } from '../../../core/data/value.js';
import type { Context, Task } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { lineChart } from '../../figures/index.js';
import { argmax } from '../../numerics/statistics/order.js';
import { type Candidate, dimensionJump } from './dimension-jump.js';
import { fitPlainMixture, type PlainFit, sparseCounts } from './mixture.js';
import type { nmfemSelectSpec } from './spec.js';
import { fitWords } from './words.js';

type Settings = ParamsOf<typeof nmfemSelectSpec>;

interface Trial {
  h: number;
  k: number;
  start: number;
}

interface Tried extends Trial, Candidate {
  plain: PlainFit;
}

const tryModel: Task<{ counts: Sparse; settings: Settings; plain?: PlainFit }, Trial, Tried> = {
  name: 'try-model',
  run({ counts, settings, ...shared }, trial, context) {
    const { h, k, start } = trial;
    const series = `k_${k}_h_${h}${settings.n_init > 1 ? `_restart_${start}` : ''}`;
    const plain = shared.plain ?? fitPlainMixture(counts, { ...settings, k }, {}, context, series);
    const { llh } = fitWords(counts, plain, { ...settings, h }, {}, context, series);
    return { ...trial, plain, llh, complexity: h * (counts.cols - 1) + k * (h - 1) };
  },
};

export const tasks = [tryModel];

export async function run(
  { X }: InputsOf<typeof nmfemSelectSpec>,
  settings: Settings,
  context: Context,
): Promise<Result> {
  const counts = sparseCounts(X.data);
  const { k_max, n_init } = settings;
  const bestOfEach = async (models: Omit<Trial, 'start'>[], scope: Context, plain?: PlainFit): Promise<Tried[]> => {
    const trials = models.flatMap((model) => range(1, n_init).map((start) => ({ ...model, start })));
    const tried = await scope.map(tryModel, { counts, settings, plain }, trials);
    return models.map((_, m) => {
      const starts = tried.slice(m * n_init, (m + 1) * n_init);
      return starts[argmax(starts.map(({ llh }) => llh))];
    });
  };
  const plainModels = range(2, k_max).map((k) => ({ h: k, k }));
  const byK = await bestOfEach(plainModels, context.scope('k', 0, 0.9));
  const { k, plain } = byK[dimensionJump(byK)];
  const factorized = range(1, k).map((h) => ({ h, k }));
  const byH = await bestOfEach(factorized, context.scope('h', 0.9, 1), plain);
  const { h } = byH[dimensionJump(byH)];
  if (k === k_max) context.warn('k_at_limit', `The choice is the largest k tried. Raise params.k_max above ${k_max}.`);

  const records = [...byK.map((fit) => ({ ...fit, chooses: 'k' })), ...byH.map((fit) => ({ ...fit, chooses: 'h' }))];
  return {
    artifacts: { models: tableOfRecords(['chooses', 'h', 'k', 'complexity', 'llh'], records) },
    metrics: { k, h },
    figures: { k: choiceChart(byK, 'k', k), h: choiceChart(byH, 'h', h) },
  };
}

const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

function choiceChart(fits: Tried[], size: 'h' | 'k', chosen: number): Figure {
  const titles = { title: `The choice of ${size}`, xTitle: size, yTitle: 'Log-likelihood' };
  return lineChart({ llh: fits.map((fit) => ({ x: fit[size], y: fit.llh })) }, { ...titles, guides: [{ x: chosen }] });
}
