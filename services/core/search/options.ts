/** The options of a search, as the method `cheetah` and the search of a dataset both take them. */
import Type, { type Static, type TSchema } from 'typebox';
import type { Json } from '../data/value.js';

export const ROLES = ['title', 'abstract', 'year', 'author_ids', 'affiliations'] as const;
export type Role = (typeof ROLES)[number];

/** The column of each role that is indexed. */
export type RoleColumns = Partial<Record<Role, string>>;

const ROLE_NOTES: Record<Role, string> = {
  title: 'The column of titles.',
  abstract: 'The column of abstracts, or of any main text.',
  year: 'The column of years.',
  author_ids: 'The column of author ids, joined by ";".',
  affiliations: 'The column that maps affiliation ids to {country, …}, as JSON or a Python literal.',
};

const orNull = <T>(branches: object[], description: string) =>
  Type.Unsafe<T | null>({ anyOf: [...branches, Type.Null()], default: null, description });
const flag = (value: boolean, description: string) => Type.Boolean({ default: value, description });
const filter = (what: string) =>
  Type.Array(Type.Union([Type.String(), Type.Number()]), {
    default: [],
    description: `Keeps documents with any of these ${what}, in any case. Empty: no filter.`,
  });

const CLAUSE = [Type.String(), { type: 'object', additionalProperties: true }];
const roleFields = Object.fromEntries(ROLES.map((role) => [role, Type.String({ description: ROLE_NOTES[role] })]));

export const SEARCH_OPTIONS = {
  query: orNull<Json>(
    [...CLAUSE, { type: 'array', items: { anyOf: CLAUSE } }],
    'A clause or a list of them. A clause is a phrase, or {phrase: [words]} where "word" rejects and "+word" is required.',
  ),
  and_search: flag(true, 'Whether a document must match every clause. Otherwise any one will do.'),
  in_title: flag(true, 'Searches the titles.'),
  in_abstract: flag(true, 'Searches the abstracts.'),
  year_filter: filter('years'),
  author_filter: filter('author ids'),
  affiliation_filter: filter('affiliation ids'),
  country_filter: filter('countries'),
  ngram_window_size: Type.Integer({
    minimum: 1,
    default: 5,
    description: 'A phrase must fit in this many consecutive words.',
  }),
  ngram_ordered: flag(true, 'Whether the words of a phrase must keep their order.'),
  link_search: flag(false, "Lets one clause's hit override the dependent words of another."),
  do_results_table: flag(false, 'Also lists the hits of each clause and each filter alone.'),
  columns: orNull<RoleColumns>(
    [{ type: 'object', properties: roleFields, additionalProperties: false }],
    'The column of each role to index; roles left out are not. null: the columns named as the roles are.',
  ),
  id_column: orNull<string>(
    [Type.String()],
    'Names the documents. null: a column named id, or else the first, if its cells are distinct and it has no role; ' +
      'otherwise their 0-based positions.',
  ),
} satisfies Record<string, TSchema>;

export type SearchOptions = { [Name in keyof typeof SEARCH_OPTIONS]: Static<(typeof SEARCH_OPTIONS)[Name]> };

/** Each filter with the field of the index that it reads, and that field's role. The results table lists ties in this order. */
export const FILTERS = [
  { option: 'year_filter', field: 'year', role: 'year' },
  { option: 'author_filter', field: 'author', role: 'author_ids' },
  { option: 'country_filter', field: 'country', role: 'affiliations' },
  { option: 'affiliation_filter', field: 'affiliation', role: 'affiliations' },
] as const;
