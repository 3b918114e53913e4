// Passes that need the model Y = W·Fᵀ entry by entry. Y is never stored: a dense pass forms it in tiles that stay in
// L1, a sparse pass only at the stored entries.
#include "divergence.h"
#include "gather.h"
#include "row_blocks.h"

namespace KERNEL_SET {
namespace {

constexpr Index kModelRows = 32;
template <class T>
constexpr Index kModelCols = 384 / sizeof(T);
constexpr Index kRunLength = 128;  // stored entries whose rows of F stay in L1 between their two uses

// y ← x·max(y, floor)^exponent for `count` entries of a padded y. A null x is ones.
template <class T>
struct Weighting {
  T exponent, floor;

  ALWAYS_INLINE void operator()(const T* x, T* y, Index count) const {
    const Vec<T> least = splat(floor);
    if (x && exponent == -1) {
      for (Index j = 0; j < count; j += kLanes<T>) {
        store(y + j, loadUpTo(x + j, count - j) * reciprocal(maximum(load(y + j), least)));
      }
    } else {
      general(x, y, count);
    }
  }

  void general(const T* x, T* y, Index count) const {
    for (Index j = 0; j < count; j += kLanes<T>) {
      const Vec<T> powers = power(maximum(load(y + j), splat(floor)), exponent);
      store(y + j, x ? loadUpTo(x + j, count - j) * powers : powers);
    }
  }
};

// One thread's means of forming Y, a block of rows at a time. `work(j, tile)` gets the tiles along the block.
template <class T>
class ModelTiles {
 public:
  ModelTiles(const Dense<T>& W, const WidePanels<T>& H) : W_(W), H_(H), turned_(W.cols, kModelRows) {}

  template <class Work>
  void forPlain(Index i, Index rows, Lookahead& lookahead, Work work) {
    forTiles(i, rows, work,
             [&](Index j, const Dense<T>& Y) { wideProduct<T>(turned_, H_.at(j), Y, Output::kOverwrite, lookahead); });
  }

  // The tiles of X ∘ max(Y, floor)^exponent. The Kullback-Leibler ratio is taken before Y leaves the registers.
  template <class Work>
  void forWeighted(const Dense<T>& X, Weighting<T> weigh, Index i, Index rows, Lookahead& lookahead, Work work) {
    const bool isRatio = X && weigh.exponent == -1 && rows % kWideRows == 0;
    forTiles(i, rows, work, [&](Index j, const Dense<T>& Y) {
      const Index width = std::min(Y.cols, H_.length() - j);
      if (isRatio && width == Y.cols) {
        return wideRatio<T>(turned_, H_.at(j), X.block(i, rows, j, width), weigh.floor, Y, lookahead);
      }
      wideProduct<T>(turned_, H_.at(j), Y, Output::kOverwrite, lookahead);
      for (Index r = 0; r < rows; r++) weigh(X ? X.row(i + r) + j : nullptr, Y.row(r), width);
    });
  }

 private:
  template <class Work, class Fill>
  void forTiles(Index i, Index rows, Work work, Fill fill) {
    constexpr Index kCols = kModelCols<T>;
    alignas(64) T tile[kModelRows * kCols];
    transposeInto<T>(W_.band(i, rows), turned_);
    for (Index j = 0; j < H_.length(); j += kCols) {
      const Index cols = std::min(kCols, H_.length() - j);
      for (Index at = 0; at < cols; at += kWideCols<T>) fill(j + at, Dense<T>{tile + at, rows, kWideCols<T>, kCols});
      work(j, Dense<T>{tile, rows, cols, kCols});
    }
  }

