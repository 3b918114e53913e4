/** The fits of the bootstrap resamples. */
import {
  type Dense,
  type Matrix,
  type Precision,
  precisionOf,
  toSparse,
  withPrecision,
  zeros,
} from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { Task } from '../../contract/context.js';
import { asOneBand } from '../../numerics/banded.js';
import { describeEntries, scaled, scaleRows, sum } from '../../numerics/elementwise.js';
import { observe } from '../../numerics/observed.js';
import { transposed } from '../../numerics/products.js';
import { fitNmf } from '../nmf/fit.js';
import { suitsFloat32 } from '../nmf/precision.js';
import { betaOf, type FitSettings } from '../nmf/settings.js';
import { startFactors } from '../nmf/start.js';

/** Below this share of non-zeros, visiting them alone is faster than a dense pass. */
const SPARSE_BELOW = 0.1;

/** X as the fits take it. Bases are scaled to unit length anyway, so far-off data moves to where fixed thresholds suit. */
export function dataToFit(X: Matrix, widest: FitSettings, precision: Precision): Matrix {
  const { greatest, count } = describeEntries(X);
  const moderate = greatest < 1e-3 || greatest > 1e12 ? scaled(1 / greatest, withPrecision(X, 'float64')) : X;
  const data = !moderate.sparse && count < SPARSE_BELOW * moderate.values.length ? toSparse(moderate) : moderate;
  return withPrecision(data, isLarge(data, widest) ? 'float32' : precision);
}

function isLarge(X: Matrix, { n_components: k, beta_loss, tol }: FitSettings): boolean {
  return suitsFloat32(X, { k, beta: betaOf(beta_loss), tol });
}

export interface ResampleFit {
  /** Rank by features. */
  H: Dense;
  converged: boolean;
}

export const fitResample: Task<
  { X: Matrix; bootstraps: Uint32Array[] },
  { resample: number; settings: FitSettings },
  ResampleFit
> = {
  name: 'resample',
  run({ X, bootstraps }, { resample, settings }, context) {
    const rows = bootstraps[resample];
    const drawn = selectRows(X, rows);
    if (sum(drawn) === 0) return { H: zeros(settings.n_components, X.cols, precisionOf(X)), converged: true };
    const { W, F } = startFactors(asOneBand(observe(drawn)), settings, context.random('start'));
    const merge = merging(rows, betaOf(settings.beta_loss));
    // A sweep would let the zeros of nndsvd grow.
    const swept = !X.sparse && settings.init !== 'nndsvd' && isLarge(X, settings);
    const fit = fitNmf(observe(merge(drawn)), settings, context, { start: { W: merge(W), F }, swept });
    return { H: transposed(fit.F), converged: fit.reason === 'tol' };
  },
};

/**
 * A third of a resample's rows are repeats. Since D(cx | cy) = c^β·D(x | y), a row drawn t times counts as much as one
 * copy scaled by t^(1/β), and the updates of H stay the same. Below β = 1 that scale would grow out of range.
 */
function merging(rows: Uint32Array, beta: number): <M extends Matrix>(A: M) => M {
  if (beta < 1) return (A) => A;
  const draws = new Map<number, { first: number; times: number }>();
  for (const [at, row] of rows.entries()) {
    const draw = draws.get(row) ?? { first: at, times: 0 };
    draw.times++;
    draws.set(row, draw);
  }
  const distinct = [...draws.values()];
  const [firsts, scales] = [distinct.map(({ first }) => first), distinct.map(({ times }) => times ** (1 / beta))];
  return <M extends Matrix>(A: M): M => scaleRows<Matrix>(selectRows(A, firsts), scales) as M;
}
