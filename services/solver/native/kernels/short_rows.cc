// The product of a factor with a sparse matrix of short rows, such as a graph's.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

// Rows this short end before the processor looks far ahead, so the factor's rows are asked for across their ends.
template <int V, class T>
void multiplyRows(const Sparse<T>& A, const Dense<T>& F, const Dense<T>& product, Index first, Index count) {
  constexpr int L = kLanes<T>, kAhead = 12, kLine = 64 / sizeof(T);
  const Index last = A.stored() - 1, rest = F.cols - (V - 1) * L;
  for (Index i = first; i < first + count; i++) {
    Vec<T> sums[V] = {};
    for (Index at = A.indptr[i], end = A.indptr[i + 1]; at < end; at++) {
      const T* coming = F.row(A.indices[std::min(at + kAhead, last)]);
      UNROLL for (int t = 0; t < V * L; t += kLine) __builtin_prefetch(coming + t);
      __builtin_prefetch(coming + F.cols - 1);
      const T* f = F.row(A.indices[at]);
      const Vec<T> weight = splat(A.values[at]);
      UNROLL for (int v = 0; v < V; v++) sums[v] += weight * loadUpTo(f + v * L, v < V - 1 ? L : rest);
    }
    UNROLL for (int v = 0; v < V; v++) storeUpTo(product.row(i) + v * L, sums[v], v < V - 1 ? L : rest);
  }
}

// (A, F, product): product = A·F
template <class T>
double multiplyShortRows(const Call& call) {
  constexpr int kMostVectors = 6;
  const Dense<T> F = call.dense<T>(1), product = call.dense<T>(2, Call::kAny, F.cols);
  const Sparse<T> A = call.sparse<T>(0, product.rows, F.rows);
  const Index perRow = A.stored() / std::max<Index>(A.rows, 1) + 4;
  forRanges(A.rows, itemsPerTask(4 * perRow * F.cols), [&](Index first, Index count) {
    for (Index j = 0; j < F.cols; j += kMostVectors * kLanes<T>) {
      const Index width = std::min<Index>(F.cols - j, kMostVectors * kLanes<T>);
      withConstant<kMostVectors>(divideUp(width, kLanes<T>), [&](auto V) {
        multiplyRows<V()>(A, F.block(0, F.rows, j, width), product.block(0, A.rows, j, width), first, count);
      });
    }
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(short_rows, KERNEL(multiplyShortRows));

}  // namespace KERNEL_SET
