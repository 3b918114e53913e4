import { randomBytes } from 'node:crypto';

/** The project of every caller that shows no key. */
export const DEFAULT_PROJECT = 'default';

let lastTick = 0;

/** An id such as `run_0hq3x8k2m1c4f09ab3e71d2`. Later ids sort after earlier ones, which is what lists page by. */
export function newId(prefix: string): string {
  lastTick = Math.max(Date.now() * 1000, lastTick + 1);
  return `${prefix}_${lastTick.toString(36).padStart(11, '0')}${randomBytes(6).toString('hex')}`;
}

/** Whether `text` could be such an id. Other text never reaches a query. */
export function isId(prefix: string, text: string): boolean {
  return text.startsWith(`${prefix}_`) && /^[a-z0-9_]{1,64}$/.test(text);
}
