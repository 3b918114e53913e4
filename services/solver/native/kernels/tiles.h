// The two register-tiled loops behind every dense product. Both read the large matrix in place, row by row, so it is
// never packed or copied, and neither wastes lanes on a rank such as 20 that is no multiple of the vector's width.
#pragma once

#include "scratch.h"

namespace KERNEL_SET {

constexpr int kTileRows = 4;
constexpr int kTileVectors = kRegisters == 32 ? 6 : 3;

template <class T>
constexpr Index kTileCols = kTileVectors* kLanes<T>;

// Fetches the rows that come next into the L2 cache, a line at a time, while the arithmetic works on the present ones.
class Lookahead {
 public:
  Lookahead() = default;

  // `steps` is roughly how many calls of `step` there will be.
  template <class T>
  Lookahead(const Dense<T>& X, Index firstRow, Index rowCount, Index steps) {
    if (!X || firstRow >= X.rows) return;
    next_ = reinterpret_cast<uintptr_t>(X.row(firstRow));
    const Index bytes = std::min(rowCount, X.rows - firstRow) * X.stride * sizeof(T);
    pace_ = std::min<Index>(64, divideUp(bytes, std::max<Index>(steps, 1)));
  }

  ALWAYS_INLINE void step() {
    __builtin_prefetch(reinterpret_cast<const void*>(next_), 0, 2);
    next_ += pace_;
  }

 private:
  uintptr_t next_ = reinterpret_cast<uintptr_t>(&kTileRows);  // an idle one keeps asking for a line that is at hand
  uintptr_t pace_ = 0;
};

// The left operand of a wide product: a matrix or its transpose.
template <class T>
struct Coefficients {
  const T* values;
  Index rowStep, innerStep;
};

template <class T>
Coefficients<T> asIs(const Dense<T>& A) {
  return {A.values, A.stride, 1};
}

template <class T>
Coefficients<T> transposed(const Dense<T>& A) {
  return {A.values, 1, A.stride};
}

enum class Output { kOverwrite, kAdd };

template <int V, bool Ragged, class T>
inline void wideTile(Coefficients<T> A, const Dense<T>& B, const Dense<T>& C, Output output, Lookahead& shared) {
  constexpr int L = kLanes<T>;
  const Index width = Ragged ? C.cols : V * L, inner = B.rows, stride = B.stride;
  Lookahead lookahead = shared;
  for (Index i = 0; i < C.rows; i += kTileRows) {
    // Rows past the end repeat the last one, and are not stored.
    const Index last = std::min<Index>(kTileRows, C.rows - i) - 1;
    const T* a[kTileRows];
    Vec<T> sums[kTileRows][V];
    UNROLL for (int r = 0; r < kTileRows; r++) {
      a[r] = A.values + (i + std::min<Index>(r, last)) * A.rowStep;
      UNROLL for (int v = 0; v < V; v++) {
        sums[r][v] = Vec<T>{};
        if (output == Output::kAdd) __builtin_prefetch(C.row(i + std::min<Index>(r, last)) + v * L, 1);
      }
    }
    const T* b = B.values;
    for (Index s = 0, at = 0; s < inner; s++, at += A.innerStep, b += stride) {
      Vec<T> right[V];
      UNROLL for (int v = 0; v < V; v++) right[v] = loadUpTo(b + v * L, v < V - 1 ? L : width - v * L);
      UNROLL for (int r = 0; r < kTileRows; r++) {
        const Vec<T> left = splat(a[r][at]);
        UNROLL for (int v = 0; v < V; v++) sums[r][v] += left * right[v];
      }
      lookahead.step();
    }
    UNROLL for (int r = 0; r < kTileRows; r++) {
      if (r > last) break;
      T* c = C.row(i + r);
      UNROLL for (int v = 0; v < V; v++) {
        const Index count = v < V - 1 ? L : width - v * L;
        storeUpTo(c + v * L, output == Output::kAdd ? sums[r][v] + loadUpTo(c + v * L, count) : sums[r][v], count);
      }
    }
  }
  shared = lookahead;
}

// C = A·B or C += A·B, with vectors along the rows of B. B should have few enough rows for a tile of it to stay in L1.
template <class T>
void wideProduct(Coefficients<T> A, const Dense<T>& B, const Dense<T>& C, Output output, Lookahead& lookahead) {
  for (Index j = 0, width; j < C.cols; j += width) {
    width = C.cols - j >= kTileCols<T> ? kTileCols<T> : std::min<Index>(C.cols - j, 2 * kLanes<T>);
    const auto tile = width == kTileCols<T> ? wideTile<kTileVectors, false, T>
                      : width > kLanes<T>   ? wideTile<2, true, T>
                                            : wideTile<1, true, T>;
    tile(A, B.block(0, B.rows, j, width), C.block(0, C.rows, j, width), output, lookahead);
  }
}

// The calls of `Lookahead::step` in a wide product.
template <class T>
Index wideSteps(Index rows, Index inner, Index cols) {
  return divideUp(rows, kTileRows) * inner * divideUp(cols, kTileCols<T>);
}

// A tall, thin F laid out for X·F. A vector holds a group of consecutive rows of F for each of four columns; it meets
// the same group of a row of X, repeated. The lanes of a group are added up only at the very end.
template <class T>
class ThinFactor {
 public:
  static constexpr int kGroup = kGroupLanes<T>, kColsPerVector = kLanes<T> / kGroup;

