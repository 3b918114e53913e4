import { RunError } from './errors.js';
import { followEvents, hasEnded } from './events.js';
import { type Body, type Call, type Connection, Transport } from './transport.js';
import type * as Api from './types.js';

export interface Watching {
  /** Hears the status, progress, losses and warnings as they come. */
  onEvent?(event: Api.RunEvent): void;
  /** Ends the waiting. The run goes on; `cancel` stops it. */
  signal?: AbortSignal;
}

/** Long enough to spare requests, and short enough for the idle timeout of a proxy. */
const WAIT_SECONDS = 30;

const route = (...segments: string[]): string => `/v1/${segments.map(encodeURIComponent).join('/')}`;

export class Factord {
  private readonly transport: Transport;

  constructor(connection: Connection = {}) {
    this.transport = new Transport(connection);
  }

  get url(): string {
    return this.transport.url;
  }

  /** Any route, with the key, retries and errors of the others. */
  request(path: string, call?: Call): Promise<Response> {
    return this.transport.send(path, call);
  }

  /** Takes a file in any format that factord reads. */
  upload(file: Body, options: Api.UploadOptions = {}): Promise<Api.Dataset> {
    const headers = { 'content-type': 'application/octet-stream' };
    const filename = options.filename ?? (file instanceof File ? file.name : undefined);
    return this.json(route('datasets'), { method: 'POST', headers, query: { ...options, filename }, body: file });
  }

  getDataset(id: string): Promise<Api.Dataset> {
    return this.json(route('datasets', id));
  }

  listDatasets(): AsyncGenerator<Api.Dataset> {
    return this.pages(route('datasets'));
  }

  downloadDataset(id: string, options?: Api.ValueOptions): Promise<Response> {
    return this.request(route('datasets', id, 'content'), { query: options });
  }

  async deleteDataset(id: string): Promise<void> {
    await this.request(route('datasets', id), { method: 'DELETE' });
  }

  listMethods(): AsyncGenerator<Api.Method> {
    return this.pages(route('methods'));
  }

  /** Checks a request, and tells its resolved parameters and memory. */
  plan(request: Api.RunRequest): Promise<Api.Plan> {
    return this.post(request, { dry_run: true });
  }

  /** Returns as soon as the run is accepted. */
  start(request: Api.RunRequest): Promise<Api.Run> {
    return this.post(request, {});
  }

  /** Starts a run and waits for it to succeed. */
  async run(request: Api.RunRequest, watching?: Watching): Promise<Api.Run> {
    return this.wait((await this.start(request)).id, watching);
  }

  /** The run once it has succeeded. Any other end throws a `RunError`. */
  async wait(id: string, { onEvent, signal }: Watching = {}): Promise<Api.Run> {
    if (onEvent) for await (const event of this.follow(id, signal)) onEvent(event);
    for (;;) {
      const run: Api.Run = await this.json(route('runs', id), { query: { wait: WAIT_SECONDS }, signal });
      if (run.status === 'succeeded') return run;
      if (hasEnded(run)) throw new RunError(run);
    }
  }

  follow(id: string, signal?: AbortSignal): AsyncGenerator<Api.RunEvent> {
    return followEvents(this.transport, route('runs', id, 'events'), signal);
  }

  getRun(id: string): Promise<Api.Run> {
    return this.json(route('runs', id));
  }

  /** The newest first. */
  listRuns(filter?: Api.RunFilter): AsyncGenerator<Api.Run> {
    return this.pages(route('runs'), filter);
  }

  cancel(id: string): Promise<Api.Run> {
    return this.json(route('runs', id, 'cancel'), { method: 'POST' });
  }

  async deleteRun(id: string): Promise<void> {
    await this.request(route('runs', id), { method: 'DELETE' });
  }

  listLosses(id: string): AsyncGenerator<Api.Loss> {
    return this.pages(route('runs', id, 'losses'));
  }

  listTreeChildren(id: string, node = 'root'): AsyncGenerator<Api.TreeNode> {
    return this.pages(route('runs', id, 'tree', 'nodes', node, 'children'));
  }

  /** An artifact as JSON: by default an array; a table is `artifact<TableJson>(…)`. */
  artifact<Value = Api.ArrayJson>(
    id: string,
    name: string,
    options?: Omit<Api.ValueOptions, 'format'>,
  ): Promise<Value> {
    return this.json(route('runs', id, 'artifacts', name), { query: options });
  }

  downloadArtifact(id: string, name: string, options?: Api.ValueOptions): Promise<Response> {
    return this.request(route('runs', id, 'artifacts', name), { query: options });
  }

  downloadFigure(id: string, name: string, options?: Api.FigureOptions): Promise<Response> {
    return this.request(route('runs', id, 'figures', name), { query: options });
  }

  /** The whole run as a zip. */
  downloadArchive(id: string, options?: Api.ArchiveOptions): Promise<Response> {
    return this.request(route('runs', id, 'archive'), { query: options });
  }

  private post<Reply>(request: Api.RunRequest, query: object): Promise<Reply> {
    const headers = { 'content-type': 'application/json' };
    return this.json(route('runs'), { method: 'POST', headers, query, body: JSON.stringify(request) });
  }

  private async json<Reply>(path: string, call?: Call): Promise<Reply> {
    return (await this.request(path, call)).json() as Promise<Reply>;
  }

  private async *pages<Item>(path: string, query: object = {}): AsyncGenerator<Item> {
    let page_token: string | undefined;
    do {
      const page: { items: Item[]; next_page_token: string | null } = await this.json(path, {
        query: { ...query, page_token },
      });
      yield* page.items;
      page_token = page.next_page_token ?? undefined;
    } while (page_token);
  }
}

/** The first items of a list, by default all. */
export async function take<Item>(items: AsyncIterable<Item>, most = Number.POSITIVE_INFINITY): Promise<Item[]> {
  const taken: Item[] = [];
  for await (const item of items) if (taken.push(item) >= most) break;
  return taken;
}
