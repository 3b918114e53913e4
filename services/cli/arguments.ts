import { FactordError } from '../core/errors.js';

export interface Arguments {
  words: string[];
  /** By name, without the dashes. */
  flags: Map<string, string>;
}

export const usageError = (message: string): FactordError => new FactordError('invalid_request', message);

/**
 * Splits `--name value` and `--name=value` from the other words. A switch needs no value, but takes `true` or `false`.
 * Node's parseArgs is not used, as it refuses values such as `-1` and must know every flag beforehand.
 */
export function parseArguments(argv: readonly string[], isSwitch: (flag: string) => boolean): Arguments {
  const parsed: Arguments = { words: [], flags: new Map() };
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, flag, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    if (flag === undefined) parsed.words.push(word);
    else if (parsed.flags.has(flag)) throw usageError(`--${flag} is given twice.`);
    else if (attached !== undefined) parsed.flags.set(flag, attached);
    else if (isSwitch(flag) && !['true', 'false'].includes(rest[0])) parsed.flags.set(flag, 'true');
    else if (rest.length === 0 || rest[0].startsWith('--')) throw usageError(`--${flag} needs a value.`);
    else parsed.flags.set(flag, rest.shift() as string);
  }
  return parsed;
}
