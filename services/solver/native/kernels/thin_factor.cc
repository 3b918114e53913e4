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
    : isNarrow_(F.cols <= kMostNarrow && F.cols % 4 > 0 && F.rows >= 16 * kLanes<T>),
      rows_(F.rows),
      cols_(F.cols),
      group_(isNarrow_ ? kLanes<T> : kGroupLanes<T>),
      groups_(divideUp(F.rows, group_)),
      vectors_(divideUp(F.cols, kLanes<T> / group_)),
      slices_(isNarrow_ ? 1 : divideUp(vectors_, kMostVectors)),
      packed_(groups_ * vectors_, kLanes<T>) {
  isNarrow_ ? pack<kLanes<T>>(F) : pack<kGroupLanes<T>>(F);
}

template <class T>
template <int Group>
void ThinFactor<T>::pack(const Dense<T>& F) {
  constexpr int kColsPerVector = kLanes<T> / Group;
  packed_.clear();
  for (Index slice = 0; slice < slices_; slice++) {
    const Index from = firstVector(slice), width = firstVector(slice + 1) - from;
    const Index count = std::min(width * kColsPerVector, cols_ - from * kColsPerVector);
    for (Index j = 0; j < rows_; j++) {
      T* __restrict to = packed_.row(from * groups_ + j / Group * width) + j % Group;
      const T* __restrict f = F.row(j) + from * kColsPerVector;
      for (Index t = 0; t < count; t++) to[t * Group] = f[t];
    }
  }
}

template <class T>
Scratch<T> ThinFactor<T>::makeSums(Index rows) const {
  Scratch<T> sums(roundUp(rows, kRows), roundUp(vectors_, group_) * kLanes<T>);
  sums.clear();
  return sums;
}

template <class T>
void ThinFactor<T>::accumulate(const Dense<T>& X, Index first, const Dense<T>& sums, Lookahead& lookahead) const {
  for (Index slice = 0, from = 0, to; slice < slices_; slice++, from = to) {
    to = firstVector(slice + 1);
    const T* packed = packed_.row(from * groups_ + first / group_ * (to - from));
    const Dense<T> own = sums.block(0, sums.rows, from * kLanes<T>, (to - from) * kLanes<T>);
    if (isNarrow_) {
      withConstant<kMostNarrow>(cols_, [&](auto V) { tiles<V(), kLanes<T>>(X, packed, first == 0, own, lookahead); });
    } else {
      withConstant<kMostVectors>(to - from,
                                 [&](auto V) { tiles<V(), kGroupLanes<T>>(X, packed, first == 0, own, lookahead); });
    }
  }
}

template <class T>
void ThinFactor<T>::finish(const Dense<T>& sums, const Dense<T>& product) const {
  for (Index i = 0; i < product.rows; i++) {
    for (Index t = 0; t < cols_; t += kLanes<T>) {
      const T* runs = sums.row(i) + t * group_;
      storeUpTo(product.row(i) + t, isNarrow_ ? sumsOfRuns<kLanes<T>>(runs) : sumsOfRuns<kGroupLanes<T>>(runs),
                cols_ - t);
    }
  }
}

template <class T>
void ThinFactor<T>::multiply(const Dense<T>& X, const Dense<T>& sums, const Dense<T>& product,
                             Lookahead& lookahead) const {
  constexpr Index kChunkBytes = 16384;
  const Index chunk = group_ * (kChunkBytes / kVectorBytes / divideUp(vectors_, slices_));
  for (Index j = 0; j < rows_; j += chunk) {
    accumulate(X.block(0, X.rows, j, std::min(chunk, rows_ - j)), j, sums, lookahead);
  }
  finish(sums, product);
}

template <class T>
template <int V, int Group>
void ThinFactor<T>::tiles(const Dense<T>& X, const T* packed, bool isFirst, const Dense<T>& out, Lookahead& shared) {
  constexpr int L = kLanes<T>, R = V > kMostVectors ? 2 : kRows;
  const Index rows = X.rows, cols = X.cols, whole = cols / Group * Group, stride = out.stride;
  Lookahead lookahead = shared;
  T* kept = out.values;
  for (Index i = 0; i < rows; i += R, kept += R * stride) {
    const T* x[R];
    UNROLL for (int r = 0; r < R; r++) x[r] = X.row(std::min(i + r, rows - 1));
    Vec<T> sums[R][V] = {};
    if (!isFirst) {
      UNROLL for (int r = 0; r < R; r++) {
        UNROLL for (int v = 0; v < V; v++) sums[r][v] = load(kept + r * stride + v * L);
      }
    }
    const T* f = packed;
    const auto addGroup = [&](auto groupOf) __attribute__((always_inline)) {
      if constexpr (Group == L) {
        Vec<T> left[R];
        UNROLL for (int r = 0; r < R; r++) left[r] = load(groupOf(r));
        UNROLL for (int v = 0; v < V; v++) {
          const Vec<T> right = load(f + v * L);
          UNROLL for (int r = 0; r < R; r++) sums[r][v] += left[r] * right;
        }
      } else {
        Vec<T> right[V];
        UNROLL for (int v = 0; v < V; v++) right[v] = load(f + v * L);
        UNROLL for (int r = 0; r < R; r++) {
          const Vec<T> left = loadIntoGroups(groupOf(r));
          UNROLL for (int v = 0; v < V; v++) sums[r][v] += left * right[v];
        }
      }
    };
    for (Index j = 0; j < whole; j += Group, f += V * L) {
      addGroup([&](int r) { return x[r] + j; });
      UNROLL for (int r = 0; r < (Group == L ? R : 1); r++) lookahead.step();
    }
    if (whole < cols) {
      T rest[R][L];
      UNROLL for (int r = 0; r < R; r++) store(rest[r], loadUpTo(x[r] + whole, cols - whole));
      addGroup([&](int r) { return &rest[r][0]; });
    }
    UNROLL for (int r = 0; r < R; r++) {
      UNROLL for (int v = 0; v < V; v++) store(kept + r * stride + v * L, sums[r][v]);
    }
  }
  shared = lookahead;
}

template class ThinFactor<float>;
template class ThinFactor<double>;

}  // namespace KERNEL_SET
