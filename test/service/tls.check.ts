/** Needs openssl, for a certificate. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { credentials } from '@grpc/grpc-js';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../services/core/store/embedded/postgres.js';
import { grpcClient } from '../support/service-grpc.js';
import { factord, scratchFolder, startRole } from '../support/service-process.js';

test('a key made before the first start opens REST and gRPC over TLS, and the probe port answers', async () => {
  const folder = scratchFolder();
  const [cert, key, probePort] = [join(folder, 'cert.pem'), join(folder, 'key.pem'), await freePort()];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const created = await factord(['keys', 'create', '--project', 'lab', '--data-dir', folder]).exited;
  const headers = { authorization: `Bearer ${created.stdout.trim()}` };
  const flags = { 'data-dir': folder, 'tls-cert': cert, 'tls-key': key, 'require-key': true, 'probe-port': probePort };
  const server = await startRole('serve', { flags });
  onTestFinished(() => server.stop().then(() => rmSync(folder, { recursive: true })));

  const ca = readFileSync(cert);
  const [response] = await once(get(`${server.url}/v1/runs`, { ca, headers, servername: 'localhost' }), 'response');
  expect(response.resume().statusCode).toBe(200);
  const grpc = grpcClient(server.grpcAddress.replace('127.0.0.1', 'localhost'), headers, credentials.createSsl(ca));
  expect((await grpc.runs.list().finally(() => grpc.client.close())).items).toEqual([]);
  await expect(fetch(`${server.url.replace('https', 'http')}/healthz`)).rejects.toThrow();
  expect((await fetch(`http://127.0.0.1:${probePort}/healthz`)).status).toBe(200);
});
