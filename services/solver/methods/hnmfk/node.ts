/** The task of a tree: one node, from its samples to its factors and the buds of its children. */
import { column, type Dense, dense, toDense, toSparse } from '../../../core/data/matrix.js';
import { NODE_TASK, type NodeOutput } from '../../../core/data/tree.js';
import { type LabelledArray, labelled, labelsOrPositions, transposeLabelled } from '../../../core/data/value.js';
import type { Context, Task } from '../../contract/context.js';
import { sum } from '../../numerics/elementwise.js';
import { topK } from '../../numerics/statistics/order.js';
import { consensusMatrices, type LabelledFactors, labelledFactors } from '../nmfk/outputs.js';
import { poseProblem } from '../nmfk/problem.js';
import { predictRank, type ScoreRow, scoreRows, searchRanks } from '../nmfk/search.js';
import type { Settings } from '../nmfk/settings.js';
import { type Bud, branch, type Params } from './branching.js';
import { nodeMatrix } from './node-matrix.js';
import { ranksAfterPruning } from './ranks.js';

const TOP_FEATURES = 10;

export interface Growth {
  /** Samples as rows, so that a node's samples are quick to select. */
  X: LabelledArray;
  params: Params;
  rootFactors?: LabelledFactors;
}

/** A bud with the parent's component that defines it. */
export interface Pending extends Bud {
  component: LabelledArray | null;
}

export interface Grown extends NodeOutput {
  children: Pending[];
}

interface Fit {
  factors: LabelledFactors;
  loadings: Dense;
  scores: ScoreRow[];
  /** Whether any rank reached the threshold; null for a root that was given. */
  stable: boolean | null;
  globalMean?: number;
}

export function settingsAt(depth: number, { nmfk_params }: Params): Settings {
  return nmfk_params[Math.min(depth, nmfk_params.length - 1)];
}

/** A node that is grown already passes through, to be stored among the finished tasks. */
export const treeNode: Task<Growth, Pending | Grown, Grown> = {
  name: NODE_TASK,
  run: (growth, item, context) => ('node' in item ? item : grow(growth, item, context)),
};

export async function grow({ X, params, rootFactors }: Growth, bud: Pending, context: Context): Promise<Grown> {
  const { matrix, userData } = nodeMatrix(X, bud, params);
  const { ks, fit, children, stop } = await branch(bud, matrix.shape[1], params, async (ranks): Promise<Fit | null> => {
    if (!rootFactors || bud.depth > 0) return search(matrix, ranks, bud, params, context);
    return {
      factors: rootFactors,
      loadings: sideOf(rootFactors, params, 'samples').data as Dense,
      scores: [],
      stable: null,
    };
  });
  context.progress(1);
  const components = fit && sideOf(fit.factors, params, 'features');
  const parts = { ...fit?.factors, ...(bud.component && { component: bud.component }) };
  return {
    node: {
      node_name: bud.name,
      parent_node_name: bud.parent,
      parent_topic: bud.topic,
      child_node_names: children.map(({ name }) => name),
      depth: bud.depth,
      leaf: children.length === 0,
      stop_reason: stop,
      num_samples: bud.samples.length,
      original_indices: bud.samples,
      shares: bud.shares,
      top_features: bud.component ? heaviest(bud.component) : [],
      ks,
      k: fit?.loadings.cols ?? null,
      stable: fit?.stable ?? null,
      ranks: fit?.scores ?? [],
      ...(fit?.globalMean !== undefined && { global_mean: fit.globalMean }),
      user_node_data: userData,
    },
    factors: Object.entries(parts).map(([name, value]) => ({ name, value: compact(value) })),
    children: children.map((child) => ({
      ...child,
      component: components && componentOf(components, Number(child.topic)),
    })),
  };
}

async function search(
  bySample: LabelledArray,
  asked: number[],
  bud: Bud,
  params: Params,
  context: Context,
): Promise<Fit | null> {
  const settings = settingsAt(bud.depth, params);
  const X = params.cluster_on === 'H' ? transposeLabelled(bySample) : bySample;
  const problem = poseProblem({ X: X.data }, settings);
  const ks = ranksAfterPruning(asked, Math.min(problem.X.rows, problem.X.cols));
  if (ks.length === 0 || sum(problem.X) === 0) return null;
  const ranks = await searchRanks({ problem, ks, settings }, context.scope(bud.name));
  let stable = true;
  const choice = predictRank(ranks, settings, {
    warn() {
      stable = false;
    },
  });
  const chosen = ranks[choice.index];
  const factors = labelledFactors(chosen, X, problem);
  for (const [i, matrix] of consensusMatrices(ranks, X, problem).entries()) factors[`consensus_${ks[i]}`] = matrix;
  const loadings = sideOf(factors, params, 'samples').data as Dense;
  return {
    factors,
    loadings,
    scores: scoreRows(ranks, choice, settings),
    stable,
    globalMean: chosen.model.biases?.mean,
  };
}

/** The factor over the samples or over the features, with the components as its columns. */
function sideOf({ W, H }: LabelledFactors, { cluster_on }: Params, side: 'samples' | 'features'): LabelledArray {
  return (cluster_on === 'W') === (side === 'samples') ? W : transposeLabelled(H);
}

function componentOf({ data, labels }: LabelledArray, topic: number): LabelledArray {
  return labelled(dense(data.rows, 1, column(toDense(data), topic)), labels[0], labels[1] && [labels[1][topic]]);
}

function heaviest(component: LabelledArray): string[] {
  const [weights, names] = [toDense(component.data).values, labelsOrPositions(component, 0)];
  return Array.from(topK(weights, TOP_FEATURES))
    .filter((j) => weights[j] > 0)
    .map((j) => names[j]);
}

/** Deep in a tree over a large vocabulary, nearly all of a factor is the zeros of features that the node lacks. */
function compact(array: LabelledArray): LabelledArray {
  const { values } = array.data;
  if (array.shape.length !== 2 || values.length < 1000) return array;
  const sparse = toSparse(array.data);
  return sparse.values.length < values.length / 4 ? { ...array, data: sparse } : array;
}
