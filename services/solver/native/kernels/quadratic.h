// min ½xᵀGx − bᵀx over x ≥ 0 for one small problem at a time, in float64.
#pragma once

#include "gather.h"
#include "wide_tiles.h"

namespace KERNEL_SET {

class Quadratic {
 public:
  explicit Quadratic(Index size)
      : k(size), G(k * k), b(k), x(k), lower_(k, k), upper_(k, k), rest_(1, k), gradient_(k), solution_(k), isFree_(k) {
    lower_.clear();
    upper_.clear();
    rest_.clear();
  }

  // One coordinate step on x[t]. Returns the size of the projected gradient before it.
  double step(Index t) {
    const double* g = &G[t * k];
    double gradient = -b[t];
    for (Index s = 0; s < k; s++) gradient += g[s] * x[s];
    const double violation = x[t] > 0 ? std::abs(gradient) : std::max(-gradient, 0.0);
    if (g[t] > 0) x[t] = std::max(x[t] - gradient / g[t], 0.0);
    return violation;
  }

  // The exact minimum, starting from the support of x. Pass `sameG` to reuse the last problem's factorization.
  void solve(bool sameG) {
    if (!sameG) factored_.clear();
    if (k == 2) return solvePair();
    double scale = 0;
    for (double value : b) scale = std::max(scale, std::abs(value));
    if (!pivot(kNegligible * scale)) descend(kNegligible * scale);
  }

  const Index k;
  std::vector<double> G, b, x;

 private:
  static constexpr double kNegligible = 1e-12;

  void solvePair() {
    const double determinant = G[0] * G[3] - G[1] * G[1];
    x[0] = (G[3] * b[0] - G[1] * b[1]) / determinant;
    x[1] = (G[0] * b[1] - G[1] * b[0]) / determinant;
    if (determinant > kNegligible * G[0] * G[3] && x[0] > 0 && x[1] > 0) return;
    x[0] = G[0] > 0 ? std::max(b[0] / G[0], 0.0) : 0;
    x[1] = G[3] > 0 ? std::max(b[1] / G[3], 0.0) : 0;
    x[x[0] * b[0] >= x[1] * b[1] ? 1 : 0] = 0;
  }

  // Block principal pivoting (Kim and Park 2011). It gives up on a singular block and after 5k rounds.
  bool pivot(double negligible) {
    for (Index t = 0; t < k; t++) isFree_[t] = x[t] > 0 && G[t * k + t] > 0;
    Index fewest = k + 1, credit = 3;
    for (Index round = 0; round < 5 * k && solveFree(); round++) {
      violators_.clear();
      for (Index t = 0; t < k; t++) {
        const double diagonal = G[t * k + t];
        if (diagonal > 0 && (isFree_[t] ? solution_[t] * diagonal : gradient_[t]) < -negligible)
          violators_.push_back(t);
      }
      if (violators_.empty()) {
        for (Index t = 0; t < k; t++) x[t] = std::max(solution_[t], 0.0);
        return true;
      }
      if (Index(violators_.size()) < fewest) {
        fewest = violators_.size();
        credit = 3;
      } else if (credit-- <= 0) {
        violators_.erase(violators_.begin(), violators_.end() - 1);
      }
      for (Index t : violators_) isFree_[t] = !isFree_[t];
    }
    return false;
  }

  // Solves G x = b on the free variables, with the others at 0, and finds the gradient there.
  bool solveFree() {
    free_.clear();
    for (Index t = 0; t < k; t++) {
      if (isFree_[t]) free_.push_back(t);
    }
    if (!factorize()) return false;
    const Index f = free_.size();
    double* z = rest_.values;
    for (Index i = 0; i < f; i++) z[i] = b[free_[i]];
    for (Index i = 0; i < f; i++) subtract(z[i] * inversePivots_[i], upper_.row(i), i + 1, f);
    for (Index i = 0; i < f; i++) z[i] *= inversePivots_[i];
    std::fill(solution_.begin(), solution_.end(), 0.0);
    for (Index i = f - 1; i >= 0; i--) subtract(solution_[free_[i]] = z[i] * inversePivots_[i], lower_.row(i), 0, i);
    for (Index t = 0; t < k; t++) gradient_[t] = -b[t];
    for (Index s : free_) {
      const double value = solution_[s];
      for (Index t = 0; t < k; t++) gradient_[t] += G[s * k + t] * value;
    }
    return true;
  }

