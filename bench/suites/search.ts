/** Phrase searches of 25,000 abstracts, from the request to the parsed reply of the real service. */
import { randomStream } from '../../services/solver/numerics/random.js';
import { startService } from '../../test/support/service.js';
import { median, round, type Suite, timed } from '../support/report.js';

const [DOCUMENTS, WORDS_EACH, VOCABULARY] = [25_000, 350, 50_000];

/** Word number r has a frequency of about 1/r, as in natural text, so "w1 w2" stands for "of the". */
const SEARCHES = {
  'a phrase of two common words': { query: 'w20 w30' },
  'a phrase of the two commonest words': { query: 'w1 w2' },
  'three words in any order': { query: 'w5 w10 w20', ngram_ordered: false },
};

function corpus(): string {
  const random = randomStream(1, 'abstracts');
  const text = (length: number): string =>
    Array.from({ length }, () => `w${Math.floor(VOCABULARY ** random.uniform())}`).join(' ');
  const rows = Array.from({ length: DOCUMENTS }, (_, i) => `paper${i},${text(10)},${text(WORDS_EACH)}`);
  return `id,title,abstract\n${rows.join('\n')}\n`;
}

export const suite: Suite = async function* () {
  const service = await startService();
  try {
    const { id } = await service.upload(corpus(), { kind: 'table' });
    const search = (body: object) =>
      timed(() => service.get(`/v1/datasets/${id}/search`, { method: 'POST', body: JSON.stringify(body) }));
    const { seconds } = await search({ query: 'w1' });
    yield { what: 'the first search, which builds and stores the index', value: seconds, unit: 's' };
    for (const [what, body] of Object.entries(SEARCHES)) {
      const tries = [];
      for (let i = 0; i < 21; i++) tries.push(await search(body));
      const times = tries.map((one) => 1000 * one.seconds);
      const detail = `median of 21, the slowest ${round(Math.max(...times))} ms; ${tries[0].result.total} matches`;
      yield { what, value: median(times), unit: 'ms', atMost: 50, detail };
    }
  } finally {
    await service.stop();
  }
};
