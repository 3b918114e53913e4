import type { Matrix } from '../../../core/data/matrix.js';
import { selectColumns, selectRows } from '../../../core/data/rearrange.js';
import { summarize } from '../../../core/data/summary.js';
import { type LabelledArray, labelled, labelsOrPositions, selectLabels } from '../../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../../core/errors.js';
import type { Context } from '../../contract/context.js';
import type { Lines } from '../../numerics/statistics/lines.js';

/** The matrix as far as it is prepared, with the record of how. A `step` is the name of a parameter. */
export class Draft {
  readonly changes: { step: string; change: string; rows: number; columns: number }[] = [];
  readonly dropped: { axis: Lines; label: string; step: string }[] = [];

  constructor(
    public array: LabelledArray,
    readonly context: Context,
  ) {}

  get X(): Matrix {
    return this.array.data;
  }

  labels(lines: Lines): readonly string[] {
    return labelsOrPositions(this.array, lines === 'rows' ? 0 : 1);
  }

  record(step: string, change: string): void {
    this.changes.push({ step, change, rows: this.X.rows, columns: this.X.cols });
  }

  /** Takes new values for the same cells. */
  replace(step: string, X: Matrix, change: string): void {
    this.array = { ...this.array, data: X };
    this.record(step, change);
  }

  /** Drops the lines that fail `test`; `reason` completes "Dropped 3 of 10 rows …". */
  keep(step: string, lines: Lines, test: (line: number) => boolean, reason: string): void {
    const labels = this.labels(lines);
    const kept: number[] = [];
    for (const [line, label] of labels.entries()) {
      if (test(line)) kept.push(line);
      else this.dropped.push({ axis: lines, label, step });
    }
    if (kept.length === 0) throw invalidParameter(`params.${step} drops all ${labels.length} ${lines}. Loosen it.`);
    if (kept.length < labels.length) {
      const [rowLabels, columnLabels] = this.array.labels;
      this.array =
        lines === 'rows'
          ? labelled(selectRows(this.X, kept), selectLabels(labels, kept), columnLabels)
          : labelled(selectColumns(this.X, kept), rowLabels, selectLabels(labels, kept));
    }
    this.record(step, `Dropped ${labels.length - kept.length} of ${labels.length} ${lines} ${reason}.`);
  }

  requireNonNegative(step: string): void {
    const summary = summarize(this.array);
    if (summary.kind !== 'matrix' || !summary.firstNegative) return;
    const { value, where } = summary.firstNegative;
    throw invalidInput(
      `params.${step} needs non-negative values; found ${value} at ${where} of what the earlier steps left. ` +
        'Set params.negatives to "clip" or "shift", without params.center.',
    );
  }
}
