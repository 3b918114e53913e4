/** What the commands that call a service share. */
import { Factord } from '../../clients/typescript/index.js';
import type { Keywords } from '../core/schema.js';
import { usageError } from './arguments.js';

export const JSON_FLAG: Keywords = { type: 'boolean', description: 'Prints JSON, and nothing else, to stdout.' };

export const RETRIES_FLAG: Keywords = {
  type: 'integer',
  minimum: 0,
  description: 'How often to repeat a request that met no server or a busy one; 6 by default, over half a minute.',
};

export const CONNECTION_FLAGS: Record<string, Keywords> = {
  url: {
    type: 'string',
    description: 'The service, with its key in FACTORD_API_KEY. By default FACTORD_URL, or http://localhost:8080.',
  },
  retries: RETRIES_FLAG,
  json: JSON_FLAG,
};

export interface ConnectionFlags {
  url?: string;
  retries?: number;
  json?: boolean;
}

export function connect({ url = process.env.FACTORD_URL || undefined, retries }: ConnectionFlags): Factord {
  if (url !== undefined && !(/^https?:\/\//.test(url) && URL.canParse(url))) {
    throw usageError(`--url must begin with http:// or https://; found ${JSON.stringify(url)}.`);
  }
  return new Factord({ url, retries, key: process.env.FACTORD_API_KEY });
}

export const printJson = (value: unknown): void => console.log(JSON.stringify(value, null, 2));
