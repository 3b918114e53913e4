/** Starting modules, as columns over the kept pixels. */
import { column, copy, type Dense, mapStored, tabulate, toDense, withPrecision } from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import type { LabelledArray } from '../../../core/data/value.js';
import type { Context } from '../../contract/context.js';
import { scaleColumns, sumOfSquares } from '../../numerics/elementwise.js';
import { type Eigenpairs, leadingEigenpairs } from '../../numerics/lanczos.js';
import { transposed } from '../../numerics/products.js';
import type { Random } from '../../numerics/random.js';
import { DEAD, fitSemiNmf, type HalsSettings, type Moments } from './af-hals.js';
import { peakOf } from './spatial/image.js';

/** NNSVD-LRC (Atif, Qazi and Gillis 2019): split singular vectors, corrected by a fit to the low-rank part of V. */
export function nnsvdLrc(moments: Moments, r: number, correction: HalsSettings, context: Context): Dense {
  const options = { random: context.random('svd'), pulse: () => context.progress(0) };
  const pairs = leadingEigenpairs(moments.C, Math.ceil(r / 2), options);
  const factor = scaleColumns(copy(pairs.vectors), singularValues(pairs));
  const lowRank = { C: { factor }, energy: sumOfSquares(factor), spikes: moments.spikes };
  return fitSemiNmf(lowRank, () => splitBySign(pairs, r), correction, context).W;
}

function singularValues({ values }: Eigenpairs): Float64Array {
  return values.map((value) => Math.sqrt(Math.max(value, 0)));
}

function splitBySign(pairs: Eigenpairs, r: number): Dense {
  const { vectors } = pairs;
  const scales = singularValues(pairs).map((sigma, t) => Math.sqrt(sigma) * Math.sign(peakOf(column(vectors, t))));
  const Y = scaleColumns(copy(vectors), scales);
  return tabulate(Y.rows, r, (i, k) => Math.max(0, (k % 2 ? -1 : 1) * Y.values[i * Y.cols + (k >> 1)]));
}

export function randomModules(pixels: number, r: number, random: Random): Dense {
  return transposed(random.uniformMatrix(r, pixels));
}

/** A module with no positive pixel was negated by `flipsign`, and is turned back. */
export function givenModules(start: LabelledArray, kept: Uint32Array): Dense {
  const given = withPrecision(toDense(start.data), 'float64');
  const W = selectRows(start.shape.length === 3 ? transposed(given) : given, kept);
  const signs = Array.from({ length: W.cols }, (_, k) => (column(W, k).some((value) => value > 0) ? 1 : -1));
  return mapStored(W, (value, _, k) => (Number.isNaN(value) ? DEAD : signs[k] * value));
}
