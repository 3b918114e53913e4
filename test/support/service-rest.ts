/** A REST client for tests. */
import type { DatasetView, RunView } from '../../services/api/operations/resources.js';
import type { RunEvent } from '../../services/core/store/records.js';
import { until } from './service-process.js';

export function restClient(url: string, headers: Record<string, string> = {}) {
  const request = (path: string, init: RequestInit = {}): Promise<Response> =>
    fetch(url + path, { ...init, headers: { ...headers, ...init.headers } });

  /** The status and the JSON of a reply, whether or not it is an error. A `body` is sent as JSON. */
  async function send(method: string, path: string, body?: unknown, more: Record<string, string> = {}) {
    const response = await request(path, { method, headers: more, body: JSON.stringify(body) });
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  }

  async function succeeding(path: string, init?: RequestInit): Promise<Response> {
    const response = await request(path, init);
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response;
  }

  const get = async (path: string, init?: RequestInit) => JSON.parse(await (await succeeding(path, init)).text());
  const start = (body: object, query = ''): Promise<RunView> =>
    get(`/v1/runs${query}`, { method: 'POST', body: JSON.stringify(body) });

  return {
    url,
    request,
    send,
    get,
    start,
    text: async (path: string): Promise<string> => (await succeeding(path)).text(),
    bytes: async (path: string): Promise<Buffer> => Buffer.from(await (await succeeding(path)).arrayBuffer()),
    upload: (body: string | Uint8Array, query: Record<string, string> = {}): Promise<DatasetView> =>
      get(`/v1/datasets?${new URLSearchParams(query)}`, { method: 'POST', body }),
    /** Starts a run and waits for its end, whichever that is. */
    run: (body: object): Promise<RunView> => start(body, '?wait=300'),
    ended: (id: string): Promise<RunView> => get(`/v1/runs/${id}?wait=300`),
    /** Waits until the run is as `isSo` wants it. */
    when: (id: string, isSo: (run: RunView) => unknown): Promise<RunView> =>
      until(() => get(`/v1/runs/${id}`).then((run) => isSo(run) && run)),

    /** The server-sent events of one connection. */
    async *events(id: string, after = 0): AsyncGenerator<RunEvent> {
      const accept = { accept: 'text/event-stream', 'last-event-id': String(after) };
      const { body } = await succeeding(`/v1/runs/${id}/events`, { headers: accept });
      let rest = '';
      for await (const text of body?.pipeThrough(new TextDecoderStream()) ?? []) {
        const lines = (rest + text).split('\n');
        rest = lines.pop() ?? '';
        for (const line of lines) if (line.startsWith('data: ')) yield JSON.parse(line.slice(6));
      }
    },
  };
}

export type RestClient = ReturnType<typeof restClient>;

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
