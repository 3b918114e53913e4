/** Matching samples or features across inputs by their labels. `columns.ts` reads the values to go with them. */
import type { LabelledArray, Labels } from '../../../core/data/value.js';
import { invalidInput } from '../../../core/errors.js';
import { listSome } from '../../../core/wording.js';
import type { Context } from '../../contract/context.js';

export interface Axis {
  /** As messages name it: `inputs.labels`, `the rows of inputs.X`. */
  name: string;
  length: number;
  labels: Labels;
}

export interface Alignment {
  left: Axis;
  right: Axis;
  by: 'label' | 'position';
  /** For each position on the left, its partner on the right, or −1. */
  partners: Int32Array;
  /** The pairs, in the order of the left: `inLeft[t]` goes with `inRight[t]`. */
  inLeft: number[];
  inRight: number[];
  onlyLeft: string[];
  onlyRight: string[];
}

/** An axis of the input `field`, such as `inputs.X`. */
export function axisOf(array: LabelledArray, axis: number, field: string): Axis {
  const lines = array.shape.length === 2 ? `the ${axis === 0 ? 'rows' : 'columns'}` : `axis ${axis + 1}`;
  const name = array.shape.length === 1 ? field : `${lines} of ${field}`;
  return { name, length: array.shape[axis], labels: array.labels[axis] ?? null };
}

export function axisOfLabels(labels: readonly string[], name: string): Axis {
  return { name, length: labels.length, labels };
}

/**
 * Pairs equal labels, and refuses repeated labels and axes that share none. An axis without labels goes by its 0-based
 * positions: as labels if those of the other axis are such positions, and otherwise in order.
 */
export function align(left: Axis, right: Axis): Alignment {
  const byLabel = (left.labels && right.labels) || pointsInto(left, right) || pointsInto(right, left);
  if (!byLabel) return alignInOrder(left, right);
  const [leftPositions, rightPositions] = [positionsByLabel(left), positionsByLabel(right)];
  const [leftLabels, rightLabels] = [[...leftPositions.keys()], [...rightPositions.keys()]];
  const partners = Int32Array.from(leftLabels, (label) => rightPositions.get(label) ?? -1);
  const inLeft = [...partners.keys()].filter((i) => partners[i] >= 0);
  if (inLeft.length === 0) {
    throw invalidInput(
      `No label of ${left.name} (${listSome(leftLabels, 3)}) is among those of ${right.name} ` +
        `(${listSome(rightLabels, 3)}). Spell them alike, and check that neither input is transposed.`,
    );
  }
  const inRight = inLeft.map((i) => partners[i]);
  const onlyLeft = leftLabels.filter((label) => !rightPositions.has(label));
  const onlyRight = rightLabels.filter((label) => !leftPositions.has(label));
  return { left, right, by: 'label', partners, inLeft, inRight, onlyLeft, onlyRight };
}

/** Warns of labels without a partner. `fates` completes "…: `left out`" for each side; null keeps that side quiet. */
export function reportAlignment(
  context: Pick<Context, 'warn'>,
  { left, right, by, onlyLeft, onlyRight }: Alignment,
  fates: { left?: string | null; right?: string | null } = {},
): void {
  const report = (axis: Axis, other: Axis, only: string[], fate: string | null = 'left out'): void => {
    if (only.length === 0 || fate === null) return;
    const count = `${only.length} of the ${axis.length} labels of ${axis.name}`;
    context.warn('unmatched_labels', `No match in ${other.name} for ${count} (${listSome(only)}): ${fate}.`);
  };
  report(left, right, onlyLeft, fates.left);
  report(right, left, onlyRight, fates.right);
  if (by === 'position' && (left.labels || right.labels)) {
    const [bare, other] = left.labels ? [right, left] : [left, right];
    context.warn(
      'matched_by_position',
      `There are no labels on ${bare.name}, so the order of ${other.name} is assumed.`,
    );
  }
}

/** Refuses an alignment that leaves something on the left without a partner. */
export function requirePartners({ left, right, onlyLeft }: Alignment): void {
  if (onlyLeft.length === 0) return;
  throw invalidInput(
    `No match in ${right.name} for ${onlyLeft.length} of the ${left.length} labels of ${left.name}: ` +
      `${listSome(onlyLeft)}. Add them to the one or remove them from the other.`,
  );
}

/** The position of each label, which must not repeat. */
export function positionsByLabel({ name, length, labels }: Axis): Map<string, number> {
  const positions = new Map<string, number>();
  const repeated = new Set<string>();
  for (let i = 0; i < length; i++) {
    const label = labels?.[i] ?? String(i);
    if (positions.has(label)) repeated.add(label);
    positions.set(label, i);
  }
  if (repeated.size === 0) return positions;
  throw invalidInput(
    `Labels repeat in ${name}: ${listSome([...repeated])}. Make them unique, so that they can be matched.`,
  );
}

/** Whether the labels of `axis` are distinct 0-based positions on the unlabelled `other`. */
function pointsInto({ labels }: Axis, other: Axis): boolean {
  const isPosition = (label: string): boolean => /^(0|[1-9]\d*)$/.test(label) && Number(label) < other.length;
  return !other.labels && !!labels?.every(isPosition) && new Set(labels).size === labels.length;
}

function alignInOrder(left: Axis, right: Axis): Alignment {
  if (left.length !== right.length) {
    throw invalidInput(
      `Cannot match ${left.name} (${left.length}) with ${right.name} (${right.length}): ` +
        'give both labels, or the same length and order.',
    );
  }
  const all = Array.from({ length: left.length }, (_, i) => i);
  return {
    left,
    right,
    by: 'position',
    partners: Int32Array.from(all),
    inLeft: all,
    inRight: all,
    onlyLeft: [],
    onlyRight: [],
  };
}
