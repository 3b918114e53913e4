/** Starting factors. */
import { type Dense, precisionOf, tabulate } from '../../../core/data/matrix.js';
import { nndsvd } from '../../numerics/nndsvd.js';
import { type Observed, observedCount, observedMean } from '../../numerics/observed.js';
import type { Random } from '../../numerics/random.js';
import { type SvdOptions, truncatedSvd } from '../../numerics/svd.js';
import type { Factors } from './problem.js';
import type { FitSettings } from './settings.js';

/** `auto` gains nothing from an accurate SVD, which would cost as much as its whole fit. */
const ROUGH_SVD = { oversampling: 4, iterations: 2 };

export function startFactors(
  data: Observed,
  { init, n_components: k, solver }: Pick<FitSettings, 'init' | 'n_components' | 'solver'>,
  random: Random,
): Factors {
  const mean = observedMean(data);
  const entry = Math.sqrt(mean / k); // factors filled with it give the data's mean
  if (init === 'random') {
    const draw = (rows: number): Dense =>
      tabulate(rows, k, () => entry * Math.abs(random.normal()), precisionOf(data.X));
    return { W: draw(data.X.rows), F: draw(data.X.cols) };
  }
  // scikit-learn's threshold and filling have the units of X. Those of `auto` have the units of a factor.
  const [negligible, filling] = solver === 'auto' ? [1e-6 * entry, entry] : [1e-6, mean];
  const factors = svdFactors(data, k, { random, ...(solver === 'auto' && ROUGH_SVD) });
  for (const { values } of [factors.W, factors.F]) {
    for (let at = 0; at < values.length; at++) {
      if (values[at] >= negligible) continue;
      values[at] = init === 'nndsvd' ? 0 : init === 'nndsvda' ? filling : (filling * Math.abs(random.normal())) / 100;
    }
  }
  return factors;
}

function svdFactors(data: Observed, k: number, options: SvdOptions): Factors {
  const { U, S, V } = truncatedSvd(data.X, k, options);
  // Zeros in the gaps shrink the singular values by the share that is observed.
  const observedShare = observedCount(data) / (data.X.rows * data.X.cols);
  return nndsvd({ U, S: S.map((sigma) => sigma / observedShare), V });
}
