/** From a text to its terms. */
import stopword from 'stopword';
import type { LANGUAGES, VectorizeParams } from './spec.js';

/** The package's English list is short. The last line is what remains of contractions such as "don't". */
const MORE_ENGLISH = `above across again against almost along already although always among around below cannot does
  doing done down during either else even ever every few further having hence hers herself however its itself just
  less may mine myself neither no none nor not off often once one onto others ours own per rather several shall she so
  than theirs themselves thereby therefore though thus toward towards until upon us via when whereas whether whom whose
  why will within without yet yours yourself
  aren couldn didn doesn don hadn hasn haven isn ll re shouldn ve wasn weren wouldn`.split(/\s+/);

const STOP_WORDS: Record<(typeof LANGUAGES)[number] | 'none', readonly string[]> = {
  english: [...stopword.eng, ...MORE_ENGLISH],
  french: stopword.fra,
  german: stopword.deu,
  spanish: stopword.spa,
  italian: stopword.ita,
  portuguese: stopword.por,
  dutch: stopword.nld,
  russian: stopword.rus,
  none: [],
};

/** NFKC gives one spelling to accented letters and ligatures, which text from PDFs mixes. */
function wordsOf(text: string, lowercase: boolean): string[] {
  const normal = text.normalize('NFKC');
  return (lowercase ? normal.toLowerCase() : normal).match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
}

export function termReader(params: VectorizeParams): (text: string) => string[] {
  const { lowercase, min_word_length, keep_numbers } = params;
  const [fewest, most] = params.ngram_range;
  const stopWords = new Set([
    ...STOP_WORDS[params.stop_words],
    ...params.extra_stop_words.flatMap((words) => wordsOf(words, true)),
  ]);
  const isKept = (word: string): boolean =>
    word.length >= min_word_length &&
    !stopWords.has(lowercase ? word : word.toLowerCase()) &&
    (keep_numbers || /\P{N}/u.test(word));
  return (text) => {
    const words = wordsOf(text, lowercase).filter(isKept);
    if (most === 1) return words;
    const terms: string[] = [];
    for (let length = fewest; length <= most; length++) {
      for (let end = length; end <= words.length; end++) terms.push(words.slice(end - length, end).join(' '));
    }
    return terms;
  };
}
