/** Wraps operations as gRPC handlers: the call, back-pressure, errors and the log. */
import { type EventEmitter, once } from 'node:events';
import {
  type handleClientStreamingCall,
  type handleServerStreamingCall,
  type handleUnaryCall,
  Metadata,
  type ServerUnaryCall,
  type StatusObject,
  status,
} from '@grpc/grpc-js';
import { ERROR_STATUS, FactordError, RETRY_AFTER } from '../../core/errors.js';
import { beginCall, type Call, reportError, type Service } from '../operations/call.js';
import type { Download } from '../operations/downloads.js';

const GRPC_STATUS: Record<number, status> = {
  401: status.UNAUTHENTICATED,
  403: status.PERMISSION_DENIED,
  404: status.NOT_FOUND,
  409: status.FAILED_PRECONDITION,
  413: status.RESOURCE_EXHAUSTED,
  424: status.FAILED_PRECONDITION,
  429: status.RESOURCE_EXHAUSTED,
  499: status.CANCELLED,
  500: status.INTERNAL,
  503: status.UNAVAILABLE,
  504: status.DEADLINE_EXCEEDED,
  507: status.RESOURCE_EXHAUSTED,
};

type Surface = Pick<ServerUnaryCall<unknown, unknown>, 'getPath' | 'getHost' | 'metadata'> & EventEmitter;

/** A generated message type. Its `fromJSON` takes the resources as REST sends them. */
interface Codec<Message> {
  fromJSON(object: unknown): Message;
}

export function handlersFor(service: Service) {
  const { log } = service.store;

  /** Resolves to the error status, if there is one. */
  async function serve(surface: Surface, work: (call: Call) => Promise<void>): Promise<StatusObject | undefined> {
    const start = performance.now();
    const gone = new AbortController();
    surface.once('cancelled', () => gone.abort());
    let failed: StatusObject | undefined;
    try {
      const authorization = surface.metadata.get('authorization')[0]?.toString();
      await work(await beginCall(service, { authorization, host: surface.getHost() }, gone.signal));
    } catch (error) {
      const { code, detail } = reportError(
        log,
        gone.signal.aborted ? new FactordError('cancelled', 'Cancelled.') : error,
      );
      const metadata = new Metadata();
      metadata.set('factord-error-code', code);
      if (code in RETRY_AFTER) metadata.set('retry-after', String(RETRY_AFTER[code]));
      // Clients refuse trailers over 8 KiB.
      const details = Buffer.from(detail).subarray(0, 2000).toString();
      failed = { code: GRPC_STATUS[ERROR_STATUS[code]] ?? status.INVALID_ARGUMENT, details, metadata };
    }
    const [rpc, outcome, ms] = [surface.getPath(), status[failed?.code ?? status.OK], performance.now() - start];
    service.metrics.countRequest('grpc', rpc, outcome, ms);
    log.info({ rpc, status: outcome, ms: Math.round(ms) }, 'Request');
    return failed;
  }

  function unary<Request, Reply>(
    codec: Codec<Reply>,
    handle: (call: Call, request: Request) => unknown,
  ): handleUnaryCall<Request, Reply> {
    return async (surface, respond) => {
      const failed = await serve(surface, async (call) =>
        respond(null, codec.fromJSON((await handle(call, surface.request)) ?? {})),
      );
      if (failed) respond(failed);
    };
  }

  function upload<Request, Reply>(
    codec: Codec<Reply>,
    handle: (call: Call, requests: AsyncIterableIterator<Request>) => Promise<unknown>,
  ): handleClientStreamingCall<Request, Reply> {
    return async (surface, respond) => {
      const requests = surface.iterator({ destroyOnReturn: false });
      const failed = await serve(surface, async (call) => respond(null, codec.fromJSON(await handle(call, requests))));
      if (failed) respond(failed);
    };
  }

  function stream<Request, Reply>(
    handle: (call: Call, request: Request) => AsyncIterable<Reply>,
  ): handleServerStreamingCall<Request, Reply> {
    return async (surface) => {
      const failed = await serve(surface, async (call) => {
        for await (const reply of handle(call, surface.request)) {
          if (!surface.write(reply)) await once(surface, 'drain', { signal: call.signal });
        }
      });
      if (failed) surface.emit('error', failed);
      else surface.end();
    };
  }

  function download<Request>(open: (call: Call, request: Request) => Promise<Download>) {
    return stream(async function* (call, request: Request) {
      const { mediaType, filename, chunks } = await open(call, request);
      yield { media_type: mediaType, filename, chunk: Buffer.alloc(0) };
      for await (const chunk of chunks) yield { media_type: '', filename: '', chunk: chunk as Buffer };
    });
  }

  return { unary, upload, stream, download };
}
