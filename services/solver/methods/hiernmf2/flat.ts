/** The leaves' topics as a flat model of all documents (Du, Kuang, Drake and Park 2017). */
import { mapStored, precisionOf, row, type Sparse, toDense, withPrecision } from '../../../core/data/matrix.js';
import { type Labels, labelled, labelledVector, type Value } from '../../../core/data/value.js';
import { clusterSizes } from '../../numerics/clustering/labels.js';
import { nonNegativeLeastSquares } from '../../numerics/least-squares.js';
import { divergence } from '../../numerics/model.js';
import { observe } from '../../numerics/observed.js';
import { gram, multiply, transposed } from '../../numerics/products.js';
import { lineTotals } from '../../numerics/statistics/lines.js';
import { argmax } from '../../numerics/statistics/order.js';
import { clustersDocument, nodeName } from './documents.js';
import type { TreeNode } from './grow.js';
import { topicMatrix } from './topic.js';

export function flatClustering(
  byDocument: Sparse,
  leaves: readonly TreeNode[],
  topTerms: readonly string[][],
  documentLabels: Labels,
): { artifacts: Record<string, Value>; error: number } {
  const topics = topicMatrix(
    leaves.map(({ topic }) => topic),
    byDocument.cols,
  );
  const W = transposed(toDense(withPrecision(topics, precisionOf(byDocument))));
  const F = nonNegativeLeastSquares(gram(W), multiply(byDocument, W));
  const labels = Array.from({ length: F.rows }, (_, j) => argmax(row(F, j)));
  const sizes = clusterSizes(labels, leaves.length);
  const clusters = leaves.map((leaf, id) => ({ id, doc_count: sizes[id], top_terms: topTerms[leaf.id] }));
  const totals = lineTotals(F, 'rows');
  const names = leaves.map(({ id }) => nodeName(id));
  return {
    artifacts: {
      flat_H: labelled(transposed(F), names, documentLabels),
      flat_assignments: labelledVector(labels, documentLabels),
      fuzzy_assignments: labelled(
        mapStored(F, (weight, j) => weight / (totals[j] || 1)),
        documentLabels,
        names,
      ),
      flat_clusters: clustersDocument(F.rows, clusters),
    },
    error: Math.sqrt(2 * Math.max(divergence(observe(byDocument), F, W, { beta: 2, floor: 0 }), 0)),
  };
}
