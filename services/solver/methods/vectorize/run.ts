import { mapStored, type Sparse, withPrecision } from '../../../core/data/matrix.js';
import { selectColumns } from '../../../core/data/rearrange.js';
import { labelled, selectLabels, table } from '../../../core/data/value.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, Result } from '../../contract/spec.js';
import { barChart } from '../../figures/index.js';
import { lineTotals } from '../../numerics/statistics/lines.js';
import { topK } from '../../numerics/statistics/order.js';
import { tfidf } from '../shared/tfidf.js';
import { documentIds, textColumns } from './corpus.js';
import { chooseTerms, countTerms, documentFrequency } from './count.js';
import type { VectorizeParams, vectorizeSpec } from './spec.js';
import { termReader } from './words.js';

const WEIGHTINGS: Record<VectorizeParams['weighting'], (counts: Sparse) => Sparse> = {
  counts: (counts) => counts,
  binary: (counts) => mapStored(counts, () => 1),
  tfidf: (counts) => tfidf(counts, 'columns'),
  'log-tfidf': (counts) => WEIGHTINGS.tfidf(mapStored(counts, (count) => 1 + Math.log(count))),
};

export function run({ documents }: InputsOf<typeof vectorizeSpec>, params: VectorizeParams, context: Context): Result {
  const texts = textColumns(documents, params);
  const naming = documentIds(documents, texts, params);
  const { terms, counts } = chooseTerms(countTerms(texts, termReader(params), context.scope('count', 0, 0.8)), params);
  context.progress(0.9);

  const lengths = lineTotals(counts, 'columns');
  const ids = naming?.ids ?? Array.from(lengths.keys(), String);
  const empty = ids.filter((_, d) => lengths[d] === 0);
  if (empty.length > 0) {
    const fate = params.drop_empty
      ? 'They are left out.'
      : 'They are columns of zeros; params.drop_empty leaves them out.';
    context.warn(
      'empty_documents',
      `${empty.length} of ${ids.length} documents hold no term: ${listSome(empty)}. ${fate}`,
    );
  }
  const kept = params.drop_empty && empty.length > 0 ? [...lengths.keys()].filter((d) => lengths[d] > 0) : undefined;
  const X = withPrecision(WEIGHTINGS[params.weighting](kept ? selectColumns(counts, kept) : counts), context.precision);

  const totals = lineTotals(counts, 'rows');
  const commonest = Array.from(topK(totals, 25));
  return {
    artifacts: {
      X: labelled(X, terms, kept ? selectLabels(ids, kept) : naming?.ids),
      vocabulary: table({ term: terms, documents: terms.map((_, t) => documentFrequency(counts, t)), count: totals }),
    },
    metrics: {
      terms: X.rows,
      documents: X.cols,
      empty_documents: empty.length,
      text_columns: texts.map(({ name }) => name),
      id_column: naming?.name ?? null,
    },
    figures: {
      terms: barChart(
        commonest.map((t) => terms[t]),
        commonest.map((t) => totals[t]),
        { title: 'Most frequent terms', xTitle: 'Count' },
      ),
    },
  };
}
