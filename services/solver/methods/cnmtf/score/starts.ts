/** Where runs start: from given factors, from the SVD or at random. */
import { type Dense, dense, mapStored, row, toDense, withPrecision } from '../../../../core/data/matrix.js';
import { selectColumns } from '../../../../core/data/rearrange.js';
import type { LabelledArray } from '../../../../core/data/value.js';
import { invalidInput } from '../../../../core/errors.js';
import type { Context } from '../../../contract/context.js';
import { nndsvd } from '../../../numerics/nndsvd.js';
import { Random } from '../../../numerics/random.js';
import { positions } from '../../../numerics/statistics/order.js';
import { truncatedSvd } from '../../../numerics/svd.js';
import type { ScoreInputs } from './inputs.js';

export interface Ranks {
  k1: number;
  k2: number;
}

export interface Factors {
  U: Dense;
  S: Dense;
  V: Dense;
}

/** The factors that are not given are drawn from `random` by whoever runs it, so that little has to travel. */
export interface Start extends Partial<Factors>, Ranks {
  random: Uint32Array;
}

export function factorsOf({ U, S, V, k1, k2, random: state }: Start, { rows, cols }: Dense): Factors {
  const random = new Random(state.slice());
  return {
    U: U ?? random.uniformMatrix(rows, k1),
    S: S ?? random.uniformMatrix(k1, k2),
    V: V ?? random.uniformMatrix(cols, k2),
  };
}

export function svdFactors(genotypes: Dense, { k1, k2 }: Ranks, random: Random): Pick<Factors, 'U' | 'V'> {
  const { W, F } = nndsvd(
    truncatedSvd(genotypes, Math.max(k1, k2), { random, tolerance: 1e-10, iterations: 100, oversampling: 20 }),
  );
  const first = (A: Dense, k: number): Dense => mapStored(selectColumns(A, positions(k)), (x) => (x < 1e-10 ? 0.1 : x));
  return { U: first(W, k1), V: first(F, k2) };
}

/** Run t starts alike in every consensus, so that trial values of a gamma differ by nothing else. */
export function planStarts(
  inputs: ScoreInputs,
  prefix: '' | 'null_',
  ranks: Ranks,
  count: number,
  context: Context,
  usual: Partial<Factors> = {},
): Start[] {
  const [n, m] = inputs.X.shape;
  const given = (name: keyof Factors, shape: number[]): Dense[] =>
    splitStart(inputs[`${prefix}${name}0`], `inputs.${prefix}${name}0`, shape, count);
  const [U, S, V] = [given('U', [n, ranks.k1]), given('S', [ranks.k1, ranks.k2]), given('V', [m, ranks.k2])];
  return Array.from({ length: count }, (_, t) => ({
    ...ranks,
    U: U[t] ?? usual.U,
    S: S[t],
    V: V[t] ?? usual.V,
    random: context.random(`${prefix}start`, t).state,
  }));
}

function splitStart(given: LabelledArray | undefined, field: string, [rows, cols]: number[], count: number): Dense[] {
  if (!given) return [];
  const { shape } = given;
  if (shape.at(-2) !== rows || shape.at(-1) !== cols || (shape.length === 3 && shape[0] < count)) {
    throw invalidInput(
      `${field} must be ${rows} x ${cols}, or at least ${count} of those; found ${shape.join(' x ')}.`,
    );
  }
  const all = withPrecision(toDense(given.data), 'float64');
  return Array.from({ length: count }, (_, t) => (shape.length === 3 ? dense(rows, cols, row(all, t).slice()) : all));
}
