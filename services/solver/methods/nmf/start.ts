/** Starting factors. */
import { type Dense, tabulate } from '../../../core/data/matrix.js';
import { type Banded, meanOf, productsWith } from '../../numerics/banded.js';
import { nndsvd } from '../../numerics/nndsvd.js';
import type { Random } from '../../numerics/random.js';
import { type SvdOptions, truncatedSvd } from '../../numerics/svd.js';
import type { Factors } from './problem.js';
import type { FitSettings } from './settings.js';

/** `auto` gains nothing from an accurate SVD, which would cost as much as its whole fit. */
const ROUGH_SVD = { oversampling: 4, iterations: 2 };

export function startFactors(
  data: Banded,
  { init, n_components: k, solver }: Pick<FitSettings, 'init' | 'n_components' | 'solver'>,
  random: Random,
): Factors {
  const mean = meanOf(data);
  const entry = Math.sqrt(mean / k); // factors filled with it give the data's mean
  if (init === 'random') {
    const draw = (rows: number): Dense => tabulate(rows, k, () => entry * Math.abs(random.normal()), data.precision);
    return { W: draw(data.rows), F: draw(data.cols) };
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

function svdFactors(data: Banded, k: number, options: SvdOptions): Factors {
  const { U, S, V } = truncatedSvd(productsWith(data), k, options);
  // Zeros in the gaps shrink the singular values by the share that is observed.
  const observedShare = data.totals.observed / (data.rows * data.cols);
  return nndsvd({ U, S: S.map((sigma) => sigma / observedShare), V });
}
