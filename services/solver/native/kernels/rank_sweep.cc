// Whole multiplicative fits of one dense matrix at several ranks at once. The factors of all ranks lie side by side, so
// each tile of the matrix is fetched once for all of them, and no iteration returns to JavaScript.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

constexpr int kInner = kRegisters == 32 ? 8 : 4;  // entries of the fixed factor in a register tile
constexpr int kFloorEvery = 10;

// A matrix cut along its rows into panels of two vectors, each stored transposed and padded with zeros.
template <class T>
struct Panels {
  static constexpr Index kWidth = 2 * kLanes<T>;
  Index length, count, depth;
  Scratch<T> memory;

  Panels(Index rows, Index cols)
      : length(rows), count(divideUp(rows, kWidth)), depth(roundUp(cols, kInner)), memory(count * depth, kWidth) {
    memory.clear();
  }

  explicit Panels(const Dense<T>& A) : Panels(A.rows, A.cols) {
    for (Index p = 0; p < count; p++) transposeInto(A.band(p * kWidth, filled(p)), memory.band(p * depth, A.cols));
  }

  static Panels ofTranspose(const Dense<T>& A) {
    Panels panels(A.cols, A.rows);
    for (Index i = 0; i < A.rows; i++) {
      for (Index p = 0; p < panels.count; p++) std::copy_n(A.row(i) + p * kWidth, panels.filled(p), panels.at(p, i));
    }
    return panels;
  }

  T* at(Index panel, Index column) const { return memory.row(panel * depth + column); }
  Index filled(Index panel) const { return std::min(kWidth, length - panel * kWidth); }

  void copyTo(const Dense<T>& A) const {
    for (Index p = 0; p < count; p++) {
      transposeInto(memory.block(p * depth, A.cols, 0, filled(p)), A.band(p * kWidth, filled(p)));
    }
  }

  void raiseTo(T floor, Index columns) const {
    for (Index p = 0; p < count; p++) {
      for (Index t = 0; t < columns; t++) {
        for (Index c = 0; c < kWidth; c += kLanes<T>) {
          T* x = at(p, t) + c;
          store(x, firstLanes<T>(filled(p) - c) ? maximum(load(x), splat(floor)) : Vec<T>{});
        }
      }
    }
  }
};

// The columns of the stacked factors that belong to one rank, and where its Gram matrix or column sums start.
struct Group {
  Index first, rank, moments;
};

template <class T, bool KL>
class Sweep {
 public:
  Sweep(const Argument& ranks, T epsilon) : epsilon_(epsilon) {
    Index size = 0;
    for (Index g = 0; g < ranks.cols; g++) {
      const Index k = ranks.indices[g];
      groups_.push_back({columns_, k, size});
      columns_ += k;
      size += KL ? k : k * k;
    }
    moments_.resize(size);
  }

  // own ← own ∘ numerator / (denominator + ε), where the data's rows are those of `own`.
  void halfStep(const Panels<T>& data, const Panels<T>& own, const Panels<T>& fixed) {
    own.raiseTo(epsilon_, columns_);
    parallelFor(1, [&](Index) { measure(fixed); });  // as a task, so that subnormal numbers are flushed
    forRanges(own.count, itemsPerTask(fixed.length * columns_ * kWidth / 8), [&](Index first, Index count) {
      Scratch<T> sums(columns_, kWidth);
      for (Index p = first; p < first + count; p++) {
        sums.clear();
        withConstant<2>(divideUp(own.filled(p), L),
                        [&](auto V) { gather<V()>(data.at(p, 0), own.at(p, 0), fixed, sums.values); });
        apply(own.at(p, 0), sums.values);
      }
    });
  }

 private:
  static constexpr Index L = kLanes<T>, kWidth = Panels<T>::kWidth;

