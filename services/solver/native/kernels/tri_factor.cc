// The multiplicative steps in X ≈ U·S·Vᵀ. Row a of S and column a of U depend on no other, so each column
// is read once for both steps and for the new U·S.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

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
      if (const double denominator = sumOfLanes(below); denominator > 0) s[c] *= sumOfLanes(above) / denominator;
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
      cross.values[c] = sumOfLanes(sums);
    }
    for (Index c = 0; c < k; c++) std::copy_n(next.row(c), n, givenP.row(c));
  });
  return 0;
}

// A fit's columns of two matrices that several fits share, with its rows in an order of its own.
template <class T>
struct Shared {
  Shared(const Call& call, size_t at, const Dense<T>& V, Index first)
      : factors(call.dense<T>(at, V.rows)), products(call.dense<T>(at + 1, V.rows, factors.cols)) {
    const Argument& given = call.indices(at + 2);
    require(given.cols == V.rows && first >= 0 && first + V.cols <= factors.cols, "the fit is not among the shared");
    order = given.indices;
    for (Index j = 0; j < V.rows; j++) require(order[j] < V.rows, "a row is out of range");
    factors.values += first, products.values += first;
  }

  Dense<T> factors, products;
  const uint32_t* order;
};

// A kernel with negative entries could turn the denominator; its term then goes to the numerator. It may at most double
// the entry: a larger V shrinks P and so the denominator, and unchecked that overflows within a few steps.
template <class T>
ALWAYS_INLINE T ratioWith(T kernelTerm, T above, T below) {
  if (below + kernelTerm > 0) return above / (below + kernelTerm);
  return below > 0 ? std::max(above / below, std::min((above - kernelTerm) / below, T(2))) : 1;
}

// (V, cross, target, targetWeight, kernelWeight, first, shared for X…, shared for the kernel…): see tri-factor.ts
template <class T>
double updateRight(const Call& call) {
  const Dense<T> V = call.dense<T>(0);
  const Index k = V.cols, first = call.number(5);
  const Dense<T> cross = call.dense<T>(1, k, k), target = call.dense<T>(2, V.rows, k);
  const T targetWeight = call.number(3), kernelWeight = call.number(4);
  const Shared<T> data(call, 6, V, first), kernel(call, 9, V, first);
  parallelFor(1, [&](Index) {
    for (Index j = 0; j < V.rows; j++) {
      T *v = V.row(j), *next = data.factors.row(data.order[j]);
      for (Index c = 0; c < k; c++) {
        T below = targetWeight * v[c];
        for (Index d = 0; d < k; d++) below += v[d] * cross.row(d)[c];
        const T above = data.products.row(data.order[j])[c] + targetWeight * target.row(j)[c];
        next[c] = v[c] * ratioWith(kernelWeight * kernel.products.row(kernel.order[j])[c], above, below);
      }
      for (Index c = 0; c < k; c++) kernel.factors.row(kernel.order[j])[c] = v[c] = next[c];
    }
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(tri_factor, KERNEL(updateLeftAndCore), KERNEL(updateRight));

}  // namespace KERNEL_SET
