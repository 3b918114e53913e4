// The step of projective NMF, with its two large products taken of changes only, in float32. See
// numerics/projective.ts.
#include "row_blocks.h"

namespace KERNEL_SET {
namespace {

// As many float32 numbers as a Vec<T> has lanes.
template <class T>
struct Rounded {
  typedef float type __attribute__((vector_size(kLanes<T> * sizeof(float)), aligned(sizeof(float))));
  static ALWAYS_INLINE type& at(float* place) { return *reinterpret_cast<type*>(place); }
};

template <class T>
struct Rule {
  Dense<T> U, N;
  Scratch<T> G;
  T gain, guard, floor;
};

// One thread's means of updating blocks of rows, and the sums over those that it has done.
template <class T>
class Blocks {
 public:
  Blocks(const Rule<T>& rule, Index rows)
      : changeOfN(roundUp(rows, kRows), rule.U.cols),
        changeOfU(changeOfN.rows, rule.U.cols),
        gram(rule.U.cols, rule.U.cols),
        rule_(rule),
        V_(changeOfN.rows, rule.U.cols) {
    changeOfN.clear();
    gram.clear();
  }

  void update(Index first, Index count) {
    const Index k = V_.cols;
    for (Index i = 0; i < count; i += kRows) {
      for (Index t = 0; t < k; t += kWideCols<T>) {
        withConstant<kWideVectors>(divideUp(k - t, L), [&](auto V) { tile<V()>(first, i, count, t); });
      }
    }
    for (Index i = 0; i < count; i++) {
      for (Index t = 0; t < k; t += L) storeUpTo(rule_.U.row(first + i) + t, load(V_.row(i) + t), k - t);
    }
    // The upper triangle only.
    Lookahead idle;
    for (Index t = 0; t < k; t += L) {
      const Index rows = std::min<Index>(L, k - t), cols = V_.stride - t;
      wideProduct(V_.block(0, count, t, rows), V_.block(0, count, t, cols), gram.block(t, rows, t, cols), Output::kAdd,
                  idle);
    }
  }

  Scratch<float> changeOfN, changeOfU;
  Scratch<T> gram;
  double moved = 0;

 private:
  static constexpr int L = kLanes<T>, kRows = kWideRows;
  using Low = Rounded<T>;

  // Rows i to i + kRows of the block and V vectors of columns: the denominators, and with them the update.
  template <int V>
  __attribute__((noinline)) void tile(Index first, Index i, Index count, Index t) {
    const Index k = V_.cols, rows = std::min<Index>(kRows, count - i);
    const T* u[kRows];
    UNROLL for (int r = 0; r < kRows; r++) u[r] = rule_.U.row(first + i + std::min<Index>(r, rows - 1));
    Vec<T> sums[kRows][V];
    UNROLL for (int r = 0; r < kRows; r++) { UNROLL for (int v = 0; v < V; v++) sums[r][v] = splat(rule_.guard); }
    for (Index s = 0; s < k; s++) {
      Vec<T> g[V];
      UNROLL for (int v = 0; v < V; v++) g[v] = load(rule_.G.row(s) + t + v * L);
      UNROLL for (int r = 0; r < kRows; r++) { UNROLL for (int v = 0; v < V; v++) sums[r][v] += u[r][s] * g[v]; }
    }
    const Index rest = k - t - (V - 1) * L, lowStride = changeOfN.stride, stride = V_.stride;
    const Vec<T> gain = splat(rule_.gain), floor = firstLanes<T>(rest) ? splat(rule_.floor) : Vec<T>{};
    const Vec<T> wholeFloor = splat(rule_.floor);
    T *n = rule_.N.row(first + i) + t, *updated = V_.row(i) + t;
    float *in = changeOfN.row(i) + t, *out = changeOfU.row(i) + t;
    Vec<T> squares{};
    UNROLL for (int r = 0; r < kRows; r++, n += k, updated += stride, in += lowStride, out += lowStride) {
      if (r >= rows) break;
      UNROLL for (int v = 0; v < V; v++) {
        const Index at = v * L, width = v < V - 1 ? L : rest;
        const Vec<T> old = loadUpTo(u[r] + t + at, width);
        const Vec<T> numerator = loadUpTo(n + at, width) + __builtin_convertvector(Low::at(in + at), Vec<T>);
        const Vec<T> ratio = sums[r][v] > 0 ? numerator * reciprocal(sums[r][v]) : Vec<T>{};
        const Vec<T> next = maximum(gain * old * ratio, v < V - 1 ? wholeFloor : floor), change = next - old;
        storeUpTo(n + at, numerator, width);
        store(updated + at, next);
        Low::at(out + at) = __builtin_convertvector(change, typename Low::type);
        squares += change * change;
      }
    }
    moved += sumOfLanes(squares);
  }

