export type Chunks = AsyncIterable<Uint8Array>;

const CHUNK_BYTES = 2 ** 18;

/** Small pieces of text gathered into chunks. Each chunk owns its buffer, so it can be moved to another thread. */
export async function* textChunks(pieces: Iterable<string>): Chunks {
  const encoder = new TextEncoder();
  let pending = '';
  for (const piece of pieces) {
    pending += piece;
    if (pending.length < CHUNK_BYTES) continue;
    yield encoder.encode(pending);
    pending = '';
  }
  if (pending) yield encoder.encode(pending);
}

/** Copies, for the same reason. */
export async function* binaryChunks(pieces: Iterable<ArrayBufferView>): Chunks {
  for (const { buffer, byteOffset, byteLength } of pieces) {
    for (let at = 0; at < byteLength; at += CHUNK_BYTES) {
      yield new Uint8Array(buffer, byteOffset + at, Math.min(CHUNK_BYTES, byteLength - at)).slice();
    }
  }
}
