/** The steps that change values. */
import { mapStored } from '../../../core/data/matrix.js';
import { listSome } from '../../../core/wording.js';
import {
  across,
  type Lines,
  lineLengths,
  lineMoments,
  lineTotals,
  mapByLine,
} from '../../numerics/statistics/lines.js';
import { extent, median } from '../../numerics/statistics/order.js';
import { tfidf } from '../shared/tfidf.js';
import type { Draft } from './draft.js';
import type { PrepareParams } from './spec.js';

function countCells({ X: { values } }: Draft, test: (value: number) => boolean): number {
  let count = 0;
  for (let at = 0; at < values.length; at++) if (test(values[at])) count++;
  return count;
}

export function fillMissing(draft: Draft, { fill_missing: filling, samples }: PrepareParams): void {
  if (filling === null) return;
  const features = across(samples);
  const means = filling === 'mean' ? lineMoments(draft.X, features).means : undefined;
  const filled = mapByLine(draft.X, features, (x, at) => (Number.isNaN(x) ? (means?.[at] ?? Number(filling)) : x));
  const what = means ? `the means of their ${features}` : filling;
  draft.replace('fill_missing', filled, `Filled ${countCells(draft, Number.isNaN)} missing cells with ${what}.`);
}

export function removeNegatives(draft: Draft, { negatives }: PrepareParams): void {
  if (negatives === 'keep') return;
  const count = countCells(draft, (x) => x < 0);
  if (count === 0) {
    draft.record('negatives', 'Found no negative cell.');
  } else if (negatives === 'clip') {
    const clipped = mapStored(draft.X, (x) => Math.max(x, 0));
    draft.replace('negatives', clipped, `Set ${count} negative cells to 0.`);
  } else {
    const [least] = extent(draft.X.values);
    const shifted = mapStored(draft.X, (x) => x - least);
    draft.replace('negatives', shifted, `Added ${-least} to every cell.`);
  }
}

export function normalizeTotals(draft: Draft, { normalize_total: wanted, samples }: PrepareParams): void {
  if (wanted === null) return;
  draft.requireNonNegative('normalize_total');
  const totals = lineTotals(draft.X, samples);
  const target = wanted === 'median' ? median(totals.filter((total) => total > 0)) || 1 : wanted;
  const divisors = totals.map((total) => total / target);
  divideLines(draft, 'normalize_total', samples, divisors, `a sum of ${target}`);
}

export function takeLogarithm(draft: Draft, { log1p }: PrepareParams): void {
  if (!log1p) return;
  draft.requireNonNegative('log1p');
  draft.replace('log1p', mapStored(draft.X, Math.log1p), 'Replaced x by ln(1 + x).');
}

export function weightByRarity(draft: Draft, params: PrepareParams): void {
  if (!params.tfidf) return;
  draft.requireNonNegative('tfidf');
  draft.replace('tfidf', tfidf(draft.X, params.samples), `Applied tf-idf, with ${params.samples} as documents.`);
}

export function centerFeatures(draft: Draft, { center, samples }: PrepareParams): void {
  if (!center) return;
  const features = across(samples);
  const { means } = lineMoments(draft.X, features);
  const centred = mapByLine(draft.X, features, (x, at) => x - means[at]);
  draft.replace('center', centred, `Subtracted from the ${features} their means.`);
}

export function scaleFeatures(draft: Draft, { scale, samples }: PrepareParams): void {
  if (scale === 'none') return;
  const features = across(samples);
  const divisors =
    scale === 'unit-length' ? lineLengths(draft.X, features) : lineMoments(draft.X, features).variances.map(Math.sqrt);
  divideLines(draft, 'scale', features, divisors, scale.replace('-', ' '));
}

/** A line whose divisor is 0 stays as it is, with a warning. One that overflowed spoils the result, which is refused. */
function divideLines(draft: Draft, step: string, lines: Lines, divisors: Float64Array, goal: string): void {
  const flat = draft.labels(lines).filter((_, at) => divisors[at] === 0);
  if (flat.length > 0) {
    const which = `${flat.length} constant or empty ${lines} (${listSome(flat)})`;
    draft.context.warn('not_scaled', `params.${step} cannot bring ${which} to ${goal}; they stay as they are.`);
  }
  const divide = (x: number, at: number): number =>
    Number.isFinite(divisors[at]) ? x / (divisors[at] || 1) : Number.POSITIVE_INFINITY;
  const change = `Scaled ${divisors.length - flat.length} of ${divisors.length} ${lines} to ${goal}.`;
  draft.replace(step, mapByLine(draft.X, lines, divide), change);
}
