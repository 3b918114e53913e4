import { expect, test } from 'vitest';
import { copy, fromRows, mapStored, tabulate, toRows, withPrecision } from '../../services/core/data/matrix.js';
import { transpose } from '../../services/core/data/rearrange.js';
import { multiply } from '../../services/solver/numerics/products.js';
import { randomStream } from '../../services/solver/numerics/random.js';
import { softmaxRows } from '../../services/solver/numerics/softmax.js';
import { transportDual } from '../../services/solver/numerics/transport.js';
import { onEachKernelSet, withThreads } from '../support/kernels.js';
import { expectClose } from '../support/reference.js';

const total = (numbers) => numbers.reduce((sum, x) => sum + x, 0);
const onSimplex = (A) => fromRows(toRows(A).map((row) => row.map((x) => x / total(row))));
const PRECISIONS = [
  ['float32', 1e-4],
  ['float64', 1e-12],
];

onEachKernelSet(() => {
  test.each(PRECISIONS)('softmaxRows in %s', (precision, rtol) => {
    for (const cols of [1, 3, 16, 37]) {
      const random = randomStream(1, cols);
      const [S, offsets] = [5, 1].map((rows) => random.normalMatrix(rows, cols, precision));
      const terms = mapStored(withPrecision(S, 'float64'), (s, _, j) => Math.exp(-3 * s + offsets.values[j]));
      const logSums = toRows(terms).map((row) => Math.log(total(row)));
      expectClose(softmaxRows(S, { scale: -3, offsets }), total(logSums), { rtol });
      expectClose(S, onSimplex(terms), { rtol });
    }
  });

  test('softmaxRows neither overflows nor minds an impossible entry', () => {
    const S = fromRows([[5000, 5000, -Infinity]]);
    expect(softmaxRows(S)).toBeCloseTo(5000 + Math.LN2);
    expectClose(S, [0.5, 0.5, 0], {});
  });

  test.each(PRECISIONS)('transportDual in %s, with a kernel that is not symmetric', async (precision, rtol) => {
    const [n, p, eps] = [66, 67, 0.5];
    const random = randomStream(1, 'transport');
    const [A, W, H] = [random.uniformMatrix(n, p), random.uniformMatrix(n, 3), random.uniformMatrix(3, p)].map(
      onSimplex,
    );
    const [G, K, weights] = [random.normalMatrix(n, p), random.uniformMatrix(p, p), tabulate(n, 1, (i) => 1 + i)];
    const U = mapStored(G, (g) => Math.exp(g / eps));
    const [Y, model] = [multiply(U, transpose(K)), multiply(W, H)];
    const at = (M, i, j) => M.values[i * p + j];
    const ratios = mapStored(A, (a, i, j) => a / at(Y, i, j));
    const B = mapStored(multiply(ratios, K), (z, i, j) => z * at(U, i, j));
    const gaps = mapStored(B, (b, i, j) => b - at(model, i, j));

    const cast = (M) => withPrecision(M, precision);
    const transport = { A: cast(A), weights, eps, kernel: { K: cast(K), transposed: cast(transpose(K)) } };
    const [gradient, steps] = [copy(cast(G)), copy(cast(G))];
    const compute = () => transportDual(transport, cast(G), { W: cast(W), H: cast(H) }, gradient, steps);
    const got = compute();
    const logs = mapStored(A, (a, i, j) => eps * (1 + i) * a * Math.log(at(Y, i, j)));
    expectClose(got.conjugate, total(logs.values), { rtol });
    expectClose(got.residual, total(gaps.values.map(Math.abs)) / n, { rtol });
    const weighted = mapStored(gaps, (gap, i) => (1 + i) * gap);
    expectClose(gradient, weighted, { atol: 10 * rtol });
    const inverse = mapStored(B, (b, i, j) => eps / (1 + i) / ((b + at(model, i, j)) / 2 + 0.1 / p));
    expectClose(steps, inverse, { rtol });
    expect(await withThreads(2, compute)).toEqual(got);
  });
});
