// Runs a kernel's tasks on the threads granted to the calling thread. How work is cut into tasks must depend on the
// shapes alone, never on the number of threads: that is what makes results the same bytes at any number.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <vector>

#include "call.h"

struct Cancelled {};

// Two integers that the worker may change at any moment: a flag that cancels, and the number of threads to use.
void attachControl(const int32_t* control);

// For use within a task that may run for long: throws `Cancelled` once the run is cancelled or another task has failed.
void stopIfCancelled();

// Starts tasks 0 to count − 1 in that order and waits for them. Subnormal numbers, slow on x86, are flushed meanwhile.
void parallelFor(Index count, const std::function<void(Index)>& task);

// Lets the tasks of one `parallelFor` add their shares to a total in the order of their numbers.
class Turns {
 public:
  void take(Index task, const std::function<void()>& add);

 private:
  std::atomic<Index> next_{0};
};

inline Index divideUp(Index count, Index size) { return (count + size - 1) / size; }
inline Index roundUp(Index count, Index size) { return divideUp(count, size) * size; }

// How many items make a task worth handing to another thread, given an item's rough cost in multiply-adds.
inline Index itemsPerTask(Index cost, Index multiple = 1) {
  constexpr Index kTaskCost = 1 << 20;
  return roundUp(divideUp(kTaskCost, std::max<Index>(cost, 1)), multiple);
}

// Calls `work(first, length)` on consecutive ranges of `size` items.
template <class Work>
void forRanges(Index count, Index size, Work work) {
  parallelFor(divideUp(count, size), [&](Index task) { work(task * size, std::min(size, count - task * size)); });
}

// The same, adding up the results in order.
template <class Work>
double sumOverRanges(Index count, Index size, Work work) {
  std::vector<double> sums(divideUp(count, size));
  forRanges(count, size, [&](Index first, Index length) { sums[first / size] = work(first, length); });
  double total = 0;
  for (double sum : sums) total += sum;
  return total;
}
