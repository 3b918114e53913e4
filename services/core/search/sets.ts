/** Sets of documents, as 1 or 0 for each. No operation changes its operands. */
export type DocumentSet = Uint8Array;

export const noDocuments = (size: number): DocumentSet => new Uint8Array(size);
export const allDocuments = (size: number): DocumentSet => new Uint8Array(size).fill(1);

export function both(a: DocumentSet, b: DocumentSet): DocumentSet {
  const set = a.slice();
  for (let d = 0; d < set.length; d++) set[d] &= b[d];
  return set;
}

export function either(a: DocumentSet, b: DocumentSet): DocumentSet {
  const set = a.slice();
  for (let d = 0; d < set.length; d++) set[d] |= b[d];
  return set;
}

export function without(a: DocumentSet, b: DocumentSet): DocumentSet {
  const set = a.slice();
  for (let d = 0; d < set.length; d++) set[d] &= ~b[d];
  return set;
}

export function membersOf(set: DocumentSet): number[] {
  const members: number[] = [];
  for (let d = 0; d < set.length; d++) if (set[d]) members.push(d);
  return members;
}
