import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PRISMA_OFFLINE } from './dependencies.mjs';
import { filesUnder, ifChanged, ROOT, run } from './step.mjs';

/**
 * Writes the git-ignored `generated` folders.
 * @returns {Promise<void>}
 */
export async function generateCode() {
  await Promise.all([generateDatabaseClient(), generateGrpcCode(), generateClientTypes()]);
}

/** @returns {Promise<void>} */
function generateDatabaseClient() {
  const step = { title: 'Generating the database client', stamp: 'services/core/store/generated/.stamp' };
  return ifChanged({ ...step, sources: ['prisma/schema.prisma'] }, () =>
    run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], PRISMA_OFFLINE),
  );
}

/** @returns {Promise<void>} */
function generateClientTypes() {
  const [document, folder] = ['openapi/openapi.json', 'clients/typescript/generated'];
  return ifChanged({ title: "Generating the client's types", stamp: `${folder}/.stamp`, sources: [document] }, () =>
    run(process.execPath, ['node_modules/openapi-typescript/bin/cli.js', document, '--output', `${folder}/openapi.ts`]),
  );
}

/** @returns {Promise<void>} */
function generateGrpcCode() {
  /** @param {string[]} args */
  const buf = (...args) => run(process.execPath, ['node_modules/@bufbuild/buf/bin/buf', ...args]);
  const step = { title: 'Generating the gRPC code', stamp: 'dist/descriptors/.stamp', sources: filesUnder('proto') };
  return ifChanged(step, async () => {
    await buf('generate', 'proto', '--template', 'proto/buf.gen.yaml');
    // Reflection serves these descriptors; those that @grpc/proto-loader makes are refused by strict clients.
    const health = createRequire(import.meta.url).resolve('grpc-health-check/proto/health/v1/health.proto');
    mkdirSync(join(ROOT, 'dist/descriptors'), { recursive: true });
    for (const [name, source] of Object.entries({ factord: 'proto', health })) {
      await buf('build', source, '--as-file-descriptor-set', '-o', `dist/descriptors/${name}.binpb`);
    }
  });
}
