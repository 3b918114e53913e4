import { fromRows, type Matrix, mapStored, type Precision, toDense, withPrecision } from '../../../core/data/matrix.js';
import { transpose } from '../../../core/data/rearrange.js';
import {
  collection,
  type LabelledArray,
  labelled,
  labelledVector,
  numberedLabels,
  tableOfRecords,
  transposeLabelled,
  type Value,
} from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { topFeatures, topFeaturesChart } from '../../figures/index.js';
import { argmaxLabels, UNASSIGNED } from '../../numerics/clustering/index.js';
import { columnSums, sum } from '../../numerics/elementwise.js';
import { checkShape } from '../nmf/checks.js';
import { checkSameLabels } from '../nmf/data.js';
import { perturbation, type Search } from './ensemble.js';
import { searchFigures } from './figures.js';
import { consensusMatrices, keptColumnLabels, type LabelledFactors, labelledFactors } from './outputs.js';
import { type Problem, poseProblem } from './problem.js';
import { predictRank, type Rank, SCORE_COLUMNS, scoreRows, searchRanks } from './search.js';
import type { nmfkSpec } from './spec.js';

type Inputs = InputsOf<typeof nmfkSpec>;
type Params = ParamsOf<typeof nmfkSpec>;

export const tasks = [perturbation];

export async function run(inputs: Inputs, params: Params, context: Context): Promise<Result> {
  const X = params.transpose ? transposeLabelled(inputs.X) : inputs.X;
  const problem = problemOf(X, inputs, params, context.precision);
  const { rows, cols } = problem.X;
  const ks = fittingRanks(problem, params.ks, context);
  if (inputs.multipliers) {
    checkShape('multipliers', inputs.multipliers.shape, [params.n_perturbs, rows, cols], 'n_perturbs by the pruned X');
  }
  const search: Search = {
    problem,
    ks,
    settings: params,
    multipliers: inputs.multipliers && toDense(inputs.multipliers.data),
  };
  const ranks = await searchRanks(search, context);
  const choice = params.predict_k ? predictRank(ranks, params, context) : null;
  const k = choice && ks[choice.index];
  if (ks.length > 1 && k === ks.at(-1)) {
    context.warn('largest_rank_chosen', `The largest rank tried, ${k}, was chosen. Try larger ones too.`);
  }

  const [scores, consensus] = [scoreRows(ranks, choice, params), consensusMatrices(ranks, X, problem)];
  const byRank = (values: readonly Value[]): Value =>
    collection(Object.fromEntries(values.map((value, i) => [`k_${ks[i]}`, value])));
  const result: Result = {
    artifacts: { ranks: tableOfRecords(SCORE_COLUMNS, scores) },
    metrics: { k_predict: k, pruned_shape: [rows, cols], ks },
    figures: searchFigures({ scores, k, consensus }, params),
  };
  if (params.collect_output) result.artifacts.factors = allFactors(ranks, X, problem);
  if (params.get_plot_data) result.artifacts.sils_all = byRank(ranks.map(silhouetteMatrix));
  if (params.get_plot_data && params.calculate_error) {
    const errors = fromRows(ranks.map((rank) => rank.errors.byColumn));
    result.artifacts.col_err = labelled(errors, ks.map(String), keptColumnLabels(X, problem));
  }
  if (consensus.length > 0) result.artifacts.consensus = byRank(consensus);
  if (!choice && ks.length > 1) return result;

  const index = choice?.index ?? 0;
  const { biases } = ranks[index].model;
  const factors = labelledFactors(ranks[index], X, problem);
  const top_features = topFeatures(transposeLabelled(factors.W), 10);
  const { sils_min, err_reg } = scores[index];
  return {
    artifacts: { ...factors, assignments: assignmentsOf(factors), top_features, ...result.artifacts },
    metrics: { ...result.metrics, sils_min, err_reg, ...(biases && { global_mean: biases.mean }) },
    figures: { ...result.figures, top_features: topFeaturesChart(top_features) },
  };
}

function problemOf(X: LabelledArray, inputs: Inputs, params: Params, precision: Precision): Problem {
  const companion = (name: 'mask' | 'weights' | 'known_mask'): Matrix | undefined => {
    const given = inputs[name];
    for (const axis of [0, 1]) checkSameLabels(name, given?.labels[axis], inputs.X.labels[axis]);
    return given && (params.transpose ? transpose(given.data) : given.data);
  };
  const known = companion('known_mask');
  const weights = known ? mapStored(known, (mark) => Number(mark !== 0)) : companion('weights');
  const problem = poseProblem({ X: withPrecision(X.data, precision), mask: companion('mask'), weights }, params);
  if (sum(problem.X) > 0) return problem;
  throw invalidInput(
    'No entry of inputs.X above zero is observed. A mask marks the missing entries, weights the known ones.',
  );
}

function fittingRanks({ X }: Problem, asked: readonly number[], context: Context): number[] {
  const limit = Math.min(X.rows, X.cols);
  const ks = asked.filter((k) => k < limit);
  const shape = `Without its all-zero rows and columns X is ${X.rows} x ${X.cols}`;
  if (ks.length === 0) throw invalidInput(`${shape}, and no rank in params.ks is below ${limit}. Give smaller ranks.`);
  if (ks.length < asked.length) {
    context.warn('ranks_dropped', `${shape}, too small for the ranks ${listSome(asked.slice(ks.length))}.`);
  }
  return ks;
}

function allFactors(ranks: readonly Rank[], X: LabelledArray, problem: Problem): Value {
  const parts = ranks.flatMap((rank) =>
    Object.entries(labelledFactors(rank, X, problem)).map(([name, value]) => ({ name: `k_${rank.k}/${name}`, value })),
  );
  return { kind: 'collection', parts };
}

function silhouetteMatrix({ ofW: { all } }: Rank): LabelledArray {
  return labelled(all, numberedLabels('component', all.rows), numberedLabels('perturbation', all.cols));
}

function assignmentsOf({ H }: LabelledFactors): LabelledArray {
  const weights = toDense(H.data);
  const totals = columnSums(weights);
  const labels = argmaxLabels(weights, 'columns').map((label, j) => (totals[j] > 0 ? label : UNASSIGNED));
  return labelledVector(labels, H.labels[1]);
}
