import { rmSync } from 'node:fs';
import S3rver from 's3rver';
import { scratchFolder } from './service-process.js';

/** An S3 server on the loopback, with one bucket. */
export async function startS3() {
  const directory = scratchFolder();
  const server = new S3rver({
    address: '127.0.0.1',
    port: 0,
    silent: true,
    directory,
    configureBuckets: [{ name: 'lab' }],
  });
  const { port } = await server.run();
  const access = {
    endpoint: `http://127.0.0.1:${port}`,
    region: 'us-east-1',
    accessKeyId: 'S3RVER',
    secretAccessKey: 'S3RVER',
  };
  const url = 's3://lab/factord';
  return {
    url,
    access,
    env: {
      FACTORD_BLOB_URL: url,
      FACTORD_S3_ENDPOINT: access.endpoint,
      FACTORD_S3_ACCESS_KEY_ID: access.accessKeyId,
      FACTORD_S3_SECRET_ACCESS_KEY: access.secretAccessKey,
    },
    async stop(): Promise<void> {
      const closed = server.close();
      server.httpServer.closeAllConnections();
      await closed;
      rmSync(directory, { recursive: true });
    },
  };
}
