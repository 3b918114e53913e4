import { tabulate } from '../../../core/data/matrix.js';
import { labelled, numberedLabels } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, type Example, type ParamsOf, storedBytes } from '../../contract/spec.js';
import { randomStream } from '../../numerics/random.js';
import { checkShape } from '../nmf/checks.js';
import { checkTable } from '../shared/columns.js';

export const hiernmf2Spec = defineSpec({
  name: 'hiernmf2',
  summary: 'A binary tree of topics, by rank-2 NMF',
  description:
    'Clusters the columns (documents) of a non-negative matrix by always splitting the most promising leaf in two, ' +
    "and sets small stray groups aside as outliers. The leaves' topics can then serve as a flat model.",
  inputs: {
    X: { kind: 'matrix', description: 'Terms by documents, such as the X of vectorize.', nonNegative: true },
    dictionary: {
      kind: 'table',
      description: "One term for each row of X, in the column `term` or else the first. By default X's row labels.",
      optional: true,
    },
    W0: {
      kind: 'matrix',
      description: 'Terms by 2: the start of every rank-2 fit.',
      nonNegative: true,
      optional: true,
    },
  },
  params: {
    num_clusters: param.integer({ minimum: 2, description: 'The number of leaves wanted.' }),
    max_terms: param.integer({ minimum: 1, default: 5, description: 'Top terms to list for each node.' }),
    flat: param.boolean({
      default: false,
      description: "Also expresses every document, outliers included, in the leaves' topics.",
    }),
    tol: param.number({
      exclusiveMinimum: 0,
      exclusiveMaximum: 1,
      default: 1e-4,
      description: 'A rank-2 fit stops once its projected gradient has shrunk to this share.',
    }),
    min_iter: param.integer({ minimum: 1, default: 5, description: 'Iterations of a fit before any stopping test.' }),
    max_iter: param.integer({ minimum: 1, default: 5000, description: 'The most iterations of a fit.' }),
    unbalanced: param.number({
      minimum: 0,
      exclusiveMaximum: 1,
      default: 0.1,
      description: "A side with less than this share of a node's documents may be outliers.",
    }),
    trial_allowance: param.integer({
      minimum: 1,
      default: 3,
      description: 'Attempts to split a node. After as many that found only outliers, it stays a leaf.',
    }),
  },
  artifacts: {
    tree: 'The root and then the nodes by id, with their links, sizes, priorities and top terms. Also as `xml`.',
    factors: 'For each node that was split: `<node_name>/W` (terms by children) and `<node_name>/H`.',
    assignments: "For each document its leaf's id, or -1 for an outlier.",
    outliers: 'The 0-based positions of the documents that belong to no leaf.',
    priorities: 'How promising a split of each node is; negative where there is none.',
    topic_vectors: 'Nodes by terms, sparse, each of unit length.',
    top_terms: 'The heaviest terms of each node, with their weights.',
    flat_H: 'With flat: leaves by documents.',
    flat_assignments: 'With flat: for each document the row of flat_H in which it peaks.',
    fuzzy_assignments: "With flat: documents by leaves, each document's weights as shares.",
    flat_clusters: 'With flat: the size and top terms of each cluster. Also as `xml`.',
  },
  metrics: {
    n_clusters: 'Leaves grown.',
    n_outliers: 'Documents in no leaf.',
    n_factorizations: "Rank-2 fits done, the root's included.",
    converged: 'Whether every fit met the tolerance.',
    reconstruction_err: 'With flat: ‖X − WH‖ of the flat model.',
  },
  figures: { tree: 'The tree, with the size and top terms of each node.', top_terms: 'The top terms of each leaf.' },

  resolve({ inputs: { X, dictionary, W0 }, params }) {
    const [terms, documents] = X.shape;
    if (X.nonZeros === 0) throw invalidInput('inputs.X has no entry above zero, so there is nothing to cluster.');
    if (terms < 2) throw invalidInput('inputs.X has one row, but two topics need two terms. Terms are its rows.');
    if (params.num_clusters > documents) {
      throw invalidParameter(
        `params.num_clusters must be at most the ${documents} documents (columns) of X; found ${params.num_clusters}.`,
      );
    }
    if (W0) checkShape('W0', W0.shape, [terms, 2], 'rows of X by 2');
    if (W0?.nonZeros === 0) throw invalidInput('inputs.W0 is all zero. Give a start with positive entries.');
    if (dictionary) {
      checkTable(dictionary, [], 'inputs.dictionary');
      const [rows, columns] = dictionary.shape;
      // In a bare list of words, the first is read as a heading.
      if (rows !== terms && !(columns === 1 && rows === terms - 1)) {
        throw invalidInput(`inputs.dictionary must hold one term for each of the ${terms} rows of X; found ${rows}.`);
      }
    }
    return { max_terms: Math.min(params.max_terms, terms) };
  },

  memory({ inputs: { X }, params: { num_clusters: k, flat }, precision }) {
    const [terms, documents] = X.shape;
    const copies = 4 * storedBytes({ ...X, sparse: true, stored: X.nonZeros }, precision);
    // The nodes of one level share the entries of X, and a topic holds only terms of its node's documents.
    const levels = 2 + 2 * Math.log2(k);
    const tree = 60 * Math.min(4 * k * terms, 2 * levels * X.nonZeros) + 12 * k * terms + 60 * levels * documents;
    return storedBytes(X, X.precision) + copies + tree + 200 * terms + (flat ? 8 * k * (3 * terms + 4 * documents) : 0);
  },

  example,
});

/** Four topics of five terms and three papers each. The first two are related, and so are the last two. */
function example(): Example {
  const terms =
    'laser beam pulse mirror lens atom ion trap spin cold gene allele locus exon genome tumour biopsy cell dose relapse'.split(
      ' ',
    );
  const random = randomStream(0, 'topics');
  const mean = (a: number, b: number): number => (a === b ? 6 : a >> 1 === b >> 1 ? 1.5 : 0.05);
  const counts = tabulate(terms.length, 12, (i, j) => random.poisson(mean(Math.floor(i / 5), j % 4)));
  return {
    inputs: { X: labelled(counts, terms, numberedLabels('paper', 12)) },
    params: { num_clusters: 4, flat: true },
  };
}

export type Hiernmf2Params = ParamsOf<typeof hiernmf2Spec>;
