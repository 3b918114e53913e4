// Spares passes over the data once a Kullback-Leibler fit moves smoothly. A numerator is its denominator plus a
// remainder. While the measured remainders keep close to a line, the next few are read off that line.
#pragma once

#include "panels.h"

namespace KERNEL_SET {

// Says which iterations of one fit are forecast. Forecasts excite the fit's fast modes, and the measured step after
// them damps these. Its remainder shows them, so it is kept out of the line.
class ForecastSchedule {
 public:
  bool isForecast() const { return unrecorded_ > 1; }
  bool isRecorded() const { return unrecorded_ == 0; }

  // Iterations from the last recorded one to the present one.
  int gap() const { return gap_; }

  // Ends an iteration. If it was recorded, `miss` is how far the line was off.
  void advance(double miss, double tolerance) {
    if (!isRecorded()) {
      unrecorded_--, gap_++;
      return;
    }
    // A line through two points of a parabola, g apart, is off by curvature·s·(s + g) after s more steps.
    const double curvature = miss / (gap_ * (gap_ + previousGap_));
    double error = 0;
    for (int s = 1; s <= kLongestRun && (error += curvature * s * (s + gap_)) < tolerance; s++) unrecorded_ = s + 1;
    previousGap_ = std::exchange(gap_, 1);
  }

 private:
  static constexpr int kLongestRun = 3;  // two measured steps cannot damp more
  int unrecorded_ = 0, gap_ = 1, previousGap_ = 1;
};

// The line of the remainders for each entry of a factor. The pointers are to one column of one panel.
template <class T>
class Trend {
 public:
  Trend(const Panels<T>& factor, Index columns)
      : level_(factor.length, columns), slope_(factor.length, columns), sums_(factor.count * columns) {}

  // Moves along the line by one iteration.
  void extend(Index panel, Index column) {
    T *level = level_.at(panel, column), *slope = slope_.at(panel, column);
    for (Index c = 0; c < Panels<T>::kWidth; c += kLanes<T>) store(level + c, load(level + c) + load(slope + c));
  }

  void forecast(Index panel, Index column, const T* denominator, T* numerator) const {
    const T* level = level_.at(panel, column);
    for (Index c = 0; c < Panels<T>::kWidth; c += kLanes<T>) {
      store(numerator + c, maximum(load(denominator + c) + load(level + c), Vec<T>{}));
    }
  }

  void record(Index panel, Index column, const T* denominator, const T* numerator, const T* factor, int gap) {
    T *level = level_.at(panel, column), *slope = slope_.at(panel, column);
    Vec<T> misses{}, sizes{};
    for (Index c = 0; c < Panels<T>::kWidth; c += kLanes<T>) {
      const Vec<T> remainder = load(numerator + c) - load(denominator + c);
      const Vec<T> miss = remainder - load(level + c);
      misses += load(factor + c) * maximum(miss, -miss);
      sizes += load(factor + c) * load(numerator + c);
      store(level + c, remainder);
      store(slope + c, load(slope + c) + miss * (T(1) / gap));
    }
    sums_[column * level_.count + panel] = {sumOfLanes(misses), sumOfLanes(sizes)};
  }

  // Of the last recorded step: relative to the numerators, and weighted by the entries of the factor.
  double miss(Index column) const {
    double misses = 0, sizes = 0;
    for (Index at = column * level_.count; at < (column + 1) * level_.count; at++) {
      misses += sums_[at].first;
      sizes += sums_[at].second;
    }
    return misses > 0 ? misses / sizes : 0;
  }

 private:
  Panels<T> level_, slope_;
  std::vector<std::pair<double, double>> sums_;
};

}  // namespace KERNEL_SET
