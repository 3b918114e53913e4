// Builds the striped layouts of a sparse matrix; see numerics/stripes.ts.
#include <utility>

#include "../pool.h"

namespace KERNEL_SET {
namespace {

// The arrays of a result, which these kernels alone may write.
template <class T>
struct Target {
  explicit Target(const Sparse<T>& S)
      : values(const_cast<T*>(S.values)),
        indptr(const_cast<uint32_t*>(S.indptr)),
        indices(const_cast<uint32_t*>(S.indices)) {}
  T* values;
  uint32_t *indptr, *indices;
};

// (X, result): result = X, striped
template <class T>
double stripe(const Call& call) {
  const Sparse<T> X = call.sparse<T>(0), S = call.striped<T>(1, X.rows, X.cols);
  require(S.stored() == X.stored(), "the result must have room for every entry");
  const Target<T> to(S);
  const Index width = divideUp(X.cols, S.stripes);
  for (Index i = 0; i < X.rows; i++) {
    const uint32_t *at = X.indices + X.indptr[i], *end = X.indices + X.indptr[i + 1];
    for (Index s = 0; s < S.stripes; s++) {
      const uint32_t* next = std::lower_bound(at, end, (s + 1) * width);
      to.indptr[s * X.rows + i + 1] = next - at;
      at = next;
    }
  }
  for (Index run = 0; run < S.stripes * X.rows; run++) to.indptr[run + 1] += to.indptr[run];
  forRanges(X.rows, divideUp(X.rows, 16), [&](Index first, Index count) {
    for (Index i = first, at = X.indptr[first]; i < first + count; i++) {
      for (Index s = 0; s < S.stripes; s++) {
        const Index start = S.indptr[s * X.rows + i], length = S.indptr[s * X.rows + i + 1] - start;
        std::copy_n(X.indices + at, length, to.indices + start);
        std::copy_n(X.values + at, length, to.values + start);
        at += length;
      }
    }
  });
  return 0;
}

// (X, result): result = Xᵀ, striped. A stripe is a band of the rows of X, sorted by column.
template <class T>
double stripeTranspose(const Call& call) {
  const Sparse<T> X = call.sparse<T>(0), S = call.striped<T>(1, X.cols, X.rows);
  require(S.stored() == X.stored(), "the result must have room for every entry");
  const Target<T> to(S);
  const Index width = divideUp(X.rows, S.stripes);
  parallelFor(S.stripes, [&](Index s) {
    const Index first = std::min(s * width, X.rows), last = std::min(first + width, X.rows);
    std::vector<uint32_t> next(X.cols);
    for (Index at = X.indptr[first]; at < X.indptr[last]; at++) next[X.indices[at]]++;
    for (Index j = 0, start = X.indptr[first]; j < X.cols; j++) {
      to.indptr[s * X.cols + j] = start;
      start += std::exchange(next[j], start);
    }
    for (Index i = first; i < last; i++) {
      if (i % 1024 == 0) stopIfCancelled();
      for (Index at = X.indptr[i]; at < X.indptr[i + 1]; at++) {
        const uint32_t place = next[X.indices[at]]++;
        to.indices[place] = i;
        to.values[place] = X.values[at];
      }
    }
  });
  return 0;
}

}  // namespace

EXPORT_KERNELS(stripes, KERNEL(stripe), KERNEL(stripeTranspose));

}  // namespace KERNEL_SET
