/** The API role: REST and gRPC over one set of operations. */
import { setMaxListeners } from 'node:events';
import { type AddressInfo, isIPv6 } from 'node:net';
import { promisify } from 'node:util';
import { ServerCredentials } from '@grpc/grpc-js';
import { warmUp } from '../core/store/database.js';
import type { Store } from '../core/store/store.js';
import { Gate } from './access/gate.js';
import { readTls } from './access/tls.js';
import { FileThreads } from './files/pool.js';
import { createGrpcServer } from './grpc/server.js';
import { Metrics } from './metrics.js';
import { prepareScratch } from './operations/upload.js';
import { createRestApp } from './rest/app.js';
import { startWebhooks } from './webhooks.js';

export interface RunningApi {
  url: string;
  grpcAddress: string;
  requiresKeys: boolean;
  /** Takes no new connection, ends waits and event streams, and lets other requests finish. */
  stop(): Promise<void>;
}

export async function startApi(store: Store): Promise<RunningApi> {
  const { host, port, grpcPort, drainSeconds } = store.config;
  await Promise.all([prepareScratch(store), warmUp(store.db)]);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const tls = readTls(store.config);
  const files = new FileThreads(store.blobs.settings);
  const service = { store, files, gate: new Gate(store), metrics: new Metrics(store.db), closing: closing.signal };
  const rest = await createRestApp(service, tls);
  const grpc = createGrpcServer(service);
  const hostInUrl = isIPv6(host) ? `[${host}]` : host;
  await rest.listen({ host, port });
  const boundPort = await promisify(grpc.bindAsync.bind(grpc))(
    `${hostInUrl}:${grpcPort}`,
    tls
      ? ServerCredentials.createSsl(null, [{ cert_chain: tls.cert, private_key: tls.key }])
      : ServerCredentials.createInsecure(),
  );
  const stopWebhooks = startWebhooks(store);

  async function stop(): Promise<void> {
    closing.abort();
    // A connection that falls idle later would otherwise stay open for its keep-alive time.
    const closeIdle = setInterval(() => rest.server.closeIdleConnections(), 50);
    const force = setTimeout(() => {
      rest.server.closeAllConnections();
      grpc.forceShutdown();
    }, drainSeconds * 1000);
    await Promise.allSettled([rest.close(), promisify(grpc.tryShutdown.bind(grpc))(), stopWebhooks()]);
    clearInterval(closeIdle);
    clearTimeout(force);
    await service.files.close();
  }
  const url = `${tls ? 'https' : 'http'}://${hostInUrl}:${(rest.server.address() as AddressInfo).port}`;
  return { url, grpcAddress: `${hostInUrl}:${boundPort}`, requiresKeys: service.gate.requiresKeys, stop };
}