  const Rule<T>& rule_;
  Scratch<T> V_;
};

// (U, N, G, gain, guard, floor, B, changeOfC, UtU): returns ‖ΔU‖²
template <class T>
double projectiveStep(const Call& call) {
  const Dense<T> U = call.dense<T>(0);
  const Index k = U.cols;
  const Rule<T> rule{U,
                     call.dense<T>(1, U.rows, k),
                     padded(call.dense<T>(2, k, k)),
                     T(call.number(3)),
                     T(call.number(4)),
                     T(call.number(5))};
  const Dense<float> B = call.dense<float>(6, U.rows), changeOfC = call.dense<float>(7, B.cols, k);
  const Dense<T> UtU = call.dense<T>(8, k, k);
  const ThinFactor<float> F(changeOfC);
  const Index block = std::min<Index>(32, blockRows<float>(B.cols, k));
  const Index steps = F.steps(block) + wideSteps<float>(k, block, B.cols);
  std::vector<std::unique_ptr<Blocks<T>>> slabs(divideUp(U.rows, block));
  sumOverSlabs(U.rows, block, changeOfC, [&](Index first, Index count, const WidePanels<float>& share) {
    Blocks<T>& blocks = *(slabs[first / block] = std::make_unique<Blocks<T>>(rule, block));
    const Scratch<float> sums = F.makeSums(block);
    forBlocks(first, count, block, [&](Index i, Index rows) {
      Lookahead forB(B, i + block, block, steps);
      F.multiply(B.band(i, rows), sums, blocks.changeOfN.band(0, rows), forB);
      blocks.update(i, rows);
      share.addProduct(blocks.changeOfU.band(0, rows), B.band(i, rows), 0, forB);
    });
  });
  double moved = 0;
  std::fill_n(UtU.values, k * k, T(0));
  for (const auto& slab : slabs) {
    if (!slab) continue;
    moved += slab->moved;
    for (Index s = 0; s < k; s++) {
      for (Index t = s; t < k; t++) UtU.row(t)[s] = UtU.row(s)[t] += slab->gram.row(s)[t];
    }
  }
  return moved;
}

// (G): the largest eigenvalue of a positive semidefinite G. It is the limit of trace(G^p)^(1/p) as p doubles, and is
// reached once the power has rank one.
template <class T>
double largestEigenvalue(const Call& call) {
  const Dense<T> G = call.dense<T>(0);
  require(G.rows == G.cols, "the matrix must be square");
  Scratch<T> power = padded(G), square(G.rows, G.cols);
  double logarithm = 0;
  parallelFor(1, [&](Index) {  // as a task, so that subnormal numbers are flushed
    constexpr double kRounding = 4 * std::numeric_limits<T>::epsilon();
    Lookahead idle;
    for (double weight = 1;; weight /= 2) {
      double trace = 0;
      for (Index t = 0; t < G.rows; t++) trace += power.row(t)[t];
      logarithm += weight * std::log(trace);
      if (!(trace > 0) || (weight < 1 && weight * (1 - trace) < kRounding)) return;
      const T shrink = 1 / trace;
      for (Index at = 0; at < power.rows * power.stride; at++) power.values[at] *= shrink;
      wideProduct<T>(power, power.block(0, G.rows, 0, power.stride), square.block(0, G.rows, 0, square.stride),
                     Output::kOverwrite, idle);
      std::swap(power, square);
    }
  });
  return std::exp(logarithm);
}

}  // namespace

EXPORT_KERNELS(projective, KERNEL(projectiveStep), KERNEL(largestEigenvalue));

}  // namespace KERNEL_SET
