// The pass over the data of rank_sweep.cc. Each tile of the data is fetched once for all ranks.
#pragma once

#include "panels.h"

namespace KERNEL_SET {

// Neighbouring columns of a factor. Under KL they are one rank.
struct Span {
  Index first, count;
};

template <class T, bool KL>
class PanelProduct {
 public:
  explicit PanelProduct(T epsilon = 0) : epsilon_(epsilon) {}

  // Panel p of the data, or under KL of its ratio to the model, times some columns of the fixed factor.
  void write(const Panels<T>& data, Index p, const T* own, const Panels<T>& fixed, const std::vector<Span>& spans,
             T* sums) const {
    if (spans.empty()) return;
    for (const auto [first, count] : spans) std::fill_n(sums + first * kWidth, count * kWidth, T(0));
    withConstant<2>(divideUp(data.filled(p), L), [&](auto V) { gather<V()>(data.at(p, 0), own, fixed, spans, sums); });
  }

 private:
  static constexpr Index L = kLanes<T>, kWidth = Panels<T>::kWidth;

  template <int V>
  __attribute__((noinline)) void gather(const T* data, const T* own, const Panels<T>& fixed,
                                        const std::vector<Span>& spans, T* sums) const {
    for (Index i = 0; i < fixed.length; i += kInner, data += kInner * kWidth) {
      const T* other = fixed.at(i / kWidth, 0) + i % kWidth;
      // With few columns to measure, the arithmetic would outrun the data.
      constexpr Index kTile = kInner * kWidth, kAhead = 8 * kTile;
      UNROLL for (Index at = 0; at < kTile; at += 64 / sizeof(T)) __builtin_prefetch(data + kAhead + at, 0, 2);
      for (const auto [first, count] : spans) {
        const Index at = first * kWidth;
        Vec<T> tile[kInner][V];
        if constexpr (KL) {
          ratioTile<V>(data, own + at, other + at, count, tile);
        } else {
          UNROLL for (int r = 0; r < kInner; r++) {
            UNROLL for (int v = 0; v < V; v++) tile[r][v] = load(data + r * kWidth + v * L);
          }
        }
        addTile<V>(tile, other + at, count, sums + at);
      }
    }
  }

  template <int V>
  ALWAYS_INLINE void ratioTile(const T* data, const T* own, const T* other, Index k, Vec<T> (&tile)[kInner][V]) const {
    UNROLL for (int r = 0; r < kInner; r++) { UNROLL for (int v = 0; v < V; v++) tile[r][v] = splat(epsilon_); }
    for (Index at = 0; at < k * kWidth; at += kWidth) {
      UNROLL for (int r = 0; r < kInner; r++) {
        UNROLL for (int v = 0; v < V; v++) tile[r][v] += other[at + r] * load(own + at + v * L);
      }
    }
    UNROLL for (int r = 0; r < kInner; r++) {
      UNROLL for (int v = 0; v < V; v++) tile[r][v] = load(data + r * kWidth + v * L) * reciprocal(tile[r][v]);
    }
  }

  // Several columns go together, so that their chains of dependent additions overlap.
  template <int V>
  static ALWAYS_INLINE void addTile(const Vec<T> (&tile)[kInner][V], const T* other, Index k, T* sums) {
    constexpr int kTogether = kRegisters == 32 ? 4 : 2;
    Index t = 0;
    for (; t + kTogether <= k; t += kTogether) addColumns<V, kTogether>(tile, other + t * kWidth, sums + t * kWidth);
    if (t == k) return;
    withConstant<kTogether - 1>(
        k - t, [&](auto C)
                   __attribute__((always_inline)) { addColumns<V, C()>(tile, other + t * kWidth, sums + t * kWidth); });
  }

  template <int V, int C>
  static ALWAYS_INLINE void addColumns(const Vec<T> (&tile)[kInner][V], const T* other, T* sums) {
    Vec<T> totals[C][V];
    UNROLL for (int c = 0; c < C; c++) {
      UNROLL for (int v = 0; v < V; v++) totals[c][v] = load(sums + c * kWidth + v * L);
    }
    UNROLL for (int r = 0; r < kInner; r++) {
      UNROLL for (int c = 0; c < C; c++) {
        UNROLL for (int v = 0; v < V; v++) totals[c][v] += other[c * kWidth + r] * tile[r][v];
      }
    }
    UNROLL for (int c = 0; c < C; c++) {
      UNROLL for (int v = 0; v < V; v++) store(sums + c * kWidth + v * L, totals[c][v]);
    }
  }

  T epsilon_;
};

template <class T>
Index panelsPerTask(const Panels<T>& fixed, Index columns) {
  return itemsPerTask(fixed.length * columns * Panels<T>::kWidth / 8);
}

// product ← data · (the first columns of fixed)
template <class T>
void multiplyPanels(const Panels<T>& data, const Panels<T>& fixed, Index columns, const Panels<T>& product) {
  if (columns == 0) return;
  const std::vector<Span> spans{{0, columns}};
  forRanges(data.count, panelsPerTask(fixed, columns), [&](Index first, Index count) {
    for (Index p = first; p < first + count; p++) {
      PanelProduct<T, false>().write(data, p, nullptr, fixed, spans, product.at(p, 0));
    }
  });
}

}  // namespace KERNEL_SET
