/** Hands matrices to peers as raw arrays in a temporary folder; bench/peers/exchange.py reads them. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Matrix, precisionOf } from '../../services/core/data/matrix.js';

export function withMatrixFiles<T>(
  matrices: Record<string, Matrix>,
  work: (files: Record<string, object>, folder: string) => T,
): T {
  const folder = mkdtempSync(join(tmpdir(), 'factord-bench-'));
  try {
    const describe = ([name, A]: [string, Matrix]): [string, object] => {
      const path = join(folder, name);
      const arrays = A.sparse ? { values: A.values, indices: A.indices, indptr: A.indptr } : { values: A.values };
      for (const [part, array] of Object.entries(arrays)) writeFileSync(`${path}.${part}`, array);
      return [name, { path, shape: [A.rows, A.cols], sparse: A.sparse, dtype: precisionOf(A) }];
    };
    return work(Object.fromEntries(Object.entries(matrices).map(describe)), folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
