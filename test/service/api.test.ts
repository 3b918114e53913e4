/** One service for all that a client can do without a process being killed. */
import { afterAll, beforeAll, describe } from 'vitest';
import { startService } from '../support/service.js';
import { grpcClient } from '../support/service-grpc.js';
import { testClient } from './api/client.js';
import { testCommands } from './api/commands.js';
import { testDatasets } from './api/datasets.js';
import { testGrpc } from './api/grpc.js';
import { testResults } from './api/results.js';
import { testRuns } from './api/runs.js';
import { testTasks } from './api/tasks.js';
import { testTrees } from './api/trees.js';

const service = {};

beforeAll(async () => {
  const flags = {
    'max-upload-bytes': 4_000_000,
    'max-axis-length': 100_000,
    'memory-mb': 1000,
    'checkpoint-seconds': 0.1,
  };
  Object.assign(service, await startService({ probes: true, flags }));
  service.grpc = grpcClient(service.grpcAddress);
});

afterAll(() => {
  service.grpc?.client.close();
  return service.stop?.();
});

describe('datasets', () => testDatasets(service));
describe('runs', () => testRuns(service));
describe('results', () => testResults(service));
describe('tasks', () => testTasks(service));
describe('trees', () => testTrees(service));
describe('gRPC', () => testGrpc(service));
describe('the TypeScript client', () => testClient(service));
describe('commands against --url', () => testCommands(service));
