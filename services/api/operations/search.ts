/** Keyword and phrase search of a dataset, answered at once. The method `cheetah` does the same as a run. */
import Type, { type Static } from 'typebox';
import { invalidInput } from '../../core/errors.js';
import { SEARCH_OPTIONS, type SearchOptions } from '../../core/search/options.js';
import { planSearch } from '../../core/search/plan.js';
import type { DatasetRecord } from '../../core/store/records.js';
import { descend, type Stored, storedDataset } from '../../core/store/references.js';
import { listSome } from '../../core/wording.js';
import type { Searched, SearchItem, SearchJob } from '../files/search.js';
import { type Call, readRequest, requireWriter } from './call.js';
import { findDataset } from './datasets.js';
import { anyObject, nullable } from './fields.js';
import { paging, readToken, toPage } from './paging.js';
import { named, WARNING } from './resources.js';

type SearchRequest = SearchOptions & { part?: string; reindex: boolean; page_size: number; page_token?: string };

export const SEARCH_REQUEST = Type.Unsafe<SearchRequest>({
  type: 'object',
  additionalProperties: false,
  properties: {
    ...SEARCH_OPTIONS,
    part: Type.String({ description: 'The table to search, in a collection.' }),
    reindex: Type.Boolean({ default: false, description: 'Builds the stored index anew.' }),
    ...paging(50, 1000),
  },
});

const texts = Type.Array(Type.String());

const MATCH = named(
  'SearchMatch',
  Type.Object({
    id: Type.String(),
    row: Type.Integer({ description: 'The 0-based position in the table.' }),
    cells: anyObject('All of its cells, by column.'),
  }),
);
const HITS = named(
  'SearchHits',
  Type.Object({
    filter_type: Type.String(),
    filter_value: Type.String(),
    num_papers: Type.Integer(),
    included_ids: texts,
  }),
);
const CLAUSE = named('SearchClause', Type.Object({ words: texts, positives: texts, negatives: texts }));

export const SEARCH_PAGE = named(
  'SearchPage',
  Type.Object({
    total: Type.Integer({ description: 'The matches on all pages.' }),
    items: Type.Array(MATCH),
    next_page_token: nullable(Type.String(), 'Null on the last page.'),
    results_table: nullable(Type.Array(HITS), 'With do_results_table: what each filter and clause finds alone.'),
    query: Type.Array(CLAUSE, { description: 'The clauses as they were read.' }),
    options: anyObject('The options of the search, with the defaults and the columns that were used.'),
    warnings: Type.Array(WARNING),
  }),
);

export async function searchDataset(call: Call, id: string, body: unknown): Promise<Static<typeof SEARCH_PAGE>> {
  const { part = '', reindex, page_size, page_token, ...options } = readRequest(SEARCH_REQUEST, body);
  if (reindex) requireWriter(call);
  const dataset = await findDataset(call, id);
  const stored = descend(storedDataset(dataset), part, id);
  const plan = planSearch(options, columnsOf(stored, id));
  const { total, items, resultsTable, warnings, idColumn } = await runSearch(call, dataset, {
    datasetId: id,
    location: { blob: stored.blob, path: stored.path },
    indexBlob: dataset.indexBlob,
    reindex,
    plan,
    after: readToken(Type.Integer(), page_token) ?? -1,
    count: page_size + 1,
  });
  return {
    total,
    ...toPage(items, page_size, ({ row }) => row),
    results_table: resultsTable,
    query: plan.clauses,
    options: { ...options, columns: plan.columns, id_column: idColumn },
    warnings,
  };
}

function columnsOf({ summary }: Stored, id: string): string[] {
  if (summary.kind === 'table' && summary.columns) return summary.columns;
  const parts = summary.kind === 'collection' ? summary.parts.filter((part) => part.summary.kind === 'table') : [];
  const remedy =
    parts.length > 0
      ? `Set "part" to one of ${listSome(parts.map(({ name }) => name))}.`
      : 'Upload the documents with kind=table.';
  throw invalidInput(`Only a table can be searched; found a ${summary.kind} in ${id}. ${remedy}`);
}

async function runSearch(call: Call, dataset: DatasetRecord, job: SearchJob): Promise<Searched> {
  for await (const item of call.files.run('search', job) as AsyncIterable<SearchItem>) {
    if ('total' in item) return item;
    await adoptIndex(call, dataset, item.indexBlob);
  }
  throw new Error('A search ended without a result.');
}

/** A dataset has one stored index. The new one loses if another search or a deletion came first. */
async function adoptIndex({ store }: Call, { id, indexBlob: old }: DatasetRecord, indexBlob: string): Promise<void> {
  const { count } = await store.db.dataset.updateMany({ where: { id, indexBlob: old }, data: { indexBlob } });
  await store.blobs.discard([count > 0 ? old : indexBlob]);
}
