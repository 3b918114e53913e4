import { column, type Dense, mapStored } from '../../../../core/data/matrix.js';
import { selectColumns } from '../../../../core/data/rearrange.js';
import { labelledVector, table } from '../../../../core/data/value.js';
import { invalidParameter } from '../../../../core/errors.js';
import type { Context, Task } from '../../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../../contract/spec.js';
import { lineChart } from '../../../figures/index.js';
import {
  agreementCounts,
  argmaxLabels,
  consensusCophenetic,
  consensusTree,
  UNASSIGNED,
} from '../../../numerics/clustering/index.js';
import { Random } from '../../../numerics/random.js';
import { mean } from '../../../numerics/statistics/moments.js';
import { fitSemiNmf, type Moments, momentsOf, weightsOf } from '../af-hals.js';
import { pictureOf, type Screen, unfoldFrames } from '../frames.js';
import { checkRank } from '../settings.js';
import { isLocalized } from '../spatial/image.js';
import { randomModules } from '../start.js';
import type { stnmfConsensusSpec } from './spec.js';

type Params = ParamsOf<typeof stnmfConsensusSpec>;

interface Repetition {
  sparsity: number;
  number: number;
  /** The state of the stream that draws the start, which all sparsities share. */
  stream: Uint32Array;
}

interface Vote {
  /** For each spike its strongest module, if that is localized. */
  labels: Int32Array;
  subunits: number;
  res: number;
}

const NEAR_BEST = 0.01;

const vote: Task<{ V: Dense; screen: Screen; moments: Moments; params: Params }, Repetition, Vote> = {
  name: 'vote',
  run({ V, screen, moments, params }, { sparsity, number, stream }, context) {
    const start = (): Dense => randomModules(V.rows, params.r, new Random(stream.slice()));
    const fit = fitSemiNmf(moments, start, { ...params, sparsity }, context);
    context.loss(`res_at_sparsity_${sparsity}`, number, fit.res);
    const localized = Array.from({ length: params.r }, (_, k) =>
      isLocalized(pictureOf(column(fit.W, k), screen), params.moransi_threshold),
    );
    const strongest = argmaxLabels(mapStored(weightsOf(V, fit, context), Math.abs), 'columns');
    const labels = strongest.map((k) => (localized[k] ? k : UNASSIGNED));
    return { labels, subunits: localized.filter(Boolean).length, res: fit.res };
  },
};

export const cophenetic: Task<null, Int32Array[], number | null> = {
  name: 'cophenetic',
  run: (_, votes, context) =>
    consensusCophenetic(
      consensusTree(votes, context.scope('tree', 0, 0.8).progress),
      agreementCounts(votes, context.scope('pairs', 0.8, 1).progress),
    ),
};

export const tasks = [vote, cophenetic];

export async function run(
  { X }: InputsOf<typeof stnmfConsensusSpec>,
  params: Params,
  context: Context,
): Promise<Result> {
  const { sparsities, num_rep, max_elem } = params;
  const { V: all, screen } = unfoldFrames(X, context.precision);
  const V = all.cols > max_elem ? selectColumns(all, context.random('spikes').sample(all.cols, max_elem).sort()) : all;
  checkRank(params.r, V.rows, V.cols);
  const repetitions = sparsities.flatMap((sparsity) =>
    Array.from({ length: num_rep }, (_, i) => ({ sparsity, number: i + 1, stream: context.random('start', i).state })),
  );
  const votes = await context
    .scope('fits', 0, 0.7)
    .map(vote, { V, screen, moments: momentsOf(V), params }, repetitions);
  const bySparsity = sparsities.map((_, s) => votes.slice(s * num_rep, (s + 1) * num_rep));
  const labels = bySparsity.map((group) => group.map((each) => each.labels));
  const scores = await context.scope('scores', 0.7, 1).map(cophenetic, null, labels);

  const cpcc = scores.map((score) => score ?? Number.NaN);
  const suggested = suggestSparsity(sparsities, cpcc, context);
  const points = sparsities.map((x, s) => ({ x, y: scores[s] })).sort((a, b) => a.x - b.x);
  const guides = [{ x: suggested, label: 'suggested' }];
  return {
    artifacts: {
      cpcc: labelledVector(cpcc, sparsities.map(String)),
      survey: table({
        sparsity: sparsities,
        cpcc,
        mean_subunits: bySparsity.map((group) => mean(group.map(({ subunits }) => subunits))),
        mean_res: bySparsity.map((group) => mean(group.map(({ res }) => res))),
      }),
    },
    metrics: { suggested_sparsity: suggested, num_spikes: V.cols },
    figures: {
      cpcc: lineChart(
        { cpcc: points },
        { title: 'Consensus', xTitle: 'Sparsity', yTitle: 'Cophenetic correlation', guides },
      ),
    },
  };
}

function suggestSparsity(sparsities: number[], cpcc: number[], context: Context): number {
  const defined = cpcc.filter(Number.isFinite);
  if (defined.length === 0) {
    throw invalidParameter(
      'At none of params.sparsities do the fits tell spikes apart: no module is localized, or one takes all spikes. ' +
        'Try other sparsities (they have the units of X) or a lower moransi_threshold.',
    );
  }
  const suggested = Math.min(...sparsities.filter((_, s) => cpcc[s] >= Math.max(...defined) - NEAR_BEST));
  if (sparsities.length > 1 && suggested === Math.max(...sparsities)) {
    context.warn(
      'best_at_edge',
      `The fits agree best at ${suggested}, the largest sparsity tried. Try larger ones too.`,
    );
  }
  return suggested;
}
