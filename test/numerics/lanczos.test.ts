import fc from 'fast-check';
import { test } from 'vitest';
import { copy, tabulate, toSparse } from '../../services/core/data/matrix.js';
import { smallSvd } from '../../services/solver/numerics/decompositions.js';
import { scaleColumns } from '../../services/solver/numerics/elementwise.js';
import { leadingTriplets } from '../../services/solver/numerics/lanczos.js';
import { multiply, multiplyTransposed } from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { expectClose } from '../support/reference.js';

function expectTriplets(X, count, values) {
  const { U, S, V } = leadingTriplets(X, count, { random: randomStream(1) });
  expectClose(S, values.slice(0, count), { atol: 1e-9 }, 'S');
  expectClose(multiply(X, V), scaleColumns(copy(U), S), { atol: 1e-8 }, 'X V');
  expectClose(multiplyTransposed(X, U), scaleColumns(copy(V), S), { atol: 1e-8 }, 'Xᵀ U');
}

test('the triplets of noise are those of a full SVD, dense or sparse', () => {
  const side = fc.integer({ min: 1, max: 90 });
  const property = fc.property(
    side,
    side,
    fc.integer({ min: 1, max: 6 }),
    fc.boolean(),
    (rows, cols, count, sparse) => {
      const X = randomStream(rows, cols).normalMatrix(rows, cols);
      expectTriplets(sparse ? toSparse(X) : X, Math.min(count, rows, cols), smallSvd(X).S);
    },
  );
  fc.assert(property, { numRuns: 8 });
});

test('equal blocks give repeated singular values', () => {
  const X = tabulate(80, 60, (i, j) => Number(i % 4 === j % 4));
  expectTriplets(X, 4, Array(4).fill(Math.sqrt(20 * 15)));
});
