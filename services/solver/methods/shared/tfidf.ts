import type { Matrix } from '../../../core/data/matrix.js';
import { across, type Lines, lineCount, lineLengths, lineTotals, mapByLine } from '../../numerics/statistics/lines.js';

/**
 * Weights each term by 1 + ln((1 + documents) / (1 + documents that hold it)) and scales each document to unit
 * length, as scikit-learn does by default. An empty document stays zero.
 */
export function tfidf<M extends Matrix>(counts: M, documents: Lines): M {
  const terms = across(documents);
  const all = lineCount(counts, documents);
  const idf = lineTotals(counts, terms, (count) => +(count > 0)).map((some) => 1 + Math.log((1 + all) / (1 + some)));
  const weighted = mapByLine(counts, terms, (count, term) => count * idf[term]);
  const lengths = lineLengths(weighted, documents);
  return mapByLine(weighted, documents, (weight, document) => weight / (lengths[document] || 1));
}
