import type { Matrix } from '../../data/matrix.js';
import { numberSpeller } from './numbers.js';

export function* matrixMarketLines(A: Matrix): Generator<string> {
  const spell = numberSpeller({ missing: 'nan', infinity: 'inf' }, A);
  const { rows, cols, values } = A;
  if (A.sparse) {
    yield `%%MatrixMarket matrix coordinate real general\n${rows} ${cols} ${values.length}\n`;
    for (let i = 0; i < rows; i++) {
      for (let at = A.indptr[i]; at < A.indptr[i + 1]; at++)
        yield `${i + 1} ${A.indices[at] + 1} ${spell(values[at])}\n`;
    }
  } else {
    yield `%%MatrixMarket matrix array real general\n${rows} ${cols}\n`;
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) yield `${spell(values[i * cols + j])}\n`;
  }
}
