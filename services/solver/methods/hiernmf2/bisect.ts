/** Divides documents in two by NMF at rank 2. */
import {
  column,
  copy,
  type Dense,
  dense,
  precisionOf,
  type Sparse,
  toDense,
  withPrecision,
  zeros,
} from '../../../core/data/matrix.js';
import { selectRows } from '../../../core/data/rearrange.js';
import {
  columnNorms,
  describeEntries,
  inner,
  reciprocals,
  scaleColumns,
  sumOfSquares,
} from '../../numerics/elementwise.js';
import { machineEpsilon } from '../../numerics/model.js';
import { gram, multiply, transposed } from '../../numerics/products.js';
import type { Random } from '../../numerics/random.js';
import { isSingular, rankTwoStep } from '../../numerics/rank-two.js';
import { largestFirst } from '../../numerics/ranking.js';
import { lineLengths } from '../../numerics/statistics/lines.js';
import { argmax, argmin } from '../../numerics/statistics/order.js';
import { keptTranspose } from '../../numerics/stripes.js';
import type { Hiernmf2Params } from './spec.js';
import { type Topic, topicOf } from './topic.js';

export interface Corpus extends Pick<Hiernmf2Params, 'tol' | 'min_iter' | 'max_iter'> {
  /** Xᵀ */
  byDocument: Sparse;
  W0?: Dense;
}

export interface Bisection {
  topics: Topic[];
  /** The documents of each topic, ascending. */
  sides: Uint32Array[];
  /** Hᵀ: documents by topics. */
  F: Dense;
  converged: boolean;
}

export interface BisectOptions {
  random: Random;
  /** Hears the error after each iteration. */
  watch(iteration: number, error: number): void;
  /** The root keeps the terms that it does not use, and tries another start if one side stays empty. */
  isRoot?: boolean;
}

/** Some columns of X in both orientations, with the rows `terms`. */
interface Part {
  terms: Uint32Array;
  byTerm: Sparse;
  byDocument: Sparse;
}

const ATTEMPTS = 3;

/** Null if no start finds two topics. */
export function bisect(corpus: Corpus, documents: Uint32Array, options: BisectOptions): Bisection | null {
  const part = cut(corpus, documents, options.isRoot);
  if (part.terms.length < 2) return null;
  for (const W of starts(part, corpus.W0, options.random)) {
    const fit = fitRankTwo(part, W, corpus, options.watch);
    if (!fit) continue;
    const isLeft = (at: number): boolean => fit.F.values[2 * at] > fit.F.values[2 * at + 1];
    const sides = [documents.filter((_, at) => isLeft(at)), documents.filter((_, at) => !isLeft(at))];
    if (options.isRoot && sides.some((side) => side.length === 0)) continue;
    return { ...fit, sides, topics: [0, 1].map((t) => topicOf(part.terms, column(W, t), corpus.byDocument.cols)) };
  }
  return null;
}

/** The terms go in order of their frequency: rows of equal length, one after another, make the kernel's loops predictable. */
function cut({ byDocument }: Corpus, documents: Uint32Array, keepsUnused = false): Part {
  const all = keptTranspose(selectRows(byDocument, documents));
  const frequencies = new Float64Array(all.rows).map((_, term) => all.indptr[term + 1] - all.indptr[term]);
  const terms = largestFirst(
    frequencies,
    keepsUnused ? all.rows : describeEntries(dense(1, all.rows, frequencies)).count,
  );
  const byTerm = selectRows(all, terms);
  return { terms, byTerm, byDocument: keptTranspose(byTerm) };
}

function* starts({ terms, byDocument }: Part, W0: Dense | undefined, random: Random): Generator<Dense> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    yield W0 && attempt === 0 ? selectRows(W0, terms) : random.uniformMatrix(terms.length, 2, precisionOf(byDocument));
  }
  yield unlikeDocuments(byDocument);
}

/** The longest document and the one least like it. With few terms, random starts often miss all documents on one side. */
function unlikeDocuments(byDocument: Sparse): Dense {
  const lengths = lineLengths(byDocument, 'rows');
  const asColumns = (documents: number[]): Dense =>
    scaleColumns(
      transposed(toDense(selectRows(byDocument, documents))),
      documents.map((j) => 1 / lengths[j]),
    );
  const longest = argmax(lengths);
  const overlaps = multiply(byDocument, asColumns([longest])).values;
  return asColumns([longest, argmin(lengths.map((length, j) => (length > 0 ? overlaps[j] / length : 1)))]);
}

/** Alternates exact solves, and leaves unit columns in W. Null if a system is singular. */
function fitRankTwo(
  { byTerm, byDocument }: Part,
  W: Dense,
  { tol, min_iter, max_iter }: Corpus,
  watch: BisectOptions['watch'],
): Pick<Bisection, 'F' | 'converged'> | null {
  const start = { factor: W, gram: gram(withPrecision(W, 'float64')) };
  if (isSingular(start)) return null;
  const size = sumOfSquares(byTerm);
  const rounding = 4 * machineEpsilon(W) * Math.sqrt(size);
  let weights = rankTwoStep(byDocument, start, zeros(byDocument.rows, 2, precisionOf(W)));
  let spare = copy(weights.factor);
  for (let iteration = 1, firstGradient = 0; ; iteration++) {
    if (isSingular(weights)) return null;
    const F = weights.factor;
    const topics = rankTwoStep(byTerm, weights, W);
    if (isSingular(topics)) return null;
    watch(iteration, Math.sqrt(Math.max(size - inner(topics.gram, weights.gram), 0)));
    // W is exact for F, so all of the gradient lies in F, and the next solve for F meets it on its way.
    weights = rankTwoStep(byDocument, topics, spare, F);
    if (iteration === 1) firstGradient = weights.gradient;
    const converged = iteration > min_iter && weights.gradient <= Math.max(tol * firstGradient, rounding);
    if (converged || iteration === max_iter) return { F: moveLengths(W, F), converged };
    spare = F;
  }
}

/** Gives W unit columns, and returns F with their lengths. */
function moveLengths(W: Dense, F: Dense): Dense {
  const lengths = columnNorms(W);
  scaleColumns(W, reciprocals(lengths));
  return scaleColumns(F, lengths);
}
