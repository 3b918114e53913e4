/** Boolean search: words with their dependents, linking, phrases, and then the filters. */
import type { Warning } from '../errors.js';
import { normalized, type SearchIndex } from './corpus.js';
import { FILTERS } from './options.js';
import { documentsWithPhrase } from './phrase.js';
import type { SearchPlan } from './plan.js';
import { documentsWithAny, type Postings } from './postings.js';
import type { Clause } from './query.js';
import { allDocuments, both, type DocumentSet, either, membersOf, noDocuments, without } from './sets.js';

export type ResultsRow = { filter_type: string; filter_value: string; num_papers: number; included_ids: string[] };

export interface Found {
  /** The positions of the matching documents, ascending. */
  matches: number[];
  /** With do_results_table: what each filter and clause finds alone. */
  resultsTable: ResultsRow[] | null;
  warnings: Warning[];
}

interface Criterion {
  type: string;
  value: string;
  hits: DocumentSet;
}

export function search(index: SearchIndex, plan: SearchPlan): Found {
  const { options, clauses } = plan;
  const size = index.ids.length;
  const filters = FILTERS.filter(({ option }) => options[option].length > 0).map(({ option, field, role }) => ({
    type: role,
    value: options[option].join(','),
    hits: documentsWithAny(index.fields[field], options[option].map(normalized)),
  }));
  const allowed = filters.map(({ hits }) => hits).reduce(both, allDocuments(size));
  const hits = matchClauses(index, plan, options.do_results_table ? allDocuments(size) : allowed);
  const unasked = filters.length > 0 ? allowed : noDocuments(size);
  const matching = clauses.length > 0 ? both(allowed, hits.reduce(options.and_search ? both : either)) : unasked;

  const warnings = [...plan.warnings, ...index.warnings];
  if (filters.length > 0 && !allowed.includes(1)) {
    warnings.push({ code: 'filters_leave_nothing', message: 'No document passes the filters, whatever the query.' });
  }
  const queries = clauses.map(({ words }, c) => ({ type: 'query', value: words.join(' '), hits: hits[c] }));
  const resultsTable = options.do_results_table ? tabulateHits([...filters, ...queries], index.ids) : null;
  return { matches: membersOf(matching), resultsTable, warnings };
}

/** For each clause, its documents among those `within`. */
function matchClauses(
  index: SearchIndex,
  { clauses, fields, options }: SearchPlan,
  within: DocumentSet,
): DocumentSet[] {
  const searched = fields.map((field) => index.fields[field]);
  if (searched.length === 0) return clauses.map(() => noDocuments(within.length));
  const byWords = clauses.map((clause) => matchWords(searched, clause));
  // A clause's own hits are among its candidates already, so the union may include them.
  const rescued = options.link_search && byWords.reduce(either, noDocuments(within.length));
  const window = { size: options.ngram_window_size, ordered: options.ngram_ordered };
  return clauses.map(({ words }, c) => {
    const linked = rescued ? both(rescued, matchWords(searched, { words, positives: [], negatives: [] })) : byWords[c];
    const candidates = both(linked, within);
    if (words.length === 1) return candidates;
    return searched.map((field) => documentsWithPhrase(field, words, window, candidates)).reduce(either);
  });
}

/**
 * A field is acceptable if it holds no negative and some positive. Where both are searched, the abstract has a veto: it
 * must always be acceptable, and the title only for words that the abstract lacks.
 */
function matchWords(searched: readonly Postings[], { words, positives, negatives }: Clause): DocumentSet {
  const acceptable = (field: Postings): DocumentSet => {
    const wanted = positives.length > 0 ? documentsWithAny(field, positives) : allDocuments(field.bounds.length - 1);
    return without(wanted, documentsWithAny(field, negatives));
  };
  const main = searched[searched.length - 1];
  const title = searched.length > 1 ? { field: searched[0], acceptable: acceptable(searched[0]) } : null;
  const holding = (word: string): DocumentSet => {
    const inMain = documentsWithAny(main, [word]);
    return title ? either(inMain, both(title.acceptable, documentsWithAny(title.field, [word]))) : inMain;
  };
  return words.reduce((set, word) => both(set, holding(word)), acceptable(main));
}

function tabulateHits(criteria: Criterion[], ids: readonly string[]): ResultsRow[] {
  const byCodePoint = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));
  return criteria
    .sort((a, b) => byCodePoint(a.type, b.type) || byCodePoint(a.value, b.value))
    .map(({ type, value, hits }) => {
      const included_ids = membersOf(hits).map((document) => ids[document]);
      return { filter_type: type, filter_value: value, num_papers: included_ids.length, included_ids };
    });
}
