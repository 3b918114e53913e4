/** Checks a search against the names of a table's columns, so that a faulty one is refused before any data is read. */
import { invalidInput, invalidParameter, type Warning } from '../errors.js';
import { listSome, quote, suggest } from '../wording.js';
import { FILTERS, ROLES, type Role, type RoleColumns, type SearchOptions } from './options.js';
import { type Clause, parseQuery } from './query.js';

export interface SearchPlan {
  options: SearchOptions;
  clauses: Clause[];
  fields: ('title' | 'abstract')[];
  columns: RoleColumns;
  warnings: Warning[];
}

/** `prefix` stands before the name of an option in messages. */
export function planSearch(options: SearchOptions, names: readonly string[], prefix = ''): SearchPlan {
  const clauses = parseQuery(options.query, `${prefix}query`);
  const { columns, warnings } = findColumns(options.columns, names, prefix);
  const { id_column } = options;
  if (id_column !== null && !names.includes(id_column)) {
    throw invalidInput(`${prefix}id_column: the table has no column ${quote(id_column)}. ${suggest(id_column, names)}`);
  }
  const requireRole = (role: Role, option: string, remedy: string): void => {
    if (columns[role] !== undefined) return;
    throw invalidParameter(
      `${prefix}${option} needs a column for the role "${role}", and there is none. Name one in ${prefix}columns, or ${remedy}.`,
    );
  };
  const fields = (['title', 'abstract'] as const).filter((field) => clauses.length > 0 && options[`in_${field}`]);
  for (const field of fields) requireRole(field, `in_${field}`, `set in_${field} to false`);
  const filters = FILTERS.filter(({ option }) => options[option].length > 0);
  for (const { role, option } of filters) requireRole(role, option, 'leave the filter out');

  const warn = (code: string, message: string): number => warnings.push({ code, message });
  if (clauses.length + filters.length === 0) warn('empty_search', 'With no query and no filter, nothing matches.');
  if (clauses.length > 0 && fields.length === 0) {
    warn('no_fields', 'in_title and in_abstract are both false, so no clause matches.');
  }
  const tooLong = clauses.filter(({ words }) => words.length > options.ngram_window_size);
  if (tooLong.length > 0) {
    const phrases = listSome(tooLong.map(({ words }) => words.join(' ')));
    warn(
      'phrase_exceeds_window',
      `${phrases} cannot fit in ngram_window_size = ${options.ngram_window_size}. Raise it.`,
    );
  }
  return { options, clauses, fields, columns, warnings };
}

function findColumns(
  given: RoleColumns | null,
  names: readonly string[],
  prefix: string,
): Pick<SearchPlan, 'columns' | 'warnings'> {
  const wanted = ROLES.flatMap((role) => {
    const name = given ? given[role] : role;
    return name === undefined ? [] : [[role, name] as const];
  });
  const found = wanted.filter(([, name]) => names.includes(name));
  if (found.length === 0) {
    throw invalidInput(
      `No column of the table (${listSome(names, 20)}) has a role in the search. ` +
        `Give them roles in ${prefix}columns, as in {"title": "headline", "abstract": "body"}.`,
    );
  }
  const absent = wanted.map(([, name]) => name).filter((name) => !names.includes(name));
  const message = `The table has no column ${listSome(absent)}, so nothing is indexed there. ${prefix}columns names the ones to use.`;
  return {
    columns: Object.fromEntries(found),
    warnings: absent.length > 0 ? [{ code: 'missing_columns', message }] : [],
  };
}
