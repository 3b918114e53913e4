import type { ColumnChunk, FileMetaData, SchemaTree } from 'hyparquet';
import type { Cell, Table } from '../../data/value.js';
import { checkShape } from '../limits.js';
import type { Reading } from '../reading.js';
import { blamingFile, damaged } from '../refusals.js';
import type { Source } from '../source.js';
import { spellDate } from '../text/cells.js';

export async function readParquet(source: Source, reading: Reading): Promise<Table> {
  const [{ parquetMetadataAsync, parquetRead, parquetSchema }, { compressors }] = await Promise.all([
    import('hyparquet'),
    import('hyparquet-compressors'),
  ]);
  const file = {
    byteLength: source.size,
    slice: (start: number, end = source.size) => source.read(start, end - start).buffer as ArrayBuffer,
  };
  return blamingFile('Parquet', async () => {
    const metadata = await parquetMetadataAsync(file);
    const schema = parquetSchema(metadata);
    checkChunks(metadata, schema, source.size);
    const names = schema.children.map(({ element }) => element.name);
    checkShape(reading.limits, [Number(metadata.num_rows), names.length]);
    const cells = new Map(names.map((name): [string, Cell[]] => [name, []]));
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      reading.countUnpacked(Number(group.total_byte_size));
      const rowEnd = rowStart + Number(group.num_rows);
      const onComplete = (rows: unknown[][]): void => {
        for (const [j, column] of [...cells.values()].entries()) for (const row of rows) column.push(cellOf(row[j]));
      };
      if (rowEnd > rowStart) await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onComplete });
      rowStart = rowEnd;
    }
    const columns = [...cells].map(([name, values]) => ({ name, values }));
    if (columns.some(({ values }) => values.length !== Number(metadata.num_rows)))
      throw damaged('Parquet', 'rows are missing');
    return withIndexFirst({ kind: 'table', columns }, pandasIndex(metadata), reading);
  });
}

function leafPaths({ children, path }: SchemaTree): string[] {
  return children.length > 0 ? children.flatMap(leafPaths) : [JSON.stringify(path)];
}

/** If the library met such a fault, it would abandon the columns it had begun, whose failures then end the thread. */
function checkChunks({ row_groups }: FileMetaData, schema: SchemaTree, size: number): void {
  const paths = leafPaths(schema);
  const fits = ({ meta_data: chunk }: ColumnChunk, k: number): boolean => {
    const start = Number(chunk?.dictionary_page_offset || chunk?.data_page_offset);
    const length = Number(chunk?.total_compressed_size);
    return JSON.stringify(chunk?.path_in_schema) === paths[k] && start >= 0 && length >= 0 && start + length <= size;
  };
  if (row_groups.every(({ columns }) => columns.length === paths.length && columns.every(fits))) return;
  throw damaged('Parquet', 'its columns do not fit its schema');
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number') return Number.isNaN(value) ? null : value;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (value instanceof Date) return spellDate(value);
  return value == null
    ? null
    : JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? cellOf(inner) : inner));
}

/** The columns in which pandas stored its index. */
function pandasIndex({ key_value_metadata }: FileMetaData): unknown[] {
  const described = key_value_metadata?.find(({ key }) => key === 'pandas')?.value;
  return described ? (JSON.parse(described).index_columns ?? []) : [];
}

/** pandas stores its index last, and under a made-up name if it has none. A matrix takes it for its row labels. */
function withIndexFirst({ columns }: Table, indexNames: unknown[], { kind }: Reading): Table {
  const index = columns.filter(({ name }) => indexNames.includes(name));
  const rest = columns.filter((column) => !index.includes(column));
  if (index.length === 0) return { kind: 'table', columns };
  if (kind === 'table') {
    const named = index.map(({ name, values }) => ({
      name: name.startsWith('__index_level_') ? 'label' : name,
      values,
    }));
    return { kind: 'table', columns: [...named, ...rest] };
  }
  const values = index[0].values.map((_, i) => index.map((level) => level.values[i]).join('/'));
  const isNamed = kind === 'graph' && !index[0].name.startsWith('__index_level_');
  return { kind: 'table', columns: isNamed ? [...index, ...rest] : [{ name: '', values }, ...rest] };
}
