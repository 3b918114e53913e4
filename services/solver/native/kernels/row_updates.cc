// Updates of the rows w of a factor on the problem min ½wGwᵀ − w(b − l1)ᵀ, w ≥ 0. Rows are independent of each other.
#include <optional>

#include "quadratic.h"
#include "row_blocks.h"

namespace KERNEL_SET {
namespace {

enum class Method { kSweeps, kMultiplicative, kExact };

// The arguments that every kernel here starts with; see `RowRule` in numerics/least-squares.ts.
template <class T>
struct Rule {
  static constexpr size_t kArguments = 9;

  explicit Rule(const Call& call)
      : W(call.dense<T>(0)),
        B(call.dense<T>(1, W.rows, W.cols)),
        G(call.dense<T>(2, W.cols, W.cols)),
        method(Method(int(call.number(3)))),
        l1(call.number(4)),
        guard(call.number(6)),
        momentum(call.number(7)),
        anchor(call.optionalDense<T>(8, W.rows, W.cols)) {
    const Argument& given = call.indices(5);
    order.assign(given.indices, given.indices + given.cols);
    for (Index t : order) require(t < W.cols, "a coordinate is out of range");
  }

  Dense<T> W, B, G;
  Method method;
  T l1;
  std::vector<uint32_t> order;  // the coordinates to step on, in turn; for kExact they only warm the start
  T guard;                      // stands in for a multiplicative denominator of 0
  T momentum;  // with an anchor: W ← max(W + momentum·(W − anchor), 0), and the anchor ← the plain W
  Dense<T> anchor;
};

// One thread's means of applying a rule. It turns a few rows sideways, so that each lane of a vector is one row.
template <class T>
class Updater {
 public:
  explicit Updater(const Rule<T>& rule) : rule_(rule), k_(rule.W.cols), w_(k_, kRows), b_(k_, kRows) {
    w_.clear();
    b_.clear();
    if (rule.method != Method::kExact) return;
    exact_.emplace(k_);
    std::copy_n(rule.G.values, k_ * k_, exact_->G.begin());
  }

  // Returns the summed sizes of the projected gradient at each coordinate step.
  double update(Index first, Index count) {
    double violation = 0;
    for (Index i = first; i < first + count && !rule_.order.empty(); i += kRows) {
      const Index rows = std::min(kRows, first + count - i);
      transposeInto<T>(rule_.W.band(i, rows), w_);
      transposeInto<T>(rule_.B.band(i, rows), b_);
      withConstant<kVectors>(divideUp(rows, L), [&](auto V) {
        if (rule_.method == Method::kMultiplicative) return multiply<V()>();
        violation += sweep<V()>(rows);
      });
      transposeInto<T>(w_.block(0, k_, 0, rows), rule_.W.band(i, rows));
    }
    if (exact_) solveExactly(first, count);
    extrapolate(rule_, first, count);
    return violation;
  }

  static void extrapolate(const Rule<T>& rule, Index first, Index count) {
    if (!rule.anchor) return;
    T* __restrict w = rule.W.row(first);
    T* __restrict anchor = rule.anchor.row(first);
    const T momentum = rule.momentum;
    for (Index at = 0; at < count * rule.W.cols; at++) {
      const T plain = w[at];
      w[at] = std::max(plain + momentum * (plain - anchor[at]), T(0));
      anchor[at] = plain;
    }
  }

 private:
  static constexpr int L = kLanes<T>, kVectors = 4;
  static constexpr Index kRows = kVectors * L;

  // (wG)_t for V vectors of rows. Even and odd terms are summed apart, to halve the chain of dependent steps.
  template <int V>
  ALWAYS_INLINE void timesGram(Index t, Vec<T>* sums) const {
    const T* g = rule_.G.row(t);
    const T* w = w_.values;
    Vec<T> odd[V] = {};
    UNROLL for (int v = 0; v < V; v++) sums[v] = k_ % 2 ? g[k_ - 1] * load(w + (k_ - 1) * kRows + v * L) : Vec<T>{};
    for (Index s = 0; s + 1 < k_; s += 2, w += 2 * kRows) {
      UNROLL for (int v = 0; v < V; v++) {
        sums[v] += g[s] * load(w + v * L);
        odd[v] += g[s + 1] * load(w + kRows + v * L);
      }
    }
    UNROLL for (int v = 0; v < V; v++) sums[v] += odd[v];
  }

  template <int V>
  double sweep(Index rows) {
    Vec<T> violation[V] = {};
    for (Index t : rule_.order) {
      const T diagonal = rule_.G.row(t)[t], rate = diagonal > std::numeric_limits<T>::min() ? 1 / diagonal : 0;
      Vec<T> wG[V];
      timesGram<V>(t, wG);
      UNROLL for (int v = 0; v < V; v++) {
        const Vec<T> w = load(w_.row(t) + v * L), gradient = wG[v] - (load(b_.row(t) + v * L) - rule_.l1);
        violation[v] += maximum(-gradient, w > 0 ? gradient : Vec<T>{});
        store(w_.row(t) + v * L, maximum(w - gradient * rate, Vec<T>{}));
      }
    }
    Vec<T> total{};
    UNROLL for (int v = 0; v < V; v++) total += firstLanes<T>(rows - v * L) ? violation[v] : Vec<T>{};
    return sumOfLanes(total);
  }

