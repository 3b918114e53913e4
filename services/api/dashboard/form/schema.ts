/** Between a parameter's JSON Schema and the text of its field. An empty field leaves the default. */
import type { Keywords } from '../../../core/keywords.js';

export type { Keywords };

const branchesOf = (schema: Keywords): Keywords[] => (schema.anyOf ?? [schema]).filter(({ type }) => type !== 'null');

/** The values that can be named, and whether they are all that there are. */
export function choicesOf(schema: Keywords): { choices: string[]; isClosed: boolean } {
  const named = branchesOf(schema).map((branch) => (branch.type === 'boolean' ? [true, false] : branch.enum));
  return { choices: named.flatMap((values) => values?.map(String) ?? []), isClosed: named.every(Boolean) };
}

export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  const isPlain = (item: unknown): boolean => typeof item === 'number' || /^[a-z_][\w-]*$/i.test(String(item ?? ''));
  return Array.isArray(value) && value.length > 1 && value.every(isPlain) ? value.join(', ') : JSON.stringify(value);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^(-?)\./, '$10.'));
  } catch {
    return undefined;
  }
}

/**
 * Goes by types alone, unlike core/from-text.ts, so that the page needs no validator. Text that fits no type is passed
 * on as it is: the service's refusal says more than a form could.
 */
export function fromText(schema: Keywords, text: string): unknown {
  const branches = branchesOf(schema);
  const branch = (...types: string[]) => branches.find(({ type }) => types.includes(String(type)));
  const parsed = parseJson(text.trim());
  if (parsed === null && schema.anyOf) return null;
  const type = Array.isArray(parsed) ? 'array' : typeof parsed;
  if (parsed !== undefined && (type === 'number' ? branch('number', 'integer') : branch(type))) return parsed;
  const items = branch('array')?.items;
  if (items && (text.includes(',') || !branch('string')))
    return text.split(',').map((item) => fromText(items, item.trim()));
  return text;
}
