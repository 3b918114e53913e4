// Adam on parameters that must not be negative.
#include "scratch.h"

namespace KERNEL_SET {
namespace {

// Calls `work(at, left)` for each vector of A's entries, with the number of entries left in its task.
template <class T, class Work>
double forVectors(const Dense<T>& A, Work work) {
  forRanges(A.rows * A.cols, 1 << 16, [&](Index first, Index count) {
    for (Index at = first; at < first + count; at += kLanes<T>) work(at, first + count - at);
  });
  return 0;
}

// (x, gradient, means, squares, meanDecay, squareDecay, guard, rate, unbiasSquare): one step, then x ← max(x, 0)
template <class T>
double projectedAdam(const Call& call) {
  const Dense<T> x = call.dense<T>(0);
  const T* gradient = call.dense<T>(1, x.rows, x.cols).values;
  T *means = call.dense<T>(2, x.rows, x.cols).values, *squares = call.dense<T>(3, x.rows, x.cols).values;
  const T meanDecay = call.number(4), meanGain = 1 - call.number(4);
  const T squareDecay = call.number(5), squareGain = 1 - call.number(5);
  const T guard = call.number(6), rate = call.number(7), unbiasSquare = call.number(8);
  return forVectors(x, [=](Index at, Index left) {
    const Vec<T> g = loadUpTo(gradient + at, left);
    const Vec<T> mean = meanDecay * loadUpTo(means + at, left) + meanGain * g;
    const Vec<T> square = squareDecay * loadUpTo(squares + at, left) + squareGain * g * g;
    const Vec<T> moved = loadUpTo(x.values + at, left) - rate * mean / (squareRoot(unbiasSquare * square) + guard);
    storeUpTo(means + at, mean, left);
    storeUpTo(squares + at, square, left);
    storeUpTo(x.values + at, maximum(Vec<T>{}, moved), left);
  });
}

// (gradient, x): gradient ← 0 where x is 0
template <class T>
double maskAtZero(const Call& call) {
  const Dense<T> gradient = call.dense<T>(0), x = call.dense<T>(1, gradient.rows, gradient.cols);
  return forVectors(x, [=](Index at, Index left) {
    const Vec<T> g = loadUpTo(gradient.values + at, left);
    storeUpTo(gradient.values + at, loadUpTo(x.values + at, left) > 0 ? g : Vec<T>{}, left);
  });
}

}  // namespace

EXPORT_KERNELS(adam, KERNEL(projectedAdam), KERNEL(maskAtZero));

}  // namespace KERNEL_SET