  const Dense<T>& W_;
  const WidePanels<T>& H_;
  Scratch<T> turned_;
};

// Calls `work(i, at, y, length)` on runs of the given rows' stored entries, with their model values in a padded y.
template <class T, class Work>
void forModelRuns(const Stripes<T>& stripes, const Sparse<T>& X, const Dense<T>& W, const Dense<T>& F, Index first,
                  Index count, Work work) {
  alignas(64) T y[kRunLength];
  stripes.forRuns(first, count, [&](Index i, Index start, Index stored) {
    for (Index at = start; at < start + stored; at += kRunLength) {
      const Index length = std::min(kRunLength, start + stored - at);
      dotRows<T>(F, X.indices + at, length, W.row(i), y);
      work(i, at, y, length);
    }
  });
}

template <class T>
void sparseModelProduct(const Sparse<T>& X, const Dense<T>& W, const Scratch<T>& F, const Weighting<T>& weigh,
                        const Dense<T>& product) {
  const Stripes<T> stripes(X, F);
  forRanges(X.rows, stripes.rowsPerTask, [&](Index first, Index count) {
    std::fill_n(product.row(first), count * product.cols, T(0));
    forModelRuns<T>(stripes, X, W, F, first, count, [&](Index i, Index at, T* y, Index length) {
      weigh(X.values + at, y, length);
      addRows<T>(F, X.indices + at, y, length, product.row(i));
    });
  });
}

// (W, F, X, exponent, floor, product): product = (X ∘ max(Y, floor)^exponent)·F. An absent X is all ones.
template <class T>
double modelProduct(const Call& call) {
  const Dense<T> W = call.dense<T>(0), F = call.dense<T>(1, Call::kAny, W.cols);
  const Dense<T> product = call.dense<T>(5, W.rows, W.cols);
  const Weighting<T> weigh{T(call.number(3)), T(call.number(4))};
  if (call.isSparse(2)) {
    sparseModelProduct(call.striped<T>(2, W.rows, F.rows), W, padded(F), weigh, product);
    return 0;
  }
  const Dense<T> X = call.optionalDense<T>(2, W.rows, F.rows);
  const WidePanels<T> H(F);
  const ThinFactor<T> thin(F);
  const Index block = std::min(kModelRows, blockRows<T>(F.rows, W.cols));
  const Index steps = thin.steps(block) + wideSteps<T>(block, W.cols, F.rows);
  forRanges(W.rows, itemsPerTask(F.rows * W.cols / 2, block), [&](Index first, Index count) {
    const Scratch<T> sums = thin.makeSums(block);
    ModelTiles<T> model(W, H);
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead lookahead(X, i + block, block, steps);
      model.forWeighted(X, weigh, i, rows, lookahead,
                        [&](Index j, const Dense<T>& tile) { thin.accumulate(tile, j, sums, lookahead); });
      thin.finish(sums, product.band(i, rows));
    });
  });
  return 0;
}

// (W, F, X, exponent, floor, product): product = (X ∘ max(Y, floor)^exponent)ᵀ·W for dense X
template <class T>
double modelProductTransposed(const Call& call) {
  const Dense<T> W = call.dense<T>(0), F = call.dense<T>(1, Call::kAny, W.cols), X = call.dense<T>(2, W.rows, F.rows);
  const Weighting<T> weigh{T(call.number(3)), T(call.number(4))};
  const WidePanels<T> H(F);
  const Index k = W.cols, block = std::min(kModelRows, blockRows<T>(F.rows, W.cols));
  const Index steps = wideSteps<T>(block, k, F.rows) + wideSteps<T>(k, block, F.rows);
  sumOverSlabs(W.rows, block, call.dense<T>(5, F.rows, k), [&](Index first, Index count, const WidePanels<T>& share) {
    ModelTiles<T> model(W, H);
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead lookahead(X, i + block, block, steps);
      model.forWeighted(X, weigh, i, rows, lookahead,
                        [&](Index j, const Dense<T>& tile) { share.addProduct(W.band(i, rows), tile, j, lookahead); });
    });
  });
  return 0;
}

