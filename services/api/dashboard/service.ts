/** The dashboard's one way to the service: the public API, through the TypeScript client. */
import { Factord, filenameOf, type Method, take } from '../../../clients/typescript/index.js';

export * from '../../../clients/typescript/index.js';

const KEY_ITEM = 'factord-key';

/** It lasts as long as the tab, and is sent in a header only. */
export const apiKey: string | undefined = sessionStorage.getItem(KEY_ITEM) ?? undefined;

/** Relative to the page, so that a proxy may serve it under a path. */
export const client = new Factord({ url: new URL('.', location.href).href, key: apiKey, retries: 3 });

export function switchKey(key: string | null): void {
  if (key) sessionStorage.setItem(KEY_ITEM, key);
  else sessionStorage.removeItem(KEY_ITEM);
  location.reload();
}

export const loadMethods = (): Promise<Method[]> => take(client.listMethods());

/** A link cannot carry the key, so the file is fetched first. */
export async function saveFile(fetching: Promise<Response>): Promise<void> {
  const response = await fetching;
  const link = document.createElement('a');
  link.download = filenameOf(response);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
