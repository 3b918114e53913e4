import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromRows, toRows } from '../../services/core/data/matrix.js';
import { nearestRows } from '../../services/solver/numerics/nearest.js';
import { onEachKernelSet } from '../support/kernels.js';

onEachKernelSet(() => {
  test('nearestRows lists the nearest others, ties going to the lower position', () => {
    const points = fc.array(fc.tuple(fc.nat(4), fc.nat(4)), { minLength: 1, maxLength: 110, size: 'max' });
    fc.assert(
      fc.property(points, fc.nat(6), (rows, most) => {
        const k = Math.min(most, rows.length - 1);
        const gap = (a, b) => (rows[a][0] - rows[b][0]) ** 2 + (rows[a][1] - rows[b][1]) ** 2;
        const others = (a) => [...rows.keys()].filter((b) => b !== a).sort((b, c) => gap(a, b) - gap(a, c));
        expect(toRows(nearestRows(fromRows(rows), k))).toEqual(rows.map((_, a) => others(a).slice(0, k)));
      }),
      { numRuns: 15 },
    );
  });
});
