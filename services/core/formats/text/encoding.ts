/** Text of any encoding as UTF-8, which is all that the parsers know. */
import { isAscii, isUtf8 } from 'node:buffer';
import { appendFileSync } from 'node:fs';
import { FactordError } from '../../errors.js';
import { quote } from '../../wording.js';
import type { Reading } from '../reading.js';
import { unreadable, unsupported } from '../refusals.js';
import { Source } from '../source.js';

const MARKS = Object.entries({
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
});

/** Tried in turn where a file has too few words for chardet to be sure. */
const COMMON_CODE_PAGES = ['windows-1251', 'shift_jis', 'gb18030', 'euc-kr'];

/** What a wrong code page leaves: lost bytes, box drawing, half-width kana, or capitals in the middle of a word. */
const GARBLED = /[\ufffd\u2500-\u25ff\uff61-\uff9f\p{Co}]|(?![a-z])\p{Ll}(?![A-Z])\p{Lu}/u;

export async function asUtf8(source: Source, reading: Reading): Promise<Source> {
  const given = reading.option('encoding');
  const encoding =
    given ?? wideEncoding(source) ?? (isAllUtf8(source) ? 'utf-8' : await guessCodePage(source, reading));
  reading.detected.encoding = encoding;
  if (!/^utf-?8$/i.test(encoding)) return refuseBinary(await transcode(source, encoding, reading));
  if (given && !isAllUtf8(source)) throw notIn(encoding);
  return refuseBinary(source);
}

function notIn(encoding: string): Error {
  return unreadable(
    `The file is not valid ${encoding}, or it is cut short. Pass the right encoding, or save it as UTF-8.`,
  );
}

function refuseBinary(source: Source): Source {
  if (!source.read(0, 4096).some((byte) => byte < 0x08 || (byte > 0x0d && byte < 0x1a))) return source;
  throw unsupported(
    'The file is neither text nor in a known binary format. Save it as CSV, Matrix Market, NPY, NPZ, xlsx, Parquet, ' +
      'MAT or .h5ad; if it is text, pass its encoding.',
  );
}

/** By the byte-order mark, or else by the zero bytes that digits and delimiters have in UTF-16. */
function wideEncoding(source: Source): string | undefined {
  const start = source.read(0, 4096);
  const marked = MARKS.find(([, mark]) => start.toString('hex', 0, 4).startsWith(mark));
  if (marked) return marked[0];
  const zerosAt = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < start.length / 6 || Math.min(even, odd) > start.length / 50) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function isAllUtf8(source: Source): boolean {
  let unfinished = Buffer.alloc(0);
  for (const block of source.blocks()) {
    const bytes = unfinished.length > 0 ? Buffer.concat([unfinished, block]) : block;
    // The last character may go on in the next block.
    let cut = bytes.length;
    while (cut > Math.max(0, bytes.length - 4) && bytes[cut - 1] >= 0x80) if (bytes[--cut] >= 0xc0) break;
    if (!isUtf8(bytes.subarray(0, cut))) return false;
    unfinished = Buffer.from(bytes.subarray(cut));
  }
  return isUtf8(unfinished);
}

/** The words with bytes beyond ASCII, as Latin-1. Among a million digits, they are all the evidence there is. */
function foreignWords(source: Source): string[] {
  const words: string[] = [];
  for (const block of source.blocks()) {
    if (isAscii(block)) continue;
    const found = block.toString('latin1').split(/[\t\r\n,;"]+/);
    words.push(...found.filter((word) => /[\x80-\xff]/.test(word)).slice(0, 2000));
    if (words.length >= 2000) break;
  }
  return words;
}

/** Read in a code page, the part of such a file that is UTF-8 would be garbled. */
function refuseMixture(wordsAsUtf8: string[]): void {
  const foreign = [...wordsAsUtf8.join('')].filter((character) => character > '\x7f');
  if (foreign.filter((character) => character === '\ufffd').length > foreign.length / 2) return;
  const faulty = wordsAsUtf8.find((word) => word.includes('\ufffd'));
  const example = faulty ? `, as in ${quote(faulty)}` : '';
  throw unreadable(`The file mixes UTF-8 with other bytes${example}. Save it in one encoding, or pass encoding.`);
}

/** No file names its code page, so the guess comes with a warning that shows its effect. */
async function guessCodePage(source: Source, reading: Reading): Promise<string> {
  const [{ analyse }, { default: iconv }] = await Promise.all([import('chardet'), import('iconv-lite')]);
  const words = foreignWords(source);
  const bytes = Buffer.from(words.join(' '), 'latin1');
  refuseMixture(words.map((word) => Buffer.from(word, 'latin1').toString()));
  // Western text has an accent here and there; other scripts fill whole words, and only they give chardet enough.
  const isWestern = !words.some((word) => /[\x80-\xff]{3}/.test(word));
  const guesses = analyse(bytes).filter(({ name, confidence }) => confidence > 10 && !/^(UTF|ISO-8859-1$)/.test(name));
  const candidates = isWestern ? [] : [...guesses.map(({ name }) => name.toLowerCase()), ...COMMON_CODE_PAGES];
  const encoding =
    candidates.find((name) => iconv.encodingExists(name) && !GARBLED.test(iconv.decode(bytes, name))) ??
    (iconv.decode(bytes, 'windows-1252').includes('\ufffd') ? 'iso-8859-1' : 'windows-1252');
  const example = iconv.decode(Buffer.from(words[0] ?? '', 'latin1'), encoding);
  reading.warn(
    'guessed_encoding',
    `The file is not UTF-8 and was read as ${encoding}, which gives ${quote(example)}. Pass encoding if that is wrong.`,
  );
  return encoding;
}

async function transcode(source: Source, encoding: string, reading: Reading): Promise<Source> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding) || /^(base64|hex)$/i.test(encoding)) {
    throw new FactordError('invalid_request', `encoding: ${quote(encoding)} is unknown. Try utf-8 or windows-1252.`);
  }
  if (/^utf-?(16|32)/i.test(encoding) && source.size % 2 === 1) throw notIn(encoding);
  const decoder = iconv.getDecoder(encoding);
  const path = reading.scratchPath();
  const append = (text: string): void => {
    if (text.includes('\ufffd') && !/^utf/i.test(encoding)) throw notIn(encoding);
    appendFileSync(path, text);
  };
  let held = '';
  for (const block of source.blocks()) {
    const text = held + decoder.write(block);
    held = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : '';
    append(held ? text.slice(0, -1) : text);
  }
  append(held + (decoder.end() ?? ''));
  return new Source(path, source.name);
}
