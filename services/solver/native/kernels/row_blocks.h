// How a pass over a dense matrix is cut up: into slabs, the tasks of threads, and those into blocks that fit the cache.
#pragma once

#include "thin_factor.h"
#include "wide_tiles.h"

namespace KERNEL_SET {

// Rows in a block of a matrix. The block and the next one, being fetched, should share L2 with the factors. But each
// block also passes once over a factor of rank k, which only many rows pay for.
template <class T>
Index blockRows(Index cols, Index k) {
  constexpr Index kBlockBytes = 256 << 10, kStep = 16, kMost = 64;
  const Index fitting = kBlockBytes / (cols * sizeof(T));
  return std::clamp<Index>(std::max(fitting, 3 * k / 2) / kStep * kStep, kStep, kMost);
}

// Calls `work(first, count)` on each block of the rows from `first` on.
template <class Work>
void forBlocks(Index first, Index count, Index size, Work work) {
  for (Index i = first; i < first + count; i += size) {
    stopIfCancelled();
    work(i, std::min(size, first + count - i));
  }
}

// Forms an n × k sum over m rows. `work(first, count, share)` adds the terms of one slab to its k × n share; shares
// are added in slab order. A slab is long enough for the cost of its share not to count.
template <class T, class Work>
void sumOverSlabs(Index rows, Index block, const Dense<T>& result, Work work) {
  const Index n = result.rows, k = result.cols;
  constexpr Index kMostSlabs = 64;
  const Index longEnough = std::max({std::min(32 * k, rows / 4), rows / kMostSlabs, itemsPerTask(n * k)});
  const Index slab = roundUp(divideUp(rows, roundUp(divideUp(rows, longEnough), rows > longEnough ? 2 : 1)), block);
  const WidePanels<T> total(n, k);
  Turns turns;
  forRanges(rows, slab, [&](Index first, Index count) {
    if (first == 0) {
      work(first, count, total);
      return turns.take(0, [] {});
    }
    const WidePanels<T> share(n, k);
    work(first, count, share);
    turns.take(first / slab, [&] { total.add(share); });
  });
  total.copyTo(result);
}

}  // namespace KERNEL_SET
