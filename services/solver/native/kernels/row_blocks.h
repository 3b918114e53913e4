// How a pass over a dense matrix is cut up: into slabs, the tasks of threads, and those into blocks that fit the cache.
#pragma once

#include "tiles.h"

namespace KERNEL_SET {

// Rows in a block of an m × n matrix. The block and the next one, being fetched, share L2 with the factors.
template <class T>
Index blockRows(Index cols) {
  constexpr Index kBlockBytes = 192 << 10, kFewest = 16, kMost = 64;
  return std::clamp<Index>(kBlockBytes / (cols * sizeof(T)) / kFewest * kFewest, kFewest, kMost);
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
  Scratch<T> total(k, n);
  total.clear();
  Turns turns;
  forRanges(rows, slab, [&](Index first, Index count) {
    if (first == 0) {
      work(first, count, total);
      return turns.take(0, [] {});
    }
    Scratch<T> share(k, n);
    share.clear();
    work(first, count, share);
    turns.take(first / slab, [&] {
      for (Index at = 0; at < k * total.stride; at++) total.values[at] += share.values[at];
    });
  });
  transposeInto<T>(total, result);
}

}  // namespace KERNEL_SET
