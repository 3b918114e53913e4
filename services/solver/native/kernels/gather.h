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

// Cuts a pass over a sparse matrix into tasks of rows. A task goes stripe by stripe, so that the rows of the factor
// which a stripe picks stay in L2.
template <class T>
class Stripes {
 public:
  Stripes(const Sparse<T>& X, const Dense<T>& F) : X_(X) {
    constexpr Index kReuses = 48, kFewestTasks = 8;
    const Index perRow = 1 + X.stored() / std::max<Index>(X.rows, 1);
    rowsPerTask = itemsPerTask(4 * (perRow + 4) * F.stride);
    // Each task loads every stripe of the factor anew, so it must use a loaded row many times.
    if (X.stripes > 1) rowsPerTask = std::max(rowsPerTask, std::min(kReuses * X.cols / perRow, X.rows / kFewestTasks));
  }

  // Calls `work(i, at, length)` on runs of the stored entries of the given rows.
  template <class Work>
  void forRuns(Index first, Index count, Work work) const {
    for (Index stripe = 0; stripe < X_.stripes; stripe++) {
      stopIfCancelled();
      const uint32_t* indptr = X_.indptr + stripe * X_.rows;
      for (Index i = first; i < first + count; i++) {
        if (indptr[i + 1] > indptr[i]) work(i, indptr[i], indptr[i + 1] - indptr[i]);
      }
    }
  }

  Index rowsPerTask;

 private:
  Sparse<T> X_;
};

}  // namespace KERNEL_SET
