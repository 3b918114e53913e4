/** Stage 1: any number of networks become two matrices. */
import { dense, type Sparse, toSparse } from '../../../core/data/matrix.js';
import { mergeSparse } from '../../../core/data/rearrange.js';
import { labelled } from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Result } from '../../contract/spec.js';
import { heatMap } from '../../figures/index.js';
import { exponentials, multiplyEntries } from '../../numerics/elementwise.js';
import { symmetrized } from '../../numerics/graphs.js';
import { type Edges, edgeSums, firstEdges } from './edges.js';
import type { Network, Networks } from './networks.js';

export interface Features {
  strength: Sparse;
  participation: Sparse;
}

const WEAKEST = 0.3;
const STEEPNESS = Math.log(9999);

/** Adds up f and f² network by network, above the diagonal. */
export function featureNetworks({ nodes, names, read }: Networks, context: Context): Features {
  const [n, T] = [nodes.length, names.length];
  const [ofWeights, ofSquares] = [edgeSums(n), edgeSums(n)];
  const empty: string[] = [];
  for (let t = 0; t < T; t++) {
    const network = read(t);
    if (network.top > 0) {
      const strong = strongEdges(network);
      const f = dense(1, strong.values.length, strong.values);
      ofWeights.add(strong);
      multiplyEntries(f, f, f);
      ofSquares.add(strong);
    } else empty.push(network.name);
    context.progress((t + 1) / T);
  }
  if (empty.length > 0) context.warn('empty_network', `No positive weight in ${listSome(empty)}: counted as empty.`);
  const [sums, squares] = [ofWeights.total(), ofSquares.total()];
  const participation = mergeSparse(sums, squares, (a, b) => (T / (T - 1)) * Math.max(0, 1 - b / (a * a)));
  return {
    strength: symmetrized({ ...sums, values: sums.values.map((a) => a / T) }),
    participation: symmetrized(toSparse(participation)),
  };
}

/** Weights as shares x of the largest, through a logistic curve centred on ½. Overwrites the network's edges. */
function strongEdges({ edges, top, isList }: Network): Edges {
  const { i, j, values } = edges;
  let kept = 0;
  for (let e = 0; e < values.length; e++) {
    const x = (isList ? Math.abs(values[e]) : values[e]) / top;
    i[kept] = i[e];
    j[kept] = j[e];
    values[kept] = STEEPNESS * (1 - 2 * x);
    kept += +(x > WEAKEST);
  }
  const odds = dense(1, kept, values.subarray(0, kept));
  exponentials(odds, odds);
  for (let e = 0; e < kept; e++) values[e] = 1 / (1 + values[e]);
  return firstEdges(edges, kept);
}

/** `order` arranges the nodes in the figures. */
export function featureResult(features: Features, { nodes, names }: Networks, order?: Uint32Array): Result {
  const strength = labelled(features.strength, nodes, nodes);
  const participation = labelled(features.participation, nodes, nodes);
  const options = { rowOrder: order, columnOrder: order, subtitle: order && 'Nodes by module' };
  return {
    artifacts: { strength, participation },
    metrics: { n_networks: names.length, n_nodes: nodes.length },
    figures: {
      strength: heatMap(strength, { title: 'Strength', ...options }),
      participation: heatMap(participation, { title: 'Participation', ...options }),
    },
  };
}
