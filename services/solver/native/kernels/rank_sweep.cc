// Whole multiplicative fits of one dense matrix at several ranks at once. The factors of all ranks lie side by side,
// and no iteration returns to JavaScript.
#include <optional>

#include "recall.h"
#include "trend.h"

namespace KERNEL_SET {
namespace {

constexpr int kFloorEvery = 10;

// The columns of the stacked factors that belong to one rank, and where its Gram matrix or column sums start.
struct Group {
  Index first, rank, moments;
  ForecastSchedule schedule;
};

// A factor, the data with the same rows, and at most one way to forecast their numerators.
template <class T>
struct Side {
  Panels<T> data, factor;
  std::optional<Recall<T>> recall = {};
  std::optional<Trend<T>> trend = {};
};

template <class T, bool KL>
class Sweep {
 public:
  Sweep(const Argument& ranks, T epsilon) : epsilon_(epsilon) {
    Index size = 0;
    for (Index g = 0; g < ranks.cols; g++) {
      const Index k = ranks.indices[g];
      groups_.push_back({columns_, k, size, {}});
      columns_ += k;
      size += KL ? k : k * k;
    }
    moments_.resize(size);
  }

  // own ← own ∘ numerator / (denominator + ε). Returns how many columns of the numerator were forecast.
  Index halfStep(Side<T>& side, const Panels<T>& fixed) {
    const Panels<T>& own = side.factor;
    const std::vector<Span> measured = measuredColumns();
    own.raiseTo(epsilon_, columns_);
    parallelFor(1, [&](Index) { measure(fixed); });  // as a task, so that subnormal numbers are flushed
    const Panels<T>* recalled = side.recall ? &side.recall->multiply(side.data, fixed) : nullptr;
    forRanges(own.count, panelsPerTask(fixed, columns_), [&](Index first, Index count) {
      const Scratch<T> room(2, columns_ * kWidth);
      for (Index p = first; p < first + count; p++) {
        T *entries = own.at(p, 0), *denominators = room.row(0);
        T* numerators = recalled ? recalled->at(p, 0) : room.row(1);
        if (!recalled) PanelProduct<T, KL>(epsilon_).write(side.data, p, entries, fixed, measured, numerators);
        findDenominators(entries, denominators);
        if (side.trend) follow(*side.trend, p, entries, denominators, numerators);
        for (Index at = 0; at < columns_ * kWidth; at += L) {
          store(entries + at, load(entries + at) * (load(numerators + at) / (load(denominators + at) + epsilon_)));
        }
      }
    });
    if (side.recall) return side.recall->forecastColumns();
    Index forecast = columns_;
    for (const Span span : measured) forecast -= span.count;
    return forecast;
  }

  void planForecasts(const Side<T>& left, const Side<T>& right, double tolerance) {
    for (Group& group : groups_) {
      double miss = 0;
      for (Index t = group.first; group.schedule.isRecorded() && t < group.first + group.rank; t++) {
        miss = std::max({miss, left.trend->miss(t), right.trend->miss(t)});
      }
      group.schedule.advance(miss, tolerance);
    }
  }

 private:
  static constexpr Index L = kLanes<T>, kWidth = Panels<T>::kWidth;

  // Each rank has its own ratio to the data, but plain products are faster together.
  std::vector<Span> measuredColumns() const {
    if (!KL) return {{0, columns_}};
    std::vector<Span> spans;
    for (const Group& group : groups_) {
      if (!group.schedule.isForecast()) spans.push_back({group.first, group.rank});
    }
    return spans;
  }

  void measure(const Panels<T>& A) {
    for (const auto& [first, k, moments, schedule] : groups_) {
      for (Index s = 0; s < k; s++) {
        for (Index t = KL ? s : 0; t <= s; t++) {
          Vec<T> left{}, right{};
          for (Index p = 0; p < A.count; p++) {
            const T *a = A.at(p, first + s), *b = A.at(p, first + t);
            left += KL ? load(a) : load(a) * load(b);
            right += KL ? load(a + L) : load(a + L) * load(b + L);
          }
          const T total = sumOfLanes(left + right);
          if (KL) moments_[moments + s] = total;
          if (!KL) moments_[moments + s * k + t] = moments_[moments + t * k + s] = total;
        }
      }
    }
  }

