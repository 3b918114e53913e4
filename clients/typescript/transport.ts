/** HTTP with a key, typed errors and retries. It needs only `fetch`, so it runs in Node.js and in browsers. */
import { ApiError } from './errors.js';

export interface Connection {
  /** `http://localhost:8080` by default. */
  url?: string;
  key?: string;
  /** How often to repeat a request that met no server, or a busy one; 6 by default, over about half a minute. */
  retries?: number;
}

type Bytes = NonNullable<RequestInit['body']>;

/** A stream can be read only once, so it is given as a function that opens it for each attempt. */
export type Body = string | Blob | ArrayBuffer | Uint8Array | (() => ReadableStream | AsyncIterable<Uint8Array>);

export interface Call {
  method?: 'GET' | 'POST' | 'DELETE';
  query?: object;
  headers?: Record<string, string>;
  body?: Body;
  signal?: AbortSignal;
}

const PASSING_STATUSES = [429, 502, 503, 504];

export class Transport {
  readonly url: string;

  constructor(private readonly connection: Connection) {
    this.url = (connection.url ?? 'http://localhost:8080').replace(/\/+$/, '');
  }

  /** All attempts at a POST carry one idempotency key, so none creates a second dataset or run. */
  async send(path: string, call: Call = {}): Promise<Response> {
    const { key, retries = 6 } = this.connection;
    const headers = {
      ...(key && { authorization: `Bearer ${key}` }),
      ...(call.method === 'POST' && { 'idempotency-key': randomKey() }),
      ...call.headers,
    };
    for (let attempt = 0; ; attempt++) {
      const outcome = await this.attempt(path, { ...call, headers });
      if (outcome instanceof Response) return outcome;
      if (!outcome.isPassing || attempt >= retries) throw outcome.error;
      await pause(Math.max(outcome.seconds ?? 0, Math.min(0.5 * 2 ** attempt, 15)), call.signal);
    }
  }

  private async attempt(path: string, { method, query = {}, headers, body, signal }: Call) {
    const opened = (typeof body === 'function' ? body() : body) as Bytes | undefined;
    // Unless redirects are ruled out, Node.js keeps a whole streamed body in memory to send it again.
    const init = { method, headers, signal, body: opened, duplex: 'half', redirect: 'error' } as const;
    const request = new Request(this.url + path + queryString(query), init);
    try {
      const response = await fetch(request);
      if (response.ok) return response;
      const { code = 'unavailable', detail = `${this.url} answered ${response.status}.` } = await problemOf(response);
      const seconds = Number(response.headers.get('retry-after')) || 0;
      return { error: new ApiError(code, detail), isPassing: PASSING_STATUSES.includes(response.status), seconds };
    } catch (cause) {
      signal?.throwIfAborted();
      const reason = (cause as { cause?: Error }).cause?.message || (cause as Error).message;
      return { error: new ApiError('unavailable', `Cannot reach ${this.url}: ${reason}.`, { cause }), isPassing: true };
    }
  }
}

/** A proxy's error page is no problem document. */
async function problemOf(response: Response): Promise<{ code?: ApiError['code']; detail?: string }> {
  return ((await response.json().catch(() => null)) as object | null) ?? {};
}

function queryString(query: object): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  const pairs = given.flatMap(([name, value]) => [value].flat().map((item): [string, string] => [name, String(item)]));
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : '';
}

/** Browsers offer `randomUUID` only over TLS. */
function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join('-');
}

export function pause(seconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', abort);
      resolve();
    }, 1000 * seconds);
    signal?.addEventListener('abort', abort, { once: true });
  });
}

/** The name that the service suggests for a download. */
export function filenameOf(response: Response): string {
  return /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? 'download';
}
