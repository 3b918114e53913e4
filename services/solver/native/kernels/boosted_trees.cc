// One regression tree of histogram gradient boosting, grown best-first. The lanes of a vector are features: a node's
// histograms are built for one vector of features at a time, stay in L1 and are scanned together, in float32.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

using Floats = Vec<float>;
using Pair = float __attribute__((vector_size(8), may_alias));  // gradient and hessian
constexpr int L = kLanes<float>, kMissingBin = 255, kFeatureAlignment = 16;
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

  bool sendsLeft(const uint8_t* bins) const {
    return (bins[feature] <= bin) | (missingLeft & (bins[feature] == kMissingBin));
  }
};

struct Node {
  Index first, count;  // its stretch of the rows
  double gradient = 0, hessian = 0;
  Split split;
  Index left = 0;  // 0 for a leaf; the right child follows the left one
};

// t(G)² / (H + λ), where t shrinks G towards 0 by α.
ALWAYS_INLINE Floats score(Floats G, Floats H, const Rules& rules) {
  const Floats shrunk = maximum(maximum(G, -G) - rules.l1, Floats{});
  return shrunk * shrunk * reciprocal(maximum(H, splat(kLeastHessian)) + rules.l2);
}

class Histogram {
 public:
  Histogram(const Data& data, const Node& node, const Row* rows, Index firstFeature) : binCount_(data.binCount) {
    std::memset(cells_, 0, sizeof cells_[0] * binCount_);
    std::memset(cells_[kMissingBin], 0, sizeof cells_[0]);
    for (const Row* row = rows + node.first; row < rows + node.first + node.count; row++) {
      const Pair slope = row->slope;
      const uint8_t* bins = row->bins + firstFeature;
      // Even features fill the first vector and odd ones the second, so that interleaving restores their order.
      UNROLL for (int f = 0; f < L; f++) reinterpret_cast<Pair*>(cells_[bins[f]])[f % 2 * (L / 2) + f / 2] += slope;
    }
  }

  Floats gradients(Index bin) const { return interleave<1, false>(cells_[bin][0], cells_[bin][1]); }
  Floats hessians(Index bin) const { return interleave<1, true>(cells_[bin][0], cells_[bin][1]); }

  // Moves bin after bin to the side without the missing values, and notes each feature's best cut.
  void scan(const Node& node, const Rules& rules, bool missingLeft, Floats& gains, Floats& cuts) const {
    constexpr float kRounder = 1 << 23;
    const float G = node.gradient, H = node.hessian, count = node.count, rowsPerHessian = count / H;
    const Floats parent = score(splat(G), splat(H), rules);
    Floats g{}, h{}, rows{};
    gains = cuts = Floats{};
    for (Index step = 0; step < binCount_; step++) {
      const Index bin = missingLeft ? binCount_ - 1 - step : step;
      const Floats hessian = hessians(bin);
      g += gradients(bin), h += hessian;
      // LightGBM estimates a bin's rows from its hessian; so do we, to grow the same trees.
      rows += (hessian * rowsPerHessian + kRounder) - kRounder;
      const Floats gain = score(g, h, rules) + score(G - g, H - h, rules) - parent;
      const auto isBetter = (gain > gains) & (rows >= rules.leastRows) & (count - rows >= rules.leastRows) &
                            (h >= kLeastHessian) & (H - h >= kLeastHessian);
      gains = isBetter ? gain : gains;
      cuts = isBetter ? splat(float(bin - missingLeft)) : cuts;
    }
  }

 private:
  Index binCount_;
  Floats cells_[kMissingBin + 1][2];
};

Split bestSplit(const Data& data, const Node& node, const Row* rows, const Rules& rules) {
  Split best;
  for (Index first = 0; first < data.stride; first += L) {
    const Floats allowed = load(&data.allowed[first]);
    if (sumOfLanes(allowed) == 0) continue;
    const Histogram histogram(data, node, rows, first);
    for (const bool missingLeft : {true, false}) {
      if (!missingLeft && sumOfLanes(histogram.hessians(kMissingBin)) == 0) continue;
      Floats gains, cuts;
      histogram.scan(node, rules, missingLeft, gains, cuts);
      gains *= allowed;
      for (int f = 0; f < L; f++) {
        if (gains[f] > best.gain) best = {gains[f], first + f, Index(cuts[f]), missingLeft};
      }
    }
  }
  return best;
}

std::vector<Node> grow(const Data& data, std::vector<Row>& rows, const Rules& rules) {
  std::vector<Node> nodes;
  const auto addLeaf = [&](Index first, Index count) {
    Node node{first, count, 0, 0, {}, 0};
    double rising = 0;
    for (Index i = first; i < first + count; i++) {
      node.gradient += rows[i].slope[0], node.hessian += rows[i].slope[1];
      rising += std::max(rows[i].slope[0], 0.0f);
    }
    // No child can score if the gradients of each sign add up to no more than α.
    const bool canGain = std::max(rising, rising - node.gradient) > rules.l1;
    if (canGain && count >= 2 * rules.leastRows && node.hessian >= 2 * kLeastHessian) {
      node.split = bestSplit(data, node, rows.data(), rules);
    }
    nodes.push_back(node);
  };
  const auto openGain = [](const Node& node) { return node.left ? 0 : node.split.gain; };
  addLeaf(0, rows.size());
  while (Index(nodes.size()) < 2 * rules.leaves - 1) {
    stopIfCancelled();
    const auto node = std::max_element(nodes.begin(), nodes.end(),
                                       [&](const Node& a, const Node& b) { return openGain(a) < openGain(b); });
    if (openGain(*node) <= 0) break;
    const Index first = node->first, count = node->count;
    const auto begin = rows.begin() + first;
    const Index left =
        std::partition(begin, begin + count, [&](const Row& row) { return node->split.sendsLeft(row.bins); }) - begin;
    if (left == 0 || left == count) {  // rounding made an empty side look filled
      node->split.gain = 0;
      continue;
    }
    node->left = nodes.size();
    addLeaf(first, left);
    addLeaf(first + left, count - left);
  }
  return nodes;
}

// Children come after their parents, so one pass a fork takes every sample down, with no branch to mispredict.
std::vector<uint32_t> findLeaves(const Data& data, const std::vector<Node>& nodes, Index samples) {
  std::vector<uint32_t> reached(samples);
  for (uint32_t at = 0; at < nodes.size(); at++) {
    const Node node = nodes[at];
    for (Index i = 0; node.left && i < samples; i++) {
      reached[i] += (reached[i] == at) * (node.left - at + !node.split.sendsLeft(data.bins + i * data.stride));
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
  require(data.binCount > 0 && data.binCount <= kMissingBin, "there are too many bins");

  data.allowed.resize(data.stride);
  for (Index at = 0; at < features.cols; at++) data.allowed.at(features.indices[at]) = 1;
  std::vector<Row> rows(sampled.cols);
  for (Index at = 0; at < sampled.cols; at++) {
    const Index i = sampled.indices[at];
    require(i < samples, "a row is out of range");
    rows[at] = {Pair{float(gradients.row(output)[i]), float(hessians.row(output)[i])}, data.bins + i * data.stride};
  }
  std::vector<Node> nodes;
  parallelFor(1, [&](Index) { nodes = grow(data, rows, rules); });  // only a task can be cancelled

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

}  // namespace

EXPORT_KERNELS(boosted_trees, KERNEL(growTree));

}  // namespace KERNEL_SET
