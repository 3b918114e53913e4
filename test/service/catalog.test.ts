/** Every method in the catalog runs its example through the real service, over REST and over gRPC. */
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { RunStatus } from '../../services/api/grpc/generated/factord/v1/runs.js';
import { openApiDocument } from '../../services/api/rest/openapi.js';
import { CATALOG } from '../../services/solver/catalog.js';
import { startService, type TestService } from '../support/service.js';
import { downloaded, grpcClient } from '../support/service-grpc.js';

test('openapi/openapi.json is up to date: if not, run "npm run openapi"', () => {
  expect(JSON.parse(readFileSync('openapi/openapi.json', 'utf8'))).toEqual(openApiDocument());
});

describe('the example', () => {
  let service: TestService;
  let grpc: ReturnType<typeof grpcClient>;
  beforeAll(async () => {
    service = await startService();
    grpc = grpcClient(service.grpcAddress);
  });
  afterAll(() => {
    grpc?.client.close();
    return service?.stop();
  });

  test.each(CATALOG.map(({ spec }) => spec.name))(
    'of %s gives the same over REST and, on one thread, gRPC',
    async (name) => {
      const run = await service.run((await service.get(`/v1/methods/${name}`)).example);
      expect(run).toMatchObject({ status: 'succeeded', error: null, attempts: 1, progress: { fraction: 1 } });

      const { method } = await grpc.methods.get({ name });
      const { run: twin } = await grpc.runs.create({ ...method.example, threads: 1, wait: 300 });
      expect(twin).toMatchObject({
        status: RunStatus.RUN_STATUS_SUCCEEDED,
        params: run.params,
        warnings: run.warnings,
      });
      expect(twin.metrics).toEqual(run.metrics);
      expect(twin.artifacts.map((artifact) => artifact.name)).toEqual(run.artifacts.map((artifact) => artifact.name));

      for (const artifact of run.artifacts) {
        const overRest = await service.text(`/v1/runs/${run.id}/artifacts/${encodeURIComponent(artifact.name)}`);
        const overGrpc = await downloaded(grpc.runs.downloadArtifact({ id: twin.id, name: artifact.name }));
        expect(JSON.parse(overGrpc.toString()), artifact.name).toEqual(JSON.parse(overRest));
      }
      const archive = await service.bytes(`/v1/runs/${run.id}/archive?figures=vega-lite`);
      for (const figure of run.figures) expect(archive.includes(`${figure.name}.vl.json`), figure.name).toBe(true);
      expect(archive.includes('manifest.json')).toBe(true);
    },
  );
});
