/** Matrices to and from a running service, through the TypeScript client. */
import type { Factord } from '../../clients/typescript/index.js';
import { type Dense, dense, type Matrix } from '../../services/core/data/matrix.js';
import { labelled } from '../../services/core/data/value.js';
import { writeValue } from '../../services/core/formats/write/index.js';

export async function uploadMatrix(client: Factord, X: Matrix): Promise<string> {
  async function* bytes(): AsyncGenerator<Uint8Array> {
    yield* writeValue(labelled(X), X.sparse ? 'npz' : 'npy').chunks;
  }
  return (await client.upload(bytes)).id;
}

export async function downloadMatrix(client: Factord, id: string, name: string): Promise<Dense> {
  const { shape, values } = await client.artifact(id, name);
  return dense(shape[0], shape[1], Float64Array.from(values.flat() as number[]));
}
