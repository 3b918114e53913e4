import {
  type Matrix,
  type Precision,
  type Sparse,
  toDense,
  toSparse,
  withPrecision,
} from '../../../core/data/matrix.js';
import { selectRows, transpose } from '../../../core/data/rearrange.js';
import {
  type Collection,
  collection,
  type LabelledArray,
  type Labels,
  labelled,
  labelledVector,
  labelsOrPositions,
  selectLabels,
  type Table,
} from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { topFeatures, topFeaturesChart } from '../../figures/index.js';
import { UNASSIGNED } from '../../numerics/clustering/labels.js';
import { transposed } from '../../numerics/products.js';
import { positions, topK } from '../../numerics/statistics/order.js';
import { checkSameLabels } from '../nmf/data.js';
import { columnLabels } from '../shared/columns.js';
import { nodeName, treeDocument } from './documents.js';
import { treeFigure } from './figures.js';
import { flatClustering } from './flat.js';
import { growTree, leavesOf, ROOT, type Tree } from './grow.js';
import type { Hiernmf2Params, hiernmf2Spec } from './spec.js';
import { topicMatrix } from './topic.js';

export function run(inputs: InputsOf<typeof hiernmf2Spec>, params: Hiernmf2Params, context: Context): Result {
  const { dictionary, W0 } = inputs;
  checkSameLabels('W0', W0?.labels[0], inputs.X.labels[0]);
  const [m, n] = inputs.X.shape;
  const terms = dictionary ? termsOf(dictionary, m, context) : inputs.X.labels[0];
  const documents = inputs.X.labels[1];
  const byTerm = nonZeros(inputs.X.data, context.precision);
  const byDocument = transpose(byTerm);
  warnOfEmptyRows(byTerm, terms, 'terms', 'They are in no topic.', context);
  warnOfEmptyRows(byDocument, documents, 'documents', 'They follow the right side of every split.', context);

  const start = W0 && withPrecision(toDense(W0.data), context.precision);
  const tree = growTree({ ...params, byDocument, W0: start }, params, context);
  const leaves = leavesOf(tree);
  diagnose(tree, params, context);

  const assignments = new Int32Array(n).fill(UNASSIGNED);
  for (const leaf of leaves) for (const j of leaf.documents) assignments[j] = leaf.id;
  const outliers = positions(n).filter((j) => assignments[j] === UNASSIGNED);
  const names = tree.nodes.map(({ id }) => nodeName(id));
  const topics = labelled(
    topicMatrix(
      tree.nodes.map(({ topic }) => topic),
      m,
    ),
    names,
    terms,
  );
  const topTerms = topTermsOf(topics, params.max_terms);
  const flat = params.flat ? flatClustering(byDocument, leaves, topTerms, documents) : undefined;
  const leafTopics = topicsOf(
    topics,
    leaves.map(({ id }) => id),
  );
  return {
    artifacts: {
      tree: treeDocument(tree, topTerms, outliers.length),
      factors: factorsOf(tree, topics, labelsOrPositions(inputs.X, 1)),
      assignments: labelledVector(assignments, documents),
      outliers: labelledVector(outliers, selectLabels(documents, outliers)),
      priorities: labelledVector(
        tree.nodes.map(({ priority }) => priority),
        names,
      ),
      topic_vectors: topics,
      top_terms: topFeatures(topics, params.max_terms),
      ...flat?.artifacts,
    },
    metrics: {
      n_clusters: leaves.length,
      n_outliers: outliers.length,
      n_factorizations: tree.fits,
      converged: tree.unconverged === 0,
      ...(flat && { reconstruction_err: flat.error }),
    },
    figures: {
      tree: treeFigure(tree, topTerms),
      top_terms: topFeaturesChart(topFeatures(leafTopics, params.max_terms), { title: 'Top terms of the leaves' }),
    },
  };
}

function nonZeros(X: Matrix, precision: Precision): Sparse {
  const converted = withPrecision(X, precision);
  return converted.sparse && !converted.values.includes(0) ? converted : toSparse(converted);
}

function termsOf({ columns }: Table, count: number, context: Context): string[] {
  const column = columns.find(({ name }) => name === 'term') ?? columns[0];
  const terms = columnLabels(column);
  if (terms.length < count) {
    terms.unshift(column.name);
    context.warn(
      'heading_is_term',
      `inputs.dictionary is one row short, so its heading ${listSome([column.name])} was taken as the first term.`,
    );
  }
  return terms.map((term, i) => term ?? String(i));
}

function warnOfEmptyRows({ rows, indptr }: Sparse, labels: Labels, what: string, fate: string, context: Context): void {
  const empty = positions(rows).filter((i) => indptr[i] === indptr[i + 1]);
  if (empty.length === 0) return;
  const some = listSome(selectLabels(labels, empty) ?? Array.from(empty));
  context.warn(`empty_${what}`, `${empty.length} of the ${rows} ${what} of X are all zero (${some}). ${fate}`);
}

function diagnose(tree: Tree, { num_clusters, max_iter, tol }: Hiernmf2Params, context: Context): void {
  const grown = leavesOf(tree).length;
  if (grown < num_clusters) {
    context.warn(
      'fewer_clusters',
      `The tree has ${grown} of the ${num_clusters} leaves wanted: each is too small or too uniform to split, or split ` +
        'off only outliers. For the last, raise trial_allowance or lower unbalanced.',
    );
  }
  if (tree.unconverged > 0) {
    context.warn(
      'max_iter_reached',
      `${tree.unconverged} of ${tree.fits} fits stopped at max_iter = ${max_iter} before meeting tol = ${tol}. Raise max_iter.`,
    );
  }
}

function topTermsOf(topics: LabelledArray, count: number): string[][] {
  const terms = labelsOrPositions(topics, 1);
  return Array.from(positions(topics.shape[0]), (id) =>
    Array.from(topK(toDense(selectRows(topics.data, [id])).values, count), (i) => terms[i]),
  );
}

function topicsOf(topics: LabelledArray, ids: number[]): LabelledArray {
  return labelled(selectRows(topics.data, ids), ids.map(nodeName), topics.labels[1]);
}

function factorsOf({ root, nodes }: Tree, topics: LabelledArray, labels: readonly string[]): Collection {
  const all = [{ id: ROOT, children: [0, 1], documents: positions(labels.length), split: root }, ...nodes];
  const parts = all.flatMap(({ id, children, documents, split }) => {
    if (!split || children.length === 0) return [];
    const names = children.map(nodeName);
    return [
      [`${nodeName(id)}/W`, labelled(transpose(selectRows(topics.data, children)), topics.labels[1], names)],
      [`${nodeName(id)}/H`, labelled(transposed(split.F), names, selectLabels(labels, documents))],
    ];
  });
  return collection(Object.fromEntries(parts));
}
