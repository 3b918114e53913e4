// The multiplicative steps for S and U in X ≈ U·S·Vᵀ. Row a of S and column a of U depend on no other, so each column
// is read once for both steps and for the new U·S.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

template <class T>
T dot(const T* x, const T* y, Index length) {
  Vec<T> sums{};
  for (Index i = 0; i < length; i += kLanes<T>) sums += loadUpTo(x + i, length - i) * loadUpTo(y + i, length - i);
  return sumOfLanes(sums);
}

// Entries i onwards of Σ weights[c] · (row c of A).
template <class T>
ALWAYS_INLINE Vec<T> mixRows(const T* weights, const Dense<T>& A, Index i) {
  Vec<T> sum{};
  for (Index c = 0; c < A.rows; c++) sum += weights[c] * loadUpTo(A.row(c) + i, A.cols - i);
  return sum;
}

// (Uᵀ, S, Pᵀ, Bᵀ, G, pull, degrees, cross), where P = U·S, B = X·V and G = VᵀV; pull and degrees may be absent.
//   S ← S ∘ UᵀB / UᵀPG;  U ← U ∘ (BSᵀ + pullᵀ) / (PGSᵀ + degrees ∘ U);  cross ← (US)ᵀP;  P ← US
template <class T>
double updateLeftAndCore(const Call& call) {
  const Dense<T> U = call.dense<T>(0), S = call.dense<T>(1, U.rows);
  const Index n = U.cols, k = S.cols;
  const Dense<T> P = call.dense<T>(2, k, n), B = call.dense<T>(3, k, n), G = call.dense<T>(4, k, k);
  const Dense<T> pull = call.optionalDense<T>(5, U.rows, n), cross = call.dense<T>(7, k, k);
  const Dense<T> degrees = pull ? call.dense<T>(6, 1, n) : Dense<T>{};
  Scratch<T> PG(k, n), next(k, n);
  next.clear();
  parallelFor(1, [&](Index) {  // within a task, subnormal numbers are flushed
    for (Index c = 0; c < k; c++) {
      for (Index i = 0; i < n; i += kLanes<T>) store(PG.row(c) + i, mixRows(G.row(c), P, i));
    }
    for (Index a = 0; a < U.rows; a++) {
      T *u = U.row(a), *s = S.row(a);
      for (Index c = 0; c < k; c++) {
        const T below = dot(u, PG.row(c), n);
        if (below > 0) s[c] *= dot(u, B.row(c), n) / below;
      }
      for (Index i = 0; i < n; i += kLanes<T>) {
        Vec<T> x = loadUpTo(u + i, n - i), above = mixRows(s, B, i), below = mixRows<T>(s, PG, i);
        if (pull) above += loadUpTo(pull.row(a) + i, n - i), below += x * loadUpTo(degrees.values + i, n - i);
        x = below > 0 ? x * above * reciprocal(below) : x;
        storeUpTo(u + i, x, n - i);
        for (Index c = 0; c < k; c++) store(next.row(c) + i, load(next.row(c) + i) + s[c] * x);
      }
    }
    for (Index c = 0; c < k * k; c++) cross.values[c] = dot(next.row(c / k), P.row(c % k), n);
    for (Index c = 0; c < k; c++) std::copy_n(next.row(c), n, P.row(c));
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(tri_factor, KERNEL(updateLeftAndCore));

}  // namespace KERNEL_SET
