import type { ColumnSource } from 'hyparquet-writer';
import { column, precisionOf, toDense } from '../../data/matrix.js';
import { selectRows } from '../../data/rearrange.js';
import { type Cell, type LabelledArray, rowCount, type Table } from '../../data/value.js';
import { suffixRepeats } from '../labels.js';
import type { Chunks } from './chunks.js';
import { columnNames } from './delimited.js';

const GROUP_CELLS = 2 ** 21;

/** The columns of the rows from `first` up to `last`. */
type RowGroup = (first: number, last: number) => ColumnSource[];

/** Row labels are a first column, `label`, which pandas restores as the index. */
export function arrayParquetChunks(array: LabelledArray): Chunks {
  const [rowLabels] = array.labels;
  const names = suffixRepeats([...columnNames(array), 'label']);
  const labelName = names[array.data.cols];
  const type = precisionOf(array.data) === 'float32' ? 'FLOAT' : 'DOUBLE';
  const group: RowGroup = (first, last) => {
    const positions = Array.from({ length: last - first }, (_, k) => first + k);
    const block = toDense(selectRows(array.data, positions));
    const numbers = names.slice(0, -1).map((name, j): ColumnSource => ({ name, type, data: column(block, j) }));
    return rowLabels ? [{ name: labelName, type: 'STRING', data: rowLabels.slice(first, last) }, ...numbers] : numbers;
  };
  const index = { name: null, field_name: labelName, pandas_type: 'unicode', numpy_type: 'object', metadata: null };
  const pandas = rowLabels && { index_columns: [labelName], column_indexes: [], columns: [index] };
  return parquetChunks(array.data.rows, group, pandas);
}

export function tableParquetChunks(table: Table): Chunks {
  const names = suffixRepeats(table.columns.map(({ name }) => name));
  const types = table.columns.map(({ values }) => columnType(values));
  const group: RowGroup = (first, last) =>
    table.columns.map(({ values }, j) => {
      const cells = values.slice(first, last);
      const data = types[j] === 'STRING' ? cells.map((cell) => (cell === null ? null : String(cell))) : cells;
      return { name: names[j], type: types[j], data };
    });
  return parquetChunks(rowCount(table), group, null);
}

function columnType(cells: readonly Cell[]): ColumnSource['type'] {
  const all = (test: (cell: Cell) => boolean): boolean => cells.every((cell) => cell === null || test(cell));
  if (all((cell) => typeof cell === 'number' && (cell | 0) === cell)) return 'INT32';
  if (all((cell) => typeof cell === 'number')) return 'DOUBLE';
  return all((cell) => typeof cell === 'boolean') ? 'BOOLEAN' : 'STRING';
}

async function* parquetChunks(rows: number, group: RowGroup, pandas: object | null): Chunks {
  const { ByteWriter, ParquetWriter, schemaFromColumnData } = await import('hyparquet-writer');
  const writer = new ByteWriter();
  const drain = (): Uint8Array => {
    const chunk = writer.getBytes().slice();
    writer.index = 0; // `offset` goes on counting from the start of the file
    return chunk;
  };
  const columnData = group(0, 0);
  const kvMetadata = pandas ? [{ key: 'pandas', value: JSON.stringify(pandas) }] : undefined;
  const parquet = new ParquetWriter({ writer, schema: schemaFromColumnData({ columnData }), kvMetadata });
  const rowGroupSize = Math.max(1024, Math.floor(GROUP_CELLS / Math.max(1, columnData.length)));
  for (let first = 0; first < rows; first += rowGroupSize) {
    await parquet.write({ columnData: group(first, Math.min(first + rowGroupSize, rows)), rowGroupSize });
    yield drain();
  }
  await parquet.finish();
  yield drain();
}
