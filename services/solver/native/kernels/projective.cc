// The step of projective NMF on panels, where each lane of a vector is one row. See numerics/projective.ts.
#include "wide_tiles.h"

namespace KERNEL_SET {
namespace {

constexpr Index kPanel = 48, kTerms = 4;

// sums[s][t] += the lanes of A[s] ∘ B[t], for t from s on if `upper`.
template <class T>
void addProducts(const Dense<T>& A, const Dense<T>& B, bool upper, const Dense<T>& sums) {
  constexpr int L = kLanes<T>, kVectors = kPanel / L, kAtOnce = kVectors % 6 ? 3 : 6;
  for (Index s = 0; s < A.rows; s++) {
    for (Index j = 0; j < kPanel; j += kAtOnce * L) {
      Vec<T> a[kAtOnce];
      UNROLL for (int v = 0; v < kAtOnce; v++) a[v] = load(A.row(s) + j + v * L);
      const Index first = upper ? s : 0;
      const T* b = B.row(first) + j;
      for (T *sum = sums.row(s) + first * L, *end = sums.row(s) + B.rows * L; sum < end; sum += L, b += kPanel) {
        Vec<T> total = load(sum);
        UNROLL for (int v = 0; v < kAtOnce; v++) total += a[v] * load(b + v * L);
        store(sum, total);
      }
    }
  }
}

// (U, G, top, C, guard, floor, gain, moments, rest…, weight…): returns ‖ΔU‖²
template <class T>
double projectiveStep(const Call& call) {
  constexpr int L = kLanes<T>;
  const Dense<T> U = call.dense<T>(0, Call::kAny, kPanel), C = call.dense<T>(3), G = call.dense<T>(1, C.cols, C.cols);
  const Index k = C.cols, p = C.rows;
  require(k > 0 && p > 0 && U.rows % k == 0, "the factor is not in panels");
  const Index panels = U.rows / k, size = k * kPanel;
  const Dense<T> top = call.dense<T>(2, panels * p, kPanel), moments = call.dense<T>(7, k + p, k);
  const Vec<T> guard = splat<T>(call.number(4)), floor = splat<T>(call.number(5)), gain = splat<T>(call.number(6));
  const T* rests[kTerms];
  Vec<T> weights[kTerms];
  for (Index j = 0; j < kTerms; j++) {
    rests[j] = call.dense<T>(8 + j, U.rows, kPanel).values;
    weights[j] = splat<T>(call.number(8 + kTerms + j));
  }
  std::fill_n(moments.values, moments.rows * k, T(0));
  const Index perTask = std::max<Index>(32, divideUp(panels, 16));
  Turns turns;
  return sumOverRanges(panels, perTask, [&](Index first, Index count) {
    Scratch<T> N(k, kPanel), V(k, kPanel), sums(k + p, k * L);
    sums.clear();
    Lookahead idle;
    Vec<T> moved{};
    for (Index panel = first; panel < first + count; panel++) {
      stopIfCancelled();
      const Dense<T> own = U.band(panel * k, k), ownTop = top.band(panel * p, p);
      wideProduct<T>(G, own, V, Output::kOverwrite, idle);
      wideProduct<T>(C, ownTop, N, Output::kOverwrite, idle);
      T *u = own.values, *n = N.values, *v = V.values;
      for (Index at = 0, inRest = panel * size; at < size; at += L, inRest += L) {
        Vec<T> numerator = load(n + at);
        UNROLL for (Index j = 0; j < kTerms; j++) numerator += weights[j] * load(rests[j] + inRest);
        __builtin_prefetch(u + at + size, 0, 2);
        const Vec<T> old = load(u + at), denominator = load(v + at) + guard;
        const Vec<T> next = maximum(denominator > 0 ? gain * old * numerator * reciprocal(denominator) : floor, floor);
        store(u + at, next), store(v + at, next);
        moved += (next - old) * (next - old);
      }
      addProducts<T>(V, V, true, sums.band(0, k));
      addProducts<T>(ownTop, V, false, sums.band(k, p));
    }
    turns.take(first / perTask, [&] {
      for (Index s = 0; s < k + p; s++) {
        for (Index t = s < k ? s : 0; t < k; t++) {
          moments.row(s)[t] += sumOfLanes(load(sums.row(s) + t * L));
          if (s < k) moments.row(t)[s] = moments.row(s)[t];
        }
      }
    });
    return sumOfLanes(moved);
  });
}

// (G): the largest eigenvalue of a positive semidefinite G. It is the limit of trace(G^p)^(1/p) as p doubles, and is
// reached once the power has rank one.
template <class T>
double largestEigenvalue(const Call& call) {
  const Dense<T> G = call.dense<T>(0);
  require(G.rows == G.cols, "the matrix must be square");
  Scratch<T> power = padded(G), square(G.rows, G.cols);
  double logarithm = 0;
  parallelFor(1, [&](Index) {  // as a task, so that subnormal numbers are flushed
    constexpr double kRounding = 4 * std::numeric_limits<T>::epsilon();
    Lookahead idle;
    for (double weight = 1;; weight /= 2) {
      double trace = 0;
      for (Index t = 0; t < G.rows; t++) trace += power.row(t)[t];
      logarithm += weight * std::log(trace);
      if (!(trace > 0) || (weight < 1 && weight * (1 - trace) < kRounding)) return;
      const T shrink = 1 / trace;
      for (Index at = 0; at < power.rows * power.stride; at++) power.values[at] *= shrink;
      wideProduct<T>(power, power.block(0, G.rows, 0, power.stride), square.block(0, G.rows, 0, square.stride),
                     Output::kOverwrite, idle);
      std::swap(power, square);
    }
  });
  return std::exp(logarithm);
}

}  // namespace

EXPORT_KERNELS(projective, KERNEL(projectiveStep), KERNEL(largestEigenvalue));

}  // namespace KERNEL_SET
