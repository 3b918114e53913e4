import { matrixOfGraph } from '../../data/convert.js';
import type { Value } from '../../data/value.js';
import { listSome, quote } from '../../wording.js';
import { unsupported } from '../refusals.js';
import { type Chunks, textChunks } from './chunks.js';
import { arrayLines, tableLines } from './delimited.js';
import { edgeTable } from './edges.js';
import { jsonPieces } from './json.js';
import { matrixMarketLines } from './matrix-market.js';
import { arrayNpzChunks, graphNpzChunks, npyChunks } from './numpy.js';
import { arrayParquetChunks, tableParquetChunks } from './parquet.js';

export interface Written {
  mediaType: string;
  /** Without the dot. */
  extension: string;
  chunks: Chunks;
}

type Kind = Value['kind'];
type Format = { mediaType: string } & { [K in Kind]?: (value: Value & { kind: K }) => Chunks };

const json = (value: Value): Chunks => textChunks(jsonPieces(value));

function delimited(mediaType: string, delimiter: string): Format {
  return {
    mediaType: `${mediaType}; charset=utf-8`,
    matrix: (array) => textChunks(arrayLines(array, delimiter)),
    table: (table) => textChunks(tableLines(table, delimiter)),
    graph: (graph) => textChunks(tableLines(edgeTable(graph), delimiter)),
  };
}

const FORMATS: Record<string, Format> = {
  json: { mediaType: 'application/json', matrix: json, table: json, graph: json, collection: json, document: json },
  csv: delimited('text/csv', ','),
  tsv: delimited('text/tab-separated-values', '\t'),
  npy: { mediaType: 'application/octet-stream', matrix: npyChunks, graph: (graph) => npyChunks(matrixOfGraph(graph)) },
  npz: { mediaType: 'application/zip', matrix: arrayNpzChunks, graph: graphNpzChunks },
  mtx: {
    mediaType: 'text/plain; charset=utf-8',
    matrix: ({ data }) => textChunks(matrixMarketLines(data)),
    graph: ({ adjacency }) => textChunks(matrixMarketLines(adjacency)),
  },
  parquet: {
    mediaType: 'application/vnd.apache.parquet',
    matrix: arrayParquetChunks,
    table: tableParquetChunks,
    graph: (graph) => tableParquetChunks(edgeTable(graph)),
  },
};

/** The formats that a kind of value can be written in, `json` first. Given a document itself, its renditions too. */
export function formatsFor(subject: Kind | Value): string[] {
  if (typeof subject === 'string') return Object.keys(FORMATS).filter((name) => FORMATS[name][subject]);
  const renditions = subject.kind === 'document' ? Object.keys(subject.renditions ?? {}) : [];
  return [...new Set([...formatsFor(subject.kind), ...renditions])];
}

/** Refuses a wrong format at once; the writing happens as `chunks` is read. */
export function writeValue(value: Value, format: string): Written {
  const formats = formatsFor(value);
  if (!formats.includes(format)) {
    throw unsupported(`A ${value.kind} cannot be written as ${quote(format)}. Choose from ${listSome(formats, 20)}.`);
  }
  if (value.kind === 'document' && value.renditions && format !== 'json') {
    const { mediaType, text } = value.renditions[format];
    return { mediaType, extension: format, chunks: textChunks([text]) };
  }
  const write = FORMATS[format][value.kind] as (value: Value) => Chunks;
  return { mediaType: FORMATS[format].mediaType, extension: format, chunks: write(value) };
}
