/** The loss and the multiplicative steps of X_v ≈ W_v·Hᵀ. They return new factors, and touch only non-zeros. */
import { copy, type Dense, dense, floats, precisionOf, withPrecision } from '../../../core/data/matrix.js';
import {
  atLeast,
  columnNorms,
  columnSums,
  combine,
  inner,
  multiplicativeUpdate,
  multiplyEntries,
  reciprocals,
  scaleColumns,
  sumOfSquares,
} from '../../numerics/elementwise.js';
import { divergence, modelProduct } from '../../numerics/model.js';
import { dataTimes, flip, type Observed } from '../../numerics/observed.js';
import { gram, multiply } from '../../numerics/products.js';
import type { Settings } from './checks.js';
import type { Smoothing } from './graphs.js';

const FLOOR = 1e-16;
const FLUSH = 1e-10;

export interface Factors {
  /** Features by factors, one for each view. */
  W: Dense[];
  /** Cells by factors. */
  H: Dense;
}

/** The gradient of a term of the loss is `up` − `down`, and neither is negative. */
interface Pulls {
  up: Dense;
  down: Dense;
}

/** The loss on the cells that are the rows of each of `views` and of H. */
export function lossOn(views: Observed[], graphs: (Smoothing | null)[], { W, H }: Factors, settings: Settings): number {
  const beta = settings.diff_func === 'klp' ? 1 : 2;
  let loss = (settings.lambda_h / 2) * sumOfSquares(H);
  for (const [v, X] of views.entries()) {
    loss += divergence(X, H, W[v], { beta, floor: FLOOR });
    const graph = graphs[v];
    if (!graph) continue;
    const { up, down } = graphPulls(graph, W[v]);
    loss += (graph.weight / 2) * inner(W[v], combine(1, up, -1, down));
  }
  return loss;
}

/** The new H of the cells that are the rows of each of `views`. Under L2Norm its columns are still to be scaled. */
export function stepEmbedding(views: Observed[], { W, H }: Factors, settings: Settings): Dense {
  const fit = views.map((X, v) => fitPulls(X, H, W[v], settings)).reduce((total, more) => plus(total, 1, more));
  const [up, down] = [combine(1, fit.up, settings.lambda_h, H), fit.down];
  if (settings.h_constraint === 'None') return multiplied(H, { up, down });
  const alongH = (pull: Dense): Dense =>
    scaleColumns(copy(H), columnSums(settings.l2_rule === 'tangent' ? multiplyEntries(H, pull) : pull));
  return multiplied(H, plus({ up, down }, 1, { up: alongH(down), down: alongH(up) }));
}

/** The new W of one view, from the cells that are the rows of `view` and of H. */
export function stepLoadings(view: Observed, graph: Smoothing | null, W: Dense, H: Dense, settings: Settings): Dense {
  const fit = fitPulls(flip(view), W, H, settings);
  return multiplied(W, graph ? plus(fit, graph.weight, graphPulls(graph, W)) : fit);
}

export function withUnitColumns(H: Dense): Dense {
  return scaleColumns(copy(H), reciprocals(columnNorms(H)));
}

/** The pulls on M of the fit X ≈ M·otherᵀ. */
function fitPulls(X: Observed, M: Dense, other: Dense, { diff_func }: Settings): Pulls {
  if (diff_func === 'fr') return { up: multiply(M, gram(other)), down: dataTimes(X, other) };
  const precision = precisionOf(M);
  const totals = withPrecision(dense(1, M.cols, columnSums(other)), precision);
  const ones = dense(M.rows, 1, floats(M.rows, precision).fill(1));
  return {
    up: multiply(ones, totals),
    down: modelProduct(X, M, other, { exponent: -1, floor: FLOOR }),
  };
}

/** A round's loss and the next round's step meet the same W, so its products with the graph are kept while it lives. */
const keptPulls = new WeakMap<Dense, Pulls & { graph: Smoothing }>();

function graphPulls(graph: Smoothing, W: Dense): Pulls {
  const kept = keptPulls.get(W);
  if (kept?.graph === graph) return kept;
  const pulls = { graph, up: multiply(graph.D, W), down: multiply(graph.A, W) };
  keptPulls.set(W, pulls);
  return pulls;
}

/** total + weight·more, in the arrays of `total`. */
function plus({ up, down }: Pulls, weight: number, more: Pulls): Pulls {
  return { up: combine(1, up, weight, more.up, up), down: combine(1, down, weight, more.down, down) };
}

/** M ∘ down/up. It overwrites the pulls. */
function multiplied(M: Dense, { up, down }: Pulls): Dense {
  const next = copy(M);
  multiplicativeUpdate(next, atLeast(FLOOR, down, down), atLeast(FLOOR, up, up), { flush: FLUSH });
  return next;
}
