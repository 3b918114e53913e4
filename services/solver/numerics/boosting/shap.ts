/** Path-dependent TreeSHAP (Lundberg and others 2020): each feature's Shapley value in the output of a forest. */
import { type Dense, zeros } from '../../../core/data/matrix.js';
import type { Progress } from '../clustering/distances.js';
import type { Fork, Tree } from './trees.js';

/** All the splits on one feature along a path. */
interface Condition {
  feature: number;
  /** z: the share of the training samples that they let through. */
  share: number;
  /** o: for each sample, 1 if it follows them all. */
  follows: Uint8Array;
}

/** `base` plus the sum of a sample's row of `values` is the forest's output for it. `X` is samples by features. */
export function treeShap(trees: readonly Tree[], X: Dense, progress?: Progress): { base: number; values: Dense } {
  const values = zeros(X.rows, X.cols);
  const everyone = new Uint8Array(X.rows).fill(1);
  let base = 0;
  const descend = (tree: Tree, at: number, path: Condition[]): void => {
    const node = tree[at];
    if ('value' in node) {
      base += (node.value * node.count) / tree[0].count;
      addLeaf(values, node.value, path);
      return;
    }
    const { feature } = node;
    const before = path.find((condition) => condition.feature === feature);
    const others = path.filter((condition) => condition !== before);
    const sides = splitSamples(X, node, before?.follows ?? everyone);
    for (const [side, child] of [node.left, node.right].entries()) {
      const follows = sides[side];
      descend(tree, child, [
        ...others,
        { feature, follows, share: ((before?.share ?? 1) * tree[child].count) / node.count },
      ]);
    }
  };
  for (const [t, tree] of trees.entries()) {
    descend(tree, 0, []);
    progress?.((t + 1) / trees.length);
  }
  return { base, values };
}

/** Of the samples marked in `among`, those that go left and those that go right. */
function splitSamples(
  { rows, cols, values }: Dense,
  { feature, threshold, missingLeft }: Fork,
  among: Uint8Array,
): Uint8Array[] {
  const [left, right] = [new Uint8Array(rows), new Uint8Array(rows)];
  for (let i = 0; i < rows; i++) {
    const x = values[i * cols + feature];
    const goesLeft = missingLeft ? +!(x > threshold) : +(x <= threshold);
    left[i] = among[i] & goesLeft;
    right[i] = among[i] & (goesLeft ^ 1);
  }
  return [left, right];
}

/** Samples that meet the same conditions get the same values, so those are worked out once for each pattern. */
function addLeaf({ rows, cols, values }: Dense, value: number, path: Condition[]): void {
  const byPattern = new Map<number, Float64Array>();
  for (let i = 0; i < rows; i++) {
    let pattern = 0;
    for (let f = 0; f < path.length; f++) pattern = 2 * pattern + path[f].follows[i];
    let shares = byPattern.get(pattern);
    if (!shares) {
      shares = shapleyShares(path, i);
      if (Number.isSafeInteger(pattern)) byPattern.set(pattern, shares);
    }
    for (let f = 0; f < path.length; f++) values[i * cols + path[f].feature] += value * shares[f];
  }
}

/** For each condition, (o − z) Σₛ s!(u − 1 − s)!/u! · [tˢ] Π (z + o t), the product being over the other u − 1. */
function shapleyShares(path: Condition[], sample: number): Float64Array {
  const u = path.length;
  const product = new Float64Array(u + 1);
  product[0] = 1;
  for (const { share, follows } of path) {
    for (let s = u; s >= 0; s--) product[s] = share * product[s] + (s > 0 ? follows[sample] * product[s - 1] : 0);
  }
  return Float64Array.from(path, ({ share, follows }) => {
    let total = 0;
    for (let s = u - 1, weight = 1 / u, quotient = 0; s >= 0; weight *= (u - s) / s, s--) {
      quotient = follows[sample] ? product[s + 1] - share * quotient : product[s] / share;
      total += weight * quotient;
    }
    return (follows[sample] - share) * total;
  });
}
