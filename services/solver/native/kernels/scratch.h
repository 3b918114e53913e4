// Working memory, and copies into the layouts that the inner loops want.
#pragma once

#include <memory>
#include <new>

#include "../pool.h"
#include "simd.h"

namespace KERNEL_SET {

// A matrix whose rows start on vector boundaries and are padded to whole vectors. It is not initialised.
template <class T>
class Scratch : public Dense<T> {
 public:
  Scratch(Index rows, Index cols) {
    const Index stride = roundUp(cols, kLanes<T>);
    memory_.reset(static_cast<T*>(::operator new(sizeof(T) * rows * stride, kCacheLine)));
    static_cast<Dense<T>&>(*this) = {memory_.get(), rows, cols, stride};
  }

  void clear() { std::fill_n(this->values, this->rows * this->stride, T(0)); }

 private:
  static constexpr std::align_val_t kCacheLine{64};
  struct Release {
    void operator()(T* memory) const { ::operator delete(memory, kCacheLine); }
  };
  std::unique_ptr<T, Release> memory_;
};

// A copy of A with zeros in the padding.
template <class T>
Scratch<T> padded(const Dense<T>& A) {
  Scratch<T> copy(A.rows, A.cols);
  for (Index i = 0; i < A.rows; i++) {
    for (Index j = 0; j < A.cols; j += kLanes<T>) store(copy.row(i) + j, loadUpTo(A.row(i) + j, A.cols - j));
  }
  return copy;
}

// Writes Aᵀ to the top left of `to`. Where `to` is wider than A is high, zeros fill up the last vector of each row.
template <class T>
void transposeInto(const Dense<T>& A, const Dense<T>& to) {
  constexpr int L = kLanes<T>;
  for (Index i = 0; i < A.rows; i += L) {
    for (Index j = 0; j < A.cols; j += L) {
      Vec<T> square[L];
      UNROLL for (int r = 0; r < L; r++) square[r] = i + r < A.rows ? loadUpTo(A.row(i + r) + j, A.cols - j) : Vec<T>{};
      transposeLanes<T>(square);
      UNROLL for (int r = 0; r < L; r++) {
        if (j + r < A.cols) storeUpTo(to.row(j + r) + i, square[r], to.cols - i);
      }
    }
  }
}

// A padded copy of Aᵀ with zeros in the padding.
template <class T>
Scratch<T> paddedTranspose(const Dense<T>& A) {
  Scratch<T> copy(A.cols, A.rows);
  transposeInto(A, copy.block(0, copy.rows, 0, copy.stride));
  return copy;
}

}  // namespace KERNEL_SET
