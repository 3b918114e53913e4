/** Stage 2: minimises Σ ‖Xᵥ − Hᵥ·Hᵥᵀ‖² + λᵥ·‖Hᵥ − Hc‖² over non-negative factors, for views of norm 1. */
import { copy, type Dense, type Matrix, toDense, withPrecision, zeros } from '../../../core/data/matrix.js';
import { stackRows } from '../../../core/data/rearrange.js';
import {
  type LabelledArray,
  labelled,
  labelledArray,
  labelledVector,
  numberedLabels,
} from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { iterate } from '../../contract/iterate.js';
import type { Params } from '../../contract/params.js';
import type { Result } from '../../contract/spec.js';
import { heatMap, lossCurve } from '../../figures/index.js';
import {
  combine,
  describeEntries,
  inner,
  multiplicativeUpdate,
  scaled,
  sumOfSquares,
} from '../../numerics/elementwise.js';
import { gram, multiply } from '../../numerics/products.js';
import { checkSameLabels } from '../nmf/data.js';
import { checkFactorSettings, type FACTOR_PARAMS } from './params.js';

/** A factor with the products that both its misfit and its next step need. */
interface Fitted {
  H: Dense;
  XH: Dense;
  HtH: Dense;
  /** ‖X − H·Hᵀ‖² */
  misfit: number;
}

export interface Factorization {
  H: Dense[];
  Hc: Dense;
  objectives: number[];
  reason: string;
}

const GUARDED = { l1: Number.EPSILON };

function fitted(X: Matrix, H: Dense): Fitted {
  const [XH, HtH] = [multiply(X, H), gram(H)];
  return { H, XH, HtH, misfit: 1 - 2 * inner(H, XH) + sumOfSquares(HtH) };
}

/** Dividing by the largest entry first keeps the squares in range. */
function unitNorm<M extends Matrix>(A: M): M {
  const bounded = scaled(1 / describeEntries(A).greatest, A);
  return scaled(1 / Math.sqrt(sumOfSquares(bounded)), bounded);
}

export function prepareView(view: Matrix): Matrix {
  const X = unitNorm(withPrecision(view, 'float64'));
  return X.values.length > (X.rows * X.cols) / 4 ? toDense(X) : X;
}

export function warmUp(X: Matrix, start: Dense, name: string, context: Context): Fitted {
  return iterate<Fitted>(context, {
    name,
    maxIterations: X.rows > 2000 ? 20 : 30,
    start: () => fitted(X, unitNorm(start)),
    step(state) {
      const { H, XH, HtH, misfit } = state;
      const full = copy(H);
      multiplicativeUpdate(full, XH, multiply(H, HtH), GUARDED);
      Object.assign(state, fitted(X, combine(0.5, H, 0.5, full)));
      return { loss: state.misfit, stop: misfit - state.misfit < 1e-5 ? 'tol' : undefined };
    },
  }).state;
}

const viewTerm = ({ H, misfit }: Fitted, Hc: Dense, lambda: number): number =>
  misfit + lambda * sumOfSquares(combine(1, H, -1, Hc));

/** This step is undamped, and may raise the objective: that too ends the loop. */
function pullView(X: Matrix, start: Fitted, Hc: Dense, lambda: number): Fitted {
  let [view, term] = [start, viewTerm(start, Hc, lambda)];
  for (let step = 0; step < 40; step++) {
    const { H, XH, HtH } = view;
    multiplicativeUpdate(H, combine(2, XH, lambda, Hc), combine(2, multiply(H, HtH), lambda, H), GUARDED);
    view = fitted(X, H);
    const before = term;
    term = viewTerm(view, Hc, lambda);
    if (before - term < 1e-6) break;
  }
  return view;
}

function consensus(views: Fitted[], lambda: number[]): { Hc: Dense; objective: number } {
  const total = lambda.reduce((sum, pull) => sum + pull);
  const Hc = views.reduce(
    (sum, { H }, v) => combine(1, sum, lambda[v] / total, H),
    zeros(views[0].H.rows, views[0].H.cols),
  );
  return { Hc, objective: views.reduce((sum, view, v) => sum + viewTerm(view, Hc, lambda[v]), 0) };
}

export function factorize(
  given: Matrix[],
  nodes: readonly string[],
  settings: Params<typeof FACTOR_PARAMS>,
  hStart: LabelledArray | undefined,
  context: Context,
): Factorization {
  const { k, lambda, max_iter } = settings;
  checkFactorSettings(settings, given.length, nodes.length, hStart);
  const X = given.map(prepareView);
  const warmed: Fitted[] = [];
  for (const [v, view] of X.entries()) {
    // Each view starts from the one before, which keeps their columns aligned.
    const start = warmed.at(-1)?.H ?? firstStart(hStart, nodes, k, context);
    const name = `warmup_${v + 1}`;
    warmed.push(warmUp(view, start, name, context.scope(name, (0.1 * v) / X.length, (0.1 * (v + 1)) / X.length)));
  }
  const { Hc, objective } = consensus(warmed, lambda);
  context.loss('objective', 0, objective);
  const { state, reason } = iterate(context.scope('outer', 0.1, 1), {
    name: 'objective',
    maxIterations: max_iter,
    start: () => ({ views: warmed, Hc, objectives: [objective] }),
    step(state, iteration) {
      state.views = state.views.map((view, v) => pullView(X[v], view, state.Hc, lambda[v]));
      const next = consensus(state.views, lambda);
      state.Hc = next.Hc;
      state.objectives.push(next.objective);
      return {
        loss: next.objective,
        stop: state.objectives[iteration - 1] - next.objective < 1e-6 ? 'tol' : undefined,
      };
    },
  });
  if (describeEntries(state.Hc).count === 0) {
    throw invalidInput(
      'The factors vanished: inputs.h_start is 0 wherever the views have edges. Give a positive start.',
    );
  }
  return { H: state.views.map(({ H }) => H), Hc: state.Hc, objectives: state.objectives, reason };
}

function firstStart(given: LabelledArray | undefined, nodes: readonly string[], k: number, context: Context): Dense {
  if (!given) return context.random('start').uniformMatrix(nodes.length, k);
  checkSameLabels('h_start', given.labels[0], nodes, 'the networks');
  if (describeEntries(given.data).count === 0) throw invalidInput('inputs.h_start is all zero. Give a positive start.');
  return toDense(withPrecision(given.data, 'float64'));
}

export function factorResult(fit: Factorization, nodes: readonly string[], views: string[]): Result {
  const { H, Hc, objectives, reason } = fit;
  const factors = numberedLabels('factor', Hc.cols);
  const hc = labelled(Hc, nodes, factors);
  return {
    artifacts: {
      hc,
      h: labelledArray([H.length, Hc.rows, Hc.cols], stackRows(H).values, [views, nodes, factors]),
      obj_value: labelledVector(objectives),
    },
    metrics: { objective: objectives[objectives.length - 1], n_iter: objectives.length - 1, stop_reason: reason },
    figures: {
      loss: lossCurve(
        { objective: objectives.map((loss, iteration) => ({ iteration, loss })) },
        { title: 'Objective' },
      ),
      hc: heatMap(hc, { title: 'Consensus factor', rowTitle: 'node' }),
    },
  };
}
