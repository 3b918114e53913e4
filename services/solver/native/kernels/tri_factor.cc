// The multiplicative steps for S and U in X ≈ U·S·Vᵀ. Row a of S and column a of U depend on no other, so each column
// is read once for both steps and for the new U·S.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

template <class T>
ALWAYS_INLINE T total(Vec<T> v) {
  if constexpr (kLanes < T >> 8) v += interleave<8, true>(v, v);
  if constexpr (kLanes < T >> 4) v += interleave<4, true>(v, v);
  if constexpr (kLanes < T >> 2) v += interleave<2, true>(v, v);
  return v[0] + v[1];
}

// All but S are padded with zeros. `K` is the number of S's columns, or 0 if that is known only at run time.
template <int K, class T>
struct Steps {
  static constexpr Index L = kLanes<T>;
  const Dense<T> S, B, PG, next;
  const Index k = K ? K : S.cols, n = B.stride;

  void updateCore(const T* u, T* s) const {
    for (Index c = 0; c < (K ? K : k); c++) {
      Vec<T> above{}, below{};
      const T *b = B.row(c), *pg = PG.row(c);
      for (Index i = 0, end = n; i < end; i += L)
        above += load(u + i) * load(b + i), below += load(u + i) * load(pg + i);
      if (total<T>(below) > 0) s[c] *= total<T>(above) / total<T>(below);
    }
  }

  void updateLeft(T* u, const T* s, const T* pull, const T* degrees) const {
    const Index columns = K ? K : k, end = n;
    const T *b = B.values, *pg = PG.values;
    T* p = next.values;
    for (Index i = 0; i < end; i += L) {
      Vec<T> x = load(u + i), above{}, below{};
      for (Index c = 0; c < columns; c++) above += s[c] * load(b + c * end + i), below += s[c] * load(pg + c * end + i);
      if (pull) above += load(pull + i), below += x * load(degrees + i);
      x = below > 0 ? x * above * reciprocal(below) : x;
      store(u + i, x);
      for (Index c = 0; c < columns; c++) store(p + c * end + i, load(p + c * end + i) + s[c] * x);
    }
  }
};

// PG = (P·VᵀV)ᵀ, given Pᵀ
template <class T>
void timesGram(const Dense<T>& P, const Dense<T>& V, const Dense<T>& PG) {
  for (Index c = 0; c < P.rows; c++) {
    for (Index d = 0; d <= c; d++) {
      T g = 0;
      for (Index j = 0; j < V.rows; j++) g += V.row(j)[c] * V.row(j)[d];
      for (Index i = 0; i < P.stride; i += kLanes<T>) {
        store(PG.row(c) + i, load(PG.row(c) + i) + g * load(P.row(d) + i));
        if (d < c) store(PG.row(d) + i, load(PG.row(d) + i) + g * load(P.row(c) + i));
      }
    }
  }
}

template <class T>
void copyRow(const T* from, Index count, T* paddedRow) {
  for (Index i = 0; i < count; i += kLanes<T>) store(paddedRow + i, loadUpTo(from + i, count - i));
}

// (Uᵀ, S, Pᵀ, Bᵀ, V, pull, degrees, cross), where P = U·S and B = X·V; pull and degrees may be absent. With G = VᵀV:
//   S ← S ∘ UᵀB / UᵀPG;  U ← U ∘ (BSᵀ + pullᵀ) / (PGSᵀ + degrees ∘ U);  cross ← (US)ᵀP;  P ← US
template <class T>
double updateLeftAndCore(const Call& call) {
  const Dense<T> U = call.dense<T>(0), S = call.dense<T>(1, U.rows);
  const Index n = U.cols, k = S.cols;
  const Dense<T> givenP = call.dense<T>(2, k, n), givenB = call.dense<T>(3, k, n), V = call.dense<T>(4, Call::kAny, k);
  const Dense<T> pull = call.optionalDense<T>(5, U.rows, n), cross = call.dense<T>(7, k, k);
  Scratch<T> room(4 * k + 3, n);
  room.clear();
  const Dense<T> P = room.band(0, k), B = room.band(k, k), PG = room.band(2 * k, k), next = room.band(3 * k, k);
  T *u = room.row(4 * k), *pulled = room.row(4 * k + 1), *degrees = room.row(4 * k + 2);
  for (Index c = 0; c < k; c++) copyRow(givenP.row(c), n, P.row(c)), copyRow(givenB.row(c), n, B.row(c));
  if (pull) copyRow(call.dense<T>(6, 1, n).values, n, degrees);
  const auto sweep = [&](auto steps) {
    for (Index a = 0; a < U.rows; a++) {
      copyRow(U.row(a), n, u);
      if (pull) copyRow(pull.row(a), n, pulled);
      steps.updateCore(u, S.row(a));
      steps.updateLeft(u, S.row(a), pull ? pulled : nullptr, degrees);
      std::copy_n(u, n, U.row(a));
    }
  };
  parallelFor(1, [&](Index) {  // within a task, subnormal numbers are flushed
    timesGram(P, V, PG);
    k == 2 ? sweep(Steps<2, T>{S, B, PG, next}) : sweep(Steps<0, T>{S, B, PG, next});
    for (Index c = 0; c < k * k; c++) {
      Vec<T> sums{};
      for (Index i = 0; i < n; i += kLanes<T>) sums += load(next.row(c / k) + i) * load(P.row(c % k) + i);
      cross.values[c] = total<T>(sums);
    }
    for (Index c = 0; c < k; c++) std::copy_n(next.row(c), n, givenP.row(c));
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(tri_factor, KERNEL(updateLeftAndCore));

}  // namespace KERNEL_SET