  void measure(const Panels<T>& A) {
    for (const auto [first, k, moments] : groups_) {
      for (Index s = 0; s < k; s++) {
        for (Index t = KL ? s : 0; t <= s; t++) {
          Vec<T> left{}, right{};
          for (Index p = 0; p < A.count; p++) {
            const T *a = A.at(p, first + s), *b = A.at(p, first + t);
            left += KL ? load(a) : load(a) * load(b);
            right += KL ? load(a + L) : load(a + L) * load(b + L);
          }
          const T total = sumOfLanes(left + right);
          if (KL) moments_[moments + s] = total;
          if (!KL) moments_[moments + s * k + t] = moments_[moments + t * k + s] = total;
        }
      }
    }
  }

  // The numerators of one panel: the data, or its ratio to the model, times the fixed factor.
  template <int V>
  __attribute__((noinline)) void gather(const T* data, const T* own, const Panels<T>& fixed, T* sums) const {
    for (Index i = 0; i < fixed.length; i += kInner, data += kInner * kWidth) {
      const T* other = fixed.at(i / kWidth, 0) + i % kWidth;
      Vec<T> tile[kInner][V];
      if constexpr (KL) {
        for (const Group& group : groups_) {
          const Index at = group.first * kWidth;
          ratioTile<V>(data, own + at, other + at, group.rank, tile);
          addTile<V>(tile, other + at, group.rank, sums + at);
        }
      } else {
        UNROLL for (int r = 0; r < kInner; r++) {
          UNROLL for (int v = 0; v < V; v++) tile[r][v] = load(data + r * kWidth + v * L);
        }
        addTile<V>(tile, other, columns_, sums);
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
    for (; t < k; t++) addColumns<V, 1>(tile, other + t * kWidth, sums + t * kWidth);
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

  void apply(T* own, T* sums) const {
    for (const auto [first, k, moments] : groups_) {
      for (Index at = first * kWidth, t = 0; t < k; t++) {
        for (Index c = 0; c < kWidth; c += L, at += L) {
          Vec<T> denominator = KL ? splat(moments_[moments + t]) : Vec<T>{};
          for (Index s = 0; !KL && s < k; s++) {
            denominator += moments_[moments + t * k + s] * load(own + (first + s) * kWidth + c);
          }
          store(sums + at, load(own + at) * (load(sums + at) / (denominator + epsilon_)));
        }
      }
    }
    std::copy_n(sums, columns_ * kWidth, own);
  }

  T epsilon_;
  Index columns_ = 0;
  std::vector<Group> groups_;
  std::vector<T> moments_;
};

template <class T, bool KL>
void fit(const Dense<T>& Y, const Dense<T>& W, const Dense<T>& F, const Argument& ranks, Index iterations, T epsilon) {
  const Panels<T> byRow(Y), byColumn = Panels<T>::ofTranspose(Y), left(W), right(F);
  Sweep<T, KL> sweep(ranks, epsilon);
  left.raiseTo(epsilon, W.cols);
  for (Index iteration = 0; iteration < iterations; iteration++) {
    sweep.halfStep(byColumn, right, left);
    sweep.halfStep(byRow, left, right);
    if (iteration % kFloorEvery > 0) continue;
    left.raiseTo(epsilon, W.cols);
    right.raiseTo(epsilon, W.cols);
  }
  left.copyTo(W);
  right.copyTo(F);
}

// (Y, W, F, ranks, isKullbackLeibler, iterations, epsilon): see numerics/rank-sweep.ts
template <class T>
double sweepRanks(const Call& call) {
  const Dense<T> Y = call.dense<T>(0), W = call.dense<T>(1, Y.rows), F = call.dense<T>(2, Y.cols, W.cols);
  const Argument& ranks = call.indices(3);
  Index columns = 0;
  for (Index g = 0; g < ranks.cols; g++) columns += ranks.indices[g];
  require(columns == W.cols, "the ranks do not add up to the columns of the factors");
  (call.number(4) ? fit<T, true> : fit<T, false>)(Y, W, F, ranks, call.number(5), call.number(6));
  return 0;
}

}  // namespace

EXPORT_KERNELS(rank_sweep, KERNEL(sweepRanks));

}  // namespace KERNEL_SET
