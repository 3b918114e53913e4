import { withPrecision } from '../../../core/data/matrix.js';
import { postOrder, type TreeNode } from '../../../core/data/tree.js';
import {
  type LabelledArray,
  labelledVector,
  labelsOrPositions,
  table,
  transposeLabelled,
} from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { checkSameLabels } from '../nmf/data.js';
import { perturbation } from '../nmfk/ensemble.js';
import type { LabelledFactors } from '../nmfk/outputs.js';
import { type Params, rootBud } from './branching.js';
import { nodeFigures, treeFigure } from './figures.js';
import { type Grown, type Growth, grow, treeNode } from './node.js';
import type { hnmfkSpec } from './spec.js';

export const tasks = [treeNode, perturbation];

export async function run({ X, root }: InputsOf<typeof hnmfkSpec>, params: Params, context: Context): Promise<Result> {
  const rootFactors = root && ({ W: root.artifacts.W, H: root.artifacts.H } as LabelledFactors);
  checkSameLabels('root', rootFactors?.W.labels[0], X.labels[0]);
  checkSameLabels('root', rootFactors?.H.labels[1], X.labels[1]);
  const converted = { ...X, data: withPrecision(X.data, context.precision) };
  const bySample = params.cluster_on === 'H' ? transposeLabelled(converted) : converted;
  const grown = await growTree({ X: bySample, params, rootFactors }, context);

  const nodes = postOrder(grown.map(({ node }) => node));
  const leaves = nodes.filter(({ leaf }) => leaf);
  const clusters = new Map(leaves.map((leaf, cluster) => [leaf, cluster]));
  diagnose(nodes, context);
  const parts = grown.flatMap(({ node, factors }) =>
    factors.map(({ name, value }) => ({ name: `${node.node_name}/${name}`, value })),
  );
  return {
    artifacts: {
      tree: {
        kind: 'document',
        content: { nodes: nodes.map((node) => ({ ...node, cluster: clusters.get(node) ?? null })) },
      },
      factors: { kind: 'collection', parts },
      ...placeSamples(leaves, bySample),
    },
    metrics: { n_nodes: nodes.length, n_leaves: leaves.length, max_depth: grown[grown.length - 1].node.depth },
    figures: { tree: treeFigure(grown.map(({ node }) => node)), ...nodeFigures(grown, params) },
  };
}

/** The nodes level by level. The root spreads its perturbations over the workers; below it, each node is a task. */
async function growTree({ rootFactors, ...growth }: Growth, context: Context): Promise<Grown[]> {
  const { X, params } = growth;
  const before = (depth: number): number => (params.depth < 0 ? 1 - 0.7 ** depth : depth / (params.depth + 1));
  const level = (depth: number): Context => context.scope(`depth_${depth}`, before(depth), before(depth + 1));
  const bud = rootBud(X.shape[0], rootFactors ? [rootFactors.W.shape[1]] : (params.ks as number[]));
  const root = await grow({ ...growth, rootFactors }, { ...bud, component: null }, level(0));
  if (root.children.length === 0) return [root];
  const levels = [await level(1).map(treeNode, growth, [root, ...root.children])];
  for (let depth = 2; ; depth++) {
    const buds = levels[depth - 2].flatMap(({ node, children }) => (node.depth === depth - 1 ? children : []));
    if (buds.length === 0) return levels.flat();
    levels.push(await level(depth).map(treeNode, growth, buds));
  }
}

function placeSamples(leaves: readonly TreeNode[], bySample: LabelledArray): Result['artifacts'] {
  const cluster = new Int32Array(bySample.shape[0]);
  const share = new Float64Array(cluster.length);
  for (const [number, { original_indices, shares }] of leaves.entries()) {
    for (const [i, sample] of (original_indices as number[]).entries()) {
      cluster[sample] = number;
      share[sample] = (shares as number[] | null)?.[i] ?? Number.NaN;
    }
  }
  const node_name = Array.from(cluster, (number) => leaves[number].node_name);
  return {
    assignments: labelledVector(cluster, bySample.labels[0]),
    samples: table({ sample: labelsOrPositions(bySample, 0), node_name, cluster, share }),
  };
}

function diagnose(nodes: readonly TreeNode[], context: Context): void {
  const unstable = nodes.filter(({ stable }) => stable === false).map(({ node_name }) => node_name);
  if (unstable.length > 0) {
    context.warn(
      'no_stable_rank',
      `No rank reaches sill_thresh at ${listSome(unstable)}. Try smaller ranks or more n_iters.`,
    );
  }
  if (nodes.length === 1 && nodes[0].stop_reason !== 'depth') {
    context.warn('root_not_split', `The root was not split (${nodes[0].stop_reason}). Try other ks, or init "random".`);
  }
}
