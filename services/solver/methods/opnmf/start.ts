import { type Dense, type Matrix, mapStored, precisionOf, tabulate } from '../../../core/data/matrix.js';
import type { Context } from '../../contract/context.js';
import { leadingTriplets } from '../../numerics/lanczos.js';
import { nndsvd } from '../../numerics/nndsvd.js';
import { observe, observedMean } from '../../numerics/observed.js';
import type { OpnmfParams } from './spec.js';

const NEGLIGIBLE = 1e-6;

/** X ≈ W·Fᵀ, always from the uncompressed X. */
export function startFactors(
  X: Matrix,
  { init_meth, target_rank }: OpnmfParams,
  context: Context,
): { W: Dense; F: Dense } {
  const [k, mean, random] = [Number(target_rank), observedMean(observe(X)), context.random('start')];
  if (init_meth === 'random') {
    const draw = (rows: number): Dense =>
      tabulate(rows, k, () => Math.sqrt(mean / k) * Math.abs(random.normal()), precisionOf(X));
    return { W: draw(X.rows), F: draw(X.cols) };
  }
  const { W, F } = nndsvd(leadingTriplets(X, k, { random: context.random('svd'), pulse: () => context.progress(0) }));
  const filling = (): number => {
    if (init_meth === 'nndsvd') return 0;
    return init_meth === 'nndsvda' ? mean : (mean * Math.abs(random.normal())) / 100;
  };
  const fill = (A: Dense): Dense => mapStored(A, (value) => (value < NEGLIGIBLE ? filling() : value));
  return { W: fill(W), F: fill(F) };
}
