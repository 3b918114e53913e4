// A product with a factor that is stored densely but holds mostly zeros.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

// (X, F, product): product = Xᵀ·F for dense X. A non-zero of F costs one row of X, and other rows are not read.
template <class T>
double multiplyTransposedSkippingZeros(const Call& call) {
  const Dense<T> X = call.dense<T>(0), F = call.dense<T>(1, X.rows), product = call.dense<T>(2, X.cols, F.cols);
  constexpr Index kStripe = 512;
  forRanges(X.cols, kStripe, [&](Index first, Index count) {
    Scratch<T> sums(F.cols, count);
    sums.clear();
    for (Index i = 0; i < X.rows; i++) {
      const T* x = X.row(i) + first;
      for (Index t = 0; t < F.cols; t++) {
        if (F.row(i)[t] == 0) continue;
        const Vec<T> weight = splat(F.row(i)[t]);
        T* sum = sums.row(t);
        for (Index j = 0; j < count; j += kLanes<T>)
          store(sum + j, load(sum + j) + weight * loadUpTo(x + j, count - j));
      }
    }
    transposeInto<T>(sums, product.band(first, count));
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(mostly_zero, KERNEL(multiplyTransposedSkippingZeros));

}  // namespace KERNEL_SET
