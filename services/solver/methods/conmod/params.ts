/** The inputs, parameters and outputs of each stage, which the whole pipeline and the stages alone declare alike. */
import type { NumbersSummary, Summary } from '../../../core/data/summary.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { type Params, param } from '../../contract/params.js';
import { storedBytes } from '../../contract/spec.js';
import { checkShape } from '../nmf/checks.js';

const MODULE_TABLE = 'a table with the columns module and node, or one module a row.';

export const INPUTS = {
  networks: {
    kind: 'any',
    list: true,
    description:
      'Networks over the same nodes. Each is a symmetric matrix, a graph, or rows of (node, node) or (node, node, ' +
      'weight). An array of networks x nodes x nodes, or a collection, stands for several.',
  },
  h_start: {
    kind: 'matrix',
    nonNegative: true,
    optional: true,
    description: 'Nodes by k, in place of the random start.',
  },
  truth: { kind: 'table', optional: true, description: `Known modules to score against: ${MODULE_TABLE}` },
  modules: { kind: 'table', description: `The modules to test: ${MODULE_TABLE}` },
} as const;

export const NETWORK_PARAMS = {
  n: param.optional(param.integer({ minimum: 5, maximum: 1e7 }), {
    description: 'With n or index_base, the nodes are n consecutive integers. Otherwise they are the ids that occur.',
  }),
  index_base: param.optional(param.integer({ minimum: 0, maximum: 1 }), {
    description: 'The id of the first node, also in matrices without labels. null: 0.',
  }),
  duplicate_edges: param.choice(['max', 'sum'], {
    default: 'max',
    description:
      'For a pair that an edge list holds twice: keep the larger weight, or count both as the original does.',
  }),
};

export const FACTOR_PARAMS = {
  k: param.integer({ minimum: 1, description: 'The number of factors, and so the most modules.' }),
  lambda: param.list(param.number({ minimum: 0 }), {
    minItems: 1,
    default: [0.01, 0.05],
    description: 'The pull of each view (in the pipeline: strength, participation) towards the consensus.',
  }),
  max_iter: param.integer({ minimum: 0, default: 50, description: 'The most outer iterations.' }),
};

export const SELECTION_PARAMS = {
  xita: param.number({ default: 2, description: 'The z-score that a node needs to join a module; usually 1.5 to 2.' }),
  min_module_size: param.integer({ minimum: 1, default: 5, description: 'Smaller modules are dropped.' }),
  overlap_threshold: param.number({
    minimum: 0,
    maximum: 1,
    default: 0.5,
    description: 'Of two modules that share more than this part of the smaller, the weaker is deleted.',
  }),
};

export const DEFAULT_DRAWS = 1000;
export const DRAWS = { minimum: 1, maximum: 1e6 };

const scores = (prefix: string, how: string): Record<string, string> => ({
  [`${prefix}tpr`]: `With truth: the true positive rate over pairs of nodes, ${how}.`,
  [`${prefix}fpr`]: `With truth: the false positive rate, ${how}.`,
  [`${prefix}accuracy`]: `With truth: the accuracy, ${how}.`,
  [`${prefix}mcc`]: `With truth: Matthews' coefficient, ${how}.`,
});

export const FEATURE_OUTPUTS = {
  artifacts: {
    strength: 'Nodes by nodes, sparse: the mean over the networks of the transformed weight.',
    participation: 'Nodes by nodes, sparse: 1 for an edge equally strong in all networks, 0 for one seen in one.',
  },
  metrics: { n_networks: 'The networks read.', n_nodes: 'Their nodes.' },
  figures: { strength: 'A heat map of strength.', participation: 'A heat map of participation.' },
};

export const FACTOR_OUTPUTS = {
  artifacts: {
    hc: 'The consensus factor, nodes by k.',
    h: 'The factor of each view: views by nodes by k.',
    obj_value: 'The objective after the warm-up and after each outer iteration.',
  },
  metrics: { objective: 'The final objective.', n_iter: 'Outer iterations done.', stop_reason: '"tol" or "max_iter".' },
  figures: { loss: 'The objective by outer iteration.', hc: 'A heat map of the consensus factor.' },
};

