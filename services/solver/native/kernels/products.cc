// Products of dense matrices.
#include "row_blocks.h"

namespace KERNEL_SET {
namespace {

template <class T>
void multiplyByThin(const Dense<T>& X, const Dense<T>& factor, const Dense<T>& product) {
  const ThinFactor<T> F(factor);
  const Index block = blockRows<T>(X.cols, factor.cols);
  forRanges(X.rows, itemsPerTask(X.cols * factor.cols / 4, block), [&](Index first, Index count) {
    const Scratch<T> sums = F.makeSums(block);
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead lookahead(X, i + block, block, F.steps(block));
      F.multiply(X.band(i, rows), sums, product.band(i, rows), lookahead);
    });
  });
}

// product = A·B, or Aᵀ·B. The inner dimension goes in chunks, so that a tile of B stays in L1 for a block of rows.
template <class T>
void multiplyByWide(const Dense<T>& A, bool isTransposed, const Dense<T>& B, const Dense<T>& product) {
  constexpr Index kChunk = 64, kBlock = 64, kStripe = 16 * kWideCols<T>;
  const Index band = itemsPerTask(B.rows * std::min(B.cols, kStripe), kBlock), stripes = divideUp(B.cols, kStripe);
  parallelFor(divideUp(product.rows, band) * stripes, [&](Index task) {
    const Index first = task / stripes * band, j = task % stripes * kStripe, cols = std::min(kStripe, B.cols - j);
    alignas(64) T turned[kChunk * kBlock];
    Lookahead idle;
    forBlocks(first, std::min(band, product.rows - first), kBlock, [&](Index i, Index rows) {
      forBlocks(0, B.rows, kChunk, [&](Index s, Index inner) {
        const Dense<T> left = isTransposed ? A.block(s, inner, i, rows) : Dense<T>{turned, inner, rows, kBlock};
        if (!isTransposed) transposeInto(A.block(i, rows, s, inner), left);
        const Output output = s == 0 ? Output::kOverwrite : Output::kAdd;
        wideProduct(left, B.block(s, inner, j, cols), product.block(i, rows, j, cols), output, idle);
      });
    });
  });
}

template <class T>
bool fillIfEmpty(Index inner, const Dense<T>& product) {
  if (inner == 0) std::fill_n(product.values, product.rows * product.cols, T(0));
  return inner == 0 || product.rows == 0 || product.cols == 0;
}

// (X, F, product): product = X·F
template <class T>
double multiply(const Call& call) {
  const Dense<T> F = call.dense<T>(1), product = call.dense<T>(2, Call::kAny, F.cols);
  const Dense<T> X = call.dense<T>(0, product.rows, F.rows);
  if (fillIfEmpty(F.rows, product)) return 0;
  if (F.rows >= 64 && F.cols <= F.rows && X.rows >= 16) {
    multiplyByThin(X, F, product);
  } else {
    multiplyByWide(X, false, F, product);
  }
  return 0;
}

// (X, F, product): product = Xᵀ·F for dense X
template <class T>
double multiplyTransposed(const Call& call) {
  const Dense<T> X = call.dense<T>(0), F = call.dense<T>(1, X.rows), product = call.dense<T>(2, X.cols, F.cols);
  if (fillIfEmpty(X.rows, product)) return 0;
  if (F.cols >= 4 * kWideCols<T> || (F.cols > X.cols && X.rows < F.cols)) {
    multiplyByWide(X, true, F, product);
    return 0;
  }
  const Index block = blockRows<T>(X.cols, F.cols);
  sumOverSlabs(X.rows, block, product, [&](Index first, Index count, const WidePanels<T>& share) {
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead lookahead(X, i + block, block, wideSteps<T>(F.cols, block, X.cols));
      share.addProduct(F.band(i, rows), X.band(i, rows), 0, lookahead);
    });
  });
  return 0;
}

// (A, result): result = Aᵀ for dense A
template <class T>
double transpose(const Call& call) {
  const Dense<T> A = call.dense<T>(0), result = call.dense<T>(1, A.cols, A.rows);
  forRanges(A.rows, itemsPerTask(16 * A.cols, 64), [&](Index first, Index count) {
    transposeInto(A.band(first, count), result.block(0, A.cols, first, count));
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(products, KERNEL(multiply), KERNEL(multiplyTransposed), KERNEL(transpose));

}  // namespace KERNEL_SET