  template <int V>
  void multiply() {
    for (Index t = 0; t < k_; t++) {
      Vec<T> wG[V];
      timesGram<V>(t, wG);
      UNROLL for (int v = 0; v < V; v++) {
        const Vec<T> denominator = wG[v] + rule_.l1;
        store(b_.row(t) + v * L, load(b_.row(t) + v * L) / (denominator == 0 ? splat(rule_.guard) : denominator));
      }
    }
    for (Index t = 0; t < k_; t++) {
      UNROLL for (int v = 0; v < V; v++) store(w_.row(t) + v * L, load(w_.row(t) + v * L) * load(b_.row(t) + v * L));
    }
  }

  void solveExactly(Index first, Index count) {
    for (Index i = first; i < first + count; i++) {
      if (k_ > 32) stopIfCancelled();
      for (Index t = 0; t < k_; t++) exact_->b[t] = rule_.B.row(i)[t] - rule_.l1;
      std::copy_n(rule_.W.row(i), k_, exact_->x.begin());
      exact_->solve(true);
      std::copy_n(exact_->x.begin(), k_, rule_.W.row(i));
    }
  }

  const Rule<T>& rule_;
  Index k_;
  Scratch<T> w_, b_;
  std::optional<Quadratic> exact_;
};

// (rule…): returns the violation
template <class T>
double updateRows(const Call& call) {
  const Rule<T> rule(call);
  const Index k = rule.W.cols, cost = k * (rule.order.size() + (rule.method == Method::kExact ? 8 * k : 32));
  return sumOverRanges(rule.W.rows, itemsPerTask(cost, 64),
                       [&](Index first, Index count) { return Updater<T>(rule).update(first, count); });
}

// (rule…, X, F, product): B = X·F, the update, and product = Xᵀ·W, in one pass over dense X. Returns the violation.
template <class T>
double updateRowsInPass(const Call& call) {
  const Rule<T> rule(call);
  constexpr size_t kNext = Rule<T>::kArguments;
  const Dense<T>&W = rule.W, X = call.dense<T>(kNext, W.rows), product = call.dense<T>(kNext + 2, X.cols, W.cols);
  const ThinFactor<T> F(call.dense<T>(kNext + 1, X.cols, W.cols));
  const Index block = blockRows<T>(X.cols, W.cols), steps = F.steps(block) + wideSteps<T>(W.cols, block, X.cols);
  std::vector<double> violations(divideUp(X.rows, block));
  sumOverSlabs(X.rows, block, product, [&](Index first, Index count, const WidePanels<T>& share) {
    const Scratch<T> sums = F.makeSums(block);
    Updater<T> updater(rule);
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead lookahead(X, i + block, block, steps);
      F.multiply(X.band(i, rows), sums, rule.B.band(i, rows), lookahead);
      violations[i / block] = updater.update(i, rows);
      share.addProduct(W.band(i, rows), X.band(i, rows), 0, lookahead);
    });
  });
  double total = 0;
  for (double violation : violations) total += violation;
  return total;
}

// (rule…, pattern, F, sign): row i has the Gram matrix G + sign·Σ f fᵀ over the rows f of F that row i of the pattern
// lists. Returns the violation.
template <class T>
double updateRowsWithOwnGram(const Call& call) {
  const Rule<T> rule(call);
  constexpr size_t kNext = Rule<T>::kArguments;
  const Index k = rule.W.cols;
  const Sparse<T> pattern = call.sparse<T>(kNext, rule.W.rows);
  const Scratch<T> F = padded(call.dense<T>(kNext + 1, pattern.cols, k));
  const double sign = call.number(kNext + 2);
  require(rule.method != Method::kMultiplicative, "a multiplicative update needs no Gram matrices");
  const Index cost = k * k * (16 + pattern.stored() / std::max<Index>(pattern.rows, 1));
  return sumOverRanges(rule.W.rows, itemsPerTask(cost), [&](Index first, Index count) {
    GatheredGram<T> gather(F);
    Quadratic problem(k);
    double violation = 0;
    for (Index i = first; i < first + count; i++) {
      const Index at = pattern.indptr[i];
      const Dense<T>& own = gather(pattern.indices + at, nullptr, pattern.indptr[i + 1] - at);
      for (Index t = 0; t < k; t++) {
        for (Index s = 0; s < k; s++) problem.G[t * k + s] = rule.G.row(t)[s] + sign * own.row(t)[s];
        problem.b[t] = rule.B.row(i)[t] - rule.l1;
        problem.x[t] = rule.W.row(i)[t];
        // Where no observed entry touches a component, only rounding is left of its curvature.
        if (problem.G[t * k + t] <= 16 * std::numeric_limits<T>::epsilon() * rule.G.row(t)[t]) {
          problem.G[t * k + t] = problem.x[t] = 0;
        }
      }
      for (Index t : rule.order) violation += problem.step(t);
      if (rule.method == Method::kExact) problem.solve(false);
      std::copy_n(problem.x.begin(), k, rule.W.row(i));
    }
    Updater<T>::extrapolate(rule, first, count);
    return violation;
  });
}

}  // namespace

EXPORT_KERNELS(row_updates, KERNEL(updateRows), KERNEL(updateRowsInPass), KERNEL(updateRowsWithOwnGram));

}  // namespace KERNEL_SET
