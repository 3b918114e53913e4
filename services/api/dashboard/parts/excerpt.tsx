/** A matrix, table or graph, a page of rows at a time. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useLoaded } from '../hooks.js';
import type { ArrayJson, Dataset, TableJson, ValueOptions } from '../service.js';
import { formatCount, formatValue } from '../wording.js';
import { Pending } from './notices.js';
import { Scroller } from './scroller.js';

const MOST_COLUMNS = 30;

interface Props {
  outline: Pick<Dataset, 'kind' | 'shape'>;
  pageSize: number;
  download(options: ValueOptions): Promise<Response>;
}

function asTable(json: ArrayJson | TableJson, first: number): TableJson & { labels?: string[] } {
  if ('rows' in json) return json;
  const rows = json.values.map((row) => (Array.isArray(row) ? row : [row])) as TableJson['rows'];
  const unnamed = json.shape.length === 1 ? ['value'] : (rows[0] ?? []).map((_, j) => String(j));
  return {
    columns: json.column_labels ?? unnamed,
    rows,
    labels: json.row_labels ?? rows.map((_, i) => `${first + i}`),
  };
}

export function Excerpt({ outline: { kind, shape }, pageSize, download }: Props): JSX.Element {
  const [first, setFirst] = useState(0);
  const { value: page, error } = useLoaded(async () => {
    // One row more tells whether there is a next page.
    const response = await download({ first_row: first, max_rows: pageSize + 1, max_columns: MOST_COLUMNS });
    return asTable(await response.json(), first);
  }, [first]);
  if (!page) return <Pending error={error} />;
  const rows = page.rows.slice(0, pageSize);
  const width = kind === 'graph' ? 0 : shape.slice(1).reduce((size, length) => size * length, 1);
  const alignment = (j: number): string => (rows.some((row) => typeof row[j] === 'number') ? 'number' : '');
  return (
    <>
      <Scroller label="Values">
        <table class="values">
          <thead>
            <tr>
              {page.labels && <td />}
              {page.columns.map((name, j) => (
                <th key={j} scope="col" class={alignment(j)} title={name}>
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, i) => (
              <tr key={i}>
                {page.labels && (
                  <th scope="row" title={page.labels[i]}>
                    {page.labels[i]}
                  </th>
                )}
                {row.map((cell, j) => (
                  <td key={j} class={`${alignment(j)} ${cell === 0 ? 'zero' : ''}`} title={String(cell ?? 'missing')}>
                    {formatValue(cell)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <div class="row">
        <span class="muted grow">
          {kind === 'graph' ? 'Edges' : 'Rows'} {formatCount(first + Math.min(rows.length, 1))} to{' '}
          {formatCount(first + rows.length)}
          {kind !== 'graph' && ` of ${formatCount(shape[0])}`}
          {width > MOST_COLUMNS && `; the first ${MOST_COLUMNS} of ${formatCount(width)} columns`}
        </span>
        <button type="button" disabled={first === 0} onClick={() => setFirst(first - pageSize)}>
          Previous
        </button>
        <button type="button" disabled={page.rows.length <= pageSize} onClick={() => setFirst(first + pageSize)}>
          Next
        </button>
      </div>
    </>
  );
}
