/** Cytoscape's simple interaction format: a node alone, or a node, a relation and one or more other nodes. */
import type { Graph } from '../../data/value.js';
import { quote } from '../../wording.js';
import { GraphBuilder } from '../graph.js';
import type { Reading } from '../reading.js';
import { unreadable } from '../refusals.js';
import type { Source } from '../source.js';
import { Lines, TAB } from './lines.js';
import { looksLikeComment } from './preamble.js';
import { DELIMITERS, isEmptyRow, QUOTES, takeRow } from './rows.js';

const RELATION = /^(pp|pd|pr|rc|cr|gl|pm|mp|interacts([ _-]with)?|in-complex-with|controls-[a-z-]+)$/;

/** For a file whose name does not tell: most of its lines name a known relation second. */
export function looksLikeSif(start: string): boolean {
  const lines = start.split(/[\r\n]+/, 20).map((line) => line.trim().split(line.includes('\t') ? '\t' : / +/));
  const related = lines.filter((words) => words.length > 1);
  return related.filter((words) => words.length > 2 && RELATION.test(words[1])).length > related.length / 2;
}

export function readSif(source: Source, reading: Reading): Graph {
  // In a file with tabs, names may hold spaces.
  const delimiter = reading.decide('delimiter', () => (source.read(0, 2 ** 20).includes(TAB) ? 'tab' : 'space'));
  const dialect = { delimiter: DELIMITERS[delimiter], quote: QUOTES.double };
  const builder = new GraphBuilder(reading);
  for (const lines = new Lines(source, reading.limits); lines.hasMore(); ) {
    const row = takeRow(lines, dialect);
    if (isEmptyRow(row) || looksLikeComment(row) || row.cells[1] === 'INTERACTION_TYPE') continue;
    // Text pasted from a web page has non-breaking spaces between its words.
    const words = delimiter === 'space' ? row.cells.flatMap((cell) => cell.split('\u00a0')) : row.cells;
    const [node, relation, ...others] = words.filter(Boolean);
    if (relation !== undefined && others.length === 0) {
      throw unreadable(
        `Line ${row.line}: ${quote(node)} and ${quote(relation)} need a third name, as in "a pp b". ` +
          'Pass format=csv if the file lists pairs.',
      );
    }
    builder.addNode(node);
    for (const other of others) builder.addEdge(node, other, 1);
  }
  return builder.build();
}
