/** How well found modules match known ones, over pairs of nodes. Modules may overlap. */

type Modules = readonly number[][];

interface Counts {
  TP: number;
  FP: number;
  FN: number;
}

const pairs = (size: number): number => (size * (size - 1)) / 2;
const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

export function countShared(a: readonly number[], b: readonly number[]): number {
  const inB = new Set(b);
  return a.filter((node) => inB.has(node)).length;
}

export function agreement(found: Modules, truth: Modules, n: number): Record<string, number | null> {
  const exact = Object.entries(rates(pairCounts(found, truth, n), n)).map(([name, rate]) => [`pair_${name}`, rate]);
  return { ...rates(originalCounts(found, truth), n), ...Object.fromEntries(exact) };
}

/** These leave out the pairs among a module's unmatched nodes, so a module of pure noise, or one missed, is free. */
function originalCounts(found: Modules, truth: Modules): Counts {
  const splitPairs = (modules: Modules, others: Modules): number =>
    total(
      modules.map((members) => {
        const shares = others.map((other) => countShared(members, other));
        const unmatched = members.length - countShared(members, others.flat());
        return pairs(total(shares)) - total(shares.map(pairs)) + unmatched * total(shares);
      }),
    );
  const TP = total(found.flatMap((members) => truth.map((known) => pairs(countShared(members, known)))));
  return { TP, FP: splitPairs(found, truth), FN: splitPairs(truth, found) };
}

/** A pair is positive if some module holds both nodes. Nodes of equal memberships are counted together. */
function pairCounts(found: Modules, truth: Modules, n: number): Counts {
  const memberships = Array.from({ length: n }, (): [number[], number[]] => [[], []]);
  for (const [side, modules] of [found, truth].entries()) {
    for (const [m, members] of modules.entries()) for (const node of members) memberships[node][side].push(m);
  }
  const byMembership = new Map<string, { sides: number[][]; size: number }>();
  for (const sides of memberships) {
    const key = sides.join('|');
    byMembership.set(key, { sides, size: (byMembership.get(key)?.size ?? 0) + 1 });
  }
  const groups = [...byMembership.values()];
  const counts = { TP: 0, FP: 0, FN: 0 };
  for (const [g, a] of groups.entries()) {
    for (const b of groups.slice(g)) {
      const [isFound, isTrue] = a.sides.map((modules, side) => modules.some((m) => b.sides[side].includes(m)));
      if (isFound || isTrue)
        counts[!isTrue ? 'FP' : isFound ? 'TP' : 'FN'] += a === b ? pairs(a.size) : a.size * b.size;
    }
  }
  return counts;
}

function rates({ TP, FP, FN }: Counts, n: number): Record<string, number | null> {
  const TN = pairs(n) - TP - FP - FN;
  const ratio = (above: number, below: number): number | null => (below > 0 ? above / below : null);
  return {
    tpr: ratio(TP, TP + FN),
    fpr: ratio(FP, FP + TN),
    accuracy: ratio(TP + TN, pairs(n)),
    mcc: ratio(TP * TN - FP * FN, Math.sqrt((TP + FP) * (TP + FN) * (TN + FP) * (TN + FN))),
  };
}
