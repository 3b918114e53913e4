import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromBinary, toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema, FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { Server } from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation } from 'grpc-health-check';
import { repeat } from '../../core/async.js';
import { PACKAGE_ROOT } from '../../core/package.js';
import type { Service } from '../operations/call.js';
import { checkReady } from '../operations/health.js';
import { datasetsServer } from './datasets.js';
import { DatasetsService } from './generated/factord/v1/datasets.js';
import { MethodsService } from './generated/factord/v1/methods.js';
import { RunsService } from './generated/factord/v1/runs.js';
import { TreesService } from './generated/factord/v1/trees.js';
import { methodsServer } from './methods.js';
import { runsServer } from './runs.js';
import { treesServer } from './trees.js';

const HEALTH_NAMES = ['', 'factord.v1.Datasets', 'factord.v1.Methods', 'factord.v1.Runs', 'factord.v1.Trees'];
const HEALTH_INTERVAL_MS = 5000;

export function createGrpcServer(service: Service): Server {
  const server = new Server();
  server.addService(DatasetsService, datasetsServer(service));
  server.addService(MethodsService, methodsServer(service));
  server.addService(RunsService, runsServer(service));
  server.addService(TreesService, treesServer(service));
  addHealth(server, service);
  addReflection(server);
  return server;
}

function addHealth(server: Server, service: Service): void {
  const health = new HealthImplementation();
  let last = '';
  const report = (status: 'SERVING' | 'NOT_SERVING'): void => {
    if (status !== last) for (const name of HEALTH_NAMES) health.setStatus(name, status);
    last = status;
  };
  report('SERVING');
  const stop = repeat(
    HEALTH_INTERVAL_MS,
    () => checkReady(service).then(() => report('SERVING')),
    () => report('NOT_SERVING'),
  );
  service.closing.addEventListener('abort', () => void stop().then(() => report('NOT_SERVING')));
  health.addToServer(server);
}

function addReflection(server: Server): void {
  const fileDescriptorProtos = ['factord', 'health'].flatMap((name) => {
    const bytes = readFileSync(join(PACKAGE_ROOT, 'dist/descriptors', `${name}.binpb`));
    return fromBinary(FileDescriptorSetSchema, bytes).file.map((file) =>
      Buffer.from(toBinary(FileDescriptorProtoSchema, file)),
    );
  });
  new ReflectionService({ all: { fileDescriptorProtos } } as never).addToServer(server);
}
