import { createHash } from 'node:crypto';
import { FactordError } from '../../core/errors.js';
import { conform } from '../../core/schema.js';
import { violates } from '../../core/store/database.js';
import { quote } from '../../core/wording.js';
import { line } from './fields.js';

export const IDEMPOTENCY_KEY = line(
  255,
  'A request repeated with the same key creates nothing new, and is answered with what the first one created.',
);

export interface Keyed {
  idempotencyKey: string | null;
  requestHash: string | null;
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Creates the row, unless a request with this key has done so. `create` must store the columns that it is given. */
export async function createOnce<Row extends Keyed>(
  key: string | undefined,
  request: object,
  find: (idempotencyKey: string) => Promise<Row | null>,
  create: (columns: Keyed) => Promise<Row>,
): Promise<Row> {
  if (!key) return create({ idempotencyKey: null, requestHash: null });
  conform(IDEMPOTENCY_KEY, key, 'The idempotency key');
  const requestHash = createHash('sha256').update(JSON.stringify(request, sortKeys)).digest('hex');
  const findAfterRace = async (error: unknown): Promise<Row> =>
    (violates('unique', error) && (await find(key))) || Promise.reject(error);
  const row = (await find(key)) ?? (await create({ idempotencyKey: key, requestHash }).catch(findAfterRace));
  if (row.requestHash === requestHash) return row;
  throw new FactordError('conflict', `The idempotency key ${quote(key)} was used for another request. Use a new key.`);
}
