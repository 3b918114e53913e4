// Entry-by-entry arithmetic and sums over dense matrices.
#include "scratch.h"
#include "vector_math.h"

namespace KERNEL_SET {
namespace {

constexpr Index kEntriesPerTask = 1 << 16;

// result = formula(operands...), all of one shape. The result may be one of the operands.
template <class T, class Formula, class... Operands>
double fill(const Dense<T>& result, Formula formula, const Operands&... operands) {
  forRanges(result.rows * result.cols, kEntriesPerTask, [&](Index first, Index count) {
    for (Index at = first, end = first + count; at < end; at += kLanes<T>) {
      storeUpTo(result.values + at, formula(loadUpTo(operands.values + at, end - at)...), end - at);
    }
  });
  return 0;
}

template <class T>
Dense<T> shapedLike(const Call& call, size_t i, const Dense<T>& A) {
  return call.dense<T>(i, A.rows, A.cols);
}

// (result, a, A, b, B, floor): result = max(a·A + b·B, floor)
template <class T>
double combine(const Call& call) {
  const Dense<T> result = call.dense<T>(0);
  const T a = call.number(1), b = call.number(3);
  const Vec<T> floor = splat<T>(call.number(5));
  const auto formula = [=](Vec<T> x, Vec<T> y) { return maximum(floor, a * x + b * y); };
  return fill(result, formula, shapedLike(call, 2, result), shapedLike(call, 4, result));
}

// (A, amount): A ← A + amount
template <class T>
double shift(const Call& call) {
  const Dense<T> A = call.dense<T>(0);
  const auto formula = [amount = T(call.number(1))](Vec<T> x) { return x + amount; };
  return fill(A, formula, A);
}

// (result, A, B): result = A ∘ B
template <class T>
double multiplyEntries(const Call& call) {
  const Dense<T> result = call.dense<T>(0);
  const auto formula = [](Vec<T> x, Vec<T> y) { return x * y; };
  return fill(result, formula, shapedLike(call, 1, result), shapedLike(call, 2, result));
}

// (result, A), for float64 A
template <class T>
double roundEntries(const Call& call) {
  const Dense<T> result = call.dense<T>(0, 1);
  const double* values = call.dense<double>(1, 1, result.cols).values;
  forRanges(result.cols, kEntriesPerTask,
            [&](Index first, Index count) { std::copy_n(values + first, count, result.values + first); });
  return 0;
}

// (result, A)
template <class T>
double exponentials(const Call& call) {
  const Dense<T> result = call.dense<T>(0);
  return fill(result, exponential<Vec<T>>, shapedLike(call, 1, result));
}

// (result, A)
template <class T>
double logarithms(const Call& call) {
  const Dense<T> result = call.dense<T>(0);
  constexpr T kInfinity = std::numeric_limits<T>::infinity(), kNaN = std::numeric_limits<T>::quiet_NaN();
  const auto formula = [=](Vec<T> x) {
    return x > 0 ? (x < kInfinity ? logarithm(x) : x) : x == 0 ? splat(-kInfinity) : splat(kNaN);
  };
  return fill(result, formula, shapedLike(call, 1, result));
}

// (W, N, P, l1, l2, exponent, guard, flush, floor): W ← W ∘ (N/(P + l1 + l2·W))^exponent. P may be one row for all.
// A denominator of 0 becomes `guard`; results below `flush` become 0, and then at least `floor`.
template <class T>
double multiplicativeUpdate(const Call& call) {
  const Dense<T> W = call.dense<T>(0), N = shapedLike(call, 1, W), P = call.dense<T>(2, Call::kAny, W.cols);
  require(P.rows == 1 || P.rows == W.rows, "the denominator must have one row, or as many as the factor");
  const T l1 = call.number(3), l2 = call.number(4), exponent = call.number(5), flush = call.number(7);
  const Vec<T> guard = splat<T>(call.number(6)), floor = splat<T>(call.number(8));
  const auto formula = [=](Vec<T> w, Vec<T> n, Vec<T> p) {
    const Vec<T> denominator = p + l1 + l2 * w, ratio = n / (denominator == 0 ? guard : denominator);
    const Vec<T> updated = w * (exponent == 1 ? ratio : power(ratio, exponent));
    return maximum(floor, updated < flush ? Vec<T>{} : updated);
  };
  if (P.rows == W.rows) return fill(W, formula, W, N, P);
  // A row repeated once for each lane ends on a vector's boundary.
  std::vector<T> repeated(W.cols * kLanes<T>);
  for (size_t at = 0; at < repeated.size(); at++) repeated[at] = P.values[at % W.cols];
  forRanges(W.rows, itemsPerTask(16 * W.cols, kLanes<T>), [&](Index first, Index count) {
    const Index end = (first + count) * W.cols;
    for (Index at = first * W.cols, vector = 0; at < end; at += kLanes<T>) {
      const Vec<T> p = load(repeated.data() + vector * kLanes<T>);
      storeUpTo(W.values + at, formula(loadUpTo(W.values + at, end - at), loadUpTo(N.values + at, end - at), p),
                end - at);
      if (++vector == W.cols) vector = 0;
    }
  });
  return 0;
}

// (W, anchor, momentum, limit): anchor ← W, and W ← W ∘ (W/anchor)^momentum with the ratio kept within a factor of
// `limit` from 1. Both are positive.
template <class T>
double extrapolateRatios(const Call& call) {
  const Dense<T> W = call.dense<T>(0), anchor = shapedLike(call, 1, W);
  const T momentum = call.number(2), limit = call.number(3);
  forRanges(W.rows * W.cols, kEntriesPerTask / 4, [&](Index first, Index count) {
    for (Index at = first, end = first + count; at < end; at += kLanes<T>) {
      const Vec<T> w = loadUpTo(W.values + at, end - at);
      const Vec<T> ratio =
          -maximum(-maximum(w / loadUpTo(anchor.values + at, end - at), splat(1 / limit)), splat(-limit));
      storeUpTo(anchor.values + at, w, end - at);
      storeUpTo(W.values + at, w * power(ratio, momentum), end - at);
    }
  });
  return 0;
}

// Σ term(at) in float64, in enough independent sums for the compiler to use vectors.
template <class Term>
double sumOf(Index count, Term term) {
  return sumOverRanges(count, kEntriesPerTask, [&](Index first, Index length) {
    constexpr int kSums = 32;
    double sums[kSums] = {}, total = 0;
    Index at = first;
    for (; at + kSums <= first + length; at += kSums) {
      for (int l = 0; l < kSums; l++) sums[l] += term(at + l);
    }
    for (; at < first + length; at++) total += term(at);
    for (double sum : sums) total += sum;
    return total;
  });
}

// (A, B): Σ A ∘ B
template <class T>
double inner(const Call& call) {
  const Dense<T> A = call.dense<T>(0), B = shapedLike(call, 1, A);
  return sumOf(A.rows * A.cols, [a = A.values, b = B.values](Index at) { return double(a[at]) * b[at]; });
}

// (A): Σ A
template <class T>
double sum(const Call& call) {
  const Dense<T> A = call.dense<T>(0);
  return sumOf(A.rows * A.cols, [a = A.values](Index at) { return double(a[at]); });
}

// (A, squared, sums): the sums of A's columns, or of their squares, as one float64 row
template <class T>
double columnSums(const Call& call) {
  const Dense<T> A = call.dense<T>(0);
  const bool squared = call.number(1);
  double* __restrict sums = call.dense<double>(2, 1, A.cols).values;
  for (Index i = 0; i < A.rows; i++) {
    const T* __restrict a = A.row(i);
    for (Index j = 0; j < A.cols; j++) sums[j] += squared ? double(a[j]) * a[j] : a[j];
  }
  return 0;
}

// (A, factors): scales the columns of A by one float64 row
template <class T>
double scaleColumns(const Call& call) {
  const Dense<T> A = call.dense<T>(0);
  const double* __restrict factors = call.dense<double>(1, 1, A.cols).values;
  for (Index i = 0; i < A.rows; i++) {
    T* __restrict a = A.row(i);
    for (Index j = 0; j < A.cols; j++) a[j] *= factors[j];
  }
  return 0;
}

// (A, totals): the least positive entry, the greatest entry, the number of positive ones, Σ A and Σ A², as one float64
// row. The sums read what the extremes have just brought into the cache.
template <class T>
double describe(const Call& call) {
  const Dense<T> A = call.dense<T>(0);
  double* totals = call.dense<double>(1, 1, 5).values;
  constexpr Index kPiece = 2048, kSums = 16;
  const Vec<T> none = splat(-std::numeric_limits<T>::infinity());
  Vec<T> negatedLeast = none, greatest{};
  double count = 0, sums[kSums] = {}, squares[kSums] = {};
  for (Index first = 0, size = A.rows * A.cols; first < size; first += kPiece) {
    const T* a = A.values + first;
    const Index length = std::min(kPiece, size - first), whole = length / kSums * kSums;
    Vec<T> counts{};
    for (Index at = 0; at < length; at += kLanes<T>) {
      const Vec<T> x = loadUpTo(a + at, length - at);
      negatedLeast = maximum(x > 0 ? -x : none, negatedLeast);
      greatest = maximum(x, greatest);
      counts += x > 0 ? splat<T>(1) : Vec<T>{};
    }
    count += sumOfLanes(counts);
    for (Index at = 0; at < whole; at += kSums) {
      for (int l = 0; l < kSums; l++) sums[l] += a[at + l], squares[l] += double(a[at + l]) * a[at + l];
    }
    for (Index at = whole; at < length; at++) sums[0] += a[at], squares[0] += double(a[at]) * a[at];
  }
  totals[0] = -none[0], totals[1] = 0, totals[2] = count, totals[3] = totals[4] = 0;
  for (int l = 0; l < kLanes<T>; l++) {
    totals[0] = std::min<double>(totals[0], -negatedLeast[l]);
    totals[1] = std::max<double>(totals[1], greatest[l]);
  }
  for (int l = 0; l < kSums; l++) totals[3] += sums[l], totals[4] += squares[l];
  return 0;
}

// (W, gradient): Σ g² over the entries where g < 0 or w > 0
template <class T>
double projectedSquares(const Call& call) {
  const Dense<T> W = call.dense<T>(0), G = shapedLike(call, 1, W);
  return sumOf(W.rows * W.cols, [w = W.values, g = G.values](Index at) {
    const T kept = (g[at] < 0) | (w[at] > 0) ? g[at] : 0;
    return double(kept) * kept;
  });
}

}  // namespace

EXPORT_KERNELS(elementwise, KERNEL(combine), KERNEL(shift), KERNEL(roundEntries), KERNEL(multiplyEntries),
               KERNEL(exponentials), KERNEL(logarithms), KERNEL(multiplicativeUpdate), KERNEL(extrapolateRatios),
               KERNEL(inner), KERNEL(sum), KERNEL(columnSums), KERNEL(scaleColumns), KERNEL(describe),
               KERNEL(projectedSquares));

}  // namespace KERNEL_SET
