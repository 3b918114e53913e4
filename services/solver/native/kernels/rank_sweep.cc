// Whole multiplicative fits of one dense matrix at several ranks at once. The factors of all ranks lie side by side, so
// each tile of the matrix is fetched once for all of them, and no iteration returns to JavaScript.
#include <optional>

#include "forecast.h"

namespace KERNEL_SET {
namespace {

constexpr int kFloorEvery = 10;

// The columns of the stacked factors that belong to one rank, and where its Gram matrix or column sums start.
struct Group {
  Index first, rank, moments;
  ForecastSchedule schedule;
};

struct Span {
  Index first, count;
};

// The data is close to left·right, whose product with a factor costs little.
template <class T>
struct Sketch {
  Panels<T> left, right;
};

// A factor, and the data with the same rows.
template <class T>
struct Side {
  Panels<T> data, factor;
  std::optional<Trend<T>> trend = {};
  std::optional<Sketch<T>> sketch = {};

  void expectForecasts(Index columns, const Dense<T>& left, const Dense<T>& rightTransposed) {
    trend.emplace(factor, columns);
    if (left) sketch = {Panels<T>(left), Panels<T>::ofTranspose(rightTransposed)};
  }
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

  // own ← own ∘ numerator / (denominator + ε)
  void halfStep(Side<T>& side, const Panels<T>& fixed) {
    const Panels<T>& own = side.factor;
    const std::vector<Span> measured = measuredColumns(), all{{0, columns_}};
    std::optional<Panels<T>> sketched;
    own.raiseTo(epsilon_, columns_);
    parallelFor(1, [&](Index) {  // as a task, so that subnormal numbers are flushed
      measure(fixed);
      if (!side.sketch) return;
      sketched.emplace(side.sketch->right.length, columns_);
      for (Index p = 0; p < sketched->count; p++) sum(side.sketch->right, p, nullptr, fixed, all, sketched->at(p, 0));
    });
    forRanges(own.count, itemsPerTask(fixed.length * columns_ * kWidth / 8), [&](Index first, Index count) {
      const Scratch<T> room(3, columns_ * kWidth);
      T *numerators = room.row(0), *denominators = room.row(1), *estimates = sketched ? room.row(2) : denominators;
      for (Index p = first; p < first + count; p++) {
        T* entries = own.at(p, 0);
        sum(side.data, p, entries, fixed, measured, numerators);
        findDenominators(entries, denominators);
        if (sketched) sum(side.sketch->left, p, nullptr, *sketched, all, estimates);
        if (side.trend) follow(*side.trend, p, entries, estimates, numerators);
        for (Index at = 0; at < columns_ * kWidth; at += L) {
          store(entries + at, load(entries + at) * (load(numerators + at) / (load(denominators + at) + epsilon_)));
        }
      }
    });
  }

  void planForecasts(const Side<T>& left, const Side<T>& right, double tolerance) {
    for (Group& group : groups_) {
      double miss = 0;
      for (Index t = group.first; t < group.first + group.rank; t++) {
        miss = std::max({miss, left.trend->miss(t), right.trend->miss(t)});
      }
      group.schedule.advance(miss, tolerance, left.sketch.has_value());
    }
  }

  Index forecastColumns() const {
    Index count = columns_;
    for (const Span span : measuredColumns()) count -= span.count;
    return count;
  }

 private:
  static constexpr Index L = kLanes<T>, kWidth = Panels<T>::kWidth;

