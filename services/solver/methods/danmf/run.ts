import { type Dense, row, type Sparse } from '../../../core/data/matrix.js';
import { stackColumns } from '../../../core/data/rearrange.js';
import { labelled, labelledVector, tableOfRecords, type Value } from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { lossCurve } from '../../figures/index.js';
import { argmaxLabels, UNASSIGNED } from '../../numerics/clustering/labels.js';
import { degrees, modularity } from '../../numerics/graphs.js';
import { transposed } from '../../numerics/products.js';
import {
  communityFigures,
  countedFromZero,
  overlappingCommunities,
  ownCopy,
  refuseCollapse,
} from '../communities/outputs.js';
import { checkSameLabels } from '../nmf/data.js';
import { undirectedAdjacency } from '../shared/graph.js';
import { FineTuner, type LossTerms, lastCodes, type Network } from './finetune.js';
import { type Layer, pretrain } from './pretrain.js';
import type { danmfSpec } from './spec.js';

type Inputs = InputsOf<typeof danmfSpec>;
type Params = ParamsOf<typeof danmfSpec>;

interface Score extends LossTerms {
  pass: number;
  loss: number;
  modularity: number;
}

export function run(inputs: Inputs, params: Params, context: Context): Result {
  const { nodes } = inputs.graph;
  const A = undirectedAdjacency(inputs.graph, context);
  if (params.layers.some((size, i) => size > (params.layers[i - 1] ?? A.rows))) {
    context.warn(
      'widening_layers',
      `Layers should narrow from the ${A.rows} nodes down, but params.layers is ${listSome(params.layers, 10)}.`,
    );
  }
  const pretrained = pretrain(A, params, givenStart(inputs), context.scope('pretraining', 0, 0.5));
  const { network, history, final } = fineTune(A, pretrained.layers, params, context.scope('fine-tuning', 0.5, 1));
  const halves = [network.whole.Psi, lastCodes(network)];
  refuseCollapse(halves);

  const scores = communityScores(network, params);
  const membership = argmaxLabels(scores);
  const assignments = membership.map((label, i) => (row(scores, i)[label] > 0 ? label : UNASSIGNED));
  const unassigned = nodes.filter((_, i) => assignments[i] === UNASSIGNED);
  if (unassigned.length > 0) {
    context.warn(
      'unassigned_nodes',
      `${unassigned.length} of ${nodes.length} nodes score in no community, and are assigned -1: ${listSome(unassigned)}. ` +
        'They are isolated, or in parts of the graph too small for these layers.',
    );
  }
  const modularities = history.map((score) => score.modularity);
  return {
    artifacts: {
      embedding: labelled(stackColumns(halves), nodes, countedFromZero('x_', 2 * scores.cols)),
      assignments: labelledVector(assignments, nodes),
      membership: labelledVector(membership, nodes),
      ...(params.overlap_threshold && { communities: overlappingCommunities(scores, nodes, params.overlap_threshold) }),
      log: tableOfRecords(['pass', 'loss', 'modularity'], history),
      ...(params.calculate_loss && { loss: tableOfRecords(['pass', 'decoder', 'encoder', 'graph'], history) }),
      ...layerArtifacts(network.layers, nodes),
    },
    metrics: {
      modularity: final.modularity,
      loss: final.loss,
      pre_iterations_run: pretrained.iterations,
      n_communities: new Set(assignments.filter((label) => label !== UNASSIGNED)).size,
      n_unassigned: unassigned.length,
    },
    figures: {
      ...communityFigures(A, membership, modularities, 'Pass'),
      loss: lossCurve({ loss: history.map(({ pass, loss }) => ({ iteration: pass, loss })) }, { xTitle: 'Pass' }),
    },
  };
}

function givenStart({ graph, u, v }: Inputs): Layer[] | undefined {
  if (!u || !v) return undefined;
  checkSameLabels('u[0]', u[0].labels[0], graph.nodes, 'the graph');
  for (const [i, codes] of v.entries()) checkSameLabels(`v[${i}]`, codes.labels[1], graph.nodes, 'the graph');
  return u.map((mapping, i) => ({ U: ownCopy(mapping), F: transposed(ownCopy(v[i])) }));
}

function communityScores(network: Network, { membership_from }: Params): Dense {
  return membership_from === 'mapping' ? network.whole.Psi : lastCodes(network);
}

function fineTune(
  A: Sparse,
  layers: Layer[],
  params: Params,
  context: Context,
): { network: Network; history: Score[]; final: Score } {
  const tuner = new FineTuner(A, params.lamb);
  const k = degrees(A, 2);
  const score = (network: Network, pass: number): Score => {
    const terms = tuner.loss(network);
    const loss = terms.decoder + terms.encoder + params.lamb * terms.graph;
    return { ...terms, pass, loss, modularity: modularity(A, argmaxLabels(communityScores(network, params)), k) };
  };
  const { state } = iterate(context, {
    name: 'loss',
    maxIterations: params.iterations,
    start: () => ({ network: tuner.start(layers), history: [] as Score[] }),
    step({ network, history }, pass) {
      tuner.pass(network);
      const latest = score(network, pass);
      history.push(latest);
      context.loss('modularity', pass, latest.modularity);
      return { loss: latest.loss };
    },
  });
  context.progress(1);
  return { ...state, final: state.history.at(-1) ?? score(state.network, 0) };
}

function layerArtifacts(layers: Layer[], nodes: readonly string[]): Record<string, Value> {
  const units = layers.map(({ U }, i) => countedFromZero(i === layers.length - 1 ? 'community_' : 'unit_', U.cols));
  return Object.fromEntries(
    layers.flatMap(({ U, F }, i) => [
      [`u${i + 1}`, labelled(U, units[i - 1] ?? nodes, units[i])],
      [`v${i + 1}`, labelled(transposed(F), units[i], nodes)],
    ]),
  );
}
