// The largest entries in each row of a product that is too large to store.
#include <limits>

#include "wide_tiles.h"

namespace KERNEL_SET {
namespace {

// One row's best entries so far, in descending order; of equal ones the earlier stays ahead.
template <class T>
struct Ranking {
  T* scores;
  T* positions;
  Index length;

  void offer(const T* entries, Index count, Index firstPosition, Index excluded) const {
    Index better = 0;
    const T bar = scores[length - 1];
    for (Index j = 0; j < count; j++) better += entries[j] > bar;
    for (Index j = 0; better > 0 && j < count; j++) {
      if (!(entries[j] > scores[length - 1]) || firstPosition + j == excluded) continue;
      Index at = length - 1;
      for (; at > 0 && scores[at - 1] < entries[j]; at--) {
        scores[at] = scores[at - 1];
        positions[at] = positions[at - 1];
      }
      scores[at] = entries[j];
      positions[at] = firstPosition + j;
    }
  }
};

constexpr Index kBlock = 64;

// Ranks a block of rows, the first of which is row `first` of the whole, one tile of the product at a time.
template <class T>
void rankBlock(const Dense<T>& A, const Dense<T>& B, Index first, const Dense<T>& best) {
  std::vector<T> scores(A.rows * best.cols, -std::numeric_limits<T>::infinity());
  const Scratch<T> tile(A.rows, 2 * kWideCols<T>), turned = paddedTranspose(A);
  Lookahead idle;
  for (Index j = 0; j < B.cols; j += tile.cols) {
    const Index cols = std::min(tile.cols, B.cols - j);
    wideProduct<T>(turned, B.block(0, B.rows, j, cols), tile.block(0, A.rows, 0, cols), Output::kOverwrite, idle);
    for (Index r = 0; r < A.rows; r++) {
      const Ranking<T> ranking{&scores[r * best.cols], best.row(r), best.cols};
      ranking.offer(tile.row(r), cols, j, first + r);
    }
  }
}

// (A, B, best): row i of `best` lists the columns other than i where row i of A·B is largest
template <class T>
double bestMatches(const Call& call) {
  const Dense<T> A = call.dense<T>(0), best = call.dense<T>(2, A.rows);
  const Scratch<T> B = padded(call.dense<T>(1, A.cols));
  require(best.cols > 0 && best.cols < B.cols, "there must be enough columns to choose from");
  forRanges(A.rows, kBlock,
            [&](Index first, Index count) { rankBlock<T>(A.band(first, count), B, first, best.band(first, count)); });
  return 0;
}

}  // namespace

EXPORT_KERNELS(best_matches, KERNEL(bestMatches));

}  // namespace KERNEL_SET
