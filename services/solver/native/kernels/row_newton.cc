// Minimises a β-divergence over each row w ≥ 0 of W with the other factor fixed, by projected Newton steps. A row
// stops by itself, so its result does not depend on the other rows. A step costs k² for each entry of the row.
#include "divergence.h"
#include "quadratic.h"

namespace KERNEL_SET {
namespace {

template <class T>
struct Settings {
  Divergence<T> divergence;
  double l1, l2, tolerance;
  Index mostSteps;
};

template <class T>
class RowFit {
 public:
  RowFit(const Dense<T>& F, const Settings<T>& settings, Index mostEntries)
      : F_(F),
        settings_(settings),
        k_(F.cols),
        entries_(3, mostEntries),
        columns_(mostEntries),
        trial_(k_),
        pull_(k_),
        gradient_(k_),
        gather_(F),
        problem_(k_) {}

  // Starts a row. With `linear`, the sums of F over its observed entries, Σ y is w·linear and zeros need no visit.
  void begin(const T* linear) {
    linear_ = linear;
    count_ = 0;
  }

  void add(uint32_t column, T x) {
    columns_[count_] = column;
    entries_.row(0)[count_] = x;
    count_ += linear_ ? x > settings_.divergence.floor : !std::isnan(x);
  }

  // Returns whether the row converged.
  bool fit(T* w) {
    // The divergence of a model that is off by a constant factor: the yardstick for a decrease.
    const double size = sumOver([&](Vec<T> x, Vec<T>) { return power(x, settings_.divergence.beta); });
    if (size == 0) return std::fill_n(w, k_, T(0)), true;
    warmUp(w);
    const bool isConvex = settings_.divergence.beta >= 1 && settings_.divergence.beta <= 2;
    const double resolution = 8 * std::numeric_limits<T>::epsilon() * size;
    double value = objective(w), slope = -size;
    for (Index step = 0; step < settings_.mostSteps; step++) {
      stopIfCancelled();
      // Outside 1 ≤ β ≤ 2 an entry's curvature can be negative. Until a minimum is near, a positive bound stands in.
      const bool isBounded = !isConvex && -slope > 1e-5 * size;
      if (!isBounded) slope = findNewtonPoint(w, -std::numeric_limits<T>::infinity());
      if (isBounded || (!isConvex && !(slope <= 0 && slope > -size))) slope = findNewtonPoint(w, 0.25);
      const bool isLast = -slope <= std::max(settings_.tolerance * size, resolution);
      double length = 1, next;
      for (;; length /= 2) {
        if (length < 1e-6) return true;
        for (Index t = 0; t < k_; t++) trial_[t] = (1 - length) * w[t] + length * problem_.x[t];
        next = objective(trial_.data());
        if (next <= value + 0.1 * length * slope + resolution) break;
      }
      std::copy(trial_.begin(), trial_.end(), w);
      value = next;
      if (isLast) return true;
    }
    return false;
  }

 private:
  const T* x() const { return entries_.row(0); }
  T* y() const { return entries_.row(1); }
  T* weights() const { return entries_.row(2); }

  template <class Term>
  double sumOver(Term term) const {
    Vec<T> sums{};
    for (Index at = 0; at < count_; at += kLanes<T>) {
      sums += firstLanes<T>(count_ - at) ? term(load(x() + at), load(y() + at)) : Vec<T>{};
    }
    return sumOfLanes(sums);
  }

  // weights ← term(x, y, y^(β − 2)), with y floored
  template <class Term>
  void weigh(Term term) {
    const auto [beta, floor] = settings_.divergence;
    for (Index at = 0; at < count_; at += kLanes<T>) {
      const Vec<T> model = maximum(load(y() + at), splat(floor));
      store(weights() + at, term(load(x() + at), model, beta == 1 ? reciprocal(model) : power(model, beta - 2)));
    }
  }

  // pull ← Σ term·f over the row's entries
  template <class Term>
  void pull(Term term) {
    weigh(term);
    std::fill(pull_.begin(), pull_.end(), T(0));
    addRows<T>(F_, columns_.data(), weights(), count_, pull_.data());
  }

  // Newton's method only doubles a model value that is far too small; multiplicative steps mend that at once.
  void warmUp(T* w) {
    const double beta = settings_.divergence.beta, exponent = beta < 1 ? 1 / (2 - beta) : beta > 2 ? 1 / (beta - 1) : 1;
    for (int step = 0; step < (linear_ ? 8 : 24); step++) {
      dotRows<T>(F_, columns_.data(), count_, w, y());
      if (!linear_) pull([](Vec<T>, Vec<T> y, Vec<T> scale) { return y * scale; });
      for (Index t = 0; t < k_; t++)
        gradient_[t] = (linear_ ? linear_[t] : pull_[t]) + settings_.l1 + settings_.l2 * w[t];
      pull([](Vec<T> x, Vec<T>, Vec<T> scale) { return x * scale; });
      for (Index t = 0; t < k_; t++) {
        const double ratio = gradient_[t] > 0 ? pull_[t] / gradient_[t] : 0;
        w[t] *= exponent == 1 ? ratio : std::pow(ratio, exponent);
      }
    }
  }

