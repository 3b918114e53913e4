/** A text table as a graph: a list of edges, or an adjacency matrix. */
import type { Graph, LabelledArray } from '../../data/value.js';
import { quote } from '../../wording.js';
import { describeColumn, patternOf } from '../columns.js';
import { findEdgeColumns, GraphBuilder, SOURCE_NAME, TARGET_NAME } from '../graph.js';
import { ambiguous, unreadable } from '../refusals.js';
import { isMissing, isNumber, isWord, parseNumber } from './cells.js';
import { findDecimalMark } from './decimal-mark.js';
import type { Grid } from './grid.js';
import { countLines } from './lines.js';
import { readMatrix } from './matrix.js';
import { detectMatrixLayout, headerNames } from './matrix-layout.js';
import type { Row } from './rows.js';

const NODE_HEADING =
  /^(node|vertex|gene|protein|id|user|name|symbol|interactor|item|tf|regulator|parent|child|in|out|v|x|y)[ _.-]?([12ab]|id)?$/i;

const EDGE_DATA = /^\{(|'.*)\}$/;

export function readGraph(grid: Grid): Graph | LabelledArray {
  if (grid.sample.every(({ cells }) => EDGE_DATA.test(cells.slice(2).join(' ')))) return readNetworkX(grid);
  const layout = grid.reading.decide('graph_layout', () => (isAdjacency(grid) ? 'adjacency' : 'edges'));
  return layout === 'edges' ? readEdges(grid) : readMatrix(grid, detectMatrixLayout(grid));
}

/** NetworkX ends each line in a Python dictionary: `a b {'weight': 2}`. */
function readNetworkX(grid: Grid): Graph {
  const builder = new GraphBuilder(grid.reading);
  for (const { line, cells } of grid.rows(false)) {
    const data = cells.slice(2).join(' ');
    const weight = parseNumber(/'weight': (?:np\.\w+\()?([^,)}]*)/.exec(data)?.[1] ?? '1', 'point');
    if (!EDGE_DATA.test(data) || weight === undefined) {
      throw unreadable(`Line ${line} must be like "a b {'weight': 2}"; found ${quote(cells.join(' '))}.`);
    }
    builder.addEdge(cells[0], cells[1], weight);
  }
  return builder.build();
}

function isAdjacency({ sample, width, source }: Grid): boolean {
  const [first, ...body] = sample;
  if (body.length === 0 || body.some(({ cells }) => cells.slice(1, 100).some(isWord))) return false;
  const names = new Set(first.cells.slice(1 - width));
  const isNumeric = first.cells.length === width && first.cells.every(isNumber);
  if (!isNumeric && width > 2 && body.length < width && body.every(({ cells }) => names.has(cells[0]))) return true;
  if (width > 3) return sample.length <= width + 1 && countLines(source) >= width - 1 && countLines(source) < 3 * width;
  if (!isNumeric || sample.length !== width || sample.some(({ cells }) => cells.length !== width)) return false;
  // Two or three edges make a square too, but hardly a symmetric one with the same number all along its diagonal.
  const A = sample.map(({ cells }) => cells.map(Number));
  const isSymmetric = A.every((row, i) => row.every((value, j) => value === A[j][i]));
  const hasDiagonal = (value: number): boolean => A.every((row, i) => row[i] === value);
  return (hasDiagonal(0) && (width === 3 || isSymmetric)) || (width === 3 && isSymmetric && hasDiagonal(A[0][0]));
}

function readEdges(grid: Grid): Graph {
  const { reading, sample, width, commentNames } = grid;
  const hasHeader = reading.decide('header', () => isEdgeHeader(grid));
  const names = hasHeader ? headerNames(grid, sample[0]) : (commentNames ?? []);
  const body = sample.slice(Number(hasHeader));
  const holdsNumbers = (j: number): boolean => body.some(({ cells }) => isNumber(cells[j]?.trim() ?? ''));
  const { source, target, weight } = findEdgeColumns(names, width, holdsNumbers, reading);
  const mark = weight === undefined ? 'point' : (findDecimalMark(grid, hasHeader, [weight]) ?? 'point');
  const fault = ({ line }: Row, j: number, what: string): Error =>
    unreadable(`Line ${line}, ${describeColumn(grid.margin + j, names[j])}: ${what}`);
  const weightOf = (row: Row, j: number): number => {
    const value = parseNumber(row.cells[j].trim(), mark);
    if (value !== undefined) return value;
    const what = isMissing(row.cells[j]) ? 'the weight is missing' : `${quote(row.cells[j])} is not a number`;
    throw fault(row, j, `${what}. Correct it, or pass weight_column=none to give each edge weight 1.`);
  };
  const nodeOf = (row: Row, j: number): string => {
    if (row.cells[j] === '') throw fault(row, j, 'the edge lacks a node. Name it, or remove the line.');
    // A data frame of floats writes node 7 as 7.0, and savetxt as 7.000e+00.
    const text = row.cells[j];
    const isFloat = /^\d+\.(0+|\d+e\+\d\d)$/.test(text) && Number.isInteger(Number(text));
    return isFloat && !row.quoted[j] ? String(Number(text)) : text;
  };
  const builder = new GraphBuilder(reading);
  for (const row of grid.rows(hasHeader)) {
    if (row.cells.length !== width) throw grid.wrongWidth(row);
    builder.addEdge(nodeOf(row, source), nodeOf(row, target), weight === undefined ? 1 : weightOf(row, weight));
  }
  return builder.build();
}

function isEdgeHeader({ sample: [first, ...body], width, commentNames }: Grid): boolean {
  const { cells } = first;
  if (cells.length < width) return cells.every(isWord);
  const isAboveNumbers = (j: number): boolean => body.length > 0 && body.every((row) => !isWord(row.cells[j] ?? ''));
  if (cells[0] === '' || cells.some((cell, j) => isWord(cell) && isAboveNumbers(j))) return true;
  if (cells.some((cell) => SOURCE_NAME.test(cell)) && cells.some((cell) => TARGET_NAME.test(cell))) return true;
  if (commentNames || cells.some(isNumber) || body.length === 0) return false;
  const ends = cells.slice(0, 2);
  const patterns = new Set(body.flatMap((row) => row.cells.slice(0, 2).map(patternOf)));
  if (ends.some((name) => patterns.has(patternOf(name)))) return false;
  if (ends.every((name) => NODE_HEADING.test(name) || TARGET_NAME.test(name))) return true;
  // Gene symbols below a row of them: the same case throughout is data.
  const isUpperCase = (name: string): boolean => name === name.toUpperCase();
  if (body.every((row) => isUpperCase(row.cells[0]))) return !ends.every(isUpperCase);
  throw ambiguous(
    `Line ${first.line} may be the header or an edge: ${quote(ends[0])} and ${quote(ends[1])} do not recur in the ` +
      'rows below it. Pass header=true or header=false.',
  );
}
