import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { toRows } from '../../services/core/data/matrix.js';
import { readDataset, writeValue } from '../../services/core/formats/index.js';

export const folder = mkdtempSync(join(tmpdir(), 'factord-formats-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;

/** Reads text or bytes as an upload. */
export async function read(content, request = {}) {
  const path = join(folder, `upload-${files++}`);
  writeFileSync(path, content);
  try {
    return await readDataset(path, { scratchFolder: folder, ...request });
  } finally {
    rmSync(path);
  }
}

export async function gather(chunks) {
  const pieces = [];
  for await (const chunk of chunks) pieces.push(chunk);
  return Buffer.concat(pieces);
}

export const write = (value, format) => gather(writeValue(value, format).chunks);

/** A value as plain lists, for comparing with what a person would write down. */
export function plain(value) {
  switch (value.kind) {
    case 'matrix':
      return { values: toRows(value.data), rows: value.labels[0], columns: value.labels[1] ?? null };
    case 'graph':
      return { nodes: value.nodes, adjacency: toRows(value.adjacency), directed: value.directed };
    case 'table':
      return Object.fromEntries(value.columns.map(({ name, values }) => [name, values]));
    default:
      return Object.fromEntries(value.parts.map(({ name, value: part }) => [name, plain(part)]));
  }
}

export const readPlain = async (content, request = {}) => plain((await read(content, request)).value);

export const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** The error that reading must end in. */
export async function refusal(content, request = {}) {
  const outcome = await read(content, request).catch((error) => error);
  if (outcome.name !== 'FactordError')
    throw new Error(`Not refused: ${outcome.stack ?? JSON.stringify(plain(outcome.value))}`);
  return outcome;
}
