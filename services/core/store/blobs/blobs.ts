/** Containers in a folder or an S3 bucket. */
import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { FactordError } from '../../errors.js';
import { toFailure } from '../../failure.js';
import {
  copyEntries,
  type Entries,
  type Placed,
  type ReadOptions,
  readContainer,
  type WriteAt,
  writeContainer,
} from '../container.js';
import type { Packed } from '../packed.js';
import { type BlobBackend, MissingBlob } from './backend.js';
import { folderBackend } from './folder.js';
import type { S3Access } from './s3.js';

/** Plain data, so that a thread can open the same store. */
export interface BlobSettings {
  url: string;
  s3?: S3Access;
  installation: string;
}

/** The folder that a `file:` URL names; `file:blobs` is relative to the working directory. */
export function blobFolder(url: string): string | undefined {
  return url.startsWith('file:') ? resolve(decodeURIComponent(url.replace(/^file:(\/\/)?/, ''))) : undefined;
}

export async function openBlobs(settings: BlobSettings): Promise<Blobs> {
  const folder = blobFolder(settings.url);
  if (folder) return new Blobs(folderBackend(folder), settings);
  if (!settings.s3) {
    const needed = 'FACTORD_S3_ACCESS_KEY_ID and FACTORD_S3_SECRET_ACCESS_KEY';
    throw new FactordError('invalid_request', `A blob store on S3 needs ${needed}.`);
  }
  const { s3Backend } = await import('./s3.js');
  return new Blobs(s3Backend(new URL(settings.url), settings.s3), settings);
}

function explain(error: unknown): never {
  if (error instanceof FactordError) throw error;
  if (error instanceof MissingBlob) {
    throw new FactordError('not_found', 'The stored data is gone: it was deleted, or the blob store has lost it.');
  }
  const { code, detail } = toFailure(error);
  if (code === 'storage_full' || code === 'limit_exceeded') throw new FactordError(code, detail, { cause: error });
  const reason = (error as NodeJS.ErrnoException).code ?? (error as Error).name;
  throw new FactordError('unavailable', `The service cannot use its blob store (${reason}). Try again shortly.`, {
    cause: error,
  });
}

export class Blobs {
  constructor(
    private readonly backend: BlobBackend,
    readonly settings: BlobSettings,
  ) {}

  /** Stores the entries under a new key, `installation/owner.purpose.random`, where the owner is a dataset or a run. */
  async save(owner: string, purpose: string, entries: Entries): Promise<string> {
    const key = `${this.settings.installation}/${owner}.${purpose}.${randomBytes(6).toString('hex')}`;
    await this.backend.put(key, writeContainer(entries)).catch(explain);
    return key;
  }

  load(key: string, options?: ReadOptions): Promise<Entries> {
    return readContainer((start, end) => this.backend.read(key, start, end), options).catch(explain);
  }

  copy(key: string, wanted: ReadOptions['wanted'], write: WriteAt): Promise<Map<string, Placed[]>> {
    return copyEntries((start, end) => this.backend.read(key, start, end), wanted, write).catch(explain);
  }

  async loadEntry(key: string, entry: string, shared = false): Promise<Packed> {
    const entries = await this.load(key, { wanted: (name) => name === entry, shared });
    return entries.get(entry) ?? explain(new MissingBlob());
  }

  /** Never fails: what stays behind is collected as an orphan. */
  async discard(keys: Iterable<string | null | undefined>): Promise<void> {
    for (const key of new Set(keys)) if (key) await this.backend.remove(key).catch(() => {});
  }

  async *list(): AsyncGenerator<{ key: string; owner: string; modified: Date }> {
    const { installation } = this.settings;
    for await (const blob of this.backend.list(installation)) {
      yield { ...blob, owner: blob.key.slice(installation.length + 1).split('.')[0] };
    }
  }

  check(): Promise<void> {
    return this.backend.check().catch(explain);
  }
}
