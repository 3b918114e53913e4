import { withPrecision } from '../../../core/data/matrix.js';
import { tableOfRecords, transposeLabelled } from '../../../core/data/value.js';
import { FactordError, invalidInput } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { extent } from '../../numerics/statistics/order.js';
import { Draft } from './draft.js';
import { dropByContent, dropByLabel, keepMostVariable } from './filters.js';
import {
  centerFeatures,
  fillMissing,
  normalizeTotals,
  removeNegatives,
  scaleFeatures,
  takeLogarithm,
  weightByRarity,
} from './rescale.js';
import type { PrepareParams, prepareSpec } from './spec.js';

export function run({ X }: InputsOf<typeof prepareSpec>, params: PrepareParams, context: Context): Result {
  const draft = new Draft({ ...X, data: withPrecision(X.data, context.precision) }, context);
  const cleaning = [transpose, dropByLabel, dropByContent, fillMissing];
  const rescaling = [normalizeTotals, takeLogarithm, keepMostVariable, weightByRarity, centerFeatures, scaleFeatures];
  // Centring makes negatives of its own.
  const steps = [...cleaning, ...(params.center ? [...rescaling, removeNegatives] : [removeNegatives, ...rescaling])];
  for (const [done, step] of steps.entries()) {
    context.progress(done / steps.length);
    const before = draft.X;
    step(draft, params);
    if (done === 0 || draft.X !== before) refuseOverflow(draft);
  }
  if (!draft.X.values.some((x) => x > 0 || x < 0)) {
    throw invalidInput('No cell of the prepared matrix is other than zero or missing. Check inputs.X and the steps.');
  }
  const droppedRows = draft.dropped.filter(({ axis }) => axis === 'rows').length;
  return {
    artifacts: {
      X: draft.array,
      changes: tableOfRecords(['step', 'change', 'rows', 'columns'], draft.changes),
      dropped: tableOfRecords(['axis', 'label', 'step'], draft.dropped),
    },
    metrics: {
      rows: draft.X.rows,
      columns: draft.X.cols,
      dropped_rows: droppedRows,
      dropped_columns: draft.dropped.length - droppedRows,
    },
    figures: {},
  };
}

function transpose(draft: Draft, params: PrepareParams): void {
  if (!params.transpose) return;
  draft.array = transposeLabelled(draft.array);
  draft.record('transpose', 'Swapped rows and columns.');
}

function refuseOverflow({ X, context }: Draft): void {
  const [least, most] = extent(X.values);
  if (least > Number.NEGATIVE_INFINITY && most < Number.POSITIVE_INFINITY) return;
  const remedy = context.precision === 'float32' ? 'Use precision "float64".' : 'Rescale the data.';
  throw new FactordError('numerical_failure', `The values are too large for ${context.precision}. ${remedy}`);
}
