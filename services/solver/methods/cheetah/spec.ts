import { table } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { SEARCH_OPTIONS } from '../../../core/search/options.js';
import { planSearch } from '../../../core/search/plan.js';
import { defineSpec } from '../../contract/spec.js';
import { checkTable } from '../shared/columns.js';

/** Only the number of documents is known beforehand; this allows for a long abstract each, with its index. */
const BYTES_A_DOCUMENT = 16_000;

export const cheetahSpec = defineSpec({
  name: 'cheetah',
  summary: 'Keyword and phrase search over a table of documents',
  description:
    'Selects the documents whose title or abstract holds given words or phrases, narrowed by year, author, ' +
    'affiliation and country. The search is boolean: no ranking, no stemming. Its matches can go on to vectorize.',
  inputs: { documents: { kind: 'table', description: 'One row a document.' } },
  params: SEARCH_OPTIONS,
  artifacts: {
    matches:
      'The matching rows with all their columns, in order. Without ids, a first column `row` holds their positions.',
    results_table: 'With do_results_table: what each filter and clause finds alone, its ids joined by ";".',
  },
  metrics: {
    n_matches: 'Matching documents.',
    n_documents: 'Documents searched.',
    query: 'The clauses as they were read.',
    columns: 'The column of each role that was indexed.',
    id_column: 'The column of ids, or null for positions.',
  },
  figures: {},
  quick: true,

  resolve({ inputs: { documents }, params }) {
    checkTable(documents, [], 'inputs.documents');
    if (!documents.columns) throw invalidInput('inputs.documents is a matrix. Upload the documents with kind=table.');
    planSearch(params, documents.columns, 'params.');
    return undefined;
  },

  memory: ({ inputs }) => inputs.documents.shape[0] * BYTES_A_DOCUMENT,

  example: () => ({
    inputs: {
      documents: table({
        id: ['p1', 'p2', 'p3', 'p4'],
        title: ['Laser cooling', 'Blue laser optics', 'Deflecting a beam', 'Gene expression'],
        abstract: [
          'a laser and its optics slow the atoms',
          'a blue laser needs new optics',
          'the angle of deflection grows with the field',
          'expression separates tumours into subtypes',
        ],
        year: [2019, 2020, 2021, 2021],
        author_ids: ['101; 102', '102', '103', '104'],
        affiliations: ['Norway', 'Chile', 'Norway', 'Japan'].map(
          (country, i) => `{'6000${i}': {'country': '${country}'}}`,
        ),
      }),
    },
    params: { query: [{ laser: ['blue', '+optics'] }, 'angle deflection'], and_search: false, do_results_table: true },
  }),
});
