import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/service-process.js';

const REQUESTS = `
type Request = components['schemas']['RunRequest'];
const right: Request = { method: 'nmf', inputs: { X: 'ds_1' }, params: { n_components: 5, solver: 'mu' } };
// @ts-expect-error no such solver
const wrongValue: Request = { method: 'nmf', inputs: { X: 'ds_1' }, params: { solver: 'newton' } };
// @ts-expect-error a parameter of another method
const wrongName: Request = { method: 'nmf', inputs: { X: 'ds_1' }, params: { n_perturbs: 5 } };
// @ts-expect-error X is required
const noInput: Request = { method: 'nmf', inputs: {} };
`;

test("the types that openapi-typescript makes hold each method's inputs and parameters", async () => {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'requests.ts');
  writeFileSync(
    file,
    astToString(await openapiTS(JSON.parse(readFileSync('openapi/openapi.json', 'utf8')))) + REQUESTS,
  );
  const program = ts.createProgram([file], { strict: true, noEmit: true, types: [], lib: ['lib.es5.d.ts'] });
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);
});
