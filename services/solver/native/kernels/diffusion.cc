// Conjugate gradients on (I − M)·Y = B for a sparse M and many columns. The solve is bound by memory, so it stays in
// here, where each iteration makes three passes.
#include "gather.h"

namespace KERNEL_SET {
namespace {

// Σ term(at) over the vectors of padded matrices shaped like A.
template <class T, class Term>
double sumOverVectors(const Dense<T>& A, Term term) {
  constexpr Index kPiece = 1 << 14;
  return sumOverRanges(A.rows * A.stride, kPiece, [&](Index first, Index count) {
    Vec<T> sums{};
    for (Index at = first; at < first + count; at += kLanes<T>) sums += term(at);
    return sumOfLanes(sums);
  });
}

// Q = P − M·P. Returns Σ P ∘ Q.
template <class T>
double applySystem(const Sparse<T>& M, const Dense<T>& P, const Dense<T>& Q) {
  return sumOverRanges(M.rows, Stripes<T>(M, P).rowsPerTask, [&](Index first, Index count) {
    Scratch<T> spread(1, P.stride);
    Vec<T> curvature{};
    spread.clear();
    for (Index i = first; i < first + count; i++) {
      const Index at = M.indptr[i];
      addRows<T>(P.block(0, P.rows, 0, P.stride), M.indices + at, M.values + at, M.indptr[i + 1] - at, spread.values);
      for (Index j = 0; j < P.stride; j += kLanes<T>) {
        const Vec<T> p = load(P.row(i) + j), q = p - load(spread.values + j);
        store(Q.row(i) + j, q);
        store(spread.values + j, Vec<T>{});
        curvature += p * q;
      }
    }
    return sumOfLanes(curvature);
  });
}

// (M, B, goal, mostSteps): overwrites B with Y, and returns the norm of the residual
template <class T>
double solveDiffusion(const Call& call) {
  const Dense<T> B = call.dense<T>(1);
  const Sparse<T> M = call.sparse<T>(0, B.rows, B.rows);
  Scratch<T> R = padded(B), P = padded(B), Q(B.rows, B.cols), Y(B.rows, B.cols);
  Y.clear();
  T *r = R.values, *p = P.values, *q = Q.values, *y = Y.values;
  double squares = sumOverVectors(R, [=](Index at) { return load(r + at) * load(r + at); });
  const double goal = std::max(call.number(2), std::numeric_limits<T>::epsilon() * std::sqrt(squares));
  for (Index steps = call.number(3); steps > 0 && squares > goal * goal; steps--) {
    const double curvature = applySystem(M, P, Q);
    if (!(curvature > 0)) break;
    const T length = squares / curvature;
    const double next = sumOverVectors(R, [=](Index at) {
      const Vec<T> residual = load(r + at) - length * load(q + at);
      store(r + at, residual);
      return residual * residual;
    });
    sumOverVectors(R, [=, turn = T(next / squares)](Index at) {
      store(y + at, load(y + at) + length * load(p + at));
      store(p + at, load(r + at) + turn * load(p + at));
      return Vec<T>{};
    });
    squares = next;
  }
  for (Index i = 0; i < B.rows; i++) std::copy_n(Y.row(i), B.cols, B.row(i));
  return std::sqrt(squares);
}

}  // namespace

EXPORT_KERNELS(diffusion, KERNEL(solveDiffusion));

}  // namespace KERNEL_SET
