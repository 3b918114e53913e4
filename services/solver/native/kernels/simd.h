// Vectors as wide as the kernel set's registers. The only intrinsics in the kernels are here.
#pragma once

#include <cmath>
#include <cstring>
#include <utility>

#include "../call.h"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")

namespace KERNEL_SET {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64, kRegisters = 32;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32, kRegisters = 16;
#else
constexpr int kVectorBytes = 16, kRegisters = 16;
#endif

template <class T>
struct VectorOf {
  typedef T type __attribute__((vector_size(kVectorBytes)));
  typedef T unaligned __attribute__((vector_size(kVectorBytes), aligned(sizeof(T))));
};

template <class T>
using Vec = typename VectorOf<T>::type;

template <class T>
constexpr int kLanes = kVectorBytes / sizeof(T);

template <class V>
using LaneOf = std::decay_t<decltype(std::declval<V>()[0])>;

template <class T>
ALWAYS_INLINE Vec<T> splat(T x) {
  return x - Vec<T>{};
}

template <class T>
ALWAYS_INLINE Vec<T> load(const T* from) {
  return *reinterpret_cast<const typename VectorOf<T>::unaligned*>(from);
}

template <class T>
ALWAYS_INLINE void store(T* to, Vec<T> v) {
  *reinterpret_cast<typename VectorOf<T>::unaligned*>(to) = v;
}

// All bits set in the first `count` lanes.
template <class T>
ALWAYS_INLINE auto firstLanes(Index count) {
  Vec<T> lane;
  UNROLL for (int i = 0; i < kLanes<T>; i++) lane[i] = i;
  return lane < splat(T(count));
}

// Reads min(count, lanes) numbers and no memory beyond them; other lanes are 0.
template <class T>
ALWAYS_INLINE Vec<T> loadUpTo(const T* from, Index count) {
  if (count >= kLanes<T>) return load(from);
#if defined(__AVX512F__)
  if constexpr (sizeof(T) == 4) return _mm512_maskz_loadu_ps((1 << count) - 1, from);
  if constexpr (sizeof(T) == 8) return _mm512_maskz_loadu_pd((1 << count) - 1, from);
#elif defined(__AVX2__)
  if constexpr (sizeof(T) == 4) return _mm256_maskload_ps(from, __m256i(firstLanes<T>(count)));
  if constexpr (sizeof(T) == 8) return _mm256_maskload_pd(from, __m256i(firstLanes<T>(count)));
#else
  Vec<T> v{};
  UNROLL for (int i = 0; i < kLanes<T> - 1; i++) v[i] = i < count ? from[i] : 0;
  return v;
#endif
}

template <class T>
ALWAYS_INLINE void storeUpTo(T* to, Vec<T> v, Index count) {
  if (count >= kLanes<T>) return store(to, v);
#if defined(__AVX512F__)
  if constexpr (sizeof(T) == 4) _mm512_mask_storeu_ps(to, (1 << count) - 1, v);
  if constexpr (sizeof(T) == 8) _mm512_mask_storeu_pd(to, (1 << count) - 1, v);
#else
  UNROLL for (int i = 0; i < kLanes<T> - 1; i++) {
    if (i < count) to[i] = v[i];
  }
#endif
}

// A vector seen as (up to) four groups of lanes.
template <class T>
constexpr int kGroupLanes = kLanes<T> >= 4 ? kLanes<T> / 4 : 1;

// `kGroupLanes` consecutive numbers, repeated in every group. It costs one load.
template <class T>
ALWAYS_INLINE Vec<T> loadIntoGroups(const T* from) {
#if defined(__AVX512F__)
  return Vec<T>(_mm512_maskz_broadcast_f32x4(0xffff, _mm_loadu_ps(reinterpret_cast<const float*>(from))));
#else
  if constexpr (kGroupLanes<T> == 1) return splat(*from);
  double pair;
  std::memcpy(&pair, from, sizeof pair);
  Vec<double> pairs;
  UNROLL for (int i = 0; i < kLanes<double>; i++) pairs[i] = pair;
  return Vec<T>(pairs);
#endif
}

// NaN in `a` gives `b`.
template <class V>
ALWAYS_INLINE V maximum(V a, V b) {
#if defined(__AVX512F__)
  if constexpr (sizeof(LaneOf<V>) == 4) return _mm512_maskz_max_ps(0xffff, a, b);
  if constexpr (sizeof(LaneOf<V>) == 8) return _mm512_maskz_max_pd(0xff, a, b);
#elif defined(__AVX2__)
  if constexpr (sizeof(LaneOf<V>) == 4) return _mm256_max_ps(a, b);
  if constexpr (sizeof(LaneOf<V>) == 8) return _mm256_max_pd(a, b);
#else
  return a > b ? a : b;
#endif
}

// 1/y for positive normal y, to the last bit or so. AVX-512 refines an estimate faster than it divides.
template <class V>
ALWAYS_INLINE V reciprocal(V y) {
#if defined(__AVX512F__)
  V r;
  if constexpr (sizeof(LaneOf<V>) == 4) r = _mm512_maskz_rcp14_ps(0xffff, y);
  if constexpr (sizeof(LaneOf<V>) == 8) r = _mm512_maskz_rcp14_pd(0xff, y), r += r * (1 - y * r);
  return r + r * (1 - y * r);
#else
  return 1 / y;
#endif
}

template <class V>
ALWAYS_INLINE V squareRoot(V v) {
  for (int i = 0; i < kLanes<LaneOf<V>>; i++) v[i] = std::sqrt(v[i]);
  return v;
}

// Lane i of the result is lane Pick::at(i) of `a` followed by `b`.
template <class Pick, class V, int... I>
ALWAYS_INLINE V shuffle(V a, V b, std::integer_sequence<int, I...>) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Pick::at(I)...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){Pick::at(I)...});
#endif
}

