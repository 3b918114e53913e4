import Type, { type Static, type TSchema } from 'typebox';
import { Check } from 'typebox/schema';
import { FactordError } from '../../core/errors.js';

export interface Page<Item> {
  items: Item[];
  next_page_token: string | null;
}

export const paging = (size: number, maximum: number) => ({
  page_size: Type.Integer({ minimum: 1, maximum, default: size, description: 'The most items in the reply.' }),
  page_token: Type.Optional(Type.String({ description: 'The `next_page_token` of the page before.' })),
});

/** A token holds the key of the last item, so pages stay whole while rows come and go. */
export function readToken<S extends TSchema>(key: S, token: string | undefined): Static<S> | undefined {
  if (!token) return undefined;
  try {
    const found = JSON.parse(Buffer.from(token, 'base64url').toString());
    if (Check(key, found)) return found;
  } catch {
    // It is refused below, like any other text that no list has given out.
  }
  throw new FactordError('invalid_request', 'page_token is not one that this list gave. Leave it out to start over.');
}

/** `rows` were asked for with a limit of `size + 1`, which shows whether more follow. */
export function toPage<Item>(rows: Item[], size: number, keyOf: (item: Item) => unknown): Page<Item> {
  const items = rows.slice(0, size);
  const token = rows.length > size ? Buffer.from(JSON.stringify(keyOf(items[size - 1]))).toString('base64url') : null;
  return { items, next_page_token: token };
}

const ID = Type.String({ pattern: '^[a-z0-9_]+$' });

/** The query of one page of datasets or runs. */
export function newestFirst<Where>(
  where: Where,
  { page_size, page_token }: { page_size: number; page_token?: string },
) {
  return {
    where: { ...where, id: { lt: readToken(ID, page_token) } },
    orderBy: { id: 'desc' },
    take: page_size + 1,
  } as const;
}
