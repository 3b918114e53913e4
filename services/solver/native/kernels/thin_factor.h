// X·F for a tall, thin F, in register tiles. X is read in place, and no lane is wasted on a rank such as 20.
#pragma once

#include "lookahead.h"

namespace KERNEL_SET {

// A vector holds a group of consecutive rows of F for each of four columns; it meets the same group of a row of X,
// repeated. The lanes of a group are added up only at the very end. For a few columns that do not come in fours, a
// group is a whole vector of one column.
template <class T>
class ThinFactor {
 public:
  explicit ThinFactor(const Dense<T>& F);

  // Room for the running sums of `rows` rows of X.
  Scratch<T> makeSums(Index rows) const;

  // The calls of `Lookahead::step` in a product with that many rows.
  Index steps(Index rows) const { return (isNarrow_ ? rows : divideUp(rows, kRows)) * groups_ * slices_; }

  // Adds the product of X with the rows of F from `first` on, a multiple of the group; `first` = 0 starts the sums.
  void accumulate(const Dense<T>& X, Index first, const Dense<T>& sums, Lookahead& lookahead) const;

  void finish(const Dense<T>& sums, const Dense<T>& product) const;

  // product = X·F, in chunks of F that stay in L1 while the rows of X go by.
  void multiply(const Dense<T>& X, const Dense<T>& sums, const Dense<T>& product, Lookahead& lookahead) const;

 private:
  static constexpr int kRows = 4, kMostVectors = kRegisters == 32 ? 6 : 3, kMostNarrow = 6;

  template <int Group>
  void pack(const Dense<T>& F);

  // The vectors of a group are shared evenly among slices, each of which is packed by itself.
  Index firstVector(Index slice) const { return unsigned(vectors_ * slice) / unsigned(slices_); }

  template <int V, int Group>
  __attribute__((noinline)) static void tiles(const Dense<T>& X, const T* packed, bool isFirst, const Dense<T>& sums,
                                              Lookahead& shared);

  bool isNarrow_;
  Index rows_, cols_, group_, groups_, vectors_, slices_;
  Scratch<T> packed_;
};

}  // namespace KERNEL_SET
