/** Stage 1: any number of networks become two matrices. */
import { type Sparse, toSparse } from '../../../core/data/matrix.js';
import { fromTriplets, mergeSparse } from '../../../core/data/rearrange.js';
import { labelled } from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Result } from '../../contract/spec.js';
import { heatMap } from '../../figures/index.js';
import { symmetrized } from '../../numerics/graphs.js';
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
  const add = (sums: Sparse, entries: Network['edges']): Sparse =>
    mergeSparse(sums, fromTriplets(n, n, entries), (a, b) => a + b);
  let sums = fromTriplets(n, n, { i: [], j: [], values: [] });
  let squares = sums;
  const empty: string[] = [];
  for (let t = 0; t < T; t++) {
    const network = read(t);
    if (network.top > 0) {
      const strong = strongEdges(network);
      sums = add(sums, strong);
      squares = add(squares, { ...strong, values: strong.values.map((f) => f * f) });
    } else empty.push(network.name);
    context.progress((t + 1) / T);
  }
  if (empty.length > 0) context.warn('empty_network', `No positive weight in ${listSome(empty)}: counted as empty.`);
  const participation = mergeSparse(sums, squares, (a, b) => (T / (T - 1)) * Math.max(0, 1 - b / (a * a)));
  return {
    strength: symmetrized({ ...sums, values: sums.values.map((a) => a / T) }),
    participation: symmetrized(toSparse(participation)),
  };
}

/** Weights as shares x of the largest, through a logistic curve centred on ½. */
function strongEdges({ edges, top, isList }: Network): Network['edges'] {
  const strong: Network['edges'] = { i: [], j: [], values: [] };
  for (let e = 0; e < edges.values.length; e++) {
    const x = (isList ? Math.abs(edges.values[e]) : edges.values[e]) / top;
    if (x <= WEAKEST) continue;
    strong.i.push(edges.i[e]);
    strong.j.push(edges.j[e]);
    strong.values.push(1 / (1 + Math.exp(STEEPNESS * (1 - 2 * x))));
  }
  return strong;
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
