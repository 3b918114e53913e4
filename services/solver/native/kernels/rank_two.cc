// A half-step of NMF at rank 2 on sparse data, in one pass: the product, the solve in closed form, and the sums.
#include <array>

#include "../pool.h"
#include "simd.h"

namespace KERNEL_SET {
namespace {

typedef double Pair __attribute__((vector_size(16)));

template <class T>
ALWAYS_INLINE Pair pairAt(const Dense<T>& F, Index i) {
  return Pair{double(F.values[2 * i]), double(F.values[2 * i + 1])};
}

template <class T>
ALWAYS_INLINE Pair rowProduct(const Sparse<T>& X, Index i, const Dense<T>& F) {
  Pair even{}, odd{};
  Index at = X.indptr[i];
  const Index end = X.indptr[i + 1];
  for (; at + 1 < end; at += 2) {
    even += double(X.values[at]) * pairAt(F, X.indices[at]);
    odd += double(X.values[at + 1]) * pairAt(F, X.indices[at + 1]);
  }
  if (at < end) even += double(X.values[at]) * pairAt(F, X.indices[at]);
  return even + odd;
}

// min ½wᵀGw − bᵀw over w ≥ 0, for a regular G and b ≥ 0. It works with the cosine, so no scale is squared twice.
class PairProblem {
 public:
  explicit PairProblem(const double* G)
      : diagonal_{G[0], G[3]},
        across_(G[1]),
        shrink_{1 / std::sqrt(G[0]), 1 / std::sqrt(G[3])},
        cosine_(G[1] * shrink_[0] * shrink_[1]),
        stretch_(shrink_ / (1 - cosine_ * cosine_)) {}

  ALWAYS_INLINE Pair solve(Pair b) const {
    const Pair unit = b * shrink_;
    const Pair free = (unit - cosine_ * swapped(unit)) * stretch_, alone = unit * shrink_;
    // Selected without branches, since no predictor foresees which case a row is.
    const auto isLarger = (unit > swapped(unit)) | ((unit == swapped(unit)) & (Pair{1, 0} > 0));
    return ((free > 0) & (swapped(free) > 0)) ? free : isLarger ? alone : Pair{};
  }

  // As it would be if the components had unit length.
  ALWAYS_INLINE Pair projectedGradient(Pair w, Pair b) const {
    const Pair gradient = (diagonal_ * w + across_ * swapped(w) - b) * shrink_;
    return ((gradient < 0) | (w > 0)) ? gradient : Pair{};
  }

 private:
  static ALWAYS_INLINE Pair swapped(Pair v) { return Pair{v[1], v[0]}; }

  Pair diagonal_;
  double across_;
  Pair shrink_;
  double cosine_;
  Pair stretch_;
};

// (X, F, G, previous, W, WtW): W = argmin ‖X − W·Fᵀ‖ over W ≥ 0, given G = FᵀF. G and WtW are float64.
// Returns the squared norm of the projected gradient at `previous`, if that is given, for F at unit columns.
template <class T>
double rankTwoStep(const Call& call) {
  const Sparse<T> X = call.sparse<T>(0);
  const Dense<T> F = call.dense<T>(1, X.cols, 2), W = call.dense<T>(4, X.rows, 2);
  const Dense<T> previous = call.optionalDense<T>(3, X.rows, 2);
  const PairProblem problem(call.dense<double>(2, 2, 2).values);
  double* WtW = call.dense<double>(5, 2, 2).values;

  const Index size = itemsPerTask(16 * (8 + X.stored() / std::max<Index>(X.rows, 1)));
  std::vector<std::array<double, 4>> shares(divideUp(X.rows, size));
  const double gradient = sumOverRanges(X.rows, size, [&](Index first, Index count) {
    Pair squares{}, slopes{};
    double across = 0;
    for (Index i = first; i < first + count; i++) {
      const Pair b = rowProduct(X, i, F), exact = problem.solve(b);
      if (previous) {
        const Pair slope = problem.projectedGradient(pairAt(previous, i), b);
        slopes += slope * slope;
      }
      W.values[2 * i] = T(exact[0]);
      W.values[2 * i + 1] = T(exact[1]);
      const Pair w = pairAt(W, i);
      squares += w * w;
      across += w[0] * w[1];
    }
    shares[first / size] = {squares[0], across, across, squares[1]};
    return slopes[0] + slopes[1];
  });
  std::fill_n(WtW, 4, 0.0);
  for (const auto& share : shares) {
    for (int at = 0; at < 4; at++) WtW[at] += share[at];
  }
  return gradient;
}

}  // namespace

EXPORT_KERNELS(rank_two, KERNEL(rankTwoStep));

}  // namespace KERNEL_SET
