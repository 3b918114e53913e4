/** A data matrix as a solver meets it: perhaps with missing entries, perhaps seen as its transpose. */
import {
  type Dense,
  forEachStored,
  type Matrix,
  mapStored,
  type Sparse,
  toDense,
  toSparse,
} from '../../core/data/matrix.js';
import { mergeSparse } from '../../core/data/rearrange.js';
import { sum } from './elementwise.js';
import { multiply, multiplyTransposed } from './products.js';
import { keptTranspose } from './stripes.js';

/** Which entries count. The pattern holds ones, and lists whichever kind is rarer. */
export interface Gaps {
  lists: 'missing' | 'observed';
  pattern: Sparse;
}

export interface Observed {
  /** 0 where missing. If the gaps list the observed entries, it stores exactly those. */
  X: Matrix;
  gaps: Gaps | null;
  /** Whether this stands for Xᵀ. With it, the step for H is the step for W on `flip(data)`. */
  flipped: boolean;
}

export interface Missing {
  /** Not zero where an entry is missing. */
  mask?: Matrix;
  /** Whether the entries that a sparse X does not store are missing rather than zero. */
  unstored?: boolean;
}

const ones = (pattern: Sparse): Sparse => ({ ...pattern, values: pattern.values.slice().fill(1) });

/** NaN cells are missing, and so is whatever `missing` names. X is copied only if something is. */
export function observe(X: Matrix, { mask, unstored = false }: Missing = {}): Observed {
  if (!mask && !unstored && !Number.isNaN(sum(X))) return { X, gaps: null, flipped: false };
  const marked = mask ? markMissing(X, mask) : X;
  const missing = toSparse(marked, Number.isNaN);
  if (unstored || missing.values.length > (X.rows * X.cols) / 2) {
    const known = toSparse(unstored ? marked : toDense(marked), (x) => !Number.isNaN(x));
    return { X: known, gaps: { lists: 'observed', pattern: ones(known) }, flipped: false };
  }
  const filled = marked.sparse
    ? toSparse(marked, (x) => x !== 0 && !Number.isNaN(x))
    : mapStored(marked, (x) => (Number.isNaN(x) ? 0 : x));
  return {
    X: filled,
    gaps: missing.values.length ? { lists: 'missing', pattern: ones(missing) } : null,
    flipped: false,
  };
}

/** X with NaN where the mask is set. */
function markMissing(X: Matrix, mask: Matrix): Matrix {
  const marks = mapStored(toSparse(mask), () => Number.NaN);
  if (X.sparse) return mergeSparse(X, marks, (x, mark) => x + mark);
  const values = X.values.slice();
  forEachStored(marks, (mark, i, j) => {
    values[i * X.cols + j] = mark;
  });
  return { ...X, values };
}

export function flip(data: Observed): Observed {
  return { ...data, flipped: !data.flipped };
}

/** X·F, or Xᵀ·F if flipped. */
export function dataTimes({ X, flipped }: Observed, F: Dense, into?: Dense): Dense {
  return flipped ? multiplyTransposed(X, F, into) : multiply(X, F, into);
}

/** The pattern of the gaps, turned as the data is. */
export function orientedPattern({ flipped }: Observed, { pattern }: Gaps): Sparse {
  return flipped ? keptTranspose(pattern) : pattern;
}

export function observedCount({ X, gaps }: Observed): number {
  const listed = gaps?.pattern.values.length ?? 0;
  return gaps?.lists === 'observed' ? listed : X.rows * X.cols - listed;
}

export function observedMean(data: Observed): number {
  return sum(data.X) / Math.max(observedCount(data), 1);
}
