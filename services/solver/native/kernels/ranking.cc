// The positions of the largest entries, in order.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

// A high bar that at least `count` values reach, from the maxima of a few times as many groups.
template <class T>
T reachedBy(const T* values, Index length, Index count) {
  const Index groups = std::min(length, roundUp(3 * count, kLanes<T>));
  std::vector<T> maxima(values, values + groups);
  for (Index first = groups; first + groups <= length; first += groups) {
    for (Index g = 0; g < groups; g++) maxima[g] = std::max(maxima[g], values[first + g]);
  }
  std::nth_element(maxima.begin(), maxima.begin() + count - 1, maxima.end(), std::greater<T>());
  return maxima[count - 1];
}

// (values, laterWins, best): `best` lists the positions of the largest of one row of values, from the top down
template <class T>
double largestFirst(const Call& call) {
  const Dense<T> row = call.dense<T>(0, 1);
  const bool laterWins = call.number(1);
  const Argument& best = call.indices(2);
  const Index length = row.cols, count = best.cols;
  require(count <= length, "there must be enough values to choose from");
  if (count == 0) return 0;
  const T* values = row.values;
  const T bar = reachedBy(values, length, count);
  const auto position = [=](Index turn) { return uint32_t(laterWins ? length - 1 - turn : turn); };
  // Candidates are listed in the order in which they win ties, and the sort is stable.
  std::vector<std::pair<T, uint32_t>> above;
  for (Index turn = 0; turn < length; turn++) {
    if (values[position(turn)] > bar) above.emplace_back(values[position(turn)], position(turn));
  }
  std::stable_sort(above.begin(), above.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  Index placed = 0;
  for (; placed < std::min<Index>(count, above.size()); placed++) best.indices[placed] = above[placed].second;
  for (Index turn = 0; placed < count && turn < length; turn++) {
    if (values[position(turn)] == bar) best.indices[placed++] = position(turn);
  }
  return 0;
}

}  // namespace

EXPORT_KERNELS(ranking, KERNEL(largestFirst));

}  // namespace KERNEL_SET
