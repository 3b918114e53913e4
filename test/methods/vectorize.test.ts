import { expect, test } from 'vitest';
import { toRows } from '../../services/core/data/matrix.js';
import { table } from '../../services/core/data/value.js';
import scipy from '../fixtures/numerics/scipy_values.json';
import { expectClose } from '../support/reference.js';
import { runMethod } from '../support/run-method.js';

const vectorize = (columns, params) => runMethod('vectorize', { documents: table(columns) }, params);
const termsOf = async (text, params) => (await vectorize({ text }, params)).artifacts.X.labels[0];

test.each([
  ['plain', {}],
  ['pairs', { ngram_range: [1, 2], min_df: 2, weighting: 'log-tfidf' }],
])('%s terms and weights match scikit-learn', async (name, params) => {
  const { artifacts } = await vectorize(
    { text: scipy.vectorize.texts },
    { stop_words: 'none', keep_numbers: true, ...params },
  );
  expect([artifacts.X.data.sparse, artifacts.X.labels]).toEqual([true, [scipy.vectorize[name].terms, null]]);
  expectClose(artifacts.X, scipy.vectorize[name].X, { atol: 1e-12 });
});

test('the rows of a search are read by their titles and abstracts, and keep their ids', async () => {
  const matches = {
    year: [2020, 2021, 2022],
    id: [17, 4, 9],
    title: ['Cold laser', null, 'The 3'],
    abstract: ["Beam isn't laser", 'beam', null],
    affiliations: ['a very long text that names a place', '', ''],
  };
  const { artifacts, metrics, warnings } = await vectorize(matches, { weighting: 'counts' });
  expect(artifacts.X.labels).toEqual([
    ['beam', 'cold', 'laser'],
    ['17', '4', '9'],
  ]);
  expect(toRows(artifacts.X.data).flat()).toEqual([1, 1, 0, 1, 0, 0, 2, 0, 0]);
  expect(artifacts.vocabulary.columns.slice(1).flatMap(({ values }) => values)).toEqual([2, 1, 1, 2, 1, 2]);
  expect(metrics).toMatchObject({ empty_documents: 1, text_columns: ['title', 'abstract'], id_column: 'id' });
  expect(warnings[0].message).toMatch(/1 of 3 documents hold no term: "9"/);

  const pairs = await vectorize(matches, {
    ngram_range: [2, 2],
    drop_empty: true,
    id_column: 'year',
    weighting: 'binary',
  });
  expect(pairs.artifacts.X.labels).toEqual([['beam laser', 'cold laser'], ['2020']]);
});

test('without a usual name, the wordiest column is the text', async () => {
  const { metrics } = await vectorize({ stars: [5, 5], user: ['ann', 'bob'], review: ['fine soup', 'cold soup'] });
  expect(metrics).toMatchObject({ text_columns: ['review'], id_column: null });
});

test('words and terms are dropped as asked', async () => {
  const text = ['The ﬁne Café und soup', 'soup soup Cafe\u0301 tea', 'soup tea'];
  expect(await termsOf(text, { stop_words: 'german', extra_stop_words: ['TEA'] })).toEqual([
    'café',
    'fine',
    'soup',
    'the',
  ]);
  expect(await termsOf(text, { lowercase: false, min_word_length: 4 })).toEqual(['Café', 'fine', 'soup']);
  expect(await termsOf(text, { max_df: 0.7, max_features: 2 })).toEqual(['café', 'tea']);
});

test.each([
  [{ text: ['soup'] }, { text_columns: 'txt' }, /Did you mean "text"/],
  [{ text: ['soup'] }, { ngram_range: [2, 1] }, /must ascend/],
  [{ text: ['soup'] }, { min_df: 2 }, /min_df = 2 of the 1 documents/],
  [{ text: ['soup', 'tea'] }, { min_df: 2 }, /None of the 2 terms/],
  [{ text: ['the', null] }, {}, /No term is left/],
  [{ x: [1, 2] }, {}, /no column of text/],
  [{ key: ['a', 'a'], text: ['soup', 'tea'] }, { id_column: 'key' }, /repeat.*"a"/],
])('refusal %#', async (columns, params, message) => {
  await expect(vectorize(columns, params)).rejects.toThrow(message);
});
