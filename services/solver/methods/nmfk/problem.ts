/** From the given matrices to what a search factorizes: gaps and weights listed, empty rows and columns set aside. */
import {
  type Dense,
  forEachStored,
  type Matrix,
  mapStored,
  precisionOf,
  row,
  type Sparse,
  toDense,
  toSparse,
  withPrecision,
  zeros,
} from '../../../core/data/matrix.js';
import { fromTriplets, selectColumns, selectRows } from '../../../core/data/rearrange.js';
import type { Svd } from '../../numerics/decompositions.js';
import { describeEntries, scaled, sum } from '../../numerics/elementwise.js';
import { entryReader } from '../../numerics/entries.js';
import type { Observed } from '../../numerics/observed.js';
import { positions } from '../../numerics/statistics/order.js';
import { DENSE_FROM, isWeighted, type Settings } from './settings.js';

export interface Problem {
  /** 0 where missing. With weights it stores exactly their entries. */
  X: Matrix;
  /** Ones where an entry is missing. With weights, those entries are left out instead. */
  missing: Sparse | null;
  weights: Sparse | null;
  /** The leading singular triplets of X, where a start has needed them. */
  svd?: Svd;
  /** The user's X is `unit` times this one. */
  unit: number;
  /** The rows and columns of the user's X that this one holds. */
  kept: { rows: Uint32Array; columns: Uint32Array };
}

export interface Given {
  X: Matrix;
  mask?: Matrix;
  weights?: Matrix;
}

export function poseProblem({ X: given, mask, weights: givenWeights }: Given, settings: Settings): Problem {
  const masked = mask && toSparse(mask);
  let missing = missingEntries(given, masked);
  let X = missing ? withoutEntries(given, missing) : given;
  let weights: Sparse | null = null;
  if (isWeighted(settings)) {
    const all = givenWeights ? toSparse(givenWeights) : mapStored(toSparse(X), () => 1);
    weights = withPrecision(toSparse(missing ? withoutEntries(all, missing) : all), precisionOf(X));
    const entry = entryReader(X);
    [X, missing] = [mapStored(weights, (_, i, j) => entry(i, j)), null];
  }
  const kept = settings.pruned ? liveLines(X) : { rows: positions(X.rows), columns: positions(X.cols) };
  const prune = <M extends Matrix>(A: M): M => {
    const band = kept.rows.length < A.rows ? selectRows(A, kept.rows) : A;
    return (kept.columns.length < A.cols ? selectColumns(band, kept.columns) : band) as M;
  };
  if (weights) return { X: prune(X), missing: null, weights: prune(weights), unit: 1, kept };
  return { ...rescale(prune(X)), missing: missing && prune(missing), weights: null, kept };
}

function withoutEntries<M extends Matrix>(A: M, pattern: Sparse): M {
  const isListed = entryReader(pattern);
  return mapStored(A, (x, i, j) => (isListed(i, j) ? 0 : x));
}

function missingEntries(X: Matrix, mask?: Sparse): Sparse | null {
  if (!mask && !Number.isNaN(sum(X))) return null;
  const [i, j]: number[][] = [[], []];
  for (const pattern of [toSparse(X, Number.isNaN), ...(mask ? [mask] : [])]) {
    forEachStored(pattern, (_, r, c) => {
      i.push(r);
      j.push(c);
    });
  }
  if (i.length === 0) return null;
  const listed = fromTriplets(X.rows, X.cols, { i, j, values: i }, precisionOf(X));
  listed.values.fill(1);
  return listed;
}

function liveLines(X: Matrix): Problem['kept'] {
  const [rows, columns] = [new Uint8Array(X.rows), new Uint8Array(X.cols)];
  forEachStored(X, (x, i, j) => {
    if (x > 0) rows[i] = columns[j] = 1;
  });
  return { rows: positions(X.rows).filter((i) => rows[i]), columns: positions(X.cols).filter((j) => columns[j]) };
}

/**
 * X in the faster layout. The solvers' floor is absolute, so data far from 1 is brought there by a power of two,
 * which rounds nothing.
 */
function rescale(A: Matrix): Pick<Problem, 'X' | 'unit'> {
  const { greatest, count } = describeEntries(A);
  const X = count >= DENSE_FROM * A.rows * A.cols ? toDense(A) : toSparse(A);
  if (count === 0 || (greatest > 2 ** -6 && greatest < 2 ** 30)) return { X, unit: 1 };
  const unit = 2 ** Math.round(Math.log2(greatest));
  return { X: scaled(1 / unit, X), unit };
}

export function observed({ X, missing }: Pick<Problem, 'X' | 'missing'>): Observed {
  return { X, gaps: missing && { lists: 'missing', pattern: missing }, flipped: false };
}

/** A factor with rows of zeros put back for what was pruned. */
export function restoreRows(factor: Dense, kept: Uint32Array, rows: number): Dense {
  if (kept.length === rows) return factor;
  const full = zeros(rows, factor.cols, precisionOf(factor));
  for (const [from, to] of kept.entries()) row(full, to).set(row(factor, from));
  return full;
}
