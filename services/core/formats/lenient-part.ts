import type { Value } from '../data/value.js';
import { FactordError } from '../errors.js';
import { quote } from '../wording.js';
import { type Part, type Unusable, unusable } from './parts.js';
import type { Reading } from './reading.js';

const isRefusal = (error: unknown): error is FactordError =>
  error instanceof FactordError && ['unreadable_file', 'ambiguous_file', 'unsupported_format'].includes(error.code);

/**
 * One of `count` sheets or files. Notes and sample lists lie beside the data, so one that is no matrix is kept as a
 * table or left out, with a warning. One that stands alone, or that the user chose, must be read as asked.
 */
export function lenientPart(
  name: string,
  read: (reading: Reading) => Value | Promise<Value>,
  count: number,
  reading: Reading,
): Part {
  const readAny = async (): Promise<Value | Unusable> => {
    try {
      return await read(reading);
    } catch (error) {
      if (!isRefusal(error) || count === 1 || reading.detected.part === name) throw error;
      const reason = `cannot be read as a ${reading.kind ?? 'matrix'}: ${error.message.replace(/\.$/, '')}`;
      const table = await reading.aside('table', {}, async (other) => read(other)).catch(ignoreRefusal);
      if (table?.kind !== 'table') return unusable(reason);
      reading.warn('part_is_table', `${quote(name)} was kept as a table. It ${reason}.`);
      return table;
    }
  };
  return { name, read: readAny };
}

function ignoreRefusal(error: unknown): undefined {
  if (isRefusal(error)) return undefined;
  throw error;
}
