// The layout of rank_sweep.cc and its parts.
#pragma once

#include "scratch.h"

namespace KERNEL_SET {

constexpr int kInner = kRegisters == 32 ? 8 : 4;  // entries of the fixed factor in a register tile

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

  // A column as one vector of count·kWidth numbers.
  void readColumn(Index column, T* to) const {
    for (Index p = 0; p < count; p++) std::memcpy(to + p * kWidth, at(p, column), sizeof(T) * kWidth);
  }

  void writeColumn(Index column, const T* from) const {
    for (Index p = 0; p < count; p++) std::memcpy(at(p, column), from + p * kWidth, sizeof(T) * kWidth);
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

}  // namespace KERNEL_SET
