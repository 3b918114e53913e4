// Logarithms, exponentials and powers of whole vectors, to a few units in the last place.
#pragma once

#include <limits>

#include "simd.h"

namespace KERNEL_SET {

template <class T>
struct FloatLayout {
  using Word = std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>;
  using Bits = Vec<Word>;
  static constexpr int kFractionBits = std::numeric_limits<T>::digits - 1;
  static constexpr int kBias = std::numeric_limits<T>::max_exponent - 1;
  // Added to a small number, this leaves it rounded to an integer in the lowest bits.
  static constexpr T kRounder = T(Word(3) << (kFractionBits - 1));
  // ln 2 in two parts, the first short enough for its multiples to be exact.
  static constexpr T kLn2High = 0.693359375, kLn2Low = -2.121944400546905827679e-4;
};

// For positive normal x. With x = 2^e·m and m near 1, ln m = 2 artanh((m − 1)/(m + 1)), a fast series.
template <class V>
ALWAYS_INLINE V logarithm(V x) {
  using T = LaneOf<V>;
  using F = FloatLayout<T>;
  using Bits = typename F::Bits;
  const Bits one = Bits(splat<T>(1));
  const Bits biasedExponent = (Bits(x) + (one - Bits(splat<T>(M_SQRT1_2)))) >> F::kFractionBits;
  const V m = V(Bits(x) + one - (biasedExponent << F::kFractionBits));
  const V e = V(Bits(splat(F::kRounder)) + biasedExponent) - (F::kRounder + F::kBias);
  const V s = (m - 1) * reciprocal(m + 1), square = s * s;
  constexpr int kTerms = sizeof(T) == 4 ? 5 : 10;
  V series = splat(T(2.0 / (2 * kTerms - 1)));
  UNROLL for (int term = kTerms - 1; term > 0; term--) series = series * square + T(2.0 / (2 * term - 1));
  return e * F::kLn2High + (s * series + e * F::kLn2Low);
}

ALWAYS_INLINE constexpr double factorial(int n) {
  double product = 1;
  for (int factor = 2; factor <= n; factor++) product *= factor;
  return product;
}

// Results below the normal range are 0. With x = e·ln 2 + r, exp r is its Taylor series.
template <class V>
ALWAYS_INLINE V exponential(V x) {
  using T = LaneOf<V>;
  using F = FloatLayout<T>;
  using Bits = typename F::Bits;
  const V rounded = x * T(M_LOG2E) + F::kRounder, e = rounded - F::kRounder;
  const V r = (x - e * F::kLn2High) - e * F::kLn2Low;
  constexpr int kDegree = sizeof(T) == 4 ? 7 : 13;
  V series = splat(T(1 / factorial(kDegree)));
  UNROLL for (int term = kDegree - 1; term >= 0; term--) series = series * r + T(1 / factorial(term));
  const V result = series * V((Bits(rounded) + F::kBias) << F::kFractionBits);
  return e <= -F::kBias ? V{} : e > F::kBias ? splat(std::numeric_limits<T>::infinity()) : result;
}

// For y ≥ 0, and y > 0 if p < 0. The exponents of the usual divergences need no logarithm.
template <class V>
inline V power(V y, LaneOf<V> p) {
  using T = LaneOf<V>;
  if (p < 0) return power(reciprocal(y), -p);
  if (p == 1) return y;
  if (p == 0) return splat<T>(1);
  if (p == 2) return y * y;
  if (p == 3) return y * y * y;
  if (p == T(0.5)) return squareRoot(y);
  if (p == T(1.5)) return y * squareRoot(y);
  return y > 0 ? exponential(p * logarithm(y)) : V{};
}

}  // namespace KERNEL_SET
