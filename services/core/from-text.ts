/** Typed values from the text of a query string, a command-line flag or an environment variable. */
import type { TSchema } from 'typebox';
import { Check } from 'typebox/schema';
import type { Keywords } from './schema.js';

function parseLoosely(text: string): unknown {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The first reading of `text` that `schema` accepts: as JSON, as it stands, or as a list separated by commas. */
export function fromText(given: TSchema, text: string): unknown {
  const schema = given as Keywords;
  if (schema.type === 'string') return text;
  const parsed = parseLoosely(text);
  const lists = (schema.anyOf ?? [schema]).flatMap(({ items }) =>
    items ? [text.split(',').map((item) => fromText(items, item))] : [],
  );
  const accepted = [parsed, text, ...lists].filter((reading) => Check(schema, reading));
  return accepted.length > 0 ? accepted[0] : parsed;
}

/** Reads a query string, where a list is a repeated field. Unknown fields stay, for `conform` to refuse. */
export function fieldsFromText(query: TSchema, texts: Record<string, string | string[]>): object {
  const { properties = {} } = query as Keywords;
  const read = (name: string, text: string | string[]): unknown => {
    if (!Object.hasOwn(properties, name)) return text;
    const schema = properties[name];
    const { items } = schema;
    if (items) return [text].flat().map((item) => fromText(items, item));
    return Array.isArray(text) ? text : fromText(schema, text);
  };
  return Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, read(name, text)]));
}
