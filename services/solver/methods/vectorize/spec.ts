import { table } from '../../../core/data/value.js';
import { invalidParameter } from '../../../core/errors.js';
import { param } from '../../contract/params.js';
import { defineSpec, type ParamsOf } from '../../contract/spec.js';
import { checkTable } from '../shared/columns.js';

export const LANGUAGES = [
  'english',
  'french',
  'german',
  'spanish',
  'italian',
  'portuguese',
  'dutch',
  'russian',
] as const;

/** Only the number of documents is known beforehand; this allows for a long abstract each. */
const BYTES_A_DOCUMENT = 16_000;

export const vectorizeSpec = defineSpec({
  name: 'vectorize',
  summary: 'Turns the text columns of a table into a term-by-document matrix.',
  description:
    'Splits each document into words (runs of letters, digits and underscores), drops stop words, and counts or ' +
    'weights the rest. The result is sparse, with one row a term and one column a document.',
  inputs: { documents: { kind: 'table', description: 'One row a document, such as the `matches` of a search.' } },
  params: {
    text_columns: param.optional(param.either([param.text(), param.list(param.text(), { minItems: 1 })]), {
      description:
        'The column or columns of text. By default those named title, abstract, text, body or content, ' +
        'or else the one with the most words.',
    }),
    id_column: param.optional(param.text(), {
      description:
        'Labels the documents. By default a column named id, or else the first, if its cells are distinct ' +
        'and not the text; otherwise documents go by their 0-based positions.',
    }),
    lowercase: param.boolean({ default: true, description: 'Counts "Laser" and "laser" as one term.' }),
    min_word_length: param.integer({ default: 2, minimum: 1, description: 'Drops words of fewer characters.' }),
    keep_numbers: param.boolean({ default: false, description: 'Keeps words that are all digits.' }),
    stop_words: param.choice([...LANGUAGES, 'none'], {
      default: 'english',
      description: 'Drops the commonest words of this language.',
    }),
    extra_stop_words: param.list(param.text(), { default: [], description: 'Further words to drop, in any case.' }),
    ngram_range: param.list(param.integer({ minimum: 1, maximum: 5 }), {
      default: [1, 1],
      minItems: 2,
      maxItems: 2,
      description: 'The fewest and the most consecutive words in a term, counted after words are dropped.',
    }),
    min_df: param.integer({ default: 1, minimum: 1, description: 'Drops terms found in fewer documents than this.' }),
    max_df: param.number({
      default: 1,
      exclusiveMinimum: 0,
      maximum: 1,
      description: 'Drops terms found in more than this share of the documents.',
    }),
    max_features: param.optional(param.integer({ minimum: 1 }), {
      description: 'Keeps at most this many terms, those that occur most often.',
    }),
    weighting: param.choice(['tfidf', 'log-tfidf', 'counts', 'binary'], {
      default: 'tfidf',
      description: '`tfidf` gives columns of unit length; `log-tfidf` first replaces each count by 1 + ln(count).',
    }),
    drop_empty: param.boolean({
      default: false,
      description: 'Leaves out documents that hold none of the terms. Otherwise they are columns of zeros.',
    }),
  },
  artifacts: {
    X: 'Terms (sorted) by documents (in the order of the table), sparse.',
    vocabulary: 'One row a term: `term`, the `documents` that hold it, and its `count` in all.',
  },
  metrics: {
    terms: 'Rows of X.',
    documents: 'Columns of X.',
    empty_documents: 'Documents that hold none of the terms.',
    text_columns: 'The columns that were read.',
    id_column: 'The column that labels the documents, or null.',
  },
  figures: { terms: 'The most frequent terms, where further stop words show up.' },
  resolve({ inputs: { documents }, params }) {
    checkTable(documents, [params.text_columns, params.id_column].flat(), 'inputs.documents');
    const [fewest, most] = params.ngram_range;
    if (fewest > most) throw invalidParameter(`params.ngram_range must ascend; found [${fewest}, ${most}].`);
    const [count] = documents.shape;
    if (params.min_df / count > params.max_df) {
      throw invalidParameter(
        `No term can be in at least params.min_df = ${params.min_df} of the ${count} documents and in at most ` +
          `the share params.max_df = ${params.max_df} of them. Lower the one or raise the other.`,
      );
    }
    return undefined;
  },
  memory: ({ inputs, params }) => inputs.documents.shape[0] * BYTES_A_DOCUMENT * params.ngram_range[1],
  example: () => ({
    inputs: {
      documents: table({
        id: ['p1', 'p2', 'p3', 'p4'],
        title: ['Laser cooling of atoms', 'Pulsed laser beams', 'Gene expression in tumours', 'Tumour subtypes'],
        abstract: [
          'A laser beam slows the atoms until they are cold.',
          'Short pulses shape a laser beam that traps atoms.',
          'We measure gene expression in 40 tumours.',
          'Gene expression separates tumours into subtypes.',
        ],
      }),
    },
    params: { min_df: 2 },
  }),
});

export type VectorizeParams = ParamsOf<typeof vectorizeSpec>;