  // Leaves the model values of w in y.
  double objective(const T* w) {
    dotRows<T>(F_, columns_.data(), count_, w, y());
    const Divergence<T> divergence = settings_.divergence;
    double value =
        linear_ ? sumOver([=](Vec<T> x, Vec<T> y) { return divergence.beyondZero(x, y); }) : sumOver(divergence);
    for (Index t = 0; t < k_; t++)
      value += w[t] * ((linear_ ? linear_[t] : 0) + settings_.l1 + settings_.l2 / 2 * w[t]);
    return value;
  }

  // Minimises the quadratic model at w over w ≥ 0, and returns the objective's slope towards that point.
  double findNewtonPoint(const T* w, T leastCurvature) {
    const T beta = settings_.divergence.beta, modelShare = linear_ ? 0 : 1;
    pull([=](Vec<T> x, Vec<T> y, Vec<T> scale) { return (modelShare * y - x) * scale; });
    const Vec<T> least = splat(leastCurvature);
    weigh([=](Vec<T> x, Vec<T> y, Vec<T> scale) {
      return scale * maximum(beta - 1 + (2 - beta) * x * reciprocal(y), least);
    });
    const Dense<T>& hessian = gather_(columns_.data(), weights(), count_);
    // A row with fewer entries than components has a singular Hessian.
    const double damping = sizeof(T) == 4 ? 1e-5 : 1e-9;
    for (Index t = 0; t < k_; t++) {
      double* g = &problem_.G[t * k_];
      std::copy_n(hessian.row(t), k_, g);
      g[t] += damping * g[t] + settings_.l2;
      gradient_[t] = pull_[t] + (linear_ ? linear_[t] : 0) + settings_.l1 + settings_.l2 * w[t];
      problem_.b[t] = -gradient_[t];
      for (Index s = 0; s < k_; s++) problem_.b[t] += g[s] * w[s];
      problem_.x[t] = g[t] * w[t] > gradient_[t] ? w[t] : 0;  // a guess at the support
    }
    problem_.solve(false);
    double slope = 0;
    for (Index t = 0; t < k_; t++) slope += gradient_[t] * (problem_.x[t] - w[t]);
    return slope;
  }

  Dense<T> F_;
  Settings<T> settings_;
  Index k_, count_ = 0;
  const T* linear_ = nullptr;
  Scratch<T> entries_;
  std::vector<uint32_t> columns_;
  std::vector<T> trial_, pull_;
  std::vector<double> gradient_;
  GatheredGram<T> gather_;
  Quadratic problem_;
};

// (W, F, X, linear, beta, floor, l1, l2, tolerance, mostSteps): W holds a positive start. The observed entries are the
// stored ones of X that are not NaN, unless `linear` (β = 1; one row, or one for each) stands in for the zeros.
// Returns the number of rows that did not converge.
template <class T>
double fitRowsByNewton(const Call& call) {
  const Dense<T> W = call.dense<T>(0), linear = call.optionalDense<T>(3, Call::kAny, W.cols);
  const Scratch<T> F = padded(call.dense<T>(1, Call::kAny, W.cols));
  const Sparse<T> S = call.isSparse(2) ? call.sparse<T>(2, W.rows, F.rows) : Sparse<T>{};
  const Dense<T> D = S ? Dense<T>{} : call.dense<T>(2, W.rows, F.rows);
  require(!linear || linear.rows == 1 || linear.rows == W.rows, "the linear term must have one row, or one for each");
  const Settings<T> settings{
      {T(call.number(4)), T(call.number(5))}, call.number(6), call.number(7), call.number(8), Index(call.number(9))};
  constexpr Index kRowsPerTask = 32;
  return sumOverRanges(W.rows, kRowsPerTask, [&](Index first, Index count) {
    Index longest = S ? 0 : D.cols, unconverged = 0;
    for (Index i = first; S && i < first + count; i++)
      longest = std::max<Index>(longest, S.indptr[i + 1] - S.indptr[i]);
    RowFit<T> row(F, settings, longest);
    for (Index i = first; i < first + count; i++) {
      row.begin(linear ? linear.row(linear.rows == 1 ? 0 : i) : nullptr);
      if (S) {
        for (Index at = S.indptr[i]; at < S.indptr[i + 1]; at++) row.add(S.indices[at], S.values[at]);
      } else {
        for (Index j = 0; j < D.cols; j++) row.add(j, D.row(i)[j]);
      }
      unconverged += !row.fit(W.row(i));
    }
    return double(unconverged);
  });
}

}  // namespace

EXPORT_KERNELS(row_newton, KERNEL(fitRowsByNewton));

}  // namespace KERNEL_SET
