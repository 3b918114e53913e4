/** Finds a file's format from its content and hands it to that format's reader. */
import type { Value } from '../data/value.js';
import { FactordError } from '../errors.js';
import { readContents } from './archive/contents.js';
import { decompress, untar, unzip } from './archive/unpack.js';
import { isMat5, readMat5 } from './binary/mat5.js';
import { NPY_MAGIC, readNpy, valueOfNpy } from './binary/npy.js';
import { readParquet } from './binary/parquet.js';
import { readHdf5 } from './hdf5/index.js';
import { isHdf5 } from './hdf5/library.js';
import { valueOfJson } from './json/forms.js';
import { fieldOf, isFields } from './json/nodes.js';
import { type Node, parseJsonValues } from './json/parser.js';
import { asKind } from './kinds.js';
import { checkLimit } from './limits.js';
import type { ReadOptions } from './options.js';
import { usable } from './parts.js';
import type { Reading } from './reading.js';
import { unreadable, unsupported } from './refusals.js';
import type { Source } from './source.js';
import { asUtf8 } from './text/encoding.js';
import { GCT_START, readGct } from './text/gct.js';
import { Grid } from './text/grid.js';
import { readGrid } from './text/index.js';
import { readMatrixMarket } from './text/matrix-market.js';
import { looksLikeSif, readSif } from './text/sif.js';

/** What labs also have and we do not read: the first bytes, what it is, and the way out. */
const FOREIGN: [start: string, what: string, wayOut: string][] = [
  ['\xd0\xcf\x11\xe0', 'an old or password-protected Excel workbook', 'Save it as an unprotected .xlsx, or as CSV'],
  ['\xfd7zXZ\0', 'compressed with xz', 'Use gzip, bzip2 or zip'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard', 'Use gzip, bzip2 or zip'],
  ['7z\xbc\xaf', 'a 7-Zip archive', 'Use zip or tar'],
  ['Rar!\x1a', 'a RAR archive', 'Use zip or tar'],
  ['X\n\0\0\0', 'an R object', 'Save it with write.csv or Matrix::writeMM'],
  ['RDX3\n', 'an R workspace', 'Save the data with write.csv or Matrix::writeMM'],
  ['\x80\x04\x95', 'a Python pickle, which is never loaded', 'Save the data as NPY, NPZ, Parquet or CSV'],
  ['\x80\x05\x95', 'a Python pickle, which is never loaded', 'Save the data as NPY, NPZ, Parquet or CSV'],
  ['ARROW1\0', 'an Arrow or Feather file', 'Save it as Parquet'],
  ['%PDF-', 'a PDF document', 'Upload the data as CSV or .xlsx'],
];

/** More than a bracket, with which a header may begin too: `[Ca2+],[Na+]`. */
const JSON_START = /^(\{\s*["}]|\[\s*([[\]{"]|(-?[\d.e+-]+|null|true|false|NaN|-?Infinity)\s*(,|\]\s*($|\[))))/i;

export async function readFile(source: Source, reading: Reading, depth = 0): Promise<Value> {
  checkLimit(reading.limits, 'maxNesting', depth);
  if (source.size === 0) throw unreadable('The file is empty. Check that it was saved and sent completely.');
  const bytes = source.read(0, 512);
  const start = bytes.toString('latin1');
  const readInner = (file: Source, chosen: Reading): Promise<Value> => readFile(file, chosen, depth + 1);

  const compression = start.startsWith('\x1f\x8b') ? 'gzip' : /^BZh[1-9](1AY&SY|.rE8P)/s.test(start) && 'bzip2';
  if (compression) {
    reading.noteCompression(compression);
    return readInner(await decompress(source, compression, reading), reading);
  }
  if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) {
    return readContents(source, 'zip', await unzip(source, reading), reading, readInner);
  }
  if (start.startsWith('ustar', 257) && start.includes('\0')) {
    return readContents(source, 'tar', await untar(source, reading), reading, readInner);
  }
  if (start.startsWith(NPY_MAGIC)) {
    reading.confirmFormat('npy');
    return asAsked(usable('The array', valueOfNpy(readNpy(source, reading.limits))), reading);
  }
  // PAR1 is also a gene, but no text goes on with the byte that opens a page header.
  if (start.startsWith('PAR1\x15')) {
    reading.confirmFormat('parquet');
    return asAsked(await readParquet(source, reading), reading);
  }
  if (isMat5(bytes)) {
    reading.confirmFormat('mat');
    return readMat5(source, reading);
  }
  if (isHdf5(source)) return readHdf5(source, reading);
  const foreign = FOREIGN.find(([magic]) => start.startsWith(magic));
  if (foreign) throw unsupported(`The file is ${foreign[1]}. ${foreign[2]}.`);
  return readText(await asUtf8(source, reading), reading);
}

/** Columns of cells are a matrix unless the user said otherwise. */
function asAsked(value: Value, reading: Reading): Value {
  const isMatrixMeant = reading.kind !== 'table' && reading.kind !== 'graph';
  return value.kind === 'table' && isMatrixMeant ? asKind(value, 'matrix', reading) : value;
}

function readText(source: Source, reading: Reading): Value {
  const format = reading.decide('format', () => textFormat(source));
  if (format === 'csv') return readGrid(new Grid(source, reading));
  if (format === 'mtx') return readMatrixMarket(source, reading);
  if (format === 'gct') return readGct(source, reading);
  if (format === 'sif') return readSif(source, reading);
  if (format !== 'json' && format !== 'jsonl') {
    throw new FactordError('invalid_request', `format is ${format}, but the file is text. Leave the option out.`);
  }
  const nodes = parseJsonValues(source, reading.limits);
  const isLines = nodes.length !== 1 || reading.option('format') === 'jsonl' || isLoneRecord(nodes[0], source);
  if (isLines && reading.option('format') === 'json')
    throw unreadable(`The file holds ${nodes.length} JSON values. Pass format=jsonl.`);
  reading.detected.format = isLines ? 'jsonl' : 'json';
  const value = valueOfJson(isLines ? nodes : nodes[0], reading);
  // Our own form of a table says what it is.
  return !isLines && fieldOf(nodes[0], 'rows') ? value : asAsked(value, reading);
}

function isLoneRecord(node: Node, source: Source): boolean {
  return (
    source.hasExtension('jsonl', 'ndjson') &&
    isFields(node) &&
    [...node.values()].some((cell) => typeof cell !== 'object')
  );
}

function textFormat(source: Source): NonNullable<ReadOptions['format']> {
  const start = source.read(0, 4096).toString().trimStart();
  if (/^%+matrixmarket/i.test(start)) return 'mtx';
  if (GCT_START.test(start)) return 'gct';
  if (JSON_START.test(start)) return 'json';
  if (/^[[{]/.test(start) && source.hasExtension('json', 'jsonl', 'ndjson')) return 'json';
  if (/^<(!doctype|html|\?xml)/i.test(start)) {
    throw unsupported(
      'The file is a web page or XML, perhaps saved in place of a download. Upload the data file itself.',
    );
  }
  return source.hasExtension('sif') || looksLikeSif(start) ? 'sif' : 'csv';
}
