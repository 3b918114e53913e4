import { test } from 'vitest';
import { mapStored } from '../../services/core/data/matrix.js';
import { multiplyTransposedSkippingZeros } from '../../services/solver/numerics/outer-gram.js';
import { multiplyTransposed } from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { onEachKernelSet } from '../support/kernels.js';
import { expectClose } from '../support/reference.js';

onEachKernelSet(() => {
  test.each([
    [1, 1, 1, 'float64'],
    [23, 531, 5, 'float64'],
    [40, 37, 19, 'float32'],
  ])('skipping zeros changes no product: %i x %i at rank %i in %s', (rows, cols, k, precision) => {
    const random = randomStream(1);
    const X = random.normalMatrix(rows, cols, precision);
    const F = mapStored(random.normalMatrix(rows, k, precision), (value, i, t) => ((i + t) % 3 ? 0 : value));
    const atol = precision === 'float32' ? 1e-5 : 1e-13;
    expectClose(multiplyTransposedSkippingZeros(X, F), multiplyTransposed(X, F), { atol });
  });
});
