/** Grows the tree: the leaf of highest priority is split, and each new leaf assessed for its own split and its outliers. */
import { FactordError } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import type { Random } from '../../numerics/random.js';
import { argmax, extent, positions } from '../../numerics/statistics/order.js';
import { type Bisection, type BisectOptions, bisect, type Corpus } from './bisect.js';
import type { Hiernmf2Params } from './spec.js';
import { makePriority, NO_SPLIT, ONLY_OUTLIERS, type Priority, type Topic } from './topic.js';

/** The id of the root, which has no topic and is not among the nodes. */
export const ROOT = -1;
const FEWEST_TO_SPLIT = 4;

interface Proposal {
  /** Without the outliers found at this node. */
  documents: Uint32Array;
  priority: number;
  split: Bisection | null;
}

/** A node's id is its position among the nodes. Left children have even ids. */
export interface TreeNode extends Proposal {
  id: number;
  parent: number;
  children: number[];
  depth: number;
  topic: Topic;
}

export interface Tree {
  root: Bisection;
  nodes: TreeNode[];
  fits: number;
  unconverged: number;
}

interface Growth {
  corpus: Corpus;
  params: Hiernmf2Params;
  priority: Priority;
  tree: Tree;
  watch: BisectOptions['watch'];
}

export const leavesOf = ({ nodes }: Tree): TreeNode[] => nodes.filter(({ children }) => children.length === 0);

export function growTree(corpus: Corpus, params: Hiernmf2Params, context: Context): Tree {
  const priority = makePriority(corpus.byDocument.cols);
  const maxIterations = params.num_clusters - 1;
  return iterate(context, {
    name: 'tree',
    maxIterations,
    start: () => plant(corpus, context),
    step(tree, iteration) {
      const watch = (): void => context.progress((iteration - 1) / maxIterations);
      const growth = { corpus, params, priority, tree, watch };
      const leaves = leavesOf(tree);
      const priorities = leaves.map((leaf) => leaf.priority);
      const parent: TreeNode | undefined = leaves[argmax(priorities)];
      if (parent && parent.priority < 0) return { stop: 'no_split' };
      const [threshold] = extent(priorities.filter((value) => value > 0));
      const { sides, topics } = parent?.split ?? tree.root;
      for (const [side, topic] of topics.entries()) {
        const id = tree.nodes.length;
        const proposal = assess(growth, sides[side], topic, threshold, context.random('node', id));
        const depth = (parent?.depth ?? 0) + 1;
        tree.nodes.push({ id, parent: parent?.id ?? ROOT, children: [], depth, topic, ...proposal });
        parent?.children.push(id);
      }
      return {};
    },
  }).state;
}

function plant(corpus: Corpus, context: Context): Tree {
  const root = bisect(corpus, positions(corpus.byDocument.rows), {
    isRoot: true,
    random: context.random('root'),
    watch(iteration, error) {
      context.loss('root', iteration, error);
      context.progress(0);
    },
  });
  if (root) return { root, nodes: [], fits: 1, unconverged: Number(!root.converged) };
  throw new FactordError(
    'numerical_failure',
    'The documents (columns) of X do not fall into two groups: they are multiples of one another, or all lean to one ' +
      'topic. Check that documents are the columns, and weight the terms by tf-idf, as "prepare" and "vectorize" do.',
  );
}

/** Drops the small side of a lopsided split as outliers, unless it promises as much as `threshold`, and tries again. */
function assess(growth: Growth, all: Uint32Array, topic: Topic, threshold: number, random: Random): Proposal {
  const { unbalanced, trial_allowance } = growth.params;
  for (let trial = 0, documents = all; trial < trial_allowance; trial++) {
    const proposal = propose(growth, documents, topic, random);
    if (!proposal.split) return proposal;
    const { sides, topics } = proposal.split;
    const small = sides[0].length <= sides[1].length ? 0 : 1;
    if (sides[small].length >= unbalanced * documents.length) return proposal;
    if (propose(growth, sides[small], topics[small], random).priority >= threshold) return proposal;
    documents = sides[1 - small];
  }
  return { documents: all, priority: ONLY_OUTLIERS, split: null };
}

function propose(growth: Growth, documents: Uint32Array, topic: Topic, random: Random): Proposal {
  const { corpus, tree, watch } = growth;
  if (documents.length < FEWEST_TO_SPLIT) return { documents, priority: NO_SPLIT, split: null };
  const split = bisect(corpus, documents, { random, watch });
  tree.fits++;
  if (split && !split.converged) tree.unconverged++;
  const priority = split?.sides.every((side) => side.length > 0) ? growth.priority(topic, split.topics) : NO_SPLIT;
  return { documents, priority, split: priority < 0 ? null : split };
}
