// One regression tree of histogram gradient boosting, grown best-first. The lanes of a vector are features: a node's
// histograms are built and scanned for one vector of features at a time, in float32.
#include <optional>

#include "scratch.h"
#include "vector_math.h"

namespace KERNEL_SET {
namespace {

using Floats = Vec<float>;
using Pair = float __attribute__((vector_size(8), may_alias));  // gradient and hessian
constexpr int L = kLanes<float>, kMostBins = 255, kFeatureAlignment = 16;
constexpr float kLeastHessian = 1e-3f;

struct Rules {
  Index leaves;
  float leastRows, l1, l2;
};

struct Data {
  const uint8_t* bins;  // rows × stride
  Index stride, binCount;
  std::vector<float> allowed;  // 1 for the features that this tree may use
};

struct Row {
  Pair slope;
  const uint8_t* bins;
};

struct Split {
  float gain = 0;
  Index feature = -1, bin = 0;
  bool missingLeft = true;
  Index missingBin = 0;

  bool sendsLeft(const uint8_t* bins) const {
    return (bins[feature] <= bin) | (missingLeft & (bins[feature] == missingBin));
  }
};

struct Node {
  Index first, count;                            // its stretch of the rows
  double gradient = 0, hessian = 0, rising = 0;  // the last sums the positive gradients
  Split split;
  Index left = 0;                            // 0 for a leaf; the right child follows the left one
  std::optional<Scratch<float>> histograms;  // of all features, kept for its children if there is room
};

// t(G)², where t shrinks G towards 0 by α. A node scores this over H + λ.
ALWAYS_INLINE Floats pull(Floats G, const Rules& rules) {
  const Floats shrunk = maximum(maximum(G, -G) - rules.l1, Floats{});
  return shrunk * shrunk;
}

// The sums of a node's slopes by bin, for one vector of features. It is a view; the missing values have the last cell.
class Histogram {
 public:
  static Index size(const Data& data) { return 2 * L * (data.binCount + 1); }

  Histogram(const Data& data, float* memory) : binCount_(data.binCount), cells_(reinterpret_cast<Cell*>(memory)) {}

  void count(const Node& node, const Row* rows, Index firstFeature) const {
    std::memset(cells_, 0, sizeof(Cell) * (binCount_ + 1));
    for (const Row* row = rows + node.first; row < rows + node.first + node.count; row++) {
      const Pair slope = row->slope;
      const uint8_t* bins = row->bins + firstFeature;
      // Even features fill the first vector and odd ones the second, so that interleaving restores their order.
      UNROLL for (int f = 0; f < L; f++) reinterpret_cast<Pair*>(cells_[bins[f]])[f % 2 * (L / 2) + f / 2] += slope;
    }
  }

  // What only rounding is left of becomes 0, so that an empty bin moves no cut.
  void subtract(const Histogram& part) const {
    for (Index bin = 0; bin <= binCount_; bin++) {
      UNROLL for (int half = 0; half < 2; half++) {
        const Floats whole = cells_[bin][half], rest = whole - part.cells_[bin][half];
        cells_[bin][half] = rest * rest > 1e-12f * whole * whole ? rest : Floats{};
      }
    }
  }

  bool hasMissing() const { return sumOfLanes(hessians(binCount_)) != 0; }

  // Moves bin after bin to the side without the missing values, and notes each feature's best cut.
  void scan(const Node& node, const Rules& rules, bool missingLeft, Floats& gains, Floats& cuts) const {
    constexpr float kRounder = 1 << 23;
    const float G = node.gradient, H = node.hessian, count = node.count, rowsPerHessian = count / H;
    const float mostRows = count - rules.leastRows;
    const Floats parent = pull(splat(G), rules) / (H + rules.l2);
    Floats g{}, h{}, rows{};
    Floats best = parent, cut{};
    for (Index step = 0; step < binCount_; step++) {
      const Index bin = missingLeft ? binCount_ - 1 - step : step;
      const Floats hessian = hessians(bin);
      g += gradients(bin), h += hessian;
      // LightGBM estimates a bin's rows from its hessian; so do we, to grow the same trees.
      rows += (hessian * rowsPerHessian + kRounder) - kRounder;
      const Floats left = h + rules.l2, right = H - h + rules.l2;
      const Floats gain = (pull(g, rules) * right + pull(G - g, rules) * left) * reciprocal(left * right);
      // All four bounds hold where the worst of their shortfalls is none.
      const Floats shortfall =
          maximum(maximum(rules.leastRows - rows, rows - mostRows), kLeastHessian + maximum(-h, h - H));
      const auto isBetter = (gain > best) & (shortfall <= 0);
      best = isBetter ? gain : best;
      cut = isBetter ? splat(float(bin - missingLeft)) : cut;
    }
    gains = best - parent, cuts = cut;
  }

 private:
  using Cell = Floats[2];

  Floats gradients(Index bin) const { return interleave<1, false>(cells_[bin][0], cells_[bin][1]); }
  Floats hessians(Index bin) const { return interleave<1, true>(cells_[bin][0], cells_[bin][1]); }

