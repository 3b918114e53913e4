/** What we write, opened by NumPy, SciPy and pandas. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pythonWith } from '../../scripts/python.mjs';
import { fromRows, toSparse } from '../../services/core/data/matrix.js';
import { labelled, labelledArray, numberedLabels, table } from '../../services/core/data/value.js';
import { COLUMNS, MATRIX, ROWS, TABLE, X } from './samples.js';
import { folder, write } from './support.js';

const PRELUDE = `
import json, sys, numpy as np, pandas as pd, scipy.io, scipy.sparse
f = sys.argv[1]
def frame(d): return dict(values=d.values.tolist(), rows=list(d.index), columns=list(d.columns))
def archive(z, A): return dict(values=A.tolist(), rows=z['row_labels'].tolist(), columns=z['column_labels'].tolist())
`;
const dense = labelled(fromRows(X, 'float32'), ROWS, COLUMNS);
const sparse = labelled(toSparse(fromRows(X)), ROWS, COLUMNS);
const tall = labelledArray(
  [3000, 1500],
  Float32Array.from({ length: 4_500_000 }, (_, k) => k),
  [numberedLabels('r', 3000)],
);

test.each([
  ['csv', dense, 'frame(pd.read_csv(f, index_col=0))', MATRIX],
  ['tsv', sparse, 'frame(pd.read_table(f, index_col=0))', MATRIX],
  ['parquet', dense, 'frame(pd.read_parquet(f))', MATRIX],
  ['parquet', tall, "float(pd.read_parquet(f).loc['r_3000', '1499'])", 4_499_999],
  [
    'parquet',
    table(TABLE),
    '{k: list(v.values()) for k, v in json.loads(pd.read_parquet(f).to_json()).items()}',
    TABLE,
  ],
  ['npy', sparse, 'np.load(f).tolist()', X],
  ['npz', dense, "archive(np.load(f), np.load(f)['values'])", MATRIX],
  ['npz', sparse, 'archive(np.load(f), scipy.sparse.load_npz(f).toarray())', MATRIX],
  ['mtx', dense, 'scipy.io.mmread(f).tolist()', X],
  ['mtx', sparse, 'scipy.io.mmread(f).toarray().tolist()', X],
])('%s (%#)', async (format, value, expression, expected) => {
  const path = join(folder, `written.${format}`);
  writeFileSync(path, await write(value, format));
  const python = pythonWith('formats', ['numpy', 'scipy', 'pandas', 'pyarrow']);
  const output = execFileSync(python, ['-c', `${PRELUDE}print(json.dumps(${expression}))`, path], { encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual(expected);
});
