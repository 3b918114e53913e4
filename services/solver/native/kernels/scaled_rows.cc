// The updates of M-NMF, which rescale each row of a factor while it is at hand.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

// Multiplies row i by `ratio(j)`, a vector from column j on, and then divides it by its sum or its length.
template <class T, class Ratio>
void updateRow(const Dense<T>& X, Index i, bool bySum, Ratio ratio) {
  T* x = X.row(i);
  Vec<T> totals{};
  for (Index j = 0; j < X.cols; j += kLanes<T>) {
    const Vec<T> updated = loadUpTo(x + j, X.cols - j) * ratio(j);
    totals += bySum ? updated : updated * updated;
    storeUpTo(x + j, updated, X.cols - j);
  }
  const double total = sumOfLanes(totals);
  const T scale = 1 / (bySum ? (total > 0 ? total : 1) : std::sqrt(std::max(total, 1e-12)));
  for (Index j = 0; j < X.cols; j += kLanes<T>) storeUpTo(x + j, scale * loadUpTo(x + j, X.cols - j), X.cols - j);
}

template <class T>
ALWAYS_INLINE Vec<T> entries(const Dense<T>& A, Index i, Index j) {
  return loadUpTo(A.row(i) + j, A.cols - j);
}

// (X, N, P, floor, bySum): X ← rows(X ∘ N / max(P, floor))
template <class T>
double ratioStep(const Call& call) {
  const Dense<T> X = call.dense<T>(0), N = call.dense<T>(1, X.rows, X.cols), P = call.dense<T>(2, X.rows, X.cols);
  const Vec<T> floor = splat<T>(call.number(3));
  const bool bySum = call.number(4);
  forRanges(X.rows, itemsPerTask(16 * X.cols), [&](Index first, Index count) {
    for (Index i = first; i < first + count; i++) {
      updateRow(X, i, bySum, [&](Index j) { return entries(N, i, j) / maximum(entries(P, i, j), floor); });
    }
  });
  return 0;
}

// (X, N, P, R, floor, bySum, peaks): X ← rows(X ∘ √((√(N² + 2·P∘R) − N) / max(P, floor))), no root taken below 0.
// `peaks` receives the column of each row's first largest entry.
template <class T>
double rootStep(const Call& call) {
  const Dense<T> X = call.dense<T>(0), N = call.dense<T>(1, X.rows, X.cols), P = call.dense<T>(2, X.rows, X.cols),
                 R = call.dense<T>(3, X.rows, X.cols);
  const Vec<T> floor = splat<T>(call.number(4));
  const bool bySum = call.number(5);
  const Argument& peaks = call.indices(6);
  require(peaks.cols == X.rows, "there must be one peak a row");
  const auto root = [](Vec<T> v) { return squareRoot(maximum(v, Vec<T>{})); };
  forRanges(X.rows, itemsPerTask(64 * X.cols), [&](Index first, Index count) {
    for (Index i = first; i < first + count; i++) {
      updateRow(X, i, bySum, [&](Index j) {
        const Vec<T> n = entries(N, i, j), p = entries(P, i, j);
        return root((root(n * n + 2 * p * entries(R, i, j)) - n) / maximum(p, floor));
      });
    }
    for (Index i = first; i < first + count; i++) {
      peaks.indices[i] = std::max_element(X.row(i), X.row(i) + X.cols) - X.row(i);
    }
  });
  return 0;
}

// (result, A, a, B, b): row i of the result is a[i]·A[i] + b[i]·B[i], for one-column a and b
template <class T>
double combineRows(const Call& call) {
  const Dense<T> result = call.dense<T>(0);
  const Index rows = result.rows, cols = result.cols;
  const Dense<T> A = call.dense<T>(1, rows, cols), B = call.dense<T>(3, rows, cols);
  const T *a = call.dense<T>(2, rows, 1).values, *b = call.dense<T>(4, rows, 1).values;
  forRanges(rows, itemsPerTask(16 * cols), [&](Index first, Index count) {
    for (Index i = first; i < first + count; i++) {
      for (Index j = 0; j < cols; j += kLanes<T>) {
        storeUpTo(result.row(i) + j, a[i] * entries(A, i, j) + b[i] * entries(B, i, j), cols - j);
      }
    }
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(scaled_rows, KERNEL(ratioStep), KERNEL(rootStep), KERNEL(combineRows));

}  // namespace KERNEL_SET
