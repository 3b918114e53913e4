/** From labelled inputs to the data that a solver sees. */
import { type Precision, withPrecision } from '../../../core/data/matrix.js';
import type { LabelledArray, Labels } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { quote } from '../../../core/wording.js';
import { describeEntries } from '../../numerics/elementwise.js';
import { type Observed, observe, observedCount } from '../../numerics/observed.js';
import { refuseZeros } from './checks.js';
import { betaOf, type FitSettings } from './settings.js';

export function observeInputs(
  { X, mask }: { X: LabelledArray; mask?: LabelledArray },
  { missing, beta_loss }: { missing: string; beta_loss: FitSettings['beta_loss'] },
  precision: Precision,
): Observed {
  for (const axis of [0, 1]) checkSameLabels('mask', mask?.labels[axis], X.labels[axis]);
  const data = observe(withPrecision(X.data, precision), { mask: mask?.data, unstored: missing === 'unstored' });
  if (betaOf(beta_loss) <= 0) refuseZeros(observedCount(data) - describeEntries(data.X).count, beta_loss);
  return data;
}

/** An input that is matched to X by position must not contradict it by label. */
export function checkSameLabels(input: string, own: Labels | undefined, ofX: Labels, main = 'X'): void {
  const at = own && ofX ? own.findIndex((label, i) => label !== ofX[i]) : -1;
  if (at < 0) return;
  throw invalidInput(
    `inputs.${input} has the label ${quote(own?.[at])} at position ${at + 1}, where ${main} has ${quote(ofX?.[at])}. ` +
      `Put it in the order of ${main}.`,
  );
}
