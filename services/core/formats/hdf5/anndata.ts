/** AnnData's .h5ad and MuData's .h5mu. Parts are named by their paths; `uns` is left out. */
import { selectColumns, selectRows } from '../../data/rearrange.js';
import { type LabelledArray, type Labels, selectLabels, type Value } from '../../data/value.js';
import { quote } from '../../wording.js';
import { type Part, readParts, unusable } from '../parts.js';
import type { Reading } from '../reading.js';
import { damaged } from '../refusals.js';
import { isArray, readArray } from './arrays.js';
import { type DataFrame, isDataFrame, readDataFrame, tableOfFrame } from './data-frame.js';
import { attribute, type Group, isDataset, type Member, memberOf, membersOf, readIndices } from './members.js';

/** The positions of a modality's cells in the order that they are wanted in; undefined keeps theirs. */
type CellOrder = ArrayLike<number> | undefined;

export function readAnnData(root: Group, reading: Reading): Promise<Value> {
  return readParts(annDataParts(root, undefined, reading), reading, 'X');
}

/** Each modality's X is a part under its name, and the rest of it lies below: `rna`, `rna/var`. */
export function readMuData(root: Group, reading: Reading): Promise<Value> {
  const shared = annDataParts(root, undefined, reading).filter(({ name }) => !isMask(root, name));
  const own = modalities(root).flatMap(([modality, group]) =>
    annDataParts(group, cellOrder(root, modality, reading), reading).map(({ name, read }) => ({
      name: name === 'X' ? modality : `${modality}/${name}`,
      read,
    })),
  );
  const [only, second] = modalities(root);
  return readParts([...own, ...shared], reading, second ? '' : (only?.[0] ?? ''));
}

/** MuData notes under each modality's name which cells and features it has. */
function isMask(root: Group, path: string): boolean {
  return /^(obs|var)m\//.test(path) && memberOf(memberOf(root, 'mod'), path.slice('obsm/'.length)) !== undefined;
}

function modalities(root: Group): [string, Member][] {
  const group = memberOf(root, 'mod');
  const members = membersOf(group).sort(([a], [b]) => (a < b ? -1 : 1));
  const order = group ? attribute(group, 'mod-order').map(String) : [];
  if (!members.every(([name]) => order.includes(name))) return members;
  return members.sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
}

/** Cells take the order of the file's own `obs`, so that row i is the same cell in every modality. */
function cellOrder(root: Group, modality: string, reading: Reading): CellOrder {
  const map = memberOf(memberOf(root, 'obsmap'), modality);
  if (!isDataset(map) || Number(attribute(root, 'axis')[0] ?? 0) !== 0) return undefined;
  const rows = readIndices(map, reading.limits);
  const present = rows.filter((row) => row > 0).map((row) => row - 1);
  if (present.length < rows.length) {
    const absent = rows.length - present.length;
    reading.warn('absent_cells', `Modality ${quote(modality)} lacks ${absent} of the file's ${rows.length} cells.`);
  }
  return present.every((row, k) => row === k) ? undefined : present;
}

function annDataParts(group: Member, order: CellOrder, reading: Reading): Part[] {
  const raw = memberOf(group, 'raw');
  const [obs, variables, rawVariables] = [memberOf(group, 'obs'), memberOf(group, 'var'), memberOf(raw, 'var')].map(
    (frame) => frame && readDataFrame(frame, reading.limits),
  );
  if (order && !isPermutation(order, obs?.index.length ?? 0)) {
    throw damaged('HDF5', `the map of the cells of ${quote(group.path)} does not fit them`);
  }
  const [cells, features] = [obs?.index ?? null, variables?.index ?? null];
  const tableOf = (frame: DataFrame, rows: CellOrder): Value => tableOfFrame(rows ? reorderFrame(frame, rows) : frame);
  const partOf = (name: string, member: Member | undefined, axes: Labels[]): Part[] => {
    if (!member) return [];
    const read: Part['read'] = () => {
      const rows = axes[0] === cells ? order : undefined;
      if (isDataFrame(member) && !isDataset(member)) return tableOf(readDataFrame(member, reading.limits), rows);
      if (!isArray(member)) return unusable('is not an array of integers, float32 or float64');
      const array = withAxes(readArray(member, reading.limits), axes, member.path);
      return rows ? reorderArray(array, rows, axes[1] === cells) : array;
    };
    return [{ name, read }];
  };
  const partsIn = (name: string, axes: Labels[]): Part[] =>
    membersOf(memberOf(group, name)).flatMap(([key, member]) => partOf(`${name}/${key}`, member, axes));
  const framePart = (name: string, frame: DataFrame | undefined, rows?: CellOrder): Part[] =>
    frame ? [{ name, read: () => tableOf(frame, rows) }] : [];
  return [
    ...partOf('X', memberOf(group, 'X'), [cells, features]),
    ...partsIn('layers', [cells, features]),
    ...framePart('obs', obs, order),
    ...framePart('var', variables),
    ...partsIn('obsm', [cells]),
    ...partsIn('varm', [features]),
    ...partsIn('obsp', [cells, cells]),
    ...partsIn('varp', [features, features]),
    ...partOf('raw/X', memberOf(raw, 'X'), [cells, rawVariables?.index ?? null]),
    ...framePart('raw/var', rawVariables),
  ];
}

function isPermutation(order: ArrayLike<number>, length: number): boolean {
  return (
    order.length === length &&
    Uint32Array.from(order)
      .sort()
      .every((row, k) => row === k)
  );
}

function withAxes(array: LabelledArray, axes: Labels[], path: string): LabelledArray {
  if (axes.some((labels, axis) => labels && labels.length !== array.shape[axis])) {
    throw damaged('HDF5', `${quote(path)} has shape ${array.shape.join(' x ')}, which does not fit obs and var`);
  }
  return { ...array, labels: array.shape.map((_, axis) => axes[axis] ?? null) };
}

function reorderFrame({ index, columns }: DataFrame, rows: ArrayLike<number>): DataFrame {
  const pick = <T>(values: readonly T[]): T[] => Array.from(rows, (row) => values[row]);
  return { index: pick(index), columns: columns.map(({ name, values }) => ({ name, values: pick(values) })) };
}

function reorderArray(array: LabelledArray, rows: ArrayLike<number>, isCellByCell: boolean): LabelledArray {
  const data = selectRows(array.data, rows);
  const labels = array.labels.map((axis, k) => (k === 0 || isCellByCell ? selectLabels(axis, rows) : axis));
  return { ...array, data: isCellByCell ? selectColumns(data, rows) : data, labels };
}
