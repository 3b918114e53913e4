/** The few REST calls that the commands need. */
import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import type { DatasetView, RunView } from '../api/operations/resources.js';
import { FactordError } from '../core/errors.js';
import type { Failure } from '../core/failure.js';

export class Remote {
  constructor(
    private readonly url: string,
    private readonly key?: string,
  ) {}

  async upload(file: string, kind?: string): Promise<DatasetView> {
    const query = new URLSearchParams({ filename: basename(file), ...(kind && { kind }) });
    // Unless redirects are ruled out, fetch keeps the whole body in memory to send it again.
    const init = { method: 'POST', body: createReadStream(file), duplex: 'half', redirect: 'error' } as const;
    return this.json(`/v1/datasets?${query}`, init);
  }

  createRun(request: object): Promise<RunView> {
    const headers = { 'content-type': 'application/json' };
    return this.json('/v1/runs', { method: 'POST', headers, body: JSON.stringify(request) });
  }

  getRun(id: string, wait: number): Promise<RunView> {
    return this.json(`/v1/runs/${id}?wait=${wait}`);
  }

  cancelRun(id: string): Promise<RunView> {
    return this.json(`/v1/runs/${id}/cancel`, { method: 'POST' });
  }

  async archive(id: string, query: Record<string, string>): Promise<AsyncIterable<Uint8Array>> {
    const { body } = await this.request(`/v1/runs/${id}/archive?${new URLSearchParams(query)}`);
    return body as AsyncIterable<Uint8Array>;
  }

  private async json<Reply>(path: string, init?: RequestInit): Promise<Reply> {
    return (await this.request(path, init)).json() as Promise<Reply>;
  }

  private async request(path: string, init?: RequestInit): Promise<Response> {
    const headers = { ...init?.headers, ...(this.key && { authorization: `Bearer ${this.key}` }) };
    const response = await fetch(this.url.replace(/\/$/, '') + path, { ...init, headers }).catch((error) => {
      throw new FactordError('unavailable', `Cannot reach ${this.url}: ${error.cause?.message || error.message}.`);
    });
    if (response.ok) return response;
    const problem = (await response.json().catch(() => ({}))) as Partial<Failure>;
    throw new FactordError(problem.code ?? 'unavailable', problem.detail ?? `${this.url} answered ${response.status}.`);
  }
}
