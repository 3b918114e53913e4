import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, storedBytes } from '../../contract/spec.js';
import {
  COMMUNITIES,
  COMMUNITY_FIGURES,
  exampleGraph,
  graphInput,
  overlapThreshold,
  requireEdges,
} from '../communities/spec.js';
import { checkShape } from '../nmf/checks.js';

const start = (description: string) => ({ kind: 'matrix', description, nonNegative: true, optional: true }) as const;

export const mnmfSpec = defineSpec({
  name: 'mnmf',
  summary: 'Node embeddings and communities by modularity-regularized NMF',
  description:
    "Embeds a graph's nodes so that inner products reproduce their first- and second-order proximity, while a " +
    'modularity term pulls the embedding towards communities (M-NMF, Wang and others 2017).',
  inputs: {
    graph: graphInput,
    m: start('A start for basis, nodes by dimensions. Each start that is left out is drawn at random.'),
    u: start('A start for embedding, nodes by dimensions.'),
    h: start('A start for memberships, nodes by clusters.'),
    c: start('A start for cluster_means, clusters by dimensions.'),
  },
  params: {
    dimensions: param.optional(param.integer({ minimum: 1 }), {
      description: 'The width of the embedding. null: that of a given start, else 16, or 128 for karateclub.',
    }),
    clusters: param.optional(param.integer({ minimum: 1 }), {
      description:
        'Communities, of which some may stay empty. null: as in a given start, else 20, or 10 for karateclub.',
    }),
    lambd: param.number({ exclusiveMinimum: 0, default: 0.2, description: 'The weight of orthogonal memberships.' }),
    alpha: param.number({ minimum: 0, default: 0.05, description: 'The weight that ties embedding to memberships.' }),
    beta: param.number({ minimum: 0, default: 0.05, description: 'The weight of modularity.' }),
    eta: param.number({ minimum: 0, default: 5, description: 'The weight of second-order proximity.' }),
    lower_control: param.number({ exclusiveMinimum: 0, default: 1e-15, description: 'The floor of denominators.' }),
    iteration_number: param.integer({ minimum: 1, default: 200, description: 'The most sweeps.' }),
    early_stopping: param.optional(param.integer({ minimum: 0 }), {
      description: 'The sweeps in a row without a better modularity that are tolerated. null: 3. Not for karateclub.',
    }),
    dump_matrices: param.boolean({ default: true, description: 'Whether the four factors are returned.' }),
    overlap_threshold: overlapThreshold,
    variant: param.choice(['mnmf', 'karateclub'], {
      default: 'mnmf',
      description: "karateclub is that library's model: it looks along edges only, and always does every sweep.",
    }),
  },
  artifacts: {
    embedding: 'U, nodes by dimensions, after the last sweep.',
    cluster_means: 'C, clusters by dimensions.',
    memberships: 'H, nodes by clusters.',
    basis: 'M, nodes by dimensions.',
    assignments: 'The community of each node, from the sweep of highest modularity (the last for karateclub).',
    communities: COMMUNITIES,
    log: "The modularity after each sweep. The run's losses give the seconds too.",
  },
  metrics: {
    modularity: 'The modularity of assignments.',
    best_modularity: 'The highest modularity of any sweep.',
    iterations_run: 'Sweeps done.',
    stop_reason: '"early_stopping" or "max_iter".',
    n_communities: 'The communities that have a node.',
  },
  figures: COMMUNITY_FIGURES,
  precisions: ['float64'],

  resolve({ inputs, params }) {
    const { graph, m, u, h, c } = inputs;
    requireEdges(graph);
    const isClub = params.variant === 'karateclub';
    if (isClub && params.early_stopping !== null) {
      throw invalidParameter('params.early_stopping does not apply to the variant "karateclub". Leave it out.');
    }
    const dimensions = params.dimensions ?? (u ?? m ?? c)?.shape[1] ?? (isClub ? 128 : 16);
    const clusters = params.clusters ?? h?.shape[1] ?? c?.shape[0] ?? (isClub ? 10 : 20);
    const [n] = graph.shape;
    if (m) checkShape('m', m.shape, [n, dimensions], 'nodes by dimensions');
    if (u) checkShape('u', u.shape, [n, dimensions], 'nodes by dimensions');
    if (h) checkShape('h', h.shape, [n, clusters], 'nodes by clusters');
    if (c) checkShape('c', c.shape, [clusters, dimensions], 'clusters by dimensions');
    const [empty] = Object.entries(inputs).find(([, input]) => input?.nonZeros === 0) ?? [];
    if (empty) throw invalidInput(`inputs.${empty} is all zero. Give a start with positive entries.`);
    return { dimensions, clusters, early_stopping: isClub ? null : (params.early_stopping ?? 3) };
  },

  memory({ inputs: { graph }, params }) {
    const width = Number(params.dimensions) + Number(params.clusters);
    const listed = params.overlap_threshold === null ? 0 : 100 * Number(params.clusters);
    return 8 * storedBytes(graph, 'float64') + graph.shape[0] * (64 * width + listed + 200) + 32 * width ** 2;
  },

  example: () => ({ inputs: { graph: exampleGraph() }, params: { dimensions: 4, clusters: 3, early_stopping: 10 } }),
});
