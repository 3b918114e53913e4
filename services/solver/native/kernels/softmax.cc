// The softmax of rows, and the dual of entropic optimal transport, which is built on it.
#include "vector_math.h"
#include "wide_tiles.h"

namespace KERNEL_SET {
namespace {

// to = softmax(scale·x + offsets). Returns the log-sum-exp. `to` may be `x`; null offsets are zeros.
template <class T>
double softmax(const T* x, T scale, const T* offsets, Index count, T* to) {
  const Vec<T> nothing = splat(-std::numeric_limits<T>::infinity());
  const auto exponents = [=](Index j) {
    const Vec<T> s = scale * loadUpTo(x + j, count - j) + (offsets ? loadUpTo(offsets + j, count - j) : Vec<T>{});
    return firstLanes<T>(count - j) ? s : nothing;
  };
  Vec<T> tops = nothing, sums{};
  for (Index j = 0; j < count; j += kLanes<T>) tops = maximum(exponents(j), tops);
  T top = tops[0];
  for (int l = 1; l < kLanes<T>; l++) top = std::max(top, tops[l]);
  for (Index j = 0; j < count; j += kLanes<T>) {
    const Vec<T> term = exponential(exponents(j) - top);
    sums += term;
    storeUpTo(to + j, term, count - j);
  }
  const double total = sumOfLanes(sums);
  const T share = 1 / total;
  for (Index j = 0; j < count; j += kLanes<T>) storeUpTo(to + j, share * loadUpTo(to + j, count - j), count - j);
  return top + std::log(total);
}

// The same in place for up to a vector's count of short rows, one in each lane. `turned` has a vector for each column.
template <class T>
double softmaxAcrossLanes(const Dense<T>& S, T scale, const T* offsets, const Dense<T>& turned) {
  transposeInto(S, turned);
  Vec<T> tops = splat(-std::numeric_limits<T>::infinity()), totals{};
  for (Index j = 0; j < S.cols; j++) {
    store(turned.row(j), scale * load(turned.row(j)) + (offsets ? offsets[j] : 0));
    tops = maximum(load(turned.row(j)), tops);
  }
  for (Index j = 0; j < S.cols; j++) {
    store(turned.row(j), exponential(load(turned.row(j)) - tops));
    totals += load(turned.row(j));
  }
  const Vec<T> shares = 1 / totals, logs = logarithm(totals);
  for (Index j = 0; j < S.cols; j++) store(turned.row(j), shares * load(turned.row(j)));
  transposeInto(turned.block(0, S.cols, 0, S.rows), S);
  double total = 0;
  for (Index i = 0; i < S.rows; i++) total += totals[i] >= 1 ? double(tops[i]) + logs[i] : totals[i];  // keeps a NaN
  return total;
}

// (S, scale, offsets): each row of S ← softmax(scale·row + offsets). Returns the sum of the rows' log-sum-exps.
template <class T>
double softmaxRows(const Call& call) {
  const Dense<T> S = call.dense<T>(0), offsets = call.optionalDense<T>(2, 1, S.cols);
  const T scale = call.number(1);
  return sumOverRanges(S.rows, itemsPerTask(32 * (S.cols + 16)), [&](Index first, Index count) {
    constexpr Index kShortRow = 32;
    const Scratch<T> turned(kShortRow, kLanes<T>);
    const bool isShort = S.cols <= kShortRow;
    double total = 0;
    for (Index i = first, end = first + count; i < end; i += isShort ? kLanes<T> : 1) {
      total +=
          isShort ? softmaxAcrossLanes<T>(S.band(i, std::min<Index>(kLanes<T>, end - i)), scale, offsets.values, turned)
                  : softmax<T>(S.row(i), scale, offsets.values, S.cols, S.row(i));
    }
    return total;
  });
}

// C = A·B, in pieces of B that stay in the cache for all rows of A.
template <class T>
void blockProduct(const Dense<T>& A, const Dense<T>& B, const Dense<T>& C) {
  constexpr Index kChunk = 64;
  const Scratch<T> turned = paddedTranspose(A);
  Lookahead idle;
  for (Index s = 0; s < B.rows; s += kChunk) {
    stopIfCancelled();
    const Index inner = std::min(kChunk, B.rows - s);
    wideProduct(turned.band(s, inner), B.band(s, inner), C, s == 0 ? Output::kOverwrite : Output::kAdd, idle);
  }
}

// C = A·K. An absent K has ones on its diagonal and `offDiagonal` elsewhere.
template <class T>
void spread(const Dense<T>& A, const Dense<T>& K, T offDiagonal, const Dense<T>& C) {
  if (K) return blockProduct(A, K, C);
  for (Index i = 0; i < A.rows; i++) {
    Vec<T> sums{};
    for (Index j = 0; j < A.cols; j += kLanes<T>) sums += loadUpTo(A.row(i) + j, A.cols - j);
    const T everywhere = offDiagonal * sumOfLanes(sums);
    for (Index j = 0; j < A.cols; j++) C.row(i)[j] = (1 - offDiagonal) * A.row(i)[j] + everywhere;
  }
}

// y ← a/y. Returns Σ a·log y, which is NaN if y has underflowed.
template <class T>
double divideAndSumLogs(const T* a, T* y, Index count) {
  Vec<T> sums{};
  for (Index j = 0; j < count; j += kLanes<T>) {
    const Vec<T> mass = loadUpTo(a + j, count - j);
    const Vec<T> divisor = firstLanes<T>(count - j) ? loadUpTo(y + j, count - j) : splat<T>(1);
    sums += divisor > 0 ? mass * logarithm(divisor) : splat(std::numeric_limits<T>::quiet_NaN());
    storeUpTo(y + j, mass * reciprocal(divisor), count - j);
  }
  return sumOfLanes(sums);
}

// With b = u ∘ z: z ← weight·(b − model), and steps ← eps/(weight·((b + model)/2 + 0.1/count)). Returns Σ |b − model|.
template <class T>
double compareWithModel(const T* u, const T* model, T weight, T eps, Index count, T* z, T* steps) {
  const T least = T(0.1) / count;
  Vec<T> sums{};
  for (Index j = 0; j < count; j += kLanes<T>) {
    const Index left = count - j;
    const Vec<T> b = loadUpTo(u + j, left) * loadUpTo(z + j, left), m = loadUpTo(model + j, left);
    sums += maximum(b - m, m - b);
    storeUpTo(z + j, weight * (b - m), left);
    if (steps) storeUpTo(steps + j, eps / weight * reciprocal(T(0.5) * (b + m) + least), left);
  }
  return sumOfLanes(sums);
}

// (G, A, weights, K, Kᵀ, offDiagonal, eps, W, H, gradient, steps, residuals): see numerics/transport.ts
template <class T>
double transportDual(const Call& call) {
  const Dense<T> G = call.dense<T>(0);
  const Index n = G.rows, p = G.cols;
  const Dense<T> A = call.dense<T>(1, n, p), K = call.optionalDense<T>(3, p, p), Kt = call.optionalDense<T>(4, p, p);
  const T offDiagonal = call.number(5), eps = call.number(6);
  const Dense<T> W = call.dense<T>(7, n), H = call.dense<T>(8, W.cols, p);
  const Dense<T> gradient = call.dense<T>(9, n, p), steps = call.optionalDense<T>(10, n, p);
  const double* weights = call.dense<double>(2, n, 1).values;
  double* residuals = call.dense<double>(11, n, 1).values;
  constexpr Index kBlock = 64;
  return sumOverRanges(n, kBlock, [&](Index first, Index count) {
    const Scratch<T> U(count, p), Y(count, p);
    double total = 0;
    for (Index r = 0, i = first; r < count; r++, i++) {
      total += weights[i] * softmax<T>(G.row(i), 1 / eps, nullptr, p, U.row(r));
    }
    spread<T>(U, Kt, offDiagonal, Y);
    for (Index r = 0, i = first; r < count; r++, i++) total += weights[i] * divideAndSumLogs<T>(A.row(i), Y.row(r), p);
    spread<T>(Y, K, offDiagonal, gradient.band(first, count));
    const Dense<T>& model = Y;
    blockProduct(W.band(first, count), H, model);
    for (Index r = 0, i = first; r < count; r++, i++) {
      T* step = steps ? steps.row(i) : nullptr;
      residuals[i] = compareWithModel<T>(U.row(r), model.row(r), weights[i], eps, p, gradient.row(i), step);
    }
    return eps * total;
  });
}

}  // namespace

EXPORT_KERNELS(softmax, KERNEL(softmaxRows), KERNEL(transportDual));

}  // namespace KERNEL_SET
