import type { NumbersSummary } from '../../../core/data/summary.js';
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

const starts = (description: string) =>
  ({ kind: 'matrix', description, list: true, nonNegative: true, optional: true }) as const;

export const danmfSpec = defineSpec({
  name: 'danmf',
  summary: 'Node embeddings and communities by deep autoencoder-like NMF',
  description:
    "Factorizes a graph's adjacency matrix through ever narrower non-negative layers that serve both as decoder " +
    'and as encoder. The narrowest gives each node a community and an embedding (DANMF, Ye and others 2018).',
  inputs: {
    graph: graphInput,
    u: starts('With v, in place of the random start: a mapping for each layer, the size before it by its own.'),
    v: starts("With u: the codes of each layer, the layer's size by nodes."),
  },
  params: {
    layers: param.list(param.integer({ minimum: 1 }), {
      minItems: 1,
      maxItems: 100,
      default: [32, 8],
      description: 'The size of each layer. The last is the number of communities.',
    }),
    iterations: param.integer({ minimum: 0, default: 100, description: 'Fine-tuning passes.' }),
    pre_iterations: param.integer({
      minimum: 0,
      default: 100,
      description: 'The most pre-training iterations for a layer. 0 needs u and v.',
    }),
    lamb: param.number({ minimum: 0, default: 0.01, description: 'The weight of the graph term.' }),
    calculate_loss: param.boolean({ default: false, description: 'Whether the terms of the loss are returned.' }),
    membership_from: param.choice(['mapping', 'codes'], {
      default: 'mapping',
      description: 'Reads communities from the product of the mappings, as the original does, or from the last codes.',
    }),
    overlap_threshold: overlapThreshold,
  },
  artifacts: {
    embedding: 'For each node, its row of the whole mapping and then its last codes.',
    assignments: 'The community of each node; -1 for one that scores in none.',
    membership: 'The same, but with those nodes in community 0, as in the original.',
    communities: COMMUNITIES,
    log: 'The total loss and the modularity after each pass.',
    loss: 'With calculate_loss: the decoder, encoder and graph term (without lamb) after each pass.',
    'u{layer}': 'The mapping of a layer, counted from 1.',
    'v{layer}': 'The codes of a layer, by node.',
  },
  metrics: {
    modularity: 'The modularity of membership.',
    loss: 'The final total loss.',
    pre_iterations_run: 'The pre-training iterations done for each layer.',
    n_communities: 'The communities that have a node.',
    n_unassigned: 'The nodes that score in no community.',
  },
  figures: { ...COMMUNITY_FIGURES, loss: 'The total loss after each pass.' },
  precisions: ['float64'],

  resolve({ inputs: { graph, u, v }, params: { layers, pre_iterations } }) {
    requireEdges(graph);
    const [n] = graph.shape;
    if (u || v) {
      checkStarts(
        'u',
        u,
        layers.map((size, i) => [layers[i - 1] ?? n, size]),
      );
      checkStarts(
        'v',
        v,
        layers.map((size) => [size, n]),
      );
    } else if (pre_iterations === 0) {
      throw invalidParameter('params.pre_iterations may be 0 only with a start in inputs.u and inputs.v.');
    }
    return undefined;
  },

  memory({ inputs: { graph }, params: { layers, overlap_threshold } }) {
    const width = layers.reduce((sum, size) => sum + size);
    const listed = overlap_threshold === null ? 0 : 100 * layers[layers.length - 1];
    return 8 * storedBytes(graph, 'float64') + graph.shape[0] * (112 * width + listed + 200) + 48 * width ** 2;
  },

  example: () => ({
    inputs: { graph: exampleGraph() },
    params: { layers: [6, 3], iterations: 20, pre_iterations: 10 },
  }),
});

function checkStarts(name: string, given: NumbersSummary[] | undefined, shapes: number[][]): void {
  if (given?.length !== shapes.length) {
    throw invalidInput(
      `inputs.${name} must list ${shapes.length} matrices, one for each of params.layers; found ${given?.length ?? 0}.`,
    );
  }
  for (const [i, { shape, nonZeros }] of given.entries()) {
    checkShape(`${name}[${i}]`, shape, shapes[i], 'as params.layers and the nodes imply');
    if (nonZeros === 0) throw invalidInput(`inputs.${name}[${i}] is all zero. Give a start with positive entries.`);
  }
}