  // Each rank has its own ratio to the data, but plain products are faster for neighbours together.
  std::vector<Span> measuredColumns() const {
    std::vector<Span> spans;
    for (const Group& group : groups_) {
      if (group.schedule.isForecast()) continue;
      const bool joins = !KL && !spans.empty() && spans.back().first + spans.back().count == group.first;
      if (!joins) spans.push_back({group.first, 0});
      spans.back().count += group.rank;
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

  // Panel p of the data, or of its ratio to the model, times some columns of the fixed factor.
  void sum(const Panels<T>& data, Index p, const T* own, const Panels<T>& fixed, const std::vector<Span>& spans,
           T* sums) const {
    std::fill_n(sums, columns_ * kWidth, T(0));
    if (spans.empty()) return;
    withConstant<2>(divideUp(data.filled(p), L), [&](auto V) { gather<V()>(data.at(p, 0), own, fixed, spans, sums); });
  }

  template <int V>
  __attribute__((noinline)) void gather(const T* data, const T* own, const Panels<T>& fixed,
                                        const std::vector<Span>& spans, T* sums) const {
    for (Index i = 0; i < fixed.length; i += kInner, data += kInner * kWidth) {
      const T* other = fixed.at(i / kWidth, 0) + i % kWidth;
      // With few columns to measure, the arithmetic would outrun the data.
      constexpr Index kTile = kInner * kWidth, kAhead = 4 * kTile;
      UNROLL for (Index at = 0; at < kTile; at += 64 / sizeof(T)) __builtin_prefetch(data + kAhead + at, 0, 2);
      for (const auto [first, count] : spans) {
        const Index at = first * kWidth;
        Vec<T> tile[kInner][V];
        if constexpr (KL) {
          ratioTile<V>(data, own + at, other + at, count, tile);
        } else {
          UNROLL for (int r = 0; r < kInner; r++) {
            UNROLL for (int v = 0; v < V; v++) tile[r][v] = load(data + r * kWidth + v * L);
          }
        }
        addTile<V>(tile, other + at, count, sums + at);
      }
    }
  }

  template <int V>
  ALWAYS_INLINE void ratioTile(const T* data, const T* own, const T* other, Index k, Vec<T> (&tile)[kInner][V]) const {
    UNROLL for (int r = 0; r < kInner; r++) { UNROLL for (int v = 0; v < V; v++) tile[r][v] = splat(epsilon_); }
    for (Index at = 0; at < k * kWidth; at += kWidth) {
      UNROLL for (int r = 0; r < kInner; r++) {
        UNROLL for (int v = 0; v < V; v++) tile[r][v] += other[at + r] * load(own + at + v * L);
      }
    }
    UNROLL for (int r = 0; r < kInner; r++) {
      UNROLL for (int v = 0; v < V; v++) tile[r][v] = load(data + r * kWidth + v * L) * reciprocal(tile[r][v]);
    }
  }

  // Several columns go together, so that their chains of dependent additions overlap.
  template <int V>
  static ALWAYS_INLINE void addTile(const Vec<T> (&tile)[kInner][V], const T* other, Index k, T* sums) {
    constexpr int kTogether = kRegisters == 32 ? 4 : 2;
    Index t = 0;
    for (; t + kTogether <= k; t += kTogether) addColumns<V, kTogether>(tile, other + t * kWidth, sums + t * kWidth);
    if (t == k) return;
    withConstant<kTogether - 1>(
        k - t, [&](auto C)
                   __attribute__((always_inline)) { addColumns<V, C()>(tile, other + t * kWidth, sums + t * kWidth); });
  }

  template <int V, int C>
  static ALWAYS_INLINE void addColumns(const Vec<T> (&tile)[kInner][V], const T* other, T* sums) {
    Vec<T> totals[C][V];
    UNROLL for (int c = 0; c < C; c++) {
      UNROLL for (int v = 0; v < V; v++) totals[c][v] = load(sums + c * kWidth + v * L);
    }
    UNROLL for (int r = 0; r < kInner; r++) {
      UNROLL for (int c = 0; c < C; c++) {
        UNROLL for (int v = 0; v < V; v++) totals[c][v] += other[c * kWidth + r] * tile[r][v];
      }
    }
    UNROLL for (int c = 0; c < C; c++) {
      UNROLL for (int v = 0; v < V; v++) store(sums + c * kWidth + v * L, totals[c][v]);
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

  void follow(Trend<T>& trend, Index p, const T* own, const T* estimates, T* numerators) const {
    for (const Group& group : groups_) {
      for (Index t = group.first, at = t * kWidth; t < group.first + group.rank; t++, at += kWidth) {
        if (group.schedule.isForecast()) {
          trend.forecast(p, t, estimates + at, numerators + at);
        } else {
          trend.record(p, t, estimates + at, numerators + at, own + at, group.schedule.gap());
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
    sweep.halfStep(right, left.factor);
    sweep.halfStep(left, right.factor);
    forecast += sweep.forecastColumns();
    if (left.trend) sweep.planForecasts(left, right, tolerance);
    if (iteration % kFloorEvery > 0) continue;
    left.factor.raiseTo(epsilon, columns);
    right.factor.raiseTo(epsilon, columns);
  }
  return forecast / columns / iterations;
}

// (Y, W, F, ranks, isKullbackLeibler, iterations, epsilon, tolerance, A, B): see numerics/rank-sweep.ts
template <class T>
double sweepRanks(const Call& call) {
  const Dense<T> Y = call.dense<T>(0), W = call.dense<T>(1, Y.rows), F = call.dense<T>(2, Y.cols, W.cols);
  const Dense<T> A = call.optionalDense<T>(8, Y.rows), B = A ? call.dense<T>(9, Y.cols, A.cols) : A;
  const Argument& ranks = call.indices(3);
  const bool isKullbackLeibler = call.number(4);
  const double tolerance = call.number(7);
  Index columns = 0;
  for (Index g = 0; g < ranks.cols; g++) columns += ranks.indices[g];
  require(columns == W.cols, "the ranks do not add up to the columns of the factors");
  require(!(A && isKullbackLeibler), "a sketch serves only the squared error");
  Side<T> left{Panels<T>(Y), Panels<T>(W)}, right{Panels<T>::ofTranspose(Y), Panels<T>(F)};
  if (tolerance > 0) {
    left.expectForecasts(columns, A, B);
    right.expectForecasts(columns, B, A);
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