export const SELECTION_OUTPUTS = {
  artifacts: {
    modules: 'A row for each member of each module, with its factor and its weight there. Modules count from 0.',
    assignments: 'For each node, the module in which it weighs most; -1 for none.',
  },
  metrics: {
    n_modules: 'The modules found.',
    ...scores('', 'as the original counts'),
    ...scores('pair_', 'counting every pair'),
  },
  figures: { sizes: 'The size of each module.' },
};

export const SIGNIFICANCE_OUTPUTS = {
  artifacts: {
    p_values: 'Modules by networks: the share of random node sets that are at least as dense.',
    fdr: "Those adjusted by Benjamini and Hochberg's method within each network.",
    significance: 'Both as a table, with a p-value of 0 shown as below 1/permu_times.',
  },
  figures: { significance: 'A heat map of the adjusted p-values.' },
};

export function checkFactorSettings(
  { k, lambda }: Params<typeof FACTOR_PARAMS>,
  views: number,
  nodes: number | undefined,
  start: Pick<NumbersSummary, 'shape'> | undefined,
): void {
  if (lambda.length !== views || lambda.every((pull) => pull === 0)) {
    throw invalidParameter(
      `params.lambda needs one number for each of the ${views} views, not all 0; found ${JSON.stringify(lambda)}.`,
    );
  }
  if (nodes !== undefined && k > nodes) {
    throw invalidParameter(`params.k must be at most the number of nodes, ${nodes}; found ${k}.`);
  }
  if (start) checkShape('h_start', start.shape, [nodes ?? start.shape[0], k], 'nodes by k');
}

export interface NetworkSizes {
  count: number;
  /** At least this many; edge lists tell theirs only when they are read. */
  nodes: number;
  bytes: number;
}

export function sizeNetworks(networks: readonly Summary[], fewest: number): NetworkSizes {
  const each = networks.flatMap((summary, i) => sizesOf(summary, `inputs.networks[${i}]`));
  const total = (field: 'count' | 'bytes'): number => each.reduce((sum, sizes) => sum + sizes[field], 0);
  if (total('count') < fewest) {
    throw invalidInput(`inputs.networks must hold at least ${fewest} networks; found ${total('count')}. List more.`);
  }
  return { count: total('count'), nodes: Math.max(...each.map(({ nodes }) => nodes)), bytes: total('bytes') };
}

/** There are at least five nodes, so two or three columns cannot be an adjacency matrix. */
export const isEdgeList = (shape: readonly number[]): boolean => shape.length === 2 && [2, 3].includes(shape[1]);

function sizesOf(summary: Summary, field: string): NetworkSizes[] {
  if (summary.kind === 'collection') return summary.parts.flatMap((part) => sizesOf(part.summary, field));
  const shape = 'shape' in summary ? summary.shape : [];
  if (summary.kind !== 'graph' && isEdgeList(shape) && shape[0] > 0) {
    return [{ count: 1, nodes: 0, bytes: 200 * shape[0] }];
  }
  const [rows, cols] = shape.slice(-2);
  if (!('stored' in summary) || shape.length > 3 || rows !== cols) {
    throw invalidInput(
      `${field} must be a square matrix, a stack of them, a graph, or an edge list of 2 or 3 columns; found a ` +
        `${summary.kind} of shape ${shape.join(' x ') || 'none'}. Upload other edge lists with kind=graph.`,
    );
  }
  if (summary.firstMissing) {
    throw invalidInput(`${field} has a missing value at ${summary.firstMissing.where}. Put 0 where there is no edge.`);
  }
  const count = shape.length === 3 ? shape[0] : 1;
  return [{ count, nodes: rows, bytes: storedBytes(summary, 'float64') + summary.nonZeros * (12 + 100 / count) }];
}
