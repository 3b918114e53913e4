import { type Dense, tabulate, withPrecision, zeros } from '../../core/data/matrix.js';
import { stackRows } from '../../core/data/rearrange.js';
import { callKernel } from '../native/addon.js';
import { transposed } from './products.js';
import { lineTotals } from './statistics/lines.js';

/**
 * Row i lists the positions of the k rows of `points` nearest to row i, nearest first and without i itself. Ties go to
 * the lower position. No matrix of distances is held.
 */
export function nearestRows(points: Dense, k: number): Dense {
  const coordinates = transposed(withPrecision(points, 'float64'));
  const squares = lineTotals(points, 'rows', (x) => x * x);
  // The b nearest to a has the largest a·b − |b|²/2, which is one product once a has a further coordinate 1.
  const queries = transposed(stackRows([coordinates, tabulate(1, points.rows, () => 1)]));
  const candidates = stackRows([coordinates, tabulate(1, points.rows, (_, b) => -squares[b] / 2)]);
  const nearest = zeros(points.rows, k);
  if (k > 0) callKernel('bestMatches', queries, candidates, nearest);
  return nearest;
}
