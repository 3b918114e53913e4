/** Reads a cell of affiliations, `{id: {country, …}}`, written as JSON or as a Python literal. Nothing is evaluated. */

const STRING = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/;
const TOKEN = new RegExp(`${STRING.source}|[\\w.+-]+|\\S`, 'gs');
const ESCAPE = /\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs;

const ESCAPED = new Map(Object.entries({ n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' }));
const CLOSERS = ['}', ']', ')'];
const NOTHING = ['None', 'null', 'nan', 'NaN'];

export interface Affiliation {
  id: string;
  country: string | null;
}

/** Null if the text is no such map. */
export function parseAffiliations(text: string): Affiliation[] | null {
  let entries: unknown;
  try {
    entries = JSON.parse(asJson(text));
  } catch {
    return null;
  }
  if (entries === null) return [];
  if (typeof entries !== 'object' || Array.isArray(entries)) return null;
  return Object.entries(entries).map(([id, entry]) => ({
    id,
    country: typeof entry?.country === 'string' ? entry.country : null,
  }));
}

/** Numbers and booleans become strings, which also turns integer keys into valid ones. */
function asJson(literal: string): string {
  const tokens: string[] = literal.match(TOKEN) ?? [];
  const translate = (token: string, at: number): string => {
    if (token.length > 1 && /^['"]/.test(token)) return JSON.stringify(token.slice(1, -1).replace(ESCAPE, unescaped));
    if (NOTHING.includes(token)) return 'null';
    if (/^([+-]?\.?\d|(true|false)$)/i.test(token)) return `"${token}"`;
    if (token === ',' && CLOSERS.includes(tokens[at + 1])) return '';
    return token === '(' ? '[' : token === ')' ? ']' : token;
  };
  return tokens.map(translate).join(' ');
}

function unescaped(_escape: string, code: string): string {
  return code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (ESCAPED.get(code) ?? code);
}
