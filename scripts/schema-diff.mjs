// Prisma's native schema engine is a download from outside the registry; its WebAssembly build is a package.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';

async function loadEngine() {
  const glueFile = createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm/schema_engine_bg');
  const glue = await import(pathToFileURL(glueFile).href);
  const { Instance, Module } = Reflect.get(globalThis, 'WebAssembly');
  const code = new Module(readFileSync(join(dirname(glueFile), 'schema_engine_bg.wasm')));
  const { exports } = new Instance(code, { './schema_engine_bg.js': glue });
  glue.__wbg_set_wasm(exports);
  exports.__wbindgen_start();
  return glue.SchemaEngine;
}

/**
 * The SQL that leads from one Prisma schema (or from nothing) to another. The engine needs a database that it can
 * reach, and leaves it unchanged.
 * @param {string | null} from
 * @param {string} to
 * @param {string} connectionString
 * @returns {Promise<string>}
 */
export async function schemaDiff(from, to, connectionString) {
  const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaPg({ connectionString }));
  const engine = await (await loadEngine()).new({ datamodels: [['schema.prisma', to]] }, () => {}, adapter);
  /** @param {string} content */
  const model = (content) => ({ tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] });
  const { stdout } = await engine.diff({
    from: from === null ? { tag: 'empty' } : model(from),
    to: model(to),
    script: true,
    exitCode: true,
    filters: { externalTables: [], externalEnums: [] },
  });
  return stdout;
}
