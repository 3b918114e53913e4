/** The API role: REST and gRPC over one set of operations. */
import { setMaxListeners } from 'node:events';
import { type AddressInfo, isIPv6 } from 'node:net';
import { promisify } from 'node:util';
import { ServerCredentials } from '@grpc/grpc-js';
import type { Store } from '../core/store/store.js';
import { FileThreads } from './files/pool.js';
import { createGrpcServer } from './grpc/server.js';
import { prepareScratch } from './operations/upload.js';
import { createRestApp } from './rest/app.js';

export interface RunningApi {
  url: string;
  grpcAddress: string;
  /** Takes no new connection, ends waits and event streams, and lets other requests finish. */
  stop(): Promise<void>;
}

export async function startApi(store: Store): Promise<RunningApi> {
  const { host, port, grpcPort, drainSeconds } = store.config;
  await prepareScratch(store);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const service = { store, files: new FileThreads(store.blobs.settings), closing: closing.signal };
  const rest = await createRestApp(service);
  const grpc = createGrpcServer(service);
  const hostInUrl = isIPv6(host) ? `[${host}]` : host;
  await rest.listen({ host, port });
  const boundPort = await promisify(grpc.bindAsync.bind(grpc))(
    `${hostInUrl}:${grpcPort}`,
    ServerCredentials.createInsecure(),
  );

  async function stop(): Promise<void> {
    closing.abort();
    // A connection that falls idle later would otherwise stay open for its keep-alive time.
    const closeIdle = setInterval(() => rest.server.closeIdleConnections(), 50);
    const force = setTimeout(() => {
      rest.server.closeAllConnections();
      grpc.forceShutdown();
    }, drainSeconds * 1000);
    await Promise.allSettled([rest.close(), promisify(grpc.tryShutdown.bind(grpc))()]);
    clearInterval(closeIdle);
    clearTimeout(force);
    await service.files.close();
  }
  const url = `http://${hostInUrl}:${(rest.server.address() as AddressInfo).port}`;
  return { url, grpcAddress: `${hostInUrl}:${boundPort}`, stop };
}
