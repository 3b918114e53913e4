/** Request bodies, read as streams and whatever their declared type: `curl -d` calls everything a form. */
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { PassThrough, type Readable } from 'node:stream';
import { Busboy, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import { FactordError } from '../../core/errors.js';

const MAX_JSON_BYTES = 2 ** 22;

/** A reader that stops early leaves the connection open, so that the client can be told why. */
export async function* bodyChunks(request: IncomingMessage): AsyncGenerator<Buffer> {
  try {
    yield* request.iterator({ destroyOnReturn: false });
  } catch (cause) {
    throw new FactordError('cancelled', 'The request ended before all of its body had come.', { cause });
  } finally {
    request.resume();
  }
}

export async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of bodyChunks(request)) {
    bytes += chunk.length;
    if (bytes > MAX_JSON_BYTES) {
      const remedy = 'Upload data to /v1/datasets, and name it by its id.';
      throw new FactordError('limit_exceeded', `A JSON body may have at most ${MAX_JSON_BYTES} bytes. ${remedy}`);
    }
    chunks.push(chunk);
  }
  try {
    return JSON.parse(
      Buffer.concat(chunks)
        .toString()
        .replace(/^\uFEFF/, ''),
    );
  } catch (error) {
    throw new FactordError('invalid_request', `The body must be JSON: ${(error as Error).message}.`);
  }
}

const badForm = (fault: string): FactordError =>
  new FactordError('invalid_request', `The multipart body ${fault}. Send one file, as in curl -F file=@data.csv.`);

/** The bytes of a form's one file. Its name and the other fields have been put in `fields` when they end. */
export async function* formChunks(request: IncomingMessage, fields: Map<string, string>): AsyncGenerator<Buffer> {
  const file = new PassThrough();
  const fail = (error: Error): void => void file.destroy(error instanceof FactordError ? error : badForm('is damaged'));
  let files = 0;
  const form = openForm(request)
    .on('field', (name, value) => fields.set(name, value))
    .on('file', (_field, stream: Readable, filename) => {
      stream.on('error', fail);
      if (++files > 1) return fail(badForm('has more than one file'));
      if (filename && !fields.has('filename')) fields.set('filename', filename);
      stream.pipe(file, { end: false });
    })
    .on('error', fail)
    .on('finish', () => (files > 0 ? file.end() : fail(badForm('has no file'))));
  once(request, 'end').catch(() => fail(new FactordError('cancelled', 'The upload was abandoned.')));
  request.pipe(form);
  try {
    yield* file;
  } finally {
    request.unpipe(form).resume();
  }
}

function openForm({ headers }: IncomingMessage): BusboyInstance {
  try {
    const isPartAFile = (field?: string, _type?: string, filename?: string): boolean =>
      field === 'file' || filename !== undefined;
    return new Busboy({ headers: headers as BusboyHeaders, isPartAFile, limits: { fields: 100, fieldSize: 2 ** 16 } });
  } catch {
    throw badForm('has no boundary in its Content-Type');
  }
}
