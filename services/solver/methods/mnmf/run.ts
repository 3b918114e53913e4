import type { Dense, Sparse } from '../../../core/data/matrix.js';
import { labelled, labelledVector, table } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import { iterate, type Outcome } from '../../contract/iterate.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import { degrees, modularity } from '../../numerics/graphs.js';
import { extent } from '../../numerics/statistics/order.js';
import {
  communityFigures,
  countedFromZero,
  overlappingCommunities,
  ownCopy,
  refuseCollapse,
} from '../communities/outputs.js';
import { checkSameLabels } from '../nmf/data.js';
import { undirectedAdjacency } from '../shared/graph.js';
import { karateClubOperators, paperOperators } from './operators.js';
import type { mnmfSpec } from './spec.js';
import { type Factors, sweeper } from './sweep.js';

type Inputs = InputsOf<typeof mnmfSpec>;
type Settings = ParamsOf<typeof mnmfSpec> & { dimensions: number; clusters: number };

interface State extends Factors {
  /** The partition to return, and its modularity. */
  kept: { labels: Uint32Array; Q: number } | null;
  misses: number;
}

export function run(inputs: Inputs, params: ParamsOf<typeof mnmfSpec>, context: Context): Result {
  const settings = { ...params, dimensions: Number(params.dimensions), clusters: Number(params.clusters) };
  const { nodes } = inputs.graph;
  const A = undirectedAdjacency(inputs.graph, context);
  const { state, iterations, reason, losses } = fit(
    A,
    () => startFactors(inputs, settings, context),
    settings,
    context,
  );
  const { M, U, H, C } = state;
  refuseCollapse([M, U, H, C]);
  const { labels, Q } = state.kept as NonNullable<State['kept']>;
  if (reason === 'early_stopping' && iterations < 30) {
    context.warn(
      'stopped_early',
      `Modularity stalled after only ${iterations} sweeps, at ${Q.toFixed(3)}. It often rises again later: ` +
        'raise params.early_stopping.',
    );
  }

  const history = losses.map(({ loss }) => loss);
  const [axes, communities] = [countedFromZero('X_', U.cols), countedFromZero('community_', H.cols)];
  return {
    artifacts: {
      ...(params.dump_matrices && {
        embedding: labelled(U, nodes, axes),
        cluster_means: labelled(C, communities, axes),
        memberships: labelled(H, nodes, communities),
        basis: labelled(M, nodes, axes),
      }),
      assignments: labelledVector(labels, nodes),
      ...(params.overlap_threshold && { communities: overlappingCommunities(H, nodes, params.overlap_threshold) }),
      log: table({ sweep: losses.map(({ iteration }) => iteration), modularity: history }),
    },
    metrics: {
      modularity: Q,
      best_modularity: extent(history)[1],
      iterations_run: iterations,
      stop_reason: reason,
      n_communities: new Set(labels).size,
    },
    figures: communityFigures(A, labels, history, 'Sweep'),
  };
}

function startFactors(inputs: Inputs, { dimensions, clusters }: Settings, context: Context): Factors {
  const { nodes } = inputs.graph;
  const start = (name: 'm' | 'u' | 'h' | 'c', rows: number, cols: number): Dense => {
    const given = inputs[name];
    if (name !== 'c') checkSameLabels(name, given?.labels[0], nodes, 'the graph');
    return given ? ownCopy(given) : context.random(name).uniformMatrix(rows, cols);
  };
  return {
    M: start('m', nodes.length, dimensions),
    U: start('u', nodes.length, dimensions),
    H: start('h', nodes.length, clusters),
    C: start('c', clusters, dimensions),
  };
}

/** Rescaling the rows keeps the objective from falling, so progress is judged by modularity alone. */
function fit(A: Sparse, start: () => Factors, settings: Settings, context: Context): Outcome<State> {
  const isClub = settings.variant === 'karateclub';
  const operators = (isClub ? karateClubOperators : paperOperators)(A, settings);
  const sweep = sweeper(operators, { ...settings, floor: settings.lower_control, by: isClub ? 'sum' : 'length' });
  const k = degrees(A, 2);
  return iterate<State>(context, {
    name: 'modularity',
    maxIterations: settings.iteration_number,
    start: () => ({ ...start(), kept: null, misses: 0 }),
    step(state) {
      const labels = sweep(state);
      const Q = modularity(A, labels, k);
      if (isClub || !state.kept || Q > state.kept.Q) [state.kept, state.misses] = [{ labels, Q }, 0];
      else state.misses++;
      return { loss: Q, stop: state.misses > (settings.early_stopping ?? 0) ? 'early_stopping' : undefined };
    },
  });
}
