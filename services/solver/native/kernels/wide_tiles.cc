#include "wide_tiles.h"

namespace KERNEL_SET {
namespace {

// sums += Aᵀ·B for R columns of A, and V vectors of B that hold `width` numbers.
template <int R, int V, class T>
ALWAYS_INLINE void addTerms(const T* a, Index aStride, const Dense<T>& B, Index width, Vec<T> (&sums)[R][V],
                            Lookahead& shared) {
  constexpr int L = kLanes<T>;
  Lookahead lookahead = shared;
  const Index bStride = B.stride;
  for (const T *b = B.values, *end = B.row(B.rows); b != end; a += aStride, b += bStride) {
    Vec<T> right[V];
    UNROLL for (int v = 0; v < V; v++) right[v] = loadUpTo(b + v * L, v < V - 1 ? L : width - v * L);
    UNROLL for (int r = 0; r < R; r++) {
      const Vec<T> left = splat(a[r]);
      UNROLL for (int v = 0; v < V; v++) sums[r][v] += left * right[v];
    }
    lookahead.step();
  }
  shared = lookahead;
}

template <int R, int V, bool Ragged, class T>
__attribute__((noinline)) void tile(const T* a, Index aStride, const Dense<T>& B, T* c, Index cStride, Output output,
                                    Lookahead& lookahead) {
  constexpr int L = kLanes<T>;
  const Index width = Ragged ? B.cols : V * L;
  const auto count = [=](int v) { return v < V - 1 ? L : width - v * L; };
  Vec<T> sums[R][V] = {};
  if (output == Output::kAdd) {
    UNROLL for (int r = 0; r < R; r++) {
      UNROLL for (int v = 0; v < V; v++) sums[r][v] = loadUpTo(c + r * cStride + v * L, count(v));
    }
  }
  addTerms(a, aStride, B, width, sums, lookahead);
  UNROLL for (int r = 0; r < R; r++) {
    UNROLL for (int v = 0; v < V; v++) storeUpTo(c + r * cStride + v * L, sums[r][v], count(v));
  }
}

// The rows are shared evenly among the tiles: a last tile of one or two would wait for its own sums.
template <int V, bool Ragged, class T>
void columnOfTiles(const Dense<T>& A, const Dense<T>& B, const Dense<T>& C, Output output, Lookahead& lookahead) {
  const unsigned tiles = divideUp(C.rows, kWideRows), fewest = unsigned(C.rows) / tiles;
  for (Index i = 0, longer = C.rows - fewest * tiles; i < C.rows; longer--) {
    const Index rows = fewest + (longer > 0);
    withConstant<kWideRows>(
        rows, [&](auto R) { tile<R(), V, Ragged>(A.values + i, A.stride, B, C.row(i), C.stride, output, lookahead); });
    i += rows;
  }
}

}  // namespace

template <class T>
void wideProduct(const Dense<T>& A, const Dense<T>& B, const Dense<T>& C, Output output, Lookahead& lookahead) {
  for (Index j = 0, width; j < C.cols; j += width) {
    width = C.cols - j >= kWideCols<T> ? kWideCols<T> : std::min<Index>(C.cols - j, 2 * kLanes<T>);
    const auto column = width == kWideCols<T> ? columnOfTiles<kWideVectors, false, T>
                        : width > kLanes<T>   ? columnOfTiles<2, true, T>
                                              : columnOfTiles<1, true, T>;
    column(A, B.block(0, B.rows, j, width), C.block(0, C.rows, j, width), output, lookahead);
  }
}

template <class T>
void wideRatio(const Dense<T>& A, const Dense<T>& B, const Dense<T>& X, T floor, const Dense<T>& C,
               Lookahead& lookahead) {
  constexpr int L = kLanes<T>;
  const Index xStride = X.stride, cStride = C.stride;
  const T* x = X.values;
  T* c = C.values;
  for (Index i = 0, rows = C.rows; i < rows; i += kWideRows) {
    Vec<T> sums[kWideRows][kWideVectors] = {};
    addTerms(A.values + i, A.stride, B, kWideCols<T>, sums, lookahead);
    const Vec<T> least = splat(floor);
    UNROLL for (int r = 0; r < kWideRows; r++, x += xStride, c += cStride) {
      UNROLL for (int v = 0; v < kWideVectors; v++) {
        store(c + v * L, load(x + v * L) * reciprocal(maximum(sums[r][v], least)));
      }
    }
  }
}

#define INSTANTIATE(T)                                                                              \
  template void wideProduct(const Dense<T>&, const Dense<T>&, const Dense<T>&, Output, Lookahead&); \
  template void wideRatio(const Dense<T>&, const Dense<T>&, const Dense<T>&, T, const Dense<T>&, Lookahead&)
INSTANTIATE(float);
INSTANTIATE(double);

}  // namespace KERNEL_SET
