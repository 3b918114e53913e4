// Aᵀ·B in register tiles, with vectors along the rows of B and the entries of A broadcast. B is read in place, and a
// rank such as 20 is shared evenly among tiles, so no lane is wasted.
#pragma once

#include "lookahead.h"

namespace KERNEL_SET {

constexpr int kWideRows = kRegisters == 32 ? 8 : 4, kWideVectors = 3;

template <class T>
constexpr Index kWideCols = kWideVectors* kLanes<T>;

enum class Output { kOverwrite, kAdd };

// C = Aᵀ·B or C += Aᵀ·B. B should have few enough rows for a tile of it to stay in L1.
template <class T>
void wideProduct(const Dense<T>& A, const Dense<T>& B, const Dense<T>& C, Output output, Lookahead& lookahead);

// C = X ÷ max(Aᵀ·B, floor), for B of exactly one tile's width and a C of whole tiles.
template <class T>
void wideRatio(const Dense<T>& A, const Dense<T>& B, const Dense<T>& X, T floor, const Dense<T>& C,
               Lookahead& lookahead);

// The calls of `Lookahead::step` in a wide product.
template <class T>
Index wideSteps(Index rows, Index inner, Index cols) {
  return divideUp(rows, kWideRows) * inner * divideUp(cols, kWideCols<T>);
}

// The transpose of a tall factor, cut into panels of one tile's width. Each is contiguous, so a pass over them is one
// stream, and their rows do not compete for the same cache sets.
template <class T>
class WidePanels {
 public:
  WidePanels(Index length, Index k) : WidePanels(length, k, 0) {}

  explicit WidePanels(const Dense<T>& F) : WidePanels(F.rows, F.cols, F.rows) {
    for (Index j = 0; j < length_; j += kWideCols<T>) transposeInto(F.band(j, filled(j)), at(j));
  }

  Index length() const { return length_; }

  // The panel that starts at column j, padded with zeros.
  Dense<T> at(Index j) const { return memory_.band(j / kWideCols<T> * k_, k_); }

  // Adds Wᵀ·B to the columns from `first` on.
  void addProduct(const Dense<T>& W, const Dense<T>& B, Index first, Lookahead& lookahead) const {
    for (Index j = 0; j < B.cols; j += kWideCols<T>) {
      const Index width = std::min(kWideCols<T>, B.cols - j);
      wideProduct(W, B.block(0, B.rows, j, width), at(first + j).block(0, k_, 0, width), Output::kAdd, lookahead);
    }
  }

  void add(const WidePanels& other) const {
    for (Index i = 0; i < memory_.rows * memory_.stride; i++) memory_.values[i] += other.memory_.values[i];
  }

  void copyTo(const Dense<T>& F) const {
    for (Index j = 0; j < length_; j += kWideCols<T>)
      transposeInto(at(j).block(0, k_, 0, filled(j)), F.band(j, filled(j)));
  }

 private:
  // Clears the panels from that of column `first` on.
  WidePanels(Index length, Index k, Index first)
      : length_(length), k_(k), memory_(divideUp(length, kWideCols<T>) * k, kWideCols<T>) {
    std::fill(memory_.row(first / kWideCols<T> * k), memory_.row(memory_.rows), T(0));
  }

  Index filled(Index j) const { return std::min(kWideCols<T>, length_ - j); }

  Index length_, k_;
  Scratch<T> memory_;
};

}  // namespace KERNEL_SET
