// Loops over the rows of a padded factor that a list of indices picks: the inner loops of all sparse kernels.
#pragma once

#include "scratch.h"

namespace KERNEL_SET {

constexpr int kGatherVectors = 6;

template <int V, class T>
ALWAYS_INLINE void addRowsOfWidth(const T* F, Index stride, const uint32_t* rows, const T* weights, Index count, T* sum,
                                  Index width) {
  constexpr int L = kLanes<T>;
  constexpr int kChains = V <= 2 ? 4 : 2;  // independent sums hide the latency of a multiply-add
  Vec<T> sums[kChains][V] = {};
  const auto add = [&](int chain, Index at) __attribute__((always_inline)) {
    const T* f = F + rows[at] * stride;
    const Vec<T> weight = splat(weights[at]);
    UNROLL for (int v = 0; v < V; v++) sums[chain][v] += weight * load(f + v * L);
  };
  Index at = 0;
  for (; at + kChains <= count; at += kChains) {
    UNROLL for (int chain = 0; chain < kChains; chain++) add(chain, at + chain);
  }
  for (; at < count; at++) add(0, at);
  UNROLL for (int v = 0; v < V; v++) {
    UNROLL for (int chain = 1; chain < kChains; chain++) sums[0][v] += sums[chain][v];
    storeUpTo(sum + v * L, sums[0][v] + loadUpTo(sum + v * L, width - v * L), width - v * L);
  }
}

// sum += Σ weights[at]·F[rows[at]]
template <class T>
inline void addRows(const Dense<T>& F, const uint32_t* rows, const T* weights, Index count, T* sum) {
  for (Index t = 0; t < F.cols; t += kGatherVectors * kLanes<T>) {
    withConstant<kGatherVectors>((F.stride - t) / kLanes<T>, [&](auto V) {
      addRowsOfWidth<V()>(F.values + t, F.stride, rows, weights, count, sum + t, F.cols - t);
    });
  }
}

// dots[at] = w·F[rows[at]], a vector of them at a time; so `dots` must be padded. Its padding repeats a real entry.
template <class T>
inline void dotRows(const Dense<T>& F, const uint32_t* rows, Index count, const T* w, T* dots) {
  constexpr int L = kLanes<T>;
  const Index stride = F.stride;
  for (Index t = 0; t < F.cols; t += kGatherVectors * L) {
    withConstant<kGatherVectors>((stride - t) / L, [&](auto vectors) {
      constexpr int V = vectors();
      const T* factor = F.values + t;
      Vec<T> left[V];
      UNROLL for (int v = 0; v < V; v++) left[v] = loadUpTo(w + t + v * L, F.cols - t - v * L);
      for (Index at = 0; at < count; at += L) {
        uint32_t rest[L];
        const uint32_t* batch = rows + at;
        if (at + L > count) {
          for (int l = 0; l < L; l++) rest[l] = rows[std::min(at + l, count - 1)];
          batch = rest;
        }
        Vec<T> terms[L];
        UNROLL for (int l = 0; l < L; l++) {
          const T* f = factor + batch[l] * stride;
          terms[l] = left[0] * load(f);
          UNROLL for (int v = 1; v < V; v++) terms[l] += left[v] * load(f + v * L);
        }
        const Vec<T> sums = sumsOfLanes<T>(terms);
        store(dots + at, t == 0 ? sums : sums + load(dots + at));
      }
    });
  }
}

// Cuts a sparse matrix into tasks of rows, and those into stripes of columns whose rows of the factor stay in L2.
template <class T>
class Stripes {
 public:
  Stripes(const Sparse<T>& X, const Dense<T>& F) : X_(X) {
    constexpr Index kStripeBytes = 560 << 10, kShortestRun = 48, kReuses = 24, kFewestTasks = 8;
    const Index perRow = X.stored() / std::max<Index>(X.rows, 1);
    const Index wanted = divideUp(F.rows * F.stride * sizeof(T), kStripeBytes);
    const Index stripes = std::max<Index>(1, std::min(wanted, perRow / kShortestRun));
    width_ = divideUp(X.cols, stripes);
    rowsPerTask = itemsPerTask(4 * (perRow + 4) * F.stride);
    // Each task loads every stripe of the factor anew, so it must use a loaded row many times.
    if (stripes > 1) rowsPerTask = std::max(rowsPerTask, std::min(kReuses * X.cols / perRow, X.rows / kFewestTasks));
  }

  // Calls `work(i, at, length)` on runs of the stored entries of the given rows.
  template <class Work>
  void forRuns(Index first, Index count, Work work) const {
    const uint32_t* indptr = X_.indptr + first;
    std::vector<uint32_t> next(indptr, indptr + count);
    for (Index limit = width_; limit < X_.cols + width_; limit += width_) {
      stopIfCancelled();
      for (Index i = 0; i < count; i++) {
        if (i + 2 < count && width_ < X_.cols)
          prefetchRun(next[i + 2], (indptr[i + 3] - indptr[i + 2]) * width_ / X_.cols);
        const Index at = next[i], end = limit >= X_.cols ? indptr[i + 1] : firstAtOrAbove(at, indptr[i + 1], limit);
        if (end > at) work(first + i, at, end - at);
        next[i] = end;
      }
    }
  }

  Index rowsPerTask;

 private:
  Index firstAtOrAbove(Index at, Index end, uint32_t limit) const {
    constexpr int kLeap = 16;
    while (at + kLeap <= end && X_.indices[at + kLeap - 1] < limit) at += kLeap;
    const Index rest = std::min<Index>(kLeap, end - at);
    uint32_t below = 0;
    if (rest < kLeap) {
      for (Index l = 0; l < rest; l++) below += X_.indices[at + l] < limit;
    } else {
      for (int l = 0; l < kLeap; l++) below += X_.indices[at + l] < limit;
    }
    return at + below;
  }

  // The runs of a stripe lie apart in memory, which the processor does not foresee.
  void prefetchRun(Index at, Index length) const {
    length = std::min<Index>(length + 16, 256);
    for (Index l = 0; l < length; l += 64 / sizeof(uint32_t)) __builtin_prefetch(X_.indices + at + l, 0, 2);
    for (Index l = 0; l < length; l += 64 / sizeof(T)) __builtin_prefetch(X_.values + at + l, 0, 2);
  }

  Sparse<T> X_;
  Index width_;
};

}  // namespace KERNEL_SET