  // rest ← rest − weight·row from `first` to `end`. It goes by whole vectors: the triangles hold zeros on the side of
  // the diagonal, and what lies beyond the free block is never read.
  ALWAYS_INLINE void subtract(double weight, const double* row, Index first, Index end) {
    constexpr int L = kLanes<double>;
    double* rest = rest_.values;
    for (Index t = first / L * L; t < end; t += L) store(rest + t, load(rest + t) - weight * load(row + t));
  }

  // Factors the free block row by row. Leading rows that the last free set shares with this one are still right.
  bool factorize() {
    const auto firstNew = std::mismatch(free_.begin(), free_.end(), factored_.begin(), factored_.end()).first;
    factored_.assign(free_.begin(), firstNew);
    for (Index i = factored_.size(); i < Index(free_.size()); i++) {
      const double* g = &G[free_[i] * k];
      double *rest = rest_.values, *L = lower_.row(i), pivot = g[free_[i]];
      for (Index j = 0; j < i; j++) rest[j] = g[free_[j]];
      for (Index j = 0; j < i; j++) subtract(L[j] = rest[j] * inversePivots_[j], upper_.row(j), j + 1, i);
      for (Index j = 0; j < i; j++) {
        upper_.row(j)[i] = L[j];
        pivot -= L[j] * L[j];
      }
      if (!(pivot > kNegligible * g[free_[i]])) return false;
      inversePivots_[i] = 1 / std::sqrt(pivot);
      factored_.push_back(free_[i]);
    }
    return true;
  }

  void descend(double negligible) {
    constexpr int kMostSweeps = 300;
    for (int sweep = 0; sweep < kMostSweeps; sweep++) {
      double violation = 0;
      for (Index t = 0; t < k; t++) violation += step(t);
      if (violation <= k * negligible) return;
    }
  }

  // Cholesky's factor without its diagonal, and its transpose. Both are there so that every step is along a row.
  Scratch<double> lower_, upper_, rest_;
  std::vector<double> inversePivots_ = std::vector<double>(k), gradient_, solution_;
  std::vector<char> isFree_;
  std::vector<Index> free_, factored_, violators_;
};

// Σ weights[at]·f fᵀ over the rows f of a padded factor that a list picks.
template <class T>
class GatheredGram {
 public:
  explicit GatheredGram(const Dense<T>& F)
      : F_(F), gram_(F.cols, F.stride), rows_(kChunk, F.stride), weighted_(kChunk, F.stride) {}

  // Null weights are ones.
  const Dense<T>& operator()(const uint32_t* rows, const T* weights, Index count) {
    gram_.clear();
    Lookahead idle;
    for (Index first = 0; first < count; first += kChunk) {
      const Index length = std::min(kChunk, count - first);
      for (Index at = 0; at < length; at++) {
        const T weight = weights ? weights[first + at] : 1;
        for (Index t = 0; t < F_.stride; t += kLanes<T>) {
          const Vec<T> f = load(F_.row(rows[first + at]) + t);
          store(rows_.row(at) + t, f);
          store(weighted_.row(at) + t, weight * f);
        }
      }
      wideProduct<T>(weighted_, rows_.band(0, length), gram_, Output::kAdd, idle);
    }
    return gram_;
  }

 private:
  static constexpr Index kChunk = 48;
  Dense<T> F_;
  Scratch<T> gram_, rows_, weighted_;
};

}  // namespace KERNEL_SET
