/** Runs a method in a process of its own, so that the peak memory is that of the run, its inputs and Node.js. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import type { Json } from '../../services/core/data/value.js';
import { runInProcess } from './in-process.js';

type Request = Parameters<typeof runInProcess>;

export interface LoneRun {
  seconds: number;
  peakBytes: number;
  metrics: Record<string, Json>;
}

const script = fileURLToPath(import.meta.url);

export function runAlone(...request: Request): LoneRun {
  const options = { input: serialize(request), encoding: 'utf8' } as const;
  return JSON.parse(execFileSync(process.execPath, ['--import', 'tsx', script], options));
}

if (process.argv[1] === script) {
  const { seconds, metrics } = await runInProcess(...(deserialize(readFileSync(0)) as Request));
  console.log(JSON.stringify({ seconds, metrics, peakBytes: process.resourceUsage().maxRSS * 1024 }));
}
