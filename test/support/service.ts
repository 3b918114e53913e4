/**
 * The real service for tests: `const service = await startService()` in `beforeAll`, `service.stop()` in `afterAll`.
 * It takes a few seconds to start, so share one among the tests of a file.
 */
import { rmSync } from 'node:fs';
import { type Launch, scratchFolder, startRole } from './service-process.js';
import { restClient } from './service-rest.js';

/** `factord serve` on an empty data folder, with a REST client for it. */
export async function startService(launch: Launch = {}) {
  const dataDir = scratchFolder();
  const flags = { 'data-dir': dataDir, 'scratch-dir': `${dataDir}/scratch`, threads: 2, ...launch.flags };
  const remove = (): void => rmSync(dataDir, { recursive: true, force: true });
  const server = await startRole('serve', { ...launch, flags }).catch((error) => {
    remove();
    throw error;
  });
  return {
    ...restClient(server.url),
    grpcAddress: server.grpcAddress,
    dataDir,
    server,
    stop: (): Promise<void> => server.stop().then(remove),
  };
}

export type TestService = Awaited<ReturnType<typeof startService>>;
