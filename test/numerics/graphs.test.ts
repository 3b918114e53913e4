import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRows, tabulate, toRows, toSparse } from '../../services/core/data/matrix.js';
import {
  commonNeighbours,
  degrees,
  modularity,
  normalizedAdjacency,
  symmetrized,
  withSelfLoops,
} from '../../services/solver/numerics/graphs.js';
import { expectClose } from '../support/reference.js';

const N = 7;
const weights = fc.array(fc.constantFrom(0, 0, 0, 1, 0.3, 2.5), { minLength: N * N, maxLength: N * N });
const graphs = weights.map((cells) => symmetrized(toSparse(tabulate(N, N, (i, j) => cells[i * N + j]))));
const total = (values) => values.reduce((sum, x) => sum + x, 0);

test('degrees, loops and normalisation, with an isolated node', () => {
  const A = symmetrized(
    toSparse(
      fromRows([
        [3, 1, 0],
        [0.5, 0, 0],
        [0, 0, 0],
      ]),
    ),
  );
  expect([...degrees(A)]).toEqual([4, 1, 0]);
  expect([...degrees(A, 2)]).toEqual([7, 1, 0]);
  expect(toRows(withSelfLoops(A)).flat()).toEqual([3, 1, 0, 1, 1, 0, 0, 0, 1]);
  expect(toRows(normalizedAdjacency(A)).flat()).toEqual([0.75, 0.5, 0, 0.5, 0, 0, 0, 0, 0]);
});

test('modularity meets its definition, whatever the numbering of the groups', () => {
  const partitions = fc.array(fc.nat(3), { minLength: N, maxLength: N }).map((labels) => Int32Array.from(labels));
  fc.assert(
    fc.property(graphs, partitions, (A, labels) => {
      fc.pre(A.values.length > 0);
      const k = degrees(A, 2);
      const term = (weight, i, j) => (i === j ? 2 : 1) * weight - (k[i] * k[j]) / total(k);
      const terms = toRows(A).flatMap((row, i) => row.map((w, j) => (labels[i] === labels[j] ? term(w, i, j) : 0)));
      expectClose(modularity(A, labels), total(terms) / total(k), { atol: 1e-12 });
      expect(
        modularity(
          A,
          labels.map((label) => 3 - label),
        ),
      ).toBe(modularity(A, labels));
    }),
  );
});

test('common neighbours are the entries of A² on the edges', () => {
  fc.assert(
    fc.property(graphs, (A) => {
      const rows = toRows(A);
      const expected = rows.map((row) => row.map((w, j) => w && total(row.map((x, h) => x * rows[h][j]))));
      expectClose(commonNeighbours(A), expected, { atol: 1e-12 });
    }),
  );
});
