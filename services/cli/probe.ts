import { once } from 'node:events';
import { createServer } from 'node:http';

/** `/healthz` for a process without an API. It answers as long as the event loop, which renews the leases, turns. */
export async function startProbe(host: string, port: number): Promise<() => Promise<void>> {
  const server = createServer(({ url }, response) => {
    response.writeHead(url === '/healthz' ? 200 : 404, { connection: 'close' }).end();
  });
  await once(server.listen(port, host), 'listening');
  return async () => void server.close();
}
