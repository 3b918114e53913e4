import { once } from 'node:events';
import { createServer } from 'node:net';
import type { Config } from '../core/config.js';
import { FactordError } from '../core/errors.js';

/** Refuses a port that is taken, before anything slow has been started. */
export async function checkPorts({ host, port, grpcPort }: Config): Promise<void> {
  if (port !== 0 && port === grpcPort) throw new FactordError('conflict', `--port and --grpc-port are both ${port}.`);
  for (const [flag, number] of Object.entries({ '--port': port, '--grpc-port': grpcPort })) {
    const probe = createServer().listen(number, host);
    await once(probe, 'listening').catch(({ code }) => {
      const taken = `Port ${number} on ${host} is already in use. Choose another with ${flag}.`;
      const other = `Cannot listen on ${host}, port ${number} (${code}). Check --host and ${flag}.`;
      throw new FactordError('conflict', code === 'EADDRINUSE' ? taken : other);
    });
    await once(probe.close(), 'close');
  }
}