  explicit ThinFactor(const Dense<T>& F)
      : rows_(F.rows),
        cols_(F.cols),
        vectors_(divideUp(F.cols, kColsPerVector)),
        packed_(divideUp(F.rows, kGroup), vectors_ * kLanes<T>) {
    packed_.clear();
    for (Index j = 0; j < F.rows; j++) {
      T* to = packed_.row(j / kGroup) + j % kGroup;
      for (Index t = 0; t < F.cols; t++) to[t * kGroup] = F.row(j)[t];
    }
  }

  // Room for the running sums of `rows` rows of X.
  Scratch<T> makeSums(Index rows) const { return Scratch<T>(roundUp(rows, kTileRows), vectors_ * kLanes<T>); }

  Index steps(Index rows) const { return divideUp(rows, kTileRows) * packed_.rows * divideUp(vectors_, kTileVectors); }

  // Adds the product of X with the rows of F from `first` on, a multiple of the group; `first` = 0 starts the sums.
  void accumulate(const Dense<T>& X, Index first, const Dense<T>& sums, Lookahead& lookahead) const {
    const Index slices = divideUp(vectors_, kTileVectors);
    for (Index slice = 0; slice < slices; slice++) {
      const Index from = vectors_ * slice / slices, to = vectors_ * (slice + 1) / slices;
      withConstant<kTileVectors>(to - from, [&](auto V) { tile<V()>(X, first, from * kLanes<T>, sums, lookahead); });
    }
  }

  void finish(const Dense<T>& sums, const Dense<T>& product) const {
    for (Index i = 0; i < product.rows; i++) {
      const T* __restrict lanes = sums.row(i);
      T* __restrict to = product.row(i);
      for (Index t = 0; t < cols_; t++) {
        T sum = lanes[t * kGroup];
        UNROLL for (int g = 1; g < kGroup; g++) sum += lanes[t * kGroup + g];
        to[t] = sum;
      }
    }
  }

  // product = X·F, in chunks of F that stay in L1 while the rows of X go by.
  void multiply(const Dense<T>& X, const Dense<T>& sums, const Dense<T>& product, Lookahead& lookahead) const {
    const Index chunk = kGroup * (16384 / kVectorBytes / std::min<Index>(vectors_, kTileVectors));
    for (Index j = 0; j < rows_; j += chunk) {
      accumulate(X.block(0, X.rows, j, std::min(chunk, rows_ - j)), j, sums, lookahead);
    }
    finish(sums, product);
  }

 private:
  template <int V>
  __attribute__((noinline)) void tile(const Dense<T>& X, Index first, Index offset, const Dense<T>& out,
                                      Lookahead& shared) const {
    constexpr int L = kLanes<T>;
    const Index whole = X.cols / kGroup * kGroup, stride = packed_.stride;
    Lookahead lookahead = shared;
    for (Index i = 0; i < X.rows; i += kTileRows) {
      const T* x[kTileRows];
      Vec<T> sums[kTileRows][V];
      UNROLL for (int r = 0; r < kTileRows; r++) {
        x[r] = X.row(std::min(i + r, X.rows - 1));
        UNROLL for (int v = 0; v < V; v++) sums[r][v] = first == 0 ? Vec<T>{} : load(out.row(i + r) + offset + v * L);
      }
      const T* f = packed_.row(first / kGroup) + offset;
      const auto addGroup = [&](auto groupOf) __attribute__((always_inline)) {
        Vec<T> right[V];
        UNROLL for (int v = 0; v < V; v++) right[v] = load(f + v * L);
        UNROLL for (int r = 0; r < kTileRows; r++) {
          const Vec<T> left = loadIntoGroups(groupOf(r));
          UNROLL for (int v = 0; v < V; v++) sums[r][v] += left * right[v];
        }
      };
      for (Index j = 0; j < whole; j += kGroup, f += stride) {
        addGroup([&](int r) { return x[r] + j; });
        lookahead.step();
      }
      if (whole < X.cols) {
        T rest[kTileRows][L];
        UNROLL for (int r = 0; r < kTileRows; r++) store(rest[r], loadUpTo(x[r] + whole, X.cols - whole));
        addGroup([&](int r) { return &rest[r][0]; });
      }
      UNROLL for (int r = 0; r < kTileRows; r++) {
        UNROLL for (int v = 0; v < V; v++) store(out.row(i + r) + offset + v * L, sums[r][v]);
      }
    }
    shared = lookahead;
  }

  Index rows_, cols_, vectors_;
  Scratch<T> packed_;
};

}  // namespace KERNEL_SET
