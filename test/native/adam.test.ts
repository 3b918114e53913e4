import { expect, test } from 'vitest';
import { copy, mapStored } from '../../services/core/data/matrix.js';
import { adamStep, startAdam } from '../../services/solver/numerics/optimizers/adam.js';
import { maskAtZero, projectedAdamStep } from '../../services/solver/numerics/optimizers/projected-adam.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { onEachKernelSet } from '../support/kernels.js';
import { expectClose } from '../support/reference.js';

onEachKernelSet(() => {
  test.each([
    ['float32', 1e-5],
    ['float64', 1e-13],
  ])('projected Adam is Adam with a floor, in %s', (precision, atol) => {
    const random = randomStream(1);
    const native = random.uniformMatrix(7, 11, precision);
    const plain = copy(native);
    const states = [startAdam([native.values]), startAdam([plain.values])];
    for (let step = 0; step < 4; step++) {
      const gradient = random.normalMatrix(7, 11, precision);
      const masked = mapStored(gradient, (g, i, j) => (plain.values[i * 11 + j] > 0 ? g : 0));
      maskAtZero(gradient, native);
      projectedAdamStep(states[0], [native], [gradient], 0.2);
      adamStep(states[1], [plain.values], [masked.values], { rate: 0.2, floor: 0 });
    }
    expect(native.values).toContain(0);
    expectClose(native, plain, { atol });
  });
});
