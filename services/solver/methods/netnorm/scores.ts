/** The representations before normalisation: a score for each gene, one patient at a time. */
import { dense, type Floats, type Matrix, row as rowOf, type Sparse } from '../../../core/data/matrix.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';
import { describeEntries } from '../../numerics/elementwise.js';
import { degrees, normalizedAdjacency } from '../../numerics/graphs.js';
import { addSparseRows } from '../../numerics/products.js';
import { extent } from '../../numerics/statistics/order.js';
import { type Cohort, mutatedGenes } from './cohort.js';
import type { Representation } from './params.js';
import { smoothed } from './smoothing.js';

export interface Scores {
  patients: number;
  genes: number;
  /** Can be read once. A row is valid only until the next is asked for. */
  rows: Iterable<Floats>;
  /** The same as a matrix, where there is one already. */
  whole?: Matrix;
}

export function scoreGenes(cohort: Cohort, representation: Representation, alpha: number, context: Context): Scores {
  const { X, A } = cohort;
  if (A && representation === 'smoothing') {
    const Z = smoothed(X, normalizedAdjacency(A), alpha, context);
    return { patients: Z.rows, genes: Z.cols, rows: Array.from({ length: Z.rows }, (_, i) => rowOf(Z, i)), whole: Z };
  }
  function* reported(): Generator<Floats> {
    let done = 0;
    for (const row of rowsOf(cohort, representation, alpha, context)) {
      yield row;
      context.progress(++done / X.rows);
    }
  }
  context.progress(0);
  const whole = representation.startsWith('raw') ? X : undefined;
  return { patients: X.rows, genes: representation === 'nb_mut' ? 1 : X.cols, rows: reported(), whole };
}

function rowsOf(cohort: Cohort, representation: Representation, alpha: number, context: Context): Iterable<Floats> {
  const { X, A, counts } = cohort;
  if (representation === 'nb_mut') return Array.from(counts, (count) => Float64Array.of(count));
  if (!A || representation.startsWith('raw')) return oneStep(X, null, 0, 1);
  if (representation === 'neighbours') return neighbourRows(cohort, A, context);
  const normalized = normalizedAdjacency(A);
  if (representation === 'smoothing_1iter_DAD') return oneStep(X, normalized, alpha, 1 - alpha);
  let gamma = 0;
  for (const row of oneStep(X, normalized, 1, 0)) gamma = Math.max(gamma, extent(row)[1]);
  // Where no mutated gene has an edge at all, γ = 0 would erase the mutations.
  return oneStep(X, normalized, 1, gamma || 1);
}

/** The rows of a·X·A + b·X. */
function* oneStep(X: Sparse, A: Sparse | null, a: number, b: number): Generator<Floats> {
  const row = new Float64Array(X.cols);
  for (let i = 0; i < X.rows; i++) {
    const mutated = mutatedGenes(X, i);
    row.fill(0);
    if (A) addSparseRows(A, mutated, a, row);
    for (const gene of mutated) row[gene] += b;
    yield row;
  }
}

/** Mutated genes score from 1 to 2 by their degree, and the others up to 1 by their mutated neighbours. */
function* neighbourRows({ X, patients }: Cohort, A: Sparse, context: Context): Generator<Floats> {
  const degree = degrees(A);
  const highest = extent(degree)[1] || 1;
  const lonely: string[] = [];
  let i = 0;
  for (const row of oneStep(X, A, 1, 0)) {
    if (!divideByLargest(row)) lonely.push(patients?.[i] ?? String(i));
    for (const gene of mutatedGenes(X, i++)) row[gene] = 1 + degree[gene] / highest;
    yield row;
  }
  if (lonely.length === 0) return;
  context.warn(
    'no_mutated_neighbour',
    `In ${lonely.length} of the ${X.rows} patients no gene has a mutated neighbour: ${listSome(lonely)}. ` +
      'Their unmutated genes score 0, and stair fills them up from the last genes.',
  );
}

function divideByLargest(row: Floats): boolean {
  const { greatest } = describeEntries(dense(1, row.length, row));
  if (greatest === 0) return false;
  for (let j = 0; j < row.length; j++) row[j] /= greatest;
  return true;
}
