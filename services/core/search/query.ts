/** The query language: `"laser beam"`, `{"laser": ["blue", "+optics"]}`, or a list of such clauses. */
import type { Json } from '../data/value.js';
import { FactordError, invalidParameter } from '../errors.js';
import { quote } from '../wording.js';

export type Clause = {
  words: string[];
  /** A field must hold one of these, if there are any… */
  positives: string[];
  /** …and none of these. */
  negatives: string[];
};

/** Each word costs a pass over the corpus. */
const MOST_WORDS = 2000;

/** Documents and queries split alike: at white space alone, so punctuation stays with its word. */
export function wordsOf(text: string): string[] {
  const trimmed = text.trim();
  return trimmed === '' ? [] : trimmed.toLowerCase().split(/\s+/);
}

/** `field` names the query in messages. */
export function parseQuery(query: Json, field: string): Clause[] {
  if (isBlank(query)) return [];
  const clauses = Array.isArray(query)
    ? query.map((clause, i) => parseClause(clause, `${field}[${i}]`))
    : [parseClause(query, field)];
  const size = clauses.flatMap((clause) => Object.values(clause).flat()).length;
  if (size <= MOST_WORDS) return clauses;
  throw new FactordError(
    'limit_exceeded',
    `${field} may hold at most ${MOST_WORDS} words; found ${size}. Split it up.`,
  );
}

function isBlank(query: Json): boolean {
  if (typeof query === 'string') return query.trim() === '';
  return query === null || (typeof query === 'object' && Object.keys(query).length === 0);
}

function parseClause(clause: Json, field: string): Clause {
  const isObject = typeof clause === 'object' && clause !== null && !Array.isArray(clause);
  const entries: [string, Json][] =
    typeof clause === 'string' ? [[clause, []]] : isObject ? Object.entries(clause) : [];
  if (entries.length !== 1) {
    throw invalidParameter(
      `${field} must be a phrase, or an object with one key such as {"laser": ["blue", "+optics"]}; ` +
        `found ${quote(clause)}. Put several clauses in a list.`,
    );
  }
  const [[phrase, given]] = entries;
  const words = wordsOf(phrase);
  if (words.length === 0) throw invalidParameter(`${field} has a blank phrase. Give it a word, or remove it.`);
  const dependents = (Array.isArray(given) ? given : [given]).map((dependent) => parseDependent(dependent, field));
  return {
    words,
    positives: dependents.filter((word) => word.startsWith('+')).map((word) => word.slice(1)),
    negatives: dependents.filter((word) => !word.startsWith('+')),
  };
}

function parseDependent(dependent: Json, field: string): string {
  const words = typeof dependent === 'string' ? wordsOf(dependent) : [];
  if (words.length === 1 && words[0] !== '+') return words[0];
  throw invalidParameter(
    `Each dependent in ${field} must be one word: "blue" rejects it and "+blue" requires it. Found ${quote(dependent)}.`,
  );
}
