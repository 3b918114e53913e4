import { type Matrix, precisionOf } from '../../data/matrix.js';

/** The shortest decimal that reads back as the same float32. */
function spellFloat32(value: number): string {
  if (Number.isInteger(value) && Math.abs(value) < 2 ** 24) return String(value);
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

/** How a format writes what is not finite. */
export interface Spellings {
  missing: string;
  infinity: string;
}

export type Speller = (value: number) => string;

export function numberSpeller({ missing, infinity }: Spellings, A?: Matrix): Speller {
  const spellFinite: Speller = A && precisionOf(A) === 'float32' ? spellFloat32 : String;
  return (value) => {
    if (Number.isFinite(value)) return spellFinite(value);
    return Number.isNaN(value) ? missing : `${value < 0 ? '-' : ''}${infinity}`;
  };
}

/** Every cell of row `i`, the zeros of a sparse matrix included. */
export function spellRow(A: Matrix, i: number, spell: Speller): string[] {
  const cells = new Array<string>(A.cols).fill('0');
  if (A.sparse) for (let at = A.indptr[i]; at < A.indptr[i + 1]; at++) cells[A.indices[at]] = spell(A.values[at]);
  else for (let j = 0; j < A.cols; j++) cells[j] = spell(A.values[i * A.cols + j]);
  return cells;
}
