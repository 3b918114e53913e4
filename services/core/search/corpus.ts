/** The index of a table of documents. It is plain data, so it can be stored as it is. */
import { type Cell, type Column, rowCount, type Table } from '../data/value.js';
import { invalidInput, type Warning } from '../errors.js';
import { quote } from '../wording.js';
import { type Affiliation, parseAffiliations } from './affiliations.js';
import type { FILTERS, Role } from './options.js';
import type { SearchPlan } from './plan.js';
import { buildPostings, type Postings } from './postings.js';
import { wordsOf } from './query.js';

export type Field = 'title' | 'abstract' | (typeof FILTERS)[number]['field'];

export interface SearchIndex {
  ids: string[];
  /** Null where the ids are positions. */
  idColumn: string | null;
  /** A role without a column has fields without keys. */
  fields: Record<Field, Postings>;
  warnings: Warning[];
}

/** Raise it when the same table would get another index: stored ones are then built anew. */
const INDEX_VERSION = 1;
const FIELD_COUNT = 6;

/** Equal for plans that one index of a table can serve. */
export function indexName({ columns, options }: SearchPlan): string {
  return JSON.stringify([INDEX_VERSION, columns, options.id_column]);
}

export const normalized = (value: Cell): string =>
  String(value ?? '')
    .trim()
    .toLowerCase();

export function buildIndex(table: Table, plan: SearchPlan, progress?: (fraction: number) => void): SearchIndex {
  const size = rowCount(table);
  const warnings: Warning[] = [];
  const columnOf = (role: Role): Column =>
    table.columns.find(({ name }) => name === plan.columns[role]) ?? { name: role, values: [] };
  let built = 0;
  const index = <T>(cells: readonly T[], keysOf: (cell: NonNullable<T>) => string[]): Postings => {
    const postings = buildPostings(size, (document) => {
      if (document % 1024 === 0) progress?.((built + document / size) / FIELD_COUNT);
      const cell = cells[document];
      return cell == null ? [] : keysOf(cell);
    });
    built++;
    return postings;
  };
  const keys = (values: Cell[]): string[] => values.map(normalized).filter((key) => key !== '');
  const years = parseCells(columnOf('year'), 'year', parseYear, warnings);
  const affiliations = parseCells<Affiliation[]>(columnOf('affiliations'), 'map', parseAffiliations, warnings);
  const fields = {
    title: index(columnOf('title').values, (cell) => wordsOf(String(cell))),
    abstract: index(columnOf('abstract').values, (cell) => wordsOf(String(cell))),
    year: index(years, (year) => [String(year)]),
    author: index(columnOf('author_ids').values, (cell) => keys(String(cell).split(';'))),
    affiliation: index(affiliations, (entries) => keys(entries.map(({ id }) => id))),
    country: index(affiliations, (entries) => keys(entries.map(({ country }) => country))),
  };
  const ids = idColumnOf(table, plan);
  return {
    ids: Array.from({ length: size }, (_, document) => String(ids?.values[document] ?? document)),
    idColumn: ids?.name ?? null,
    fields,
    warnings,
  };
}

function parseYear(text: string): number | null {
  return Number.isFinite(Number(text)) ? Math.trunc(Number(text)) : null;
}

/** A cell that cannot be read has no keys, and should not keep the rest of the corpus from being searched. */
function parseCells<T>(
  { name, values }: Column,
  what: string,
  parse: (text: string) => T | null,
  warnings: Warning[],
): (T | null)[] {
  const isEmpty = (row: number): boolean => String(values[row] ?? '').trim() === '';
  const parsed = values.map((cell, row) => (isEmpty(row) ? null : parse(String(cell))));
  const faulty = [...parsed.keys()].filter((row) => parsed[row] === null && !isEmpty(row));
  if (faulty.length > 0) {
    const first = `the first is ${quote(values[faulty[0]])} in row ${faulty[0] + 1}`;
    const message = `${faulty.length} cells of the column ${quote(name)} hold no ${what}, so no filter finds them; ${first}.`;
    warnings.push({ code: 'unreadable_cells', message });
  }
  return parsed;
}

function idColumnOf(table: Table, { columns, options: { id_column } }: SearchPlan): Column | undefined {
  const namesRows = ({ values }: Column): boolean =>
    !values.includes(null) && new Set(values.map(String)).size === values.length;
  if (id_column === null) {
    const candidates = [...table.columns.filter(({ name }) => /^id$/i.test(name)), table.columns[0]];
    return candidates.find((column) => !Object.values(columns).includes(column.name) && namesRows(column));
  }
  const named = table.columns.find((column) => column.name === id_column && namesRows(column));
  if (named) return named;
  throw invalidInput(`The id_column ${quote(id_column)} has empty or repeated cells. Name a column of distinct ids.`);
}
