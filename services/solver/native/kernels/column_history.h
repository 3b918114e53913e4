// What recall.h remembers of one column of a factor.
#pragma once

#include "panels.h"

namespace KERNEL_SET {

// Orthonormal vectors that span the column's last measured values. Each is paired with its product with the rest, which
// is the data less its sketch.
template <class T>
class ColumnHistory {
 public:
  ColumnHistory(Index length, Index productLength, double typicalGain)
      : length_(length),
        productLength_(productLength),
        pairs_(kDepth, length + productLength),
        typicalGain_(typicalGain) {
    pairs_.clear();
  }

  // Splits the column x, which it overwrites. Returns whether its product can be forecast.
  bool explains(T* x, double tolerance) {
    norm_ = std::sqrt(dot(x, x, length_));
    Vec<T> dots[kDepth] = {};
    for (Index i = 0; i < length_; i += kLanes<T>) {
      UNROLL for (int j = 0; j < kDepth; j++) dots[j] += load(x + i) * loadAhead(pairs_.row(j) + i);
    }
    for (int j = 0; j < kDepth; j++) weights_[j] = sumOfLanes(dots[j]);
    addCombination(-1, 0, x, length_);
    unexplained_ = std::sqrt(dot(x, x, length_));
    return ++age_ <= kOldest && unexplained_ * gain_ < tolerance * size_ * norm_;
  }

  void addForecast(T* product) const { addCombination(1, length_, product, productLength_); }

  // Takes in the column's measured product, of which the sketch gave `sketched`. It overwrites both.
  void learn(const Panels<T>& fixed, Index column, T* product, T* sketched) {
    if (!(norm_ > 0)) return;
    const T unit = 1 / norm_;
    scale(unit, product, productLength_);
    size_ = total(product, productLength_) / std::sqrt(productLength_);
    add(-unit, sketched, product, productLength_);

    T* miss = sketched;
    std::copy_n(product, productLength_, miss);
    addCombination(-unit, length_, miss, productLength_);
    const double novelty = unexplained_ / norm_;
    if (novelty > kRounding) gain_ = std::max(typicalGain_, std::sqrt(dot(miss, miss, productLength_)) / novelty);
    age_ = 0;

    newest_ = (newest_ + kDepth - 1) % kDepth;
    fixed.readColumn(column, pair(0));
    scale(unit, pair(0), length_);
    std::copy_n(product, productLength_, pair(0) + length_);
    orthonormalize();
  }

 private:
  static constexpr int kDepth = 4;
  // Each run of forecasts ends, since they magnify the rounding of the products from which they are made.
  static constexpr int kOldest = 15;
  // What is left of a unit vector below this is rounding, and no direction.
  static constexpr double kRounding = 1e-5;

  T* pair(int age) const { return pairs_.row((newest_ + age) % kDepth); }

  // The pass over the data has pushed the pairs out of the cache.
  static Vec<T> loadAhead(const T* from) {
    __builtin_prefetch(from + 256);
    return load(from);
  }

  // Adds the weighted sum of the pairs, from their entry `first` on.
  void addCombination(T factor, Index first, T* to, Index length) const {
    T weights[kDepth];
    const T* rows[kDepth];
    for (int j = 0; j < kDepth; j++) weights[j] = factor * weights_[j], rows[j] = pairs_.row(j) + first;
    for (Index i = 0; i < length; i += kLanes<T>) {
      Vec<T> sum = load(to + i);
      UNROLL for (int j = 0; j < kDepth; j++) sum += weights[j] * loadAhead(rows[j] + i);
      store(to + i, sum);
    }
  }

  // Newest first, so that dropping the last pair leaves the span of the more recent values.
  void orthonormalize() {
    for (int j = 1; j < kDepth; j++) {
      for (int i = 0; i < j; i++) add(-dot(pair(i), pair(j), length_), pair(i), pair(j), pairs_.cols);
      const double norm = std::sqrt(dot(pair(j), pair(j), length_));
      scale(norm > kRounding ? 1 / norm : 0, pair(j), pairs_.cols);
    }
  }

  // All lengths are whole panels.
  static double dot(const T* a, const T* b, Index length) {
    Vec<T> even{}, odd{};
    for (Index i = 0; i < length; i += 2 * kLanes<T>) {
      even += load(a + i) * load(b + i);
      odd += load(a + i + kLanes<T>) * load(b + i + kLanes<T>);
    }
    return sumOfLanes(even + odd);
  }

  static double total(const T* x, Index length) {
    Vec<T> sums{};
    for (Index i = 0; i < length; i += kLanes<T>) sums += load(x + i);
    return sumOfLanes(sums);
  }

  static void add(T factor, const T* from, T* to, Index length) {
    for (Index i = 0; i < length; i += kLanes<T>) store(to + i, load(to + i) + factor * load(from + i));
  }

  static void scale(T factor, T* x, Index length) {
    for (Index i = 0; i < length; i += kLanes<T>) store(x + i, factor * load(x + i));
  }

  Index length_, productLength_;
  Scratch<T> pairs_;
  // The length of the rest times a unit vector: a random one, and the last that was unexplained.
  double typicalGain_, gain_ = 0;
  // The last measured product per unit of the column. It goes by the sum, as one huge entry would make up a length.
  double size_ = 0;
  double norm_ = 0, unexplained_ = 0;
  T weights_[kDepth] = {};
  int newest_ = 0, age_ = kOldest;
};

}  // namespace KERNEL_SET
