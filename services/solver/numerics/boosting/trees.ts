/** Regression trees on binned features. */
import { type Dense, row, zeros } from '../../../core/data/matrix.js';
import { callKernel } from '../../native/addon.js';
import type { Bins } from './bins.js';

export interface Leaf {
  value: number;
  /** The training samples that reached the node. */
  count: number;
}

/** A value at or below `threshold` goes left. */
export interface Fork {
  feature: number;
  threshold: number;
  missingLeft: boolean;
  left: number;
  right: number;
  count: number;
}

/** The root comes first. */
export type Tree = (Leaf | Fork)[];

/** Named as in LightGBM. */
export interface TreeRules {
  num_leaves: number;
  min_child_samples: number;
  reg_alpha: number;
  reg_lambda: number;
  learning_rate: number;
}

/** Outputs by samples. */
export interface Slopes {
  gradients: Dense;
  hessians: Dense;
  scores: Dense;
}

export class TreeGrower {
  private readonly nodes: Dense;
  private size = 0;

  constructor(
    private readonly bins: Bins,
    private readonly rules: TreeRules,
  ) {
    this.nodes = zeros(2 * rules.num_leaves - 1, 6);
  }

  /** Takes a Newton step for one output, fitted on `rows` and `features`, and adds it to the scores of all samples. */
  grow({ gradients, hessians, scores }: Slopes, output: number, rows: Uint32Array, features: Uint32Array): void {
    const { num_leaves, min_child_samples, reg_alpha, reg_lambda, learning_rate } = this.rules;
    const data = [this.bins.packed, this.bins.count, rows, features];
    const rules = [num_leaves, min_child_samples, reg_alpha, reg_lambda, learning_rate];
    this.size = callKernel('growTree', gradients, hessians, scores, output, ...data, ...rules, this.nodes);
  }

  lastTree(): Tree {
    return Array.from({ length: this.size }, (_, at) => {
      const [feature, bin, missingLeft, left, count, value] = row(this.nodes, at);
      if (left === 0) return { value, count };
      const threshold = bin < 0 ? Number.NEGATIVE_INFINITY : (this.bins.cuts[feature][bin] ?? Number.POSITIVE_INFINITY);
      return { feature, threshold, missingLeft: missingLeft === 1, left, right: left + 1, count };
    });
  }
}
