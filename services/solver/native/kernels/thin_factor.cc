#include "thin_factor.h"

namespace KERNEL_SET {
namespace {

template <bool Odd>
struct EveryOther {
  static constexpr int at(int i) { return 2 * i + Odd; }
};

// Lane i of the result is the sum of the i-th run of `Run` consecutive numbers.
template <int Run, class T>
ALWAYS_INLINE Vec<T> sumsOfRuns(const T* from) {
  if constexpr (Run == 1) {
    return load(from);
  } else {
    const Vec<T> a = sumsOfRuns<Run / 2>(from), b = sumsOfRuns<Run / 2>(from + Run / 2 * kLanes<T>);
    constexpr auto lanes = std::make_integer_sequence<int, kLanes<T>>{};
    return shuffle<EveryOther<false>>(a, b, lanes) + shuffle<EveryOther<true>>(a, b, lanes);
  }
}

}  // namespace

template <class T>
ThinFactor<T>::ThinFactor(const Dense<T>& F)
    : rows_(F.rows),
      cols_(F.cols),
      groups_(divideUp(F.rows, kGroup)),
      vectors_(divideUp(F.cols, kColsPerVector)),
      slices_(divideUp(vectors_, kMostVectors)),
      packed_(groups_ * vectors_, kLanes<T>) {
  packed_.clear();
  for (Index slice = 0; slice < slices_; slice++) {
    const Index from = firstVector(slice), width = firstVector(slice + 1) - from;
    const Index count = std::min(width * kColsPerVector, cols_ - from * kColsPerVector);
    for (Index j = 0; j < rows_; j++) {
      T* __restrict to = packed_.row(from * groups_ + j / kGroup * width) + j % kGroup;
      const T* __restrict f = F.row(j) + from * kColsPerVector;
      for (Index t = 0; t < count; t++) to[t * kGroup] = f[t];
    }
  }
}

template <class T>
Scratch<T> ThinFactor<T>::makeSums(Index rows) const {
  Scratch<T> sums(roundUp(rows, kRows), roundUp(vectors_, kGroup) * kLanes<T>);
  sums.clear();
  return sums;
}

template <class T>
void ThinFactor<T>::accumulate(const Dense<T>& X, Index first, const Dense<T>& sums, Lookahead& lookahead) const {
  for (Index slice = 0, from = 0, to; slice < slices_; slice++, from = to) {
    to = firstVector(slice + 1);
    const T* packed = packed_.row(from * groups_ + first / kGroup * (to - from));
    const Dense<T> own = sums.block(0, sums.rows, from * kLanes<T>, (to - from) * kLanes<T>);
    withConstant<kMostVectors>(to - from, [&](auto V) { tiles<V()>(X, packed, first == 0, own, lookahead); });
  }
}

template <class T>
void ThinFactor<T>::finish(const Dense<T>& sums, const Dense<T>& product) const {
  for (Index i = 0; i < product.rows; i++) {
    for (Index t = 0; t < cols_; t += kLanes<T>) {
      storeUpTo(product.row(i) + t, sumsOfRuns<kGroup>(sums.row(i) + t * kGroup), cols_ - t);
    }
  }
}

template <class T>
void ThinFactor<T>::multiply(const Dense<T>& X, const Dense<T>& sums, const Dense<T>& product,
                             Lookahead& lookahead) const {
  constexpr Index kChunkBytes = 16384;
  const Index chunk = kGroup * (kChunkBytes / kVectorBytes / divideUp(vectors_, slices_));
  for (Index j = 0; j < rows_; j += chunk) {
    accumulate(X.block(0, X.rows, j, std::min(chunk, rows_ - j)), j, sums, lookahead);
  }
  finish(sums, product);
}

template <class T>
template <int V>
void ThinFactor<T>::tiles(const Dense<T>& X, const T* packed, bool isFirst, const Dense<T>& out, Lookahead& shared) {
  constexpr int L = kLanes<T>;
  const Index rows = X.rows, cols = X.cols, whole = cols / kGroup * kGroup, stride = out.stride;
  Lookahead lookahead = shared;
  T* kept = out.values;
  for (Index i = 0; i < rows; i += kRows, kept += kRows * stride) {
    const T* x[kRows];
    UNROLL for (int r = 0; r < kRows; r++) x[r] = X.row(std::min(i + r, rows - 1));
    Vec<T> sums[kRows][V] = {};
    if (!isFirst) {
      UNROLL for (int r = 0; r < kRows; r++) {
        UNROLL for (int v = 0; v < V; v++) sums[r][v] = load(kept + r * stride + v * L);
      }
    }
    const T* f = packed;
    const auto addGroup = [&](auto groupOf) __attribute__((always_inline)) {
      Vec<T> right[V];
      UNROLL for (int v = 0; v < V; v++) right[v] = load(f + v * L);
      UNROLL for (int r = 0; r < kRows; r++) {
        const Vec<T> left = loadIntoGroups(groupOf(r));
        UNROLL for (int v = 0; v < V; v++) sums[r][v] += left * right[v];
      }
    };
    for (Index j = 0; j < whole; j += kGroup, f += V * L) {
      addGroup([&](int r) { return x[r] + j; });
      lookahead.step();
    }
    if (whole < cols) {
      T rest[kRows][L];
      UNROLL for (int r = 0; r < kRows; r++) store(rest[r], loadUpTo(x[r] + whole, cols - whole));
      addGroup([&](int r) { return &rest[r][0]; });
    }
    UNROLL for (int r = 0; r < kRows; r++) {
      UNROLL for (int v = 0; v < V; v++) store(kept + r * stride + v * L, sums[r][v]);
    }
  }
  shared = lookahead;
}

template class ThinFactor<float>;
template class ThinFactor<double>;

}  // namespace KERNEL_SET
