// The β-divergence of a model value y from a data value x, a vector at a time.
#pragma once

#include "vector_math.h"

namespace KERNEL_SET {

template <class T>
struct Divergence {
  T beta;
  T floor;  // data at or below it count as 0, and no smaller y is divided by

  // d(0 | y)
  ALWAYS_INLINE Vec<T> atZero(Vec<T> y) const {
    if (beta == 1) return y;
    if (beta == 0) return splat<T>(-1);
    return power(beta < 0 ? maximum(y, splat(floor)) : y, beta) * (1 / beta);
  }

  // d(x | y) − d(0 | y), which vanishes with x: all that a sparse matrix's stored entries add.
  ALWAYS_INLINE Vec<T> beyondZero(Vec<T> x, Vec<T> y) const {
    if (beta == 2) return x * (T(0.5) * x - y);
    const Vec<T> safeX = maximum(x, splat(floor)), safeY = maximum(y, splat(floor));
    Vec<T> term;
    if (beta == 1 || beta == 0) {
      const Vec<T> ratio = safeX * reciprocal(safeY), logRatio = logarithm(ratio);
      term = beta == 1 ? x * logRatio - x : ratio - logRatio;
    } else {
      term = (power(safeX, beta) - beta * x * power(safeY, beta - 1)) * (1 / (beta * (beta - 1)));
    }
    return x > floor ? term : Vec<T>{};
  }

  ALWAYS_INLINE Vec<T> operator()(Vec<T> x, Vec<T> y) const {
    return beta == 2 ? T(0.5) * (x - y) * (x - y) : beyondZero(x, y) + atZero(y);
  }
};

}  // namespace KERNEL_SET
