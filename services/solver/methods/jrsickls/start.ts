/** Starting factors: from the singular vectors, or the best of many drawn at random. */
import { type Dense, mapStored, precisionOf, type Sparse } from '../../../core/data/matrix.js';
import { selectRows, stackRows } from '../../../core/data/rearrange.js';
import type { Context, Task } from '../../contract/context.js';
import { columnSums, combine, reciprocals, scaleColumns, scaled, sum } from '../../numerics/elementwise.js';
import { nndsvd } from '../../numerics/nndsvd.js';
import { exactIfSmall } from '../../numerics/principal-scores.js';
import { multiply, multiplyTransposed } from '../../numerics/products.js';
import { Random } from '../../numerics/random.js';
import { mean } from '../../numerics/statistics/moments.js';
import { argmin, median, positions } from '../../numerics/statistics/order.js';
import { type LinearOperator, truncatedSvd } from '../../numerics/svd.js';
import { fitJrsickls, type Problem } from './fit.js';
import { type Factors, withUnitColumns } from './updates.js';

const TRIAL_ROUNDS = 5;

/** The loss after a few rounds from the start that a random stream gives. */
export const tryStart: Task<{ problem: Problem; medians: number[] }, Uint32Array, number> = {
  name: 'try-start',
  run({ problem, medians }, stream, context) {
    const rounds = Math.min(TRIAL_ROUNDS, problem.settings.rounds);
    const trial = { ...problem, settings: { ...problem.settings, rounds, minrounds: rounds } };
    // Five rounds are not worth a checkpoint of their own.
    const unsaved = { ...context, checkpoint() {} };
    return fitJrsickls(trial, randomStart(problem, medians, stream), unsaved).history[rounds];
  },
};

export async function chooseStart(problem: Problem, context: Context): Promise<Factors> {
  if (problem.settings.init === 'svd') return svdStart(problem, context);
  const medians = problem.views.map(({ values }) => median(values.filter((x) => x > 0)));
  const streams = Array.from({ length: problem.settings.n_init }, (_, i) => context.random('start', i).state);
  const losses = await context.map(tryStart, { problem, medians }, streams);
  return randomStart(problem, medians, streams[argmin(losses)]);
}

function svdStart(problem: Problem, context: Context): Factors {
  const { views, settings } = problem;
  const nndsvda = (stack: Sparse[], side: 'W' | 'F', number: number): Dense => {
    context.progress(number / (views.length + 1));
    const X = stacked(stack);
    const svd = truncatedSvd(X, settings.d, exactIfSmall(X, { random: context.random('svd', number) }));
    const meanEntry = stack.reduce((total, view) => total + sum(view), 0) / (X.rows * X.cols);
    return mapStored(nndsvd(svd)[side], (x) => (x < 1e-10 ? meanEntry : x));
  };
  return {
    W: views.map((view, v) => withEqualSums(nndsvda([view], 'W', v))),
    H: rescaledEmbedding(nndsvda(views, 'F', views.length), problem),
  };
}

function randomStart(problem: Problem, medians: number[], stream: Uint32Array): Factors {
  const { views, settings } = problem;
  const random = new Random(stream.slice());
  const draw = (rows: number, limit: number): Dense =>
    scaled(limit / Math.sqrt(settings.d), random.uniformMatrix(rows, settings.d, precisionOf(views[0])));
  return {
    W: views.map(({ rows }, v) => draw(rows, medians[v] / mean(medians))),
    H: rescaledEmbedding(draw(views[0].cols, mean(medians)), problem),
  };
}

function rescaledEmbedding(H: Dense, { settings }: Problem): Dense {
  return settings.h_constraint === 'L2Norm' ? withUnitColumns(H) : withEqualSums(H);
}

function withEqualSums(M: Dense): Dense {
  const sums = columnSums(M);
  const target = mean(sums);
  return scaleColumns(
    M,
    reciprocals(sums).map((inverse) => target * inverse),
  );
}

/** The views one below the other, without a copy. */
function stacked(views: Sparse[]): LinearOperator {
  const starts = [0];
  for (const [v, { rows }] of views.entries()) starts.push(starts[v] + rows);
  const features = positions(starts[views.length]);
  return {
    rows: features.length,
    cols: views[0].cols,
    precision: precisionOf(views[0]),
    times: (F) => stackRows(views.map((X) => multiply(X, F))),
    transposeTimes: (F) =>
      views
        .map((X, v) => multiplyTransposed(X, selectRows(F, features.subarray(starts[v], starts[v + 1]))))
        .reduce((total, part) => combine(1, total, 1, part, total)),
  };
}