  Index binCount_;
  Cell* cells_;
};

class Grower {
 public:
  Grower(const Data& data, std::vector<Row>& rows, const Rules& rules)
      : data_(data), rows_(rows), rules_(rules), spare_(1, Histogram::size(data)) {}

  std::vector<Node> grow() {
    const auto openGain = [](const Node& node) { return node.left ? 0 : node.split.gain; };
    std::vector<Node> nodes;
    nodes.reserve(2 * std::min<Index>(rules_.leaves, rows_.size()));
    Node& root = nodes.emplace_back(leaf(0, rows_.size()));
    if (maySplit(root)) assess(root, nullptr);
    while (Index(nodes.size()) < 2 * rules_.leaves - 1) {
      stopIfCancelled();
      Node& node = *std::max_element(nodes.begin(), nodes.end(),
                                     [&](const Node& a, const Node& b) { return openGain(a) < openGain(b); });
      if (openGain(node) <= 0) break;
      const auto begin = rows_.begin() + node.first;
      const auto goesLeft = [&](const Row& row) { return node.split.sendsLeft(row.bins); };
      const Index left = std::partition(begin, begin + node.count, goesLeft) - begin;
      if (left == 0 || left == node.count) {  // rounding made an empty side look filled
        node.split.gain = 0;
        continue;
      }
      Node children[] = {leaf(node.first, left), leaf(node.first + left, node.count - left)};
      const bool isLeftLarger = 2 * left > node.count;
      assessChildren(node, children[isLeftLarger], children[!isLeftLarger]);
      node.left = nodes.size();
      for (Node& child : children) nodes.push_back(std::move(child));
    }
    return nodes;
  }

 private:
  Node leaf(Index first, Index count) const {
    Node node{first, count, 0, 0, 0, {}, 0, {}};
    for (Index i = first; i < first + count; i++) {
      node.gradient += rows_[i].slope[0], node.hessian += rows_[i].slope[1];
      node.rising += std::max(rows_[i].slope[0], 0.0f);
    }
    return node;
  }

  // No child can score if the gradients of each sign add up to no more than α.
  bool maySplit(const Node& node) const {
    return std::max(node.rising, node.rising - node.gradient) > rules_.l1 && node.count >= 2 * rules_.leastRows &&
           node.hessian >= 2 * kLeastHessian;
  }

  // The larger child's histograms are its parent's less those of the smaller one.
  void assessChildren(Node& parent, Node& smaller, Node& larger) {
    const bool subtracts = parent.histograms && maySplit(larger);
    if (subtracts) larger.histograms.swap(parent.histograms);
    if (subtracts || maySplit(smaller)) assess(smaller, subtracts ? &larger : nullptr);
    if (!subtracts && maySplit(larger)) assess(larger, nullptr);
    for (Node* node : {&parent, &smaller, &larger}) {
      if (!node->histograms || (node != &parent && node->split.gain > 0)) continue;
      node->histograms.reset();
      kept_--;
    }
  }

  // Counts the node's histograms and finds its best split; and that of a sibling who holds their parent's.
  void assess(Node& node, Node* sibling) {
    constexpr Index kMostKeptBytes = 32 << 20;
    const Index vectors = data_.stride / L, size = Histogram::size(data_);
    const bool isOpen = maySplit(node);
    if (isOpen && (kept_ + 1) * vectors * size * Index(sizeof(float)) <= kMostKeptBytes) {
      node.histograms.emplace(vectors, size);
      kept_++;
    }
    for (Index v = 0; v < vectors; v++) {
      if (sumOfLanes(load(&data_.allowed[v * L])) == 0) continue;
      const Histogram own(data_, node.histograms ? node.histograms->row(v) : spare_.values);
      own.count(node, rows_.data(), v * L);
      if (isOpen) improveSplit(node, own, v * L);
      if (!sibling) continue;
      const Histogram rest(data_, sibling->histograms->row(v));
      rest.subtract(own);
      improveSplit(*sibling, rest, v * L);
    }
  }

  void improveSplit(Node& node, const Histogram& histogram, Index firstFeature) const {
    for (const bool missingLeft : {true, false}) {
      if (!missingLeft && !histogram.hasMissing()) continue;
      Floats gains, cuts;
      histogram.scan(node, rules_, missingLeft, gains, cuts);
      gains *= load(&data_.allowed[firstFeature]);
      for (int f = 0; f < L; f++) {
        if (gains[f] > node.split.gain)
          node.split = {gains[f], firstFeature + f, Index(cuts[f]), missingLeft, data_.binCount};
      }
    }
  }

