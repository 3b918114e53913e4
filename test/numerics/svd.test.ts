import fc from 'fast-check';
import { test } from 'vitest';
import { copy, tabulate, toSparse, withPrecision } from '../../services/core/data/matrix.js';
import { smallSvd } from '../../services/solver/numerics/decompositions.js';
import { scaleColumns } from '../../services/solver/numerics/elementwise.js';
import { gram, multiplyByTranspose } from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { orthonormalize, truncatedSvd } from '../../services/solver/numerics/svd.js';
import { expectClose } from '../support/reference.js';

const identity = (size) => tabulate(size, size, (i, j) => Number(i === j));

function withSpectrum(rows, cols, spectrum, random) {
  const [U, V] = [rows, cols].map((size) => orthonormalize(random.normalMatrix(size, spectrum.length)));
  return multiplyByTranspose(scaleColumns(U, spectrum), V);
}

test('a matrix of low rank is rebuilt from its triplets, in any shape and layout', () => {
  const side = fc.integer({ min: 4, max: 50 });
  fc.assert(
    fc.property(side, side, fc.nat(), fc.boolean(), (rows, cols, seed, sparse) => {
      const random = randomStream(seed);
      const A = withSpectrum(rows, cols, [100, 3, 1, 0.01], random);
      const { U, S, V } = truncatedSvd(sparse ? toSparse(A) : A, 4, { random });
      expectClose(S, [100, 3, 1, 0.01], { rtol: 1e-7 });
      expectClose(multiplyByTranspose(scaleColumns(copy(U), S), V), A, { atol: 1e-9 });
      for (const vectors of [U, V]) expectClose(gram(vectors), identity(4), { atol: 1e-7 });
    }),
    { numRuns: 20 },
  );
});

test('a tolerance is met where the spectrum is flat', () => {
  const random = randomStream(1);
  const A = random.normalMatrix(90, 60);
  expectClose(truncatedSvd(A, 5, { random, tolerance: 1e-9 }).S, smallSvd(A).S.slice(0, 5), { rtol: 1e-12 });
});

test('float32 keeps singular values a thousand times below the first', () => {
  const random = randomStream(1);
  const A = withPrecision(withSpectrum(200, 80, [1000, 30, 2, 1], random), 'float32');
  expectClose(truncatedSvd(A, 4, { random }).S, [1000, 30, 2, 1], { rtol: 1e-3 });
});

test('nearly dependent columns become orthonormal', () => {
  const A = withSpectrum(100, 6, [1, 1e-3, 1e-6, 1e-9, 1e-11, 1e-12], randomStream(1));
  expectClose(gram(orthonormalize(A)), identity(6), { atol: 1e-10 });
});

test('columns of zeros may leave fewer directions than the sketch is wide', () => {
  const random = randomStream(1, 'narrow');
  const X = tabulate(30, 16, (_, j) => (j % 3 === 1 ? 0 : random.normal() / (1 + j)));
  expectClose(truncatedSvd(X, 3, { random }).S, smallSvd(X).S.subarray(0, 3), { rtol: 1e-9 });
});
