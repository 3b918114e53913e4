/** Replies that are not plain JSON: problems, files and event streams. */
import { once } from 'node:events';
import { maxHeaderSize, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { ERROR_STATUS, RETRY_AFTER } from '../../core/errors.js';
import type { Failure } from '../../core/failure.js';
import type { RunEvent } from '../../core/store/records.js';
import { type Call, reportError } from '../operations/call.js';
import type { Download } from '../operations/downloads.js';

const KEEP_ALIVE_MS = 15_000;
const PROBLEM_TYPE = 'application/problem+json';

export function sendProblem(
  reply: FastifyReply,
  { code, detail }: Failure,
  status: number = ERROR_STATUS[code],
): FastifyReply {
  if (code in RETRY_AFTER) reply.header('retry-after', RETRY_AFTER[code]);
  if (code === 'unauthenticated') reply.header('www-authenticate', 'Bearer');
  return reply.code(status).type(PROBLEM_TYPE).send(problemText({ code, detail }, status));
}

function problemText({ code, detail }: Failure, status: number): string {
  return JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status] ?? 'Cancelled', status, code, detail });
}

/** Answers a request that Node.js could not parse, and so never reached a route. */
export function refuseUnparsed({ code: fault }: { code: string }, socket: Socket): void {
  if (fault === 'ECONNRESET' || !socket.writable) return void socket.destroy();
  const isTooLong = fault === 'HPE_HEADER_OVERFLOW';
  const status = isTooLong ? 431 : fault === 'ERR_HTTP_REQUEST_TIMEOUT' ? 408 : 400;
  const detail = isTooLong
    ? `The address and the headers may have ${maxHeaderSize} bytes together. Send long upload options as fields of a form.`
    : `The request is not valid HTTP (${fault}).`;
  const body = problemText({ code: isTooLong ? 'limit_exceeded' : 'invalid_request', detail }, status);
  const headers = [`content-type: ${PROBLEM_TYPE}`, `content-length: ${body.length}`, 'connection: close'];
  socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...headers, '', body].join('\r\n'), () => socket.destroy());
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
