/** A 200 MB CSV: read beside pandas, at a tenth of the size, and uploaded while /healthz is polled. */
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, createReadStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { PACKAGE_ROOT } from '../../services/core/package.js';
import { type Random, randomStream } from '../../services/solver/numerics/random.js';
import { startCluster } from '../../test/support/service-cluster.js';
import { runPeer } from '../support/python.js';
import { type Measurement, median, round, type Suite, timed } from '../support/report.js';

const MB = 1e6;
const COLUMNS = 1000;
const REPEATS = 3;
const PANDAS = { script: 'pandas_csv.py', environment: 'formats', packages: ['pandas'] };

/** What a cell looks like. */
const CASES: Record<string, (random: Random) => string> = {
  counts: (random) => String(Math.floor(Math.exp(8 * random.uniform()) - 1)),
  decimals: (random) => (20 * random.uniform()).toFixed(4),
  doubles: (random) => String(20 * random.uniform()),
};

interface Read {
  seconds: number;
  shape: number[];
  total: number;
}

export const suite: Suite = async function* (only) {
  const folder = mkdtempSync(join(tmpdir(), 'factord-bench-'));
  try {
    for (const [name, cell] of Object.entries(CASES)) {
      if (only.length > 0 && !only.includes(name)) continue;
      const [small, large] = writeFiles(join(folder, name), cell);
      const shape = yield* readAlone(name, small, large);
      yield* uploadToService(name, large, shape);
      rmSync(large);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
};

/** Labelled matrices of 20 and 200 MB. The larger repeats the rows of the smaller under new labels. */
function writeFiles(stem: string, cell: (random: Random) => string): string[] {
  const random = randomStream(1, 'reading');
  const rows: string[] = [];
  for (let bytes = 0; bytes < 20 * MB; bytes += rows[rows.length - 1].length) {
    rows.push(`${Array.from({ length: COLUMNS }, () => cell(random)).join()}\n`);
  }
  return [1, 10].map((copies) => {
    const path = `${stem}-${copies}.csv`;
    appendFileSync(path, `gene,${Array.from({ length: COLUMNS }, (_, j) => `sample_${j}`).join()}\n`);
    for (let k = 0; k < copies; k++) appendFileSync(path, rows.map((row, i) => `gene_${k}_${i},${row}`).join(''));
    return path;
  });
}

function readOnce(path: string): Read {
  const script = join(PACKAGE_ROOT, 'bench/support/read-once.mjs');
  return JSON.parse(execFileSync(process.execPath, [script, path], { encoding: 'utf8' }));
}

function* readAlone(name: string, small: string, large: string): Generator<Measurement, number[]> {
  const rounds = Array.from({ length: REPEATS }, () => ({
    tenth: readOnce(small),
    ours: readOnce(large),
    pandas: runPeer<Read & { version: string }>(PANDAS, { path: large }),
  }));
  const [{ ours, pandas }] = rounds;
  if (String(ours.shape) !== String(pandas.shape) || Math.abs(ours.total / pandas.total - 1) > 1e-9) {
    throw new Error(`The two readers disagree: ${JSON.stringify({ ours, pandas })}`);
  }
  const [tenth, whole, peer] = (['tenth', 'ours', 'pandas'] as const).map((who) =>
    median(rounds.map((each) => each[who].seconds)),
  );
  const detail = `${ours.shape.join(' x ')}: ${round(whole)} s; ${pandas.version} ${round(peer)} s`;
  yield { what: `${name}: speed against pandas`, value: peer / whole, unit: 'x', atLeast: 1, detail };
  yield {
    what: `${name}: time for ten times the size`,
    value: whole / tenth,
    unit: 'x',
    atMost: 12,
    detail: `20 MB: ${round(tenth)} s`,
  };
  return ours.shape;
}

async function* uploadToService(name: string, path: string, [rows, cols]: number[]): AsyncGenerator<Measurement> {
  const cluster = await startCluster();
  try {
    const service = await cluster.api();
    await service.text('/healthz');
    const idle = peakMegabytes(service.server.child.pid);
    let isUploading = true;
    const upload = timed(() => post(`${service.url}/v1/datasets`, path)).finally(() => {
      isUploading = false;
    });
    const waits: number[] = [];
    for (; isUploading; await sleep(20)) waits.push(1000 * (await timed(() => service.text('/healthz'))).seconds);
    const detail = `${waits.length} probes, median ${round(median(waits))} ms; the upload took ${round((await upload).seconds)} s`;
    yield {
      what: `${name}: slowest /healthz during the upload`,
      value: Math.max(...waits),
      unit: 'ms',
      atMost: 100,
      detail,
    };
    const [peak, parsed] = [peakMegabytes(service.server.child.pid), (8 * rows * cols) / MB];
    if (Number.isNaN(peak)) return;
    yield {
      what: `${name}: peak memory of the API process`,
      value: peak,
      unit: 'MB',
      atMost: Math.floor(2 * parsed + 200),
      detail: `the matrix is ${round(parsed)} MB; the process started with ${round(idle)} MB`,
    };
  } finally {
    await cluster.stop();
  }
}

/** The most resident memory that a process has had; NaN where the system does not tell. */
function peakMegabytes(pid: number | undefined): number {
  const status = process.platform === 'linux' ? readFileSync(`/proc/${pid}/status`, 'utf8') : '';
  return (Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) * 1024) / MB;
}

async function post(url: string, path: string): Promise<void> {
  const [response] = await once(createReadStream(path).pipe(request(url, { method: 'POST' })), 'response');
  const body = await text(response);
  if (response.statusCode !== 201) throw new Error(`The upload was refused: ${body}`);
}
