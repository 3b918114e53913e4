import { type Dense, toDense, withPrecision } from '../../../../core/data/matrix.js';
import { labelledVector } from '../../../../core/data/value.js';
import type { Context } from '../../../contract/context.js';
import type { InputsOf, Result } from '../../../contract/spec.js';
import { lineChart } from '../../../figures/index.js';
import { columnNorms, scaleColumns, sumOfSquares } from '../../../numerics/elementwise.js';
import { leadingTriplets } from '../../../numerics/lanczos.js';
import { gram, transposed } from '../../../numerics/products.js';
import { randomStream } from '../../../numerics/random.js';
import { LENGTH_GUARD, ranksOf } from '../measures.js';
import type { effectiveRankSpec } from './spec.js';

export function run(inputs: InputsOf<typeof effectiveRankSpec>, _: unknown, context: Context): Result {
  const X = withPrecision(toDense(inputs.X.data), 'float64');
  const options = { random: randomStream(0), pulse: () => context.progress(0) };
  const values = leadingTriplets(X, Math.min(X.rows, X.cols), options).S.sort((a, b) => b - a);
  const { effective_rank, nuclear_rank } = ranksOf(values);
  const points = Array.from(values, (y, i) => ({ x: i + 1, y }));
  return {
    artifacts: { singular_values: labelledVector(values) },
    metrics: { effective_rank, nuclear_rank, cosine_overlap: overlapOfRows(X) },
    figures: { singular_values: lineChart({ values: points }, { title: 'Singular values', xTitle: 'Position' }) },
  };
}

/** ‖ĤĤᵀ − I‖², expanded so that the Gram matrix of the shorter side serves. */
function overlapOfRows(H: Dense): number {
  const F = transposed(H);
  scaleColumns(
    F,
    columnNorms(F).map((length) => 1 / (length + LENGTH_GUARD)),
  );
  const G = gram(F.cols <= F.rows ? F : transposed(F));
  return Math.max(0, sumOfSquares(G) - 2 * sumOfSquares(F) + H.rows);
}
