import fc from 'fast-check';
import { expect, test } from 'vitest';
import { table, tableOfRecords } from '../../../services/core/data/value.js';
import { parseAffiliations } from '../../../services/core/search/affiliations.js';
import { reference } from '../../support/reference.js';
import { exampleInputs, runMethod } from '../../support/run-method.js';

const find = (documents, params) => runMethod('cheetah', { documents }, params);
const idsOf = ({ artifacts }) => artifacts.matches.columns[0].values;
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const recordsOf = ({ columns }) =>
  columns[0].values.map((_, i) => Object.fromEntries(columns.map(({ name, values }) => [name, values[i]])));

test.each(['queries', 'fields_and_linking', 'upstream_faults'])('reference %s', async (name) => {
  const { params, inputs, expected, by_specification = expected } = reference('cheetah', name);
  const asText = (cell) => (cell && typeof cell === 'object' ? JSON.stringify(cell) : cell);
  const records = inputs.documents.map((row) => ({ ...row, affiliations: asText(row.affiliations) }));
  const documents = tableOfRecords(Object.keys(records[0]), records);
  for (const [i, options] of params.searches.entries()) {
    const { ids, results_table } = by_specification.searches[i];
    const result = await find(documents, { ...options, do_results_table: true });
    const joined = (results_table ?? []).map((row) => ({ ...row, included_ids: row.included_ids.join(';') || null }));
    expect(idsOf(result), JSON.stringify(options)).toEqual(ids);
    expect(recordsOf(result.artifacts.results_table), JSON.stringify(options)).toEqual(joined);
    expect(idsOf(await find(documents, options)), 'without the table').toEqual(ids);
  }
});

async function findPhrase(titles, words, ngram_window_size, ngram_ordered) {
  const options = { query: words.join(' '), in_abstract: false, ngram_window_size, ngram_ordered };
  return idsOf(await find(table({ title: titles }), options));
}

test('reference find_ngram', async () => {
  const { inputs, expected } = reference('cheetah', 'find_ngram');
  const found = [];
  for (const { text, query, window_size, ordered } of inputs.calls) {
    found.push((await findPhrase([text], query, window_size, ordered)).length === 1);
  }
  expect(found).toEqual(expected.found);
});

test('a phrase is found exactly where distinct places of its words fit the window', async () => {
  const holds = (tokens, words, size, ordered, taken = []) => {
    if (taken.length === words.length) return Math.max(...taken) - Math.min(...taken) < size;
    const isFree = (at) => (ordered ? taken.every((other) => other < at) : !taken.includes(at));
    return tokens.some(
      (token, at) => token === words[taken.length] && isFree(at) && holds(tokens, words, size, ordered, [...taken, at]),
    );
  };
  const text = (maxLength, minLength = 0) => fc.array(fc.constantFrom('a', 'b', 'c'), { minLength, maxLength });
  const cases = [fc.array(text(9), { minLength: 1 }), text(4, 1), fc.integer({ min: 1, max: 6 }), fc.boolean()];
  const property = fc.asyncProperty(...cases, async (texts, words, size, ordered) => {
    const titles = texts.map((tokens) => tokens.join(' '));
    const expected = [...texts.keys()].filter((row) => holds(texts[row], words, size, ordered));
    expect(await findPhrase(titles, words, size, ordered)).toEqual(expected);
  });
  await fc.assert(property, { numRuns: 200 });
});

test('affiliations are read as JSON or as a Python literal, and never evaluated', () => {
  const literal = `{7: {'name': "King's, Lab", 'country': 'C\\xf4te d\\'Ivoire', 'authors': ('1',), 'x': True}, '__proto__': {'country': None},}`;
  expect(parseAffiliations(literal)).toEqual([
    { id: '7', country: "Côte d'Ivoire" },
    { id: '__proto__', country: null },
  ]);
  expect(parseAffiliations('{"a": {"country": "\\u00c5land"}}')).toEqual([{ id: 'a', country: 'Åland' }]);
  for (const text of ['dict(a=1)', "{'a': 'open}", '[1]', "{'a': '\\UFFFFFFFF'}"])
    expect(parseAffiliations(text)).toBeNull();
});

test('roles can go to other columns, and unreadable cells are named', async () => {
  const documents = table({ body: ['__proto__ Laser', 'laser', null], when: ['2020.0', 'n.d.', 2020], row: [1, 1, 1] });
  const columns = { abstract: 'body', year: 'when', title: 'headline' };
  const result = await find(documents, { columns, in_title: false, query: '__proto__ laser', year_filter: [2020] });
  expect(recordsOf(result.artifacts.matches)).toEqual([{ row_: 0, body: '__proto__ Laser', when: '2020.0', row: 1 }]);
  expect(codes(result)).toEqual(['missing_columns', 'unreadable_cells']);
});

const { documents } = await exampleInputs('cheetah');

test.each([
  [{ query: {} }, 'empty_search'],
  [{ query: 'laser', in_title: false, in_abstract: false }, 'no_fields'],
  [{ query: 'laser cooling', ngram_window_size: 1 }, 'phrase_exceeds_window'],
  [{ query: 'laser', year_filter: [1990] }, 'filters_leave_nothing'],
])('%j finds nothing, and says why', async (params, code) => {
  expect(codes(await find(documents, params))).toEqual([code, 'no_matches']);
});

test.each([
  [{ query: { a: 'b', c: 'd' } }, /one key/],
  [{ query: ['laser', ' '] }, /query\[1\] has a blank phrase/],
  [{ query: { laser: 'two words' } }, /must be one word/],
  [{ query: { laser: [3] } }, /must be one word/],
  [{ query: 3 }, /params.query must be/],
  [{ query: 'a '.repeat(2001) }, /at most 2000 words/],
  [{ query: 'a', columns: { title: 'title' } }, /set in_abstract to false/],
  [{ year_filter: [2020], columns: { title: 'title' } }, /year_filter needs a column/],
  [{ columns: { title: 'none' } }, /No column of the table/],
  [{ id_column: 'year' }, /empty or repeated cells/],
])('a faulty search is refused (%#)', async (params, message) => {
  await expect(find(documents, params)).rejects.toThrow(message);
});