// Adds term(x, y) for `count` entries of a padded y to `sums`. A null x is zeros.
template <class T, class Term>
ALWAYS_INLINE void addTerms(const T* x, const T* y, Index count, Term term, Vec<T>& sums) {
  for (Index j = 0; j < count; j += kLanes<T>) {
    const Vec<T> terms = term(x ? loadUpTo(x + j, count - j) : Vec<T>{}, load(y + j));
    sums += j + kLanes<T> <= count ? terms : firstLanes<T>(count - j) ? terms : Vec<T>{};
  }
}

// (W, F, X, beta, floor): Σ d(x | y) over all entries of dense X. An absent X is all zeros.
template <class T>
double denseDivergence(const Call& call) {
  const Dense<T> W = call.dense<T>(0), F = call.dense<T>(1, Call::kAny, W.cols);
  const Dense<T> X = call.optionalDense<T>(2, W.rows, F.rows);
  const Divergence<T> divergence{T(call.number(3)), T(call.number(4))};
  const WidePanels<T> H(F);
  const Index block = std::min(kModelRows, blockRows<T>(F.rows, W.cols));
  return sumOverRanges(W.rows, itemsPerTask(F.rows * W.cols / 2, block), [&](Index first, Index count) {
    double total = 0;
    ModelTiles<T> model(W, H);
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead lookahead(X, i + block, block, wideSteps<T>(block, W.cols, F.rows));
      model.forPlain(i, rows, lookahead, [&](Index j, const Dense<T>& tile) {
        Vec<T> sums{};
        const auto add = [&](Divergence<T> term) __attribute__((always_inline)) {
          for (Index r = 0; r < rows; r++) addTerms(X ? X.row(i + r) + j : nullptr, tile.row(r), tile.cols, term, sums);
        };
        // With a constant β the other cases, and their calls, drop out of the loop.
        divergence.beta == 1 ? add({1, divergence.floor}) : add(divergence);
        total += sumOfLanes(sums);
      });
    });
    return total;
  });
}

// (W, F, X, beta, floor, withData, withZeros): over the stored entries of X, Σ [d(x | y) − d(0 | y)] if `withData`,
// plus Σ d(0 | y) if `withZeros`
template <class T>
double sparseDivergence(const Call& call) {
  const Dense<T> W = call.dense<T>(0);
  const Scratch<T> F = padded(call.dense<T>(1, Call::kAny, W.cols));
  const Sparse<T> X = call.striped<T>(2, W.rows, F.rows);
  const Divergence<T> divergence{T(call.number(3)), T(call.number(4))};
  const bool withData = call.number(5), withZeros = call.number(6);
  const auto term = [=](Vec<T> x, Vec<T> y) {
    return !withData ? divergence.atZero(y) : withZeros ? divergence(x, y) : divergence.beyondZero(x, y);
  };
  const Stripes<T> stripes(X, F);
  return sumOverRanges(X.rows, stripes.rowsPerTask, [&](Index first, Index count) {
    double total = 0;
    forModelRuns<T>(stripes, X, W, F, first, count, [&](Index, Index at, T* y, Index length) {
      Vec<T> sums{};
      addTerms(X.values + at, y, length, term, sums);
      total += sumOfLanes(sums);
    });
    return total;
  });
}

// (W, F, pattern, result): the stored entries of Y at the pattern, as one row
template <class T>
double sampleModel(const Call& call) {
  const Dense<T> W = call.dense<T>(0);
  const Scratch<T> F = padded(call.dense<T>(1, Call::kAny, W.cols));
  const Sparse<T> X = call.sparse<T>(2, W.rows, F.rows);
  T* result = call.dense<T>(3, 1, X.stored()).values;
  const Stripes<T> stripes(X, F);
  forRanges(X.rows, stripes.rowsPerTask, [&](Index first, Index count) {
    forModelRuns<T>(stripes, X, W, F, first, count,
                    [&](Index, Index at, T* y, Index length) { std::copy_n(y, length, result + at); });
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(model_products, KERNEL(modelProduct), KERNEL(modelProductTransposed), KERNEL(denseDivergence),
               KERNEL(sparseDivergence), KERNEL(sampleModel));

}  // namespace KERNEL_SET
