/** Flags that are declared by schemas: one declaration reads them and gives their help. */
import { fromText } from '../core/from-text.js';
import { conform, type Keywords } from '../core/schema.js';
import { quote, suggest } from '../core/wording.js';
import { parseArguments, usageError } from './arguments.js';
import { columns } from './text.js';

export type FlagSchemas = Record<string, Keywords>;

export const flagFor = (name: string): string => `--${name.replaceAll('_', '-')}`;

export const readFlag = (name: string, schema: Keywords, text: string): unknown =>
  conform(schema, fromText(schema, text), flagFor(name));

/** The other words, and the text of each flag by its name in snake case. */
export function splitFlags(argv: string[], schemas: FlagSchemas): { words: string[]; texts: Map<string, string> } {
  const nameOf = (flag: string): string => flag.replaceAll('-', '_');
  const acceptsBoolean = (schema?: Keywords): boolean =>
    (schema?.anyOf ?? [schema]).some((branch) => branch?.type === 'boolean');
  const { words, flags } = parseArguments(argv, (flag) => acceptsBoolean(schemas[nameOf(flag)]));
  const unknown = [...flags.keys()].find((flag) => !Object.hasOwn(schemas, nameOf(flag)));
  if (unknown !== undefined) {
    const known = Object.keys(schemas).map(flagFor);
    throw usageError(`There is no flag ${quote(`--${unknown}`)}. ${suggest(`--${unknown}`, known)}`);
  }
  return { words, texts: new Map([...flags].map(([flag, text]) => [nameOf(flag), text])) };
}

export function readFlags<Flags>(argv: string[], schemas: FlagSchemas): { words: string[]; flags: Flags } {
  const { words, texts } = splitFlags(argv, schemas);
  const flags = Object.fromEntries([...texts].map(([name, text]) => [name, readFlag(name, schemas[name], text)]));
  return { words, flags: flags as Flags };
}

export function flagHelp(usage: string, schemas: FlagSchemas): string {
  const rows = Object.entries(schemas).map(([name, { description = '', enum: choices }]) => [
    flagFor(name),
    choices ? `${description} (${choices.join(', ')})`.trim() : description,
  ]);
  return `Usage: factord ${usage}\n\n${columns(rows)}`;
}
