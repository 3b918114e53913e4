#pragma once

#include "scratch.h"

namespace KERNEL_SET {

// Fetches the rows that come next into the L2 cache, a line at a time, while the arithmetic works on the present ones.
class Lookahead {
 public:
  Lookahead() = default;

  // `steps` is roughly how many calls of `step` there will be.
  template <class T>
  Lookahead(const Dense<T>& X, Index firstRow, Index rowCount, Index steps) {
    if (!X || firstRow >= X.rows) return;
    next_ = reinterpret_cast<uintptr_t>(X.row(firstRow));
    const Index bytes = std::min(rowCount, X.rows - firstRow) * X.stride * sizeof(T);
    share_ = bytes / kStreams;
    pace_ = std::min<Index>(64, divideUp(share_, std::max<Index>(steps, 1)));
  }

  ALWAYS_INLINE void step() {
    UNROLL for (int s = 0; s < kStreams; s++)
        __builtin_prefetch(reinterpret_cast<const void*>(next_ + s * share_), 0, 2);
    next_ += pace_;
  }

 private:
  // At a low rank, the widest vectors use up more than one line a step.
  static constexpr int kStreams = kVectorBytes == 64 ? 2 : 1;

  uintptr_t next_ = reinterpret_cast<uintptr_t>(&kVectorBytes);  // an idle one keeps asking for a line that is at hand
  uintptr_t pace_ = 0, share_ = 0;
};

}  // namespace KERNEL_SET
