/** A place for bytes under keys such as `a/b/c`. A key is written once. */
export interface BlobBackend {
  /** The key appears with all of its bytes, durably, or not at all. */
  put(key: string, chunks: Iterable<Uint8Array>): Promise<void>;
  /** Throws `MissingBlob` if there is no such key. */
  read(key: string, start: number, end: number): AsyncIterable<Uint8Array>;
  /** A key that does not exist is no error. */
  remove(key: string): Promise<void>;
  /** The keys in the folder `prefix`, those of writes that never ended included. */
  list(prefix: string): AsyncIterable<{ key: string; modified: Date }>;
  /** Throws unless the place can be reached. */
  check(): Promise<void>;
}

export class MissingBlob extends Error {}
