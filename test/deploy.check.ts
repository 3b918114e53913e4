/** What can be said of deploy/ without a container engine or a cluster. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { pythonWith } from '../scripts/python.mjs';
import { readConfig, SETTINGS, variableOf } from '../services/core/config.js';
import { startService } from './support/service.js';

const MANIFESTS = ['deploy/kubernetes/api.yaml', 'deploy/kubernetes/solver.yaml'];
const read = (file) => readFileSync(file, 'utf8');
const python = () =>
  pythonWith('deploy', ['kubernetes-validate', 'check-jsonschema', 'promql-parser', 'prometheus-client']);
const tool = (name, ...args) => execFileSync(join(dirname(python()), name), args, { encoding: 'utf8' });

test("the manifests and the Compose file follow their tools' schemas", () => {
  expect(tool('kubernetes-validate', '--strict', ...MANIFESTS).match(/passed for resource/g)).toHaveLength(3);
  expect(tool('check-jsonschema', '--builtin-schema', 'vendor.compose-spec', 'deploy/compose.yaml')).toContain('ok');
});

test('every variable is a setting, and processes get the time to drain', () => {
  const named = [...MANIFESTS, 'deploy/compose.yaml', 'deploy/Dockerfile'].flatMap((file) =>
    read(file).match(/FACTORD_\w+/g),
  );
  expect(Object.keys(SETTINGS).map(variableOf)).toEqual(expect.arrayContaining(named));
  const { drainSeconds } = readConfig(new Map(), {});
  const { solver } = parse(read('deploy/compose.yaml'), { merge: true }).services;
  expect(Number.parseInt(solver.stop_grace_period, 10)).toBeGreaterThan(drainSeconds + 10);
  for (const file of MANIFESTS) {
    const pod = parseAllDocuments(read(file))[0].toJS().spec.template.spec;
    expect(pod.terminationGracePeriodSeconds).toBeGreaterThan(drainSeconds + 10);
  }
});

test('the build makes all that the Dockerfile copies', () => {
  const copied = [...read('deploy/Dockerfile').matchAll(/ \/app\/(\S+)/g)].map(([, path]) => path);
  expect(copied).toContain('build/factord.node');
  expect(copied.filter((path) => !existsSync(path))).toEqual([]);
});

test("the dashboard's queries parse, and name only metrics that a service gives", async () => {
  const service = await startService();
  await service.run((await service.get('/v1/methods/nmf')).example);
  const metrics = await service.text('/metrics').finally(service.stop);
  const { panels } = JSON.parse(read('deploy/grafana-dashboard.json'));
  const queries = panels.flatMap(({ targets }) => targets.map(({ expr }) => expr.replace('$__rate_interval', '5m')));
  const script = `
import sys, promql_parser
from prometheus_client.parser import text_string_to_metric_families as families
for query in sys.argv[2:]: promql_parser.parse(query)
print(*{sample.name for family in families(sys.argv[1]) for sample in family.samples})`;
  const offered = tool('python', '-c', script, metrics, ...queries).split(/\s/);
  expect(offered).toEqual(expect.arrayContaining(queries.join().match(/factord_\w+/g)));
});
