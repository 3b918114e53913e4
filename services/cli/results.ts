/** A finished run on disk and on the screen. */
import { createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { type ArchiveOptions, type Factord, filenameOf, type Run } from '../../clients/typescript/index.js';
import { DOWNLOAD_ARCHIVE } from '../api/operations/archive-options.js';
import { FactordError } from '../core/errors.js';
import type { Keywords } from '../core/schema.js';
import { quote, suggest } from '../core/wording.js';
import { usageError } from './arguments.js';
import { printJson } from './connection.js';
import { columns } from './text.js';
import { unzipInto } from './unzip.js';

export const OUTPUT_FLAGS: Record<string, Keywords> = {
  out: { type: 'string', description: 'The folder for the results; "results" by default.' },
  out_format: DOWNLOAD_ARCHIVE.properties.format as Keywords,
  figures: DOWNLOAD_ARCHIVE.properties.figures as Keywords,
};

export interface OutputFlags {
  out?: string;
  out_format?: ArchiveOptions['format'];
  figures?: ArchiveOptions['figures'];
  json?: boolean;
}

const FIGURE_NAME = /^(.*)\.(svg|png)$/;

/** Saves the named artifacts and figures, or without names the whole run, and says so. */
export async function saveResults(client: Factord, run: Run, flags: OutputFlags, names: string[] = []): Promise<void> {
  const { out = 'results', out_format: format, figures } = flags;
  const files = await allOrNothing(out, async (staging) => {
    if (names.length > 0) return saveNamed(client, run, flags, names, staging);
    const archive = join(staging, '.archive');
    await save(await client.downloadArchive(run.id, { format, figures }), archive);
    return unzipInto(staging, archive);
  });
  if (flags.json) printJson({ ...run, files: files.map((file) => join(out, file)) });
  else console.log(`${describeRun(run)}\nWrote to ${out}: ${files.join(', ')}`);
}

export function describeRun({ id, seed, metrics }: Run): string {
  const values = Object.entries(metrics).map(([name, value]) => [name, JSON.stringify(value)]);
  return columns([['run', id], ['seed', String(seed)], ...values]);
}

/** Workflow managers take a file's existence for success, so none appears in `out` until all are whole. */
async function allOrNothing(out: string, write: (staging: string) => Promise<string[]>): Promise<string[]> {
  await mkdir(out, { recursive: true });
  const staging = await mkdtemp(join(out, '.factord-'));
  try {
    const files = await write(staging);
    for (const file of files) {
      await mkdir(dirname(join(out, file)), { recursive: true });
      await rename(join(staging, file), join(out, file));
    }
    return files;
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function saveNamed(client: Factord, run: Run, flags: OutputFlags, names: string[], folder: string) {
  const files: string[] = [];
  for (const name of new Set(names)) {
    const response = await open(client, run, flags, name);
    const file = `${name.replace(FIGURE_NAME, '$1').replace(/[^\p{L}\p{N}_-]/gu, '_')}${extname(filenameOf(response))}`;
    await save(response, join(folder, file));
    files.push(file);
  }
  return files;
}

/** A name with a picture's extension is a figure, since an artifact often has the same name. */
function open(client: Factord, { id, artifacts, figures }: Run, flags: OutputFlags, name: string): Promise<Response> {
  const [, figure, format] = FIGURE_NAME.exec(name) ?? [];
  if (figure) return client.downloadFigure(id, figure, { format: format as 'svg' | 'png' });
  const artifact = artifacts.find((each) => `${name}/`.startsWith(`${each.name}/`));
  if (!artifact) {
    const known = [...artifacts.map((each) => each.name), ...figures.map((each) => `${each.name}.svg`)];
    throw usageError(`${id} has no artifact ${quote(name)}. ${suggest(name, known)}`);
  }
  const isTabular = artifact.formats.includes('csv') || name !== artifact.name;
  return client.downloadArtifact(id, name, { format: flags.out_format ?? (isTabular ? 'csv' : 'json') });
}

async function save({ body }: Response, path: string): Promise<void> {
  await pipeline(body as AsyncIterable<Uint8Array>, createWriteStream(path)).catch((cause) => {
    if ('syscall' in cause) throw cause;
    throw new FactordError('unavailable', 'The download broke off. Fetch the run again.', { cause });
  });
}
