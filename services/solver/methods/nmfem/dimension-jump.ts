/** The slope heuristic of Birgé and Massart: choose among nested models with twice the least workable penalty. */

export interface Candidate {
  complexity: number;
  llh: number;
}

/** The position of the chosen candidate. Their complexities ascend. */
export function dimensionJump(candidates: readonly Candidate[]): number {
  let current = bestAt(candidates, 0);
  let [largestJump, leastPenalty] = [0, 0];
  // As the penalty grows, the choice moves down the concave hull of the log-likelihoods.
  while (current > 0) {
    const { complexity, llh } = candidates[current];
    const takeovers = candidates.slice(0, current).map((other) => (llh - other.llh) / (complexity - other.complexity));
    const penalty = Math.min(...takeovers);
    current = takeovers.indexOf(penalty);
    const jump = complexity - candidates[current].complexity;
    if (jump > largestJump) [largestJump, leastPenalty] = [jump, penalty];
  }
  return bestAt(candidates, 2 * leastPenalty);
}

function bestAt(candidates: readonly Candidate[], penalty: number): number {
  const scores = candidates.map(({ complexity, llh }) => llh - penalty * complexity);
  return scores.indexOf(Math.max(...scores));
}