// Cuts two vectors into runs of `Run` lanes and interleaves their even runs, or their odd ones.
template <int Lanes, int Run, bool Odd>
struct Interleave {
  static constexpr int at(int i) { return (i & Run ? Lanes + i - Run : i) + (Odd ? Run : 0); }
};

template <int Run, bool Odd, class V>
ALWAYS_INLINE V interleave(V a, V b) {
  constexpr int L = kLanes<LaneOf<V>>;
  return shuffle<Interleave<L, Run, Odd>>(a, b, std::make_integer_sequence<int, L>{});
}

// Pairwise, in the precision of the lanes.
template <class V, int Run = kLanes<LaneOf<V>> / 2>
ALWAYS_INLINE double sumOfLanes(V v) {
  if constexpr (Run == 1) {
    return double(v[0]) + v[1];
  } else {
    return sumOfLanes<V, Run / 2>(v + interleave<Run, true>(v, v));
  }
}

// Lane i of the result is the sum of the lanes of v[i]. Overwrites v.
template <class T, int Run = kLanes<T> / 2>
ALWAYS_INLINE Vec<T> sumsOfLanes(Vec<T>* v) {
  UNROLL for (int i = 0; i < Run; i++) {
    v[i] = interleave<Run, false>(v[i], v[i + Run]) + interleave<Run, true>(v[i], v[i + Run]);
  }
  if constexpr (Run > 1) return sumsOfLanes<T, Run / 2>(v);
  return v[0];
}

// Transposes the square of numbers held in v[0] to v[lanes − 1].
template <class T, int Run = kLanes<T> / 2>
ALWAYS_INLINE void transposeLanes(Vec<T>* v) {
  UNROLL for (int i = 0; i < kLanes<T>; i++) {
    if (i & Run) continue;
    const Vec<T> even = interleave<Run, false>(v[i], v[i + Run]);
    v[i + Run] = interleave<Run, true>(v[i], v[i + Run]);
    v[i] = even;
  }
  if constexpr (Run > 1) transposeLanes<T, Run / 2>(v);
}

// Calls `work` with min(count, Most) as a compile-time constant, which lets accumulators live in registers.
template <int Most, class Work>
ALWAYS_INLINE void withConstant(Index count, Work work) {
  if constexpr (Most > 1) {
    if (count < Most) return withConstant<Most - 1>(count, work);
  }
  work(std::integral_constant<int, Most>{});
}

}  // namespace KERNEL_SET
