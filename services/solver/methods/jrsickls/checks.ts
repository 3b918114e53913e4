/** What is decided about a request before it is queued. */
import { bytesPerNumber } from '../../../core/data/matrix.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import type { Params } from '../../contract/params.js';
import { type Request, storedBytes } from '../../contract/spec.js';
import { byView, checkStartRank, countCells } from '../single-cell/views.js';
import type { JrsicklsInputs, JrsicklsParams } from './spec.js';

type JrsicklsRequest = Request<JrsicklsInputs, JrsicklsParams>;
type Given = Params<JrsicklsParams>;

/** The parameters once `resolve` has filled in those that depend on the inputs. */
export type Settings = Given & {
  d: number;
  lambda_w: number[];
  lambda_h: number;
  graph: NonNullable<Given['graph']>;
  init: NonNullable<Given['init']>;
};

/** The entries that a graph of shared neighbours may have. A feature that is near to many joins all of them. */
export const mostSharedEdges = (features: number, k: number): number =>
  Math.min(features ** 2, Math.max(4e7, features * k * k));

export function resolveJrsickls(request: JrsicklsRequest): Partial<Given> {
  const { inputs, params } = request;
  const cells = countCells(inputs.views, 1, params.n_clusters);
  const d = params.d ?? inputs.h_init?.shape[1] ?? 10;
  const isOnSphere = params.h_constraint === 'L2Norm';
  if (params.l2_rule === 'legacy' && !isOnSphere) {
    throw invalidParameter('params.l2_rule "legacy" needs h_constraint "L2Norm".');
  }
  checkCellOrder(request);
  return {
    d,
    lambda_w: graphWeights(request, isOnSphere ? [3, 15] : [10, 50]),
    lambda_h: params.lambda_h ?? (isOnSphere ? 0 : 500),
    graph: chooseGraph(request),
    init: chooseStart(request, d, cells),
  };
}

export function estimateMemory({ inputs, params, precision }: JrsicklsRequest): number {
  const { d, d_values, graph, graph_k } = params as Settings;
  const width = Math.max(d, ...(d_values ?? []));
  const number = bytesPerNumber(precision);
  const ofViews = inputs.views.map((X) => {
    const [features, cells] = X.shape;
    // The normalised values, and layouts by feature and by cell of both them and the counts; subsets of cells add two.
    const layouts = inputs.initsamp || params.minibatch ? 6 : 4;
    const data = storedBytes(X, X.precision) + X.nonZeros * (number + layouts * (4 + number));
    const edges = graph === 'snn' ? mostSharedEdges(features, graph_k) : 2 * features * Math.min(graph_k, features);
    return data + 24 * edges + 64 * (features + cells) * Math.max(width + 10, 60);
  });
  const ofGraphs = [...(inputs.adjacency ?? []), ...(inputs.degree ?? [])].map(({ stored }) => 120 * stored);
  return [...ofViews, ...ofGraphs].reduce((total, part) => total + part, 16 * (inputs.cell_order?.stored ?? 0));
}

function graphWeights({ inputs: { views }, params }: JrsicklsRequest, [first, others]: number[]): number[] {
  const given = params.lambda_w;
  if (!Array.isArray(given)) return views.map((_, v) => given ?? (v === 0 ? first : others));
  if (given.length === views.length) return given;
  throw invalidParameter(
    `params.lambda_w lists ${given.length} weights for ${views.length} views. Give one number, or one for each.`,
  );
}

function chooseGraph({ inputs, params }: JrsicklsRequest): Settings['graph'] {
  const supplied = byView('adjacency', inputs.views, inputs.adjacency);
  byView('degree', inputs.views, inputs.degree);
  const uncovered = inputs.views.find((_, v) => !supplied[v]);
  const graph = params.graph ?? (uncovered ? 'knn' : 'supplied');
  if (uncovered && graph === 'supplied') {
    throw invalidInput(`params.graph is "supplied", but inputs.adjacency has none for ${quote(uncovered.name)}.`);
  }
  if (!uncovered && graph !== 'supplied') {
    throw invalidParameter(`params.graph is "${graph}", but inputs.adjacency covers every view. Leave one out.`);
  }
  return graph;
}

function chooseStart({ inputs, params }: JrsicklsRequest, d: number, cells: number): Settings['init'] {
  const { views, w_init, h_init } = inputs;
  const init = params.init ?? (w_init || h_init ? 'custom' : 'svd');
  if (init === 'custom') {
    if (!h_init || byView('w_init', views, w_init).includes(undefined)) {
      throw invalidInput('A custom start needs inputs.h_init, and inputs.w_init for every view.');
    }
    if (params.d_values) throw invalidParameter('params.d_values needs init "svd" or "random": a start has one rank.');
    checkStartRank('h_init', [h_init], d);
    checkStartRank('w_init', w_init, d);
  } else if (w_init || h_init) {
    throw invalidParameter(`params.init is "${init}", which would ignore w_init and h_init. Use init "custom".`);
  }
  const [most, wanted] = [
    Math.min(cells, ...views.map(({ shape }) => shape[0])),
    Math.max(d, ...(params.d_values ?? [])),
  ];
  if (init === 'svd' && wanted > most) {
    throw invalidParameter(
      `The SVD start gives at most ${most} factors, the fewest cells or features of a view; found ${wanted}. ` +
        'Lower params.d, or use init "random".',
    );
  }
  return init;
}

function checkCellOrder({ inputs: { cell_order }, params }: JrsicklsRequest): void {
  if (!cell_order) return;
  if (!params.minibatch) throw invalidParameter('params.minibatch is false, which would ignore inputs.cell_order.');
  if (cell_order.shape[0] >= params.rounds) return;
  throw invalidInput(
    `inputs.cell_order needs a row for each of ${params.rounds} rounds; found ${cell_order.shape[0]}.`,
  );
}
