/** Replies that are not plain JSON: problems, files and event streams. */
import { once } from 'node:events';
import { STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { ERROR_STATUS, RETRY_AFTER } from '../../core/errors.js';
import type { Failure } from '../../core/failure.js';
import type { RunEvent } from '../../core/store/records.js';
import { type Call, reportError } from '../operations/call.js';
import type { Download } from '../operations/downloads.js';

const KEEP_ALIVE_MS = 15_000;

export function sendProblem(
  reply: FastifyReply,
  { code, detail }: Failure,
  status: number = ERROR_STATUS[code],
): FastifyReply {
  if (code in RETRY_AFTER) reply.header('retry-after', RETRY_AFTER[code]);
  if (code === 'unauthenticated') reply.header('www-authenticate', 'Bearer');
  const problem = { type: 'about:blank', title: STATUS_CODES[status] ?? 'Cancelled', status, code, detail };
  return reply.code(status).type('application/problem+json').send(JSON.stringify(problem));
}

export function sendFile(reply: FastifyReply, { mediaType, filename, chunks }: Download): FastifyReply {
  const plainName = filename.replace(/[^\w.-]/g, '_');
  const disposition = mediaType.startsWith('image/') || mediaType === 'application/json' ? 'inline' : 'attachment';
  return reply
    .type(mediaType)
    .header('content-disposition', `${disposition}; filename="${plainName}"`)
    .header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
    .send(Readable.from(chunks, { objectMode: false }));
}

export function sendEvents(call: Call, reply: FastifyReply, events: AsyncIterable<RunEvent>): FastifyReply {
  const response = reply.hijack().raw;
  for (const [name, value = ''] of Object.entries(reply.getHeaders())) response.setHeader(name, value);
  response.writeHead(200, {
    'content-type': 'text/event-stream',
    'cache-control': 'no-store',
    'x-accel-buffering': 'no',
  });
  response.write('retry: 1000\n\n');
  const keepAlive = setInterval(() => response.writableNeedDrain || response.write(': waiting\n\n'), KEEP_ALIVE_MS);

  async function stream(): Promise<void> {
    for await (const event of events) {
      const hasRoom = response.write(`id: ${event.sequence}\nevent: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
      if (!hasRoom) await once(response, 'drain', { signal: call.signal });
    }
  }
  stream()
    .catch((error) => call.signal.aborted || reportError(call.store.log, error))
    .finally(() => {
      clearInterval(keepAlive);
      response.end();
    });
  return reply;
}
