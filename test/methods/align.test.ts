import { describe, expect, test } from 'vitest';
import { labelledVector, table } from '../../services/core/data/value.js';
import { align, axisOfLabels, reportAlignment, requirePartners } from '../../services/solver/methods/shared/align.js';
import { columnLabels, columnNumbers, sampleColumn } from '../../services/solver/methods/shared/columns.js';

const left = (...labels) => axisOfLabels(labels, 'inputs.X');
const right = (...labels) => axisOfLabels(labels, 'inputs.labels');
const bare = (length) => ({ name: 'inputs.X', length, labels: null });

function warningsOf(alignment, fates) {
  const warnings = [];
  reportAlignment({ warn: (code, message) => warnings.push(`${code}: ${message}`) }, alignment, fates);
  return warnings;
}

describe('align', () => {
  test('pairs labels and reports the rest', () => {
    const alignment = align(left('a', '__proto__', 'c'), right('c', 'z', '__proto__'));
    expect(alignment).toMatchObject({ inLeft: [1, 2], inRight: [2, 0], onlyLeft: ['a'], onlyRight: ['z'] });
    expect([...alignment.partners]).toEqual([-1, 2, 0]);
    expect(warningsOf(alignment, { right: null })).toEqual([
      'unmatched_labels: No match in inputs.labels for 1 of the 3 labels of inputs.X ("a"): left out.',
    ]);
    expect(() => requirePartners(alignment)).toThrow(/"a"/);
  });

  test('an axis without labels goes by position', () => {
    expect([...align(bare(3), right('2', '0')).partners]).toEqual([1, -1, 0]);
    const inOrder = align(bare(2), right('q', 'p'));
    expect(inOrder.inRight).toEqual([0, 1]);
    expect(warningsOf(inOrder)[0]).toMatch(/^matched_by_position/);
    expect(warningsOf(align(bare(2), bare(2)))).toEqual([]);
  });

  test('refuses what cannot be matched', () => {
    expect(() => align(bare(3), right('q', 'p'))).toThrow(/same length/);
    expect(() => align(left('a'), right('A'))).toThrow(/No label of inputs.X \("a"\).*"A"/);
    expect(() => align(left('a'), right('a', 'a'))).toThrow(/repeat in inputs.labels: "a"/);
  });
});

describe('columns', () => {
  const people = table({ id: [7, 8], age: ['41.5', null], label: [1, ' '] });

  test('a vector and a table give ids and values alike', () => {
    const vector = sampleColumn(labelledVector([1, Number.NaN], ['7', '8']), 'v');
    for (const { axis, column } of [vector, sampleColumn(people, 't', { usualNames: ['label'] })]) {
      expect([axis.labels, columnLabels(column)]).toEqual([
        ['7', '8'],
        ['1', null],
      ]);
    }
    expect(sampleColumn(labelledVector([1, 2]), 'v').axis.labels).toBeNull();
  });

  test('names the column or cell at fault', () => {
    expect(() => sampleColumn(people, 't', { parameter: 'params.column' })).toThrow(/"age", "label".*params.column/);
    expect(() => sampleColumn(people, 't', { column: 'Age' })).toThrow(/Did you mean "age"/);
    expect([...columnNumbers(people.columns[1], 't', { missing: true })]).toEqual([41.5, Number.NaN]);
    expect(() => columnNumbers(people.columns[1], 't')).toThrow(/column "age", row 2.*empty/);
    expect(() => columnNumbers({ name: 'x', values: ['old'] }, 't', { missing: true })).toThrow(/found "old"/);
  });
});
