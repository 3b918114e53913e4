/** Rounds over all cells or over mini-batches, and the choice of the factors to return. */
import { copy, type Dense, row, type Sparse } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import type { Observed } from '../../numerics/observed.js';
import { keptTranspose } from '../../numerics/stripes.js';
import type { Settings } from './checks.js';
import type { Smoothing } from './graphs.js';
import { type Factors, lossOn, stepEmbedding, stepLoadings, withUnitColumns } from './updates.js';

const SHORT_ROW = 32;

export interface Problem {
  /** Normalised, features by cells. */
  views: Sparse[];
  /** Null for a view whose graph has no weight. */
  graphs: (Smoothing | null)[];
  settings: Settings;
  /** The cells on which the loss is evaluated, if not all. */
  judges?: Uint32Array;
  /** The order of the cells in each round of mini-batches, if it is not drawn. */
  orders?: Uint32Array[];
}

export interface Fit extends Factors {
  loss: number;
  /** At the start, and after each round. */
  history: number[];
  bestRound: number;
  reason: string;
}

interface State {
  factors: Factors;
  history: number[];
  best: { factors: Factors; round: number } | null;
}

/** Without a `series` the fit reports no losses. */
export function fitJrsickls(problem: Problem, start: Factors, context: Context, series?: string): Fit {
  const { settings } = problem;
  const lossOf = lossFunction(problem);
  const { state, reason } = iterate<State>(context, {
    name: series ?? 'loss',
    report: series !== undefined,
    maxIterations: settings.rounds,
    start() {
      const history = [lossOf(start)];
      if (series) context.loss(series, 0, history[0]);
      // A start that is off the sphere may have the lowest loss, but is no solution.
      const best = settings.h_constraint === 'None' ? { factors: start, round: 0 } : null;
      return { factors: { W: start.W, H: constrained(start.H, settings) }, history, best };
    },
    step(state, round) {
      const { history, best } = state;
      state.factors = settings.minibatch
        ? roundOfBatches(problem, state.factors, cellOrder(problem, round, context))
        : fullRound(problem, state.factors);
      const loss = lossOf(state.factors);
      history.push(loss);
      if (!best || loss < history[best.round]) state.best = { factors: state.factors, round };
      return { loss, stop: reasonToStop(history, settings) };
    },
  });
  const last = { factors: state.factors, round: state.history.length - 1 };
  const best = state.best ?? last;
  const { factors, round } = reason === 'tol' ? last : best;
  return { ...factors, loss: state.history[round], history: state.history, bestRound: best.round, reason };
}

function reasonToStop(history: number[], { minrounds, differr }: Settings): string | undefined {
  const [before, now] = history.slice(-2);
  if (history.length - 1 < minrounds + 2 || before - now >= differr * before) return undefined;
  return now > before ? 'rise' : 'tol';
}

/** The views as cells by features, on all cells or on those listed. */
function byCell(views: Sparse[], cells?: Uint32Array): Observed[] {
  return views.map((X) => ({ X: cells ? selectRows(keptTranspose(X), cells) : X, gaps: null, flipped: !cells }));
}

function lossFunction({ views, graphs, judges, settings }: Problem): (factors: Factors) => number {
  // The loss runs along the stored rows, and starting one costs as much as several entries.
  const judged = byCell(views, judges).map((view) =>
    view.flipped && view.X.values.length < SHORT_ROW * view.X.rows
      ? { ...view, X: keptTranspose(view.X as Sparse), flipped: false }
      : view,
  );
  return ({ W, H }) => lossOn(judged, graphs, { W, H: judges ? selectRows(H, judges) : H }, settings);
}

function constrained(H: Dense, { h_constraint }: Settings): Dense {
  return h_constraint === 'L2Norm' ? withUnitColumns(H) : H;
}

function fullRound({ views, graphs, settings }: Problem, factors: Factors): Factors {
  const data = byCell(views);
  const H = constrained(stepEmbedding(data, factors, settings), settings);
  return { H, W: data.map((view, v) => stepLoadings(view, graphs[v], factors.W[v], H, settings)) };
}

function cellOrder({ views, orders }: Problem, round: number, context: Context): Uint32Array {
  return orders?.[round - 1] ?? context.random('order', round).permutation(views[0].cols);
}

function roundOfBatches({ views, graphs, settings }: Problem, factors: Factors, order: Uint32Array): Factors {
  let { W, H } = { W: factors.W, H: copy(factors.H) };
  for (let first = 0; first < order.length; first += settings.batchsize) {
    const batch = order.subarray(first, first + settings.batchsize);
    const data = byCell(views, batch);
    const stepped = stepEmbedding(data, { W, H: selectRows(H, batch) }, settings);
    for (const [at, cell] of batch.entries()) row(H, cell).set(row(stepped, at));
    H = constrained(H, settings);
    if (settings.random_w_updates && first + batch.length < order.length) continue;
    const ofBatch = selectRows(H, batch);
    W = W.map((loadings, v) => stepLoadings(data[v], graphs[v], loadings, ofBatch, settings));
  }
  return { W, H };
}
