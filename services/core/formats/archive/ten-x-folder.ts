import type { Collection } from '../../data/value.js';
import type { Reading } from '../reading.js';
import type { Source } from '../source.js';
import { tenXCollection } from '../ten-x.js';
import { asUtf8 } from '../text/encoding.js';
import { Lines } from '../text/lines.js';
import { readMatrixMarket } from '../text/matrix-market.js';
import { decompress } from './unpack.js';

export interface TenXFolder {
  /** The folder, and any prefix that the three files share, as GEO's `GSM123_` is. */
  name: string;
  files: [matrix: Source, features: Source, barcodes: Source];
}

export function findTenXFolders(files: readonly Source[]): TenXFolder[] {
  return files.flatMap((matrix) => {
    const prefix = /^(.*)matrix\.mtx(\.gz)?$/.exec(matrix.name)?.[1];
    if (prefix === undefined) return [];
    const find = (pattern: RegExp): Source | undefined =>
      files.find(({ name }) => name.startsWith(prefix) && pattern.test(name.slice(prefix.length)));
    const [features, barcodes] = [find(/^((features|genes)\.tsv|peaks\.bed)(\.gz)?$/), find(/^barcodes\.tsv(\.gz)?$/)];
    const name = prefix.replace(/[/_.-]+$/, '') || 'matrix';
    return features && barcodes ? [{ name, files: [matrix, features, barcodes] } satisfies TenXFolder] : [];
  });
}

export async function readTenXFolder({ files }: TenXFolder, reading: Reading): Promise<Collection> {
  reading.confirmFormat('10x');
  const plain: Source[] = [];
  for (const file of files) {
    const isPacked = file.read(0, 2).toString('hex') === '1f8b';
    plain.push(await asUtf8(isPacked ? await decompress(file, 'gzip', reading) : file, reading));
  }
  const [features, barcodes] = plain.slice(1).map((file) => rowsOf(file, reading));
  const isPeaks = files[1].name.includes('peaks.bed');
  const ids = features.map(([id, start, end]) => (isPeaks ? `${id}:${start}-${end}` : id));
  const names = isPeaks ? ids : features.map(([id, name]) => name || id);
  const types = !isPeaks && features.every((row) => row[2]) ? features.map((row) => row[2]) : undefined;
  return tenXCollection(
    readMatrixMarket(plain[0], reading).data,
    { ids, names, types },
    barcodes.map(([code]) => code),
  );
}

function rowsOf(file: Source, { limits }: Reading): string[][] {
  const rows: string[][] = [];
  for (const lines = new Lines(file, limits); lines.hasMore(); ) {
    const line = lines.takeLine().trim();
    if (line !== '') rows.push(line.split('\t'));
  }
  return rows;
}
