/** The steps that drop rows or columns. */
import { invalidParameter } from '../../../core/errors.js';
import { quote, suggest } from '../../../core/wording.js';
import { across, type Lines, lineCount, lineMoments, lineTotals } from '../../numerics/statistics/lines.js';
import { topK } from '../../numerics/statistics/order.js';
import type { Draft } from './draft.js';
import type { PrepareParams } from './spec.js';

export function dropByLabel(draft: Draft, params: PrepareParams): void {
  for (const lines of ['rows', 'columns'] as const) {
    const step = `drop_${lines}` as const;
    if (params[step].length === 0) continue;
    const labels = draft.labels(lines);
    const [known, unwanted] = [new Set(labels), new Set(params[step])];
    const unknown = params[step].find((label) => !known.has(label));
    if (unknown !== undefined) {
      throw invalidParameter(`params.${step}: none of the ${lines} is ${quote(unknown)}. ${suggest(unknown, labels)}`);
    }
    draft.keep(step, lines, (line) => !unwanted.has(labels[line]), 'by label');
  }
}

/** Rows first, and then columns by what is left of them. */
export function dropByContent(draft: Draft, params: PrepareParams): void {
  for (const line of ['row', 'column'] as const) {
    const lines: Lines = `${line}s`;
    const mostMissing = params[`max_${line}_missing`];
    if (mostMissing !== null) {
      const [seen, length] = [lineTotals(draft.X, lines, () => 1), lineCount(draft.X, across(lines))];
      const isFull = (at: number): boolean => (length - seen[at]) / length <= mostMissing;
      draft.keep(`max_${line}_missing`, lines, isFull, `with a share of missing cells over ${mostMissing}`);
    }
    const leastNonZeros = params[`min_${line}_nonzeros`];
    if (leastNonZeros !== null) {
      const counts = lineTotals(draft.X, lines, (x) => +(x !== 0));
      const reason = `with fewer non-zero cells than ${leastNonZeros}`;
      draft.keep(`min_${line}_nonzeros`, lines, (at) => counts[at] >= leastNonZeros, reason);
    }
    const leastTotal = params[`min_${line}_total`];
    if (leastTotal !== null) {
      const totals = lineTotals(draft.X, lines);
      draft.keep(`min_${line}_total`, lines, (at) => totals[at] >= leastTotal, `with a sum under ${leastTotal}`);
    }
  }
}

export function keepMostVariable(draft: Draft, { most_variable: count, variability, samples }: PrepareParams): void {
  if (count === null) return;
  if (variability === 'dispersion') draft.requireNonNegative('variability');
  const features = across(samples);
  const { means, variances } = lineMoments(draft.X, features);
  const scores = variability === 'variance' ? variances : variances.map((variance, at) => variance / (means[at] || 1));
  // Features that tie, as those with one count each do, must not be told apart by the order of a sum.
  const kept = new Set(
    topK(
      scores.map((score) => Number(score.toPrecision(10))),
      count,
    ),
  );
  draft.keep('most_variable', features, (at) => kept.has(at), `outside the ${count} of highest ${variability}`);
}
