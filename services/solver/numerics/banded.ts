/** Data as bands of rows: one band if it is in memory, and one after another if it is streamed. */
import {
  type Dense,
  dense,
  type Matrix,
  type Precision,
  precisionOf,
  withPrecision,
  zeros,
} from '../../core/data/matrix.js';
import { rowBlocks, type StreamedMatrix } from '../../core/data/row-blocks.js';
import { combine, type Description, describeEntries } from './elementwise.js';
import { type Observed, observedCount } from './observed.js';
import { multiply, multiplyTransposed } from './products.js';
import type { LinearOperator } from './svd.js';

export interface Band {
  data: Observed;
  /** A view of the band's rows of a matrix that has a row for each row of the whole. */
  rowsOf(A: Dense): Dense;
}

export interface Banded {
  rows: number;
  cols: number;
  precision: Precision;
  /** Null if the data is streamed, in which case it has no gaps. */
  whole: Observed | null;
  /** One pass over the data. A band is valid until the next is asked for. */
  bands(): Iterable<Band>;
  totals: Description & { observed: number; stored: number };
}

export function asOneBand(
  data: Observed,
  totals = { ...describeEntries(data.X), observed: observedCount(data), stored: data.X.values.length },
): Banded {
  const { rows, cols } = data.X;
  return { rows, cols, precision: precisionOf(data.X), whole: data, bands: () => [{ data, rowsOf: (A) => A }], totals };
}

export function streamed(matrix: StreamedMatrix, precision: Precision): Banded {
  return fromBands({ rows: matrix.rows, cols: matrix.cols, precision }, function* () {
    for (const { first, X } of rowBlocks(matrix)) {
      const rowsOf = ({ cols, values }: Dense): Dense =>
        dense(X.rows, cols, values.subarray(first * cols, (first + X.rows) * cols));
      yield { data: { X: withPrecision(X, precision), gaps: null, flipped: false }, rowsOf };
    }
  });
}

function fromBands(form: Pick<Banded, 'rows' | 'cols' | 'precision'>, bands: Banded['bands']): Banded {
  const all = Array.from(bands(), ({ data: { X } }) => ({ ...describeEntries(X), stored: X.values.length }));
  const totals = all.reduce((a, b) => ({
    least: Math.min(a.least, b.least),
    greatest: Math.max(a.greatest, b.greatest),
    count: a.count + b.count,
    stored: a.stored + b.stored,
    sum: a.sum + b.sum,
    squares: a.squares + b.squares,
  }));
  return { ...form, whole: null, bands, totals: { ...totals, observed: form.rows * form.cols } };
}

/** `change` must keep the shape, the pattern and the precision. */
export function mapBands(banded: Banded, change: (X: Matrix) => Matrix): Banded {
  if (banded.whole) return asOneBand({ ...banded.whole, X: change(banded.whole.X) });
  return fromBands(banded, function* () {
    for (const { data, rowsOf } of banded.bands()) yield { data: { ...data, X: change(data.X) }, rowsOf };
  });
}

export const meanOf = ({ totals }: Banded): number => totals.sum / Math.max(totals.observed, 1);

export function wholeOf({ whole }: Banded): Observed {
  if (!whole) throw new TypeError('This solver cannot work on streamed data.');
  return whole;
}

/** Sums the matrices that the bands write: the first into `total`, and the others into one spare. */
export function addOverBands(banded: Banded, total: Dense, write: (band: Band, into: Dense) => void): Dense {
  let [isFirst, spare]: [boolean, Dense?] = [true];
  for (const band of banded.bands()) {
    if (!isFirst) spare ??= zeros(total.rows, total.cols, banded.precision);
    write(band, spare ?? total);
    if (spare) combine(1, total, 1, spare, total);
    isFirst = false;
  }
  return total;
}

export function productsWith(banded: Banded): LinearOperator {
  const { rows, cols, precision } = banded;
  return {
    rows,
    cols,
    precision,
    times(F) {
      const product = zeros(rows, F.cols, precision);
      for (const { data, rowsOf } of banded.bands()) multiply(data.X, F, rowsOf(product));
      return product;
    },
    transposeTimes: (W) =>
      addOverBands(banded, zeros(cols, W.cols, precision), ({ data, rowsOf }, into) =>
        multiplyTransposed(data.X, rowsOf(W), into),
      ),
  };
}
