/** Says what went wrong with a fit, and why. */
import { FactordError } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { Banded } from '../../numerics/banded.js';
import { columnNorms } from '../../numerics/elementwise.js';
import type { Fit } from './fit.js';
import { alphaH, type FitSettings } from './settings.js';

/** Below this, scikit-learn's absolute thresholds begin to change its answers. */
const TINY_DATA = 1e-4;

export function diagnose(fit: Fit, data: Banded, settings: FitSettings, context: Context): void {
  const { solver, init, alpha_w, tol, max_iter } = settings;
  const { greatest } = data.totals;
  const isPenalised = alpha_w + alphaH(settings) > 0;
  const isTiny = solver !== 'auto' && greatest < TINY_DATA;
  const [left, right] = [columnNorms(fit.W), columnNorms(fit.F)];
  const sizes = left.map((norm, t) => norm * right[t]);
  const dead = Array.from(sizes.keys()).filter((t) => !(sizes[t] > 1e-10 * greatest));

  if (dead.length === sizes.length) {
    let cause = 'The start or the observed entries leave nothing to fit. Check the mask, or try init "random".';
    if (isTiny) cause = `The largest entry of X is only ${greatest}. Rescale X, or use the solver "auto".`;
    if (isPenalised) cause = 'The penalties outweigh the data. Lower alpha_w and alpha_h.';
    throw new FactordError('numerical_failure', `Every component vanished. ${cause}`);
  }
  if (dead.length > 0) {
    const cause = isPenalised
      ? 'the penalties removed them. Lower alpha_w and alpha_h, or'
      : 'the data holds fewer. Try another init, or';
    const names = listSome(dead.map((t) => `component_${t + 1}`));
    context.warn(
      'dead_component',
      `${dead.length} of ${sizes.length} components are zero (${names}): ${cause} lower n_components.`,
    );
  }
  if (alpha_w > 0 !== alphaH(settings) > 0) {
    const [penalised, free] = alpha_w > 0 ? ['W', 'H'] : ['H', 'W'];
    context.warn(
      'penalty_moves_scale',
      `Only ${penalised} is penalised, so it can shrink while ${free} grows and the fit hardly changes. Penalise ${free} too.`,
    );
  }
  if (fit.reason === 'max_iter' && tol > 0) {
    context.warn(
      'max_iter_reached',
      `The fit stopped at max_iter = ${max_iter} before meeting tol = ${tol}. Raise max_iter, or continue from this run's W and H as W0 and H0.`,
    );
  }
  if (solver === 'mu' && init === 'nndsvd') {
    context.warn(
      'zeros_stay_zero',
      'The solver "mu" never moves the zeros that init "nndsvd" makes. Use "nndsvda" or "nndsvdar".',
    );
  }
  if (isTiny) {
    context.warn(
      'tiny_values',
      `The largest entry of X is ${greatest}, near the fixed thresholds of the solver "${solver}" and its start. Rescale X, or use "auto".`,
    );
  }
}
