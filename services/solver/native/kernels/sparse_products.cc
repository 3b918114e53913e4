// Products with a sparse matrix.
#include "gather.h"

namespace KERNEL_SET {
namespace {

template <class T>
void multiplyLongRows(const Sparse<T>& X, const Dense<T>& factor, const Dense<T>& product) {
  const Scratch<T> F = padded(factor);
  const Stripes<T> stripes(X, F);
  forRanges(X.rows, stripes.rowsPerTask, [&](Index first, Index count) {
    std::fill_n(product.row(first), count * product.cols, T(0));
    stripes.forRuns(first, count, [&](Index i, Index at, Index length) {
      addRows<T>(F, X.indices + at, X.values + at, length, product.row(i));
    });
  });
}

// Short rows end before the processor looks far ahead, so a factor beyond the cache is asked for across their ends.
template <int V, bool IsFar, class T>
void addShortRows(const Sparse<T> X, const Dense<T> F, const Dense<T> product, Index first, Index count) {
  constexpr int L = kLanes<T>, kAhead = 12, kLine = 64 / sizeof(T);
  const Index last = X.stored() - 1, rest = F.cols - (V - 1) * L;
  for (Index i = first; i < first + count; i++) {
    Vec<T> sums[V] = {};
    for (Index at = X.indptr[i], end = X.indptr[i + 1]; at < end; at++) {
      if constexpr (IsFar) {
        const T* coming = F.row(X.indices[std::min(at + kAhead, last)]);
        UNROLL for (int t = 0; t < V * L; t += kLine) __builtin_prefetch(coming + t);
      }
      const T* f = F.row(X.indices[at]);
      const Vec<T> weight = splat(X.values[at]);
      UNROLL for (int v = 0; v < V; v++) sums[v] += weight * load(f + v * L);
    }
    UNROLL for (int v = 0; v < V; v++) storeUpTo(product.row(i) + v * L, sums[v], v < V - 1 ? L : rest);
  }
}

template <class T>
void multiplyShortRows(const Sparse<T>& X, const Dense<T>& factor, const Dense<T>& product) {
  constexpr Index kCacheBytes = 512 << 10, kWidth = kGatherVectors * kLanes<T>;
  const Scratch<T> F = padded(factor);
  const bool isFar = Index(F.rows * F.stride * sizeof(T)) > kCacheBytes;
  forRanges(X.rows, Stripes<T>(X, F).rowsPerTask, [&](Index first, Index count) {
    for (Index j = 0; j < F.cols; j += kWidth) {
      const Index width = std::min(F.cols - j, kWidth);
      withConstant<kGatherVectors>(divideUp(width, kLanes<T>), [&](auto V) {
        const auto add = isFar ? addShortRows<V(), true, T> : addShortRows<V(), false, T>;
        add(X, F.block(0, F.rows, j, width), product.block(0, X.rows, j, width), first, count);
      });
    }
  });
}

// (X, F, product): product = X·F
template <class T>
double multiplySparse(const Call& call) {
  constexpr Index kShortRow = 32;
  const Dense<T> F = call.dense<T>(1), product = call.dense<T>(2, Call::kAny, F.cols);
  const Sparse<T> X = call.striped<T>(0, product.rows, F.rows);
  if (X.rows == 0 || F.cols == 0) return 0;
  (X.stripes == 1 && X.stored() < kShortRow * X.rows ? multiplyShortRows<T> : multiplyLongRows<T>)(X, F, product);
  return 0;
}

// (X, rows, weight, sum): sum += weight·Σ of the listed rows of X
template <class T>
double addSparseRows(const Call& call) {
  const Sparse<T> X = call.sparse<T>(0);
  const Argument& rows = call.indices(1);
  const T weight = call.number(2);
  T* sum = call.dense<T>(3, 1, X.cols).values;
  for (Index r = 0; r < rows.cols; r++) require(rows.indices[r] < X.rows, "a row is out of range");
  for (Index r = 0; r < rows.cols; r++) {
    const Index i = rows.indices[r], coming = X.indptr[rows.indices[std::min(r + 2, rows.cols - 1)]];
    __builtin_prefetch(X.indices + coming);
    __builtin_prefetch(X.values + coming);
    for (Index at = X.indptr[i], end = X.indptr[i + 1]; at < end; at++) sum[X.indices[at]] += weight * X.values[at];
  }
  return 0;
}

}  // namespace

EXPORT_KERNELS(sparse_products, KERNEL(multiplySparse), KERNEL(addSparseRows));

}  // namespace KERNEL_SET
