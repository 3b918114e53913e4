import { type Table, tableOfRecords } from '../../../core/data/value.js';
import { buildIndex } from '../../../core/search/corpus.js';
import { planSearch } from '../../../core/search/plan.js';
import { type ResultsRow, search } from '../../../core/search/search.js';
import type { Context } from '../../contract/context.js';
import type { InputsOf, ParamsOf, Result } from '../../contract/spec.js';
import type { cheetahSpec } from './spec.js';

export function run(
  { documents }: InputsOf<typeof cheetahSpec>,
  params: ParamsOf<typeof cheetahSpec>,
  context: Context,
): Result {
  const names = documents.columns.map(({ name }) => name);
  const plan = planSearch(params, names, 'params.');
  const index = buildIndex(documents, plan, context.progress);
  const { matches, resultsTable, warnings } = search(index, plan);
  for (const { code, message } of warnings) context.warn(code, message);
  if (matches.length === 0) {
    context.warn('no_matches', 'No document matches. Words must match whole, with any punctuation that touches them.');
  }

  const columns = documents.columns.map(({ name, values }) => ({ name, values: matches.map((row) => values[row]) }));
  if (index.idColumn === null) columns.unshift({ name: unusedName('row', names), values: matches });
  return {
    artifacts: { matches: { kind: 'table', columns }, ...(resultsTable && { results_table: asTable(resultsTable) }) },
    metrics: {
      n_matches: matches.length,
      n_documents: index.ids.length,
      query: plan.clauses,
      columns: plan.columns,
      id_column: index.idColumn,
    },
    figures: {},
  };
}

function unusedName(name: string, taken: readonly string[]): string {
  return taken.includes(name) ? unusedName(`${name}_`, taken) : name;
}

function asTable(rows: readonly ResultsRow[]): Table {
  const joined = rows.map((row) => ({ ...row, included_ids: row.included_ids.join(';') || null }));
  return tableOfRecords(['filter_type', 'filter_value', 'num_papers', 'included_ids'], joined);
}
