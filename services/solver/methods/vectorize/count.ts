/** Counting terms, and choosing which to keep. */
import type { Sparse } from '../../../core/data/matrix.js';
import { selectRows, transpose } from '../../../core/data/rearrange.js';
import type { Column } from '../../../core/data/value.js';
import { FactordError, invalidInput, invalidParameter } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import { lineTotals } from '../../numerics/statistics/lines.js';
import { topK } from '../../numerics/statistics/order.js';
import type { VectorizeParams } from './spec.js';

export interface TermCounts {
  terms: string[];
  /** Terms by documents. */
  counts: Sparse;
}

/** The most that a Map holds. */
const MOST_TERMS = 2 ** 24;

/** Each column is read on its own, so that no term of several words spans two. */
export function countTerms(texts: readonly Column[], read: (text: string) => string[], context: Context): TermCounts {
  const numbers = new Map<string, number>();
  const numberOf = (term: string): number => {
    const known = numbers.get(term);
    if (known !== undefined) return known;
    if (numbers.size === MOST_TERMS) {
      throw new FactordError(
        'limit_exceeded',
        `There are over ${MOST_TERMS} distinct terms. Narrow params.ngram_range.`,
      );
    }
    return numbers.set(term, numbers.size).size - 1;
  };
  const documents = texts[0].values.map((_, d, { length }) => {
    if (d % 256 === 0) context.progress(d / length);
    const found: number[] = [];
    for (const { values } of texts) for (const term of read(String(values[d] ?? ''))) found.push(numberOf(term));
    return new Uint32Array(found).sort();
  });
  if (numbers.size === 0) {
    throw invalidInput(
      'No term is left of inputs.documents. Check params.text_columns, and the parameters that drop words.',
    );
  }
  return { terms: [...numbers.keys()], counts: transpose(tally(documents, numbers.size)) };
}

/** Documents by terms, from each document's sorted term numbers. */
function tally(documents: readonly Uint32Array[], terms: number): Sparse {
  const room = documents.reduce((total, { length }) => total + length, 0);
  const [indices, values] = [new Uint32Array(room), new Float64Array(room)];
  const indptr = new Uint32Array(documents.length + 1);
  let stored = 0;
  for (const [d, numbers] of documents.entries()) {
    for (let at = 0; at < numbers.length; at++) {
      if (at === 0 || numbers[at] !== numbers[at - 1]) indices[stored++] = numbers[at];
      values[stored - 1]++;
    }
    indptr[d + 1] = stored;
  }
  const used = { indices: indices.subarray(0, stored), values: values.subarray(0, stored) };
  return { sparse: true, rows: documents.length, cols: terms, indptr, ...used };
}

export function documentFrequency({ indptr }: Sparse, term: number): number {
  return indptr[term + 1] - indptr[term];
}

/** The terms within the limits, sorted. Of equally frequent ones `max_features` keeps the first. */
export function chooseTerms({ terms, counts }: TermCounts, params: VectorizeParams): TermCounts {
  const { min_df, max_df, max_features } = params;
  const isWithin = (documents: number): boolean => documents >= min_df && documents / counts.cols <= max_df;
  let kept = [...terms.keys()]
    .filter((term) => isWithin(documentFrequency(counts, term)))
    .sort((a, b) => (terms[a] < terms[b] ? -1 : 1));
  if (kept.length === 0) {
    throw invalidParameter(
      `None of the ${terms.length} terms lies within params.min_df = ${min_df} and params.max_df = ${max_df}. Loosen them.`,
    );
  }
  if (max_features !== null) {
    const totals = lineTotals(counts, 'rows');
    const frequent = new Set(
      topK(
        kept.map((term) => totals[term]),
        max_features,
      ),
    );
    kept = kept.filter((_, at) => frequent.has(at));
  }
  return { terms: kept.map((term) => terms[term]), counts: selectRows(counts, kept) };
}