  const Data& data_;
  std::vector<Row>& rows_;
  const Rules& rules_;
  Scratch<float> spare_;
  Index kept_ = 0;
};

// Children come after their parents, so one pass a fork takes every sample down, with no branch to mispredict.
std::vector<uint32_t> findLeaves(const Data& data, const std::vector<Node>& nodes, Index samples) {
  std::vector<uint32_t> reached(samples);
  for (uint32_t at = 0; at < nodes.size(); at++) {
    const Split split = nodes[at].split;
    const Index left = nodes[at].left;
    for (Index i = 0; left && i < samples; i++) {
      reached[i] += (reached[i] == at) * (left - at + !split.sendsLeft(data.bins + i * data.stride));
    }
  }
  return reached;
}

// (gradients, hessians, scores, output, bins, binCount, rows, features, leaves, leastRows, l1, l2, rate, tree)
// Fits row `output` of the slopes on the listed rows and features, and adds the tree's values to that row of `scores`
// for all samples. Fills `tree` with (feature, bin, missing left, left child, count, value) and returns the node count.
template <class T>
double growTree(const Call& call) {
  const Dense<T> gradients = call.dense<T>(0), hessians = call.dense<T>(1, gradients.rows, gradients.cols);
  const Dense<T> scores = call.dense<T>(2, gradients.rows, gradients.cols);
  const Index output = call.number(3), samples = scores.cols;
  const Argument &bins = call.indices(4), &sampled = call.indices(6), &features = call.indices(7);
  const Rules rules{Index(call.number(8)), float(call.number(9)), float(call.number(10)), float(call.number(11))};
  const double rate = call.number(12);
  const Dense<T> tree = call.dense<T>(13, 2 * rules.leaves - 1, 6);
  require(output >= 0 && output < scores.rows && samples > 0 && rules.leaves > 0, "there is no such output");
  Data data{reinterpret_cast<const uint8_t*>(bins.indices), 4 * bins.cols / samples, Index(call.number(5)), {}};
  require(data.stride % kFeatureAlignment == 0, "the rows of the bins are not padded");
  require(data.binCount > 0 && data.binCount <= kMostBins, "there are too many bins");

  data.allowed.resize(data.stride);
  for (Index at = 0; at < features.cols; at++) data.allowed.at(features.indices[at]) = 1;
  std::vector<Row> rows(sampled.cols);
  for (Index at = 0; at < sampled.cols; at++) {
    const Index i = sampled.indices[at];
    require(i < samples, "a row is out of range");
    rows[at] = {Pair{float(gradients.row(output)[i]), float(hessians.row(output)[i])}, data.bins + i * data.stride};
  }
  std::vector<Node> nodes;
  parallelFor(1, [&](Index) { nodes = Grower(data, rows, rules).grow(); });  // only a task can be cancelled

  for (size_t at = 0; at < nodes.size(); at++) {
    const Node& node = nodes[at];
    const double shrunk = std::copysign(std::max(std::abs(node.gradient) - rules.l1, 0.0), node.gradient);
    const double value = at == 0 ? 0 : -rate * shrunk / (node.hessian + rules.l2);
    const T fields[] = {T(node.split.feature), T(node.split.bin), T(node.split.missingLeft),
                        T(node.left),          T(node.count),     T(value)};
    std::copy_n(fields, 6, tree.row(at));
  }
  const std::vector<uint32_t> leaves = findLeaves(data, nodes, samples);
  for (Index i = 0; i < samples; i++) scores.row(output)[i] += tree.row(leaves[i])[5];
  return nodes.size();
}

// (scores, targets, weights, probabilities, gradients, hessians), each with a column for every sample: the softmax of
// the scores and the slopes of the weighted log loss. With one row of scores, the first of two classes scores 0.
template <class T>
double classSlopes(const Call& call) {
  const Dense<T> scores = call.dense<T>(0), p = call.dense<T>(3, Call::kAny, scores.cols);
  const Index outputs = scores.rows, classes = p.rows, n = scores.cols, unscored = classes - outputs;
  require(unscored == (classes == 2), "the scores do not match the classes");
  const Dense<T> targets = call.dense<T>(1, outputs, n), weights = call.dense<T>(2, 1, n);
  const Dense<T> gradients = call.dense<T>(4, outputs, n), hessians = call.dense<T>(5, outputs, n);
  const T curvature = classes == 2 ? 1 : T(classes) / (classes - 1);
  for (Index i = 0; i < n; i += kLanes<T>) {
    const auto at = [&](const Dense<T>& A, Index row) { return loadUpTo(A.row(row) + i, n - i); };
    const auto scoreOf = [&](Index c) { return c < unscored ? Vec<T>{} : at(scores, c - unscored); };
    Vec<T> largest = scoreOf(0), total{};
    for (Index c = 1; c < classes; c++) largest = maximum(largest, scoreOf(c));
    for (Index c = 0; c < classes; c++) {
      const Vec<T> power = exponential(scoreOf(c) - largest);
      storeUpTo(p.row(c) + i, power, n - i);
      total += power;
    }
    for (Index c = 0, output = -unscored; c < classes; c++, output++) {
      const Vec<T> share = at(p, c) / total;
      storeUpTo(p.row(c) + i, share, n - i);
      if (output < 0) continue;
      storeUpTo(gradients.row(output) + i, at(weights, 0) * (share - at(targets, output)), n - i);
      storeUpTo(hessians.row(output) + i, at(weights, 0) * curvature * share * (1 - share), n - i);
    }
  }
  return 0;
}

}  // namespace

EXPORT_KERNELS(boosted_trees, KERNEL(growTree), KERNEL(classSlopes));

}  // namespace KERNEL_SET
