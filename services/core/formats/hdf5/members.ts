/** The groups, datasets and attributes of an open HDF5 file. */
import type { Dataset, Entity, Group } from 'h5wasm/node';
import { type Floats, floats, type Precision } from '../../data/matrix.js';
import { quote } from '../../wording.js';
import { checkLimit, type ReadLimits, sizeOf } from '../limits.js';
import { damaged, unreadable, unsupported } from '../refusals.js';

export type { Dataset, Group };
export type Member = Dataset | Group;

const TYPE_CLASS = { integer: 0, float: 1, string: 3, compound: 6, enumeration: 8 };
/** Deflate, shuffle, Fletcher-32, szip, n-bit and scale-offset. Higher numbers are plug-ins. */
const LAST_BUILT_IN_FILTER = 6;
const SLAB_VALUES = 2 ** 22;

export const isGroup = (entity: Entity | null | undefined): entity is Group => hasType(entity, 'Group');
export const isDataset = (entity: Entity | null | undefined): entity is Dataset => hasType(entity, 'Dataset');

function hasType(entity: Entity | null | undefined, type: string): boolean {
  return !!entity && 'type' in entity && entity.type === type;
}

export function memberOf(parent: Member | undefined, name: string): Member | undefined {
  const entity = isGroup(parent) && parent.keys().includes(name) ? parent.get(name) : null;
  return isGroup(entity) || isDataset(entity) ? entity : undefined;
}

export function membersOf(parent: Member | undefined): [name: string, member: Member][] {
  if (!isGroup(parent)) return [];
  const entities = parent.keys().map((name): [string, Entity | null] => [name, parent.get(name)]);
  return entities.filter((entry): entry is [string, Member] => isGroup(entry[1]) || isDataset(entry[1]));
}

export function datasetIn(parent: Member, name: string): Dataset {
  const member = memberOf(parent, name);
  if (isDataset(member)) return member;
  throw damaged('HDF5', `${quote(parent.path)} lacks its dataset ${quote(name)}`);
}

/** The elements of an attribute; none if it is absent. */
export function attribute(member: Member, name: string): unknown[] {
  const { attrs } = member;
  return Object.hasOwn(attrs, name) ? [attrs[name].json_value ?? []].flat() : [];
}

export function holdsNumbers({ metadata: { type, size, shape } }: Dataset): boolean {
  const isNumeric = type === TYPE_CLASS.integer || type === TYPE_CLASS.enumeration;
  return shape !== null && (isNumeric || (type === TYPE_CLASS.float && (size === 4 || size === 8)));
}

export const holdsTexts = ({ metadata }: Dataset): boolean => metadata.type === TYPE_CLASS.string && !!metadata.shape;
export const holdsRecords = ({ metadata }: Dataset): boolean => metadata.type === TYPE_CLASS.compound;
export const holdsTruths = ({ metadata }: Dataset): boolean => metadata.enum_type?.members.TRUE === 1;

/** A scalar counts as a vector of one. */
export function shapeOf({ shape }: Dataset): number[] {
  return shape?.length ? shape : [1];
}

/** The values in row-major order, a piece at a time, since the library's memory is small. */
function* slabs(dataset: Dataset, limits: ReadLimits): Generator<ArrayLike<unknown>> {
  const plugIn = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (plugIn) {
    throw unsupported(
      `${quote(dataset.path)} is compressed with ${quote(plugIn.name)}. Save it with gzip or uncompressed.`,
    );
  }
  const { shape, chunks, virtual_sources } = dataset.metadata;
  if (virtual_sources?.length) throw unreadable(`${quote(dataset.path)} lies in other files. Save it in this one.`);
  if (!shape?.length) return yield [dataset.value];
  if (sizeOf(shape) === 0) return;
  checkLimit(limits, 'maxCells', sizeOf(shape));
  const band = chunks?.[0] ?? 1;
  const step = band * Math.ceil(SLAB_VALUES / (band * sizeOf(shape.slice(1))));
  for (let first = 0; first < shape[0]; first += step) {
    yield dataset.slice([[first, Math.min(first + step, shape[0])]]) as ArrayLike<unknown>;
  }
}

function fill<Target extends Floats | Uint32Array>(
  dataset: Dataset,
  limits: ReadLimits,
  allocate: (length: number) => Target,
): Target {
  if (!holdsNumbers(dataset)) throw unreadable(`${quote(dataset.path)} must hold integers, float32 or float64.`);
  const length = sizeOf(shapeOf(dataset));
  checkLimit(limits, 'maxCells', length);
  const target = allocate(length);
  let at = 0;
  for (const slab of slabs(dataset, limits)) {
    if (typeof slab[0] === 'bigint') for (let k = 0; k < slab.length; k++) target[at + k] = Number(slab[k]);
    else target.set(slab as ArrayLike<number>, at);
    at += slab.length;
  }
  return target;
}

export function readNumbers(dataset: Dataset, limits: ReadLimits): Floats {
  const { type, size } = dataset.metadata;
  const precision: Precision = type === TYPE_CLASS.float && size === 4 ? 'float32' : 'float64';
  return fill(dataset, limits, (length) => floats(length, precision));
}

/** A negative index wraps round to one that no axis has. */
export function readIndices(dataset: Dataset, limits: ReadLimits): Uint32Array {
  return fill(dataset, limits, (length) => new Uint32Array(length));
}

/** Texts, numbers or records, one an element. */
export function readElements(dataset: Dataset, limits: ReadLimits): unknown[] {
  checkLimit(limits, 'maxAxisLength', sizeOf(shapeOf(dataset)));
  return [...slabs(dataset, limits)].flatMap((slab) => Array.from(slab));
}

export function readTexts(dataset: Dataset, limits: ReadLimits): string[] {
  return readElements(dataset, limits).map(String);
}
