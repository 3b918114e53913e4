/**
 * The layouts of a sparse matrix that products read. Each is built once and kept as long as the matrix lives, so
 * change a sparse matrix by making a new one, never in place.
 */
import { floats, precisionOf, type Sparse } from '../../core/data/matrix.js';
import { callKernel } from '../native/addon.js';

/** Cut into stripes of columns, stored one after another with all their rows. Only kernels can read it. */
type Striped = Sparse & { stripes?: number };

/** Rows of a factor that stay in the L2 cache together, at the usual ranks. */
const STRIPE_WIDTH = 2048;
/** Below this many entries a row and stripe, starting a row costs more than the cache saves. */
const SHORTEST_RUN = 40;
/** Above this, a third copy of the data costs more memory than its speed is worth. */
const MOST_ENTRIES_TO_COPY = 2 ** 21;

function stripeCount(rows: number, cols: number, stored: number): number {
  return Math.max(1, Math.min(Math.ceil(cols / STRIPE_WIDTH), Math.floor(stored / (rows || 1) / SHORTEST_RUN)));
}

function arrange(X: Sparse, turned: boolean, stripes: number): Striped {
  const [rows, cols, stored] = turned ? [X.cols, X.rows, X.values.length] : [X.rows, X.cols, X.values.length];
  const indptr = new Uint32Array(stripes * rows + 1).fill(stored, -1);
  const [indices, values] = [new Uint32Array(stored), floats(stored, precisionOf(X))];
  const result: Striped = { sparse: true, rows, cols, indptr, indices, values, ...(stripes > 1 && { stripes }) };
  callKernel(turned ? 'stripeTranspose' : 'stripe', X, result);
  return result;
}

function kept(build: (X: Sparse) => Striped): (X: Sparse) => Striped {
  const built = new WeakMap<Sparse, Striped>();
  return (X) => {
    const layout = built.get(X) ?? build(X);
    built.set(X, layout);
    return layout;
  };
}

/** Xᵀ as an ordinary sparse matrix. */
export const keptTranspose: (X: Sparse) => Sparse = kept((X) => arrange(X, true, 1));

/** A view that products read as it is: for a matrix that is read too seldom to pay for a striped copy. */
export const unstriped = (X: Sparse): Striped => ({ ...X, stripes: 1 });

export const striped = kept((X) => {
  const stripes = stripeCount(X.rows, X.cols, X.values.length);
  return stripes === 1 || 'stripes' in X || X.values.length > MOST_ENTRIES_TO_COPY ? X : arrange(X, false, stripes);
});

export const stripedTranspose = kept((X) => {
  const stripes = stripeCount(X.cols, X.rows, X.values.length);
  return stripes === 1 ? keptTranspose(X) : arrange(X, true, stripes);
});