  void findDenominators(const T* own, T* denominators) const {
    for (const auto& [first, k, moments, schedule] : groups_) {
      for (Index at = first * kWidth, t = 0; t < k; t++, at += kWidth) {
        Vec<T> left = KL ? splat(moments_[moments + t]) : Vec<T>{}, right = left;
        for (Index s = 0; !KL && s < k; s++) {
          left += moments_[moments + t * k + s] * load(own + (first + s) * kWidth);
          right += moments_[moments + t * k + s] * load(own + (first + s) * kWidth + L);
        }
        store(denominators + at, left);
        store(denominators + at + L, right);
      }
    }
  }

  void follow(Trend<T>& trend, Index p, const T* own, const T* denominators, T* numerators) const {
    for (const Group& group : groups_) {
      for (Index t = group.first, at = t * kWidth; t < group.first + group.rank; t++, at += kWidth) {
        trend.extend(p, t);
        if (group.schedule.isForecast()) {
          trend.forecast(p, t, denominators + at, numerators + at);
        } else if (group.schedule.isRecorded()) {
          trend.record(p, t, denominators + at, numerators + at, own + at, group.schedule.gap());
        }
      }
    }
  }

  T epsilon_;
  Index columns_ = 0;
  std::vector<Group> groups_;
  std::vector<T> moments_;
};

// Returns the share of the products that were forecast.
template <class T, bool KL>
double fit(Side<T>& left, Side<T>& right, Index columns, const Argument& ranks, Index iterations, T epsilon,
           double tolerance) {
  Sweep<T, KL> sweep(ranks, epsilon);
  double forecast = 0;
  left.factor.raiseTo(epsilon, columns);
  for (Index iteration = 0; iteration < iterations; iteration++) {
    forecast += sweep.halfStep(right, left.factor);
    forecast += sweep.halfStep(left, right.factor);
    if (left.trend) sweep.planForecasts(left, right, tolerance);
    if (iteration % kFloorEvery > 0) continue;
    left.factor.raiseTo(epsilon, columns);
    right.factor.raiseTo(epsilon, columns);
  }
  return forecast / (2 * columns * iterations);
}

// (Y, W, F, ranks, isKullbackLeibler, iterations, epsilon, tolerance, A, B, rest): see numerics/rank-sweep.ts
template <class T>
double sweepRanks(const Call& call) {
  const Dense<T> Y = call.dense<T>(0), W = call.dense<T>(1, Y.rows), F = call.dense<T>(2, Y.cols, W.cols);
  const Argument& ranks = call.indices(3);
  const bool isKullbackLeibler = call.number(4);
  const double tolerance = call.number(7);
  Index columns = 0;
  for (Index g = 0; g < ranks.cols; g++) columns += ranks.indices[g];
  require(columns == W.cols, "the ranks do not add up to the columns of the factors");
  Side<T> left{Panels<T>(Y), Panels<T>(W)}, right{Panels<T>::ofTranspose(Y), Panels<T>(F)};
  if (tolerance > 0 && isKullbackLeibler) {
    for (Side<T>* side : {&left, &right}) side->trend.emplace(side->factor, columns);
  } else if (tolerance > 0) {
    const Dense<T> A = call.dense<T>(8, Y.rows), B = call.dense<T>(9, Y.cols, A.cols);
    left.recall.emplace(Sketch<T>{A, B, call.number(10)}, columns, tolerance);
    right.recall.emplace(Sketch<T>{B, A, call.number(10)}, columns, tolerance);
  }
  const auto run = isKullbackLeibler ? fit<T, true> : fit<T, false>;
  const double share = run(left, right, columns, ranks, call.number(5), call.number(6), tolerance);
  left.factor.copyTo(W);
  right.factor.copyTo(F);
  return share;
}

}  // namespace

EXPORT_KERNELS(rank_sweep, KERNEL(sweepRanks));

}  // namespace KERNEL_SET
