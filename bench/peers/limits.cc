// What one core can do at best: float32 multiply-adds in registers, and reading from memory. Prints JSON.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <vector>

#if defined(__AVX512F__)
typedef float Vec __attribute__((vector_size(64), aligned(4)));
#else
typedef float Vec __attribute__((vector_size(32), aligned(4)));
#endif

volatile float sink = 0.5;

template <class Work>
double bestSeconds(int tries, Work work) {
  double best = 1e9;
  for (int i = 0; i < tries; i++) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

double flopsPerSecond() {
  constexpr long kChains = 12, kSteps = 4000000;
  const double seconds = bestSeconds(20, [] {
    const Vec a = Vec{} + sink, b = Vec{} + sink;
    Vec sums[kChains];
    for (int c = 0; c < kChains; c++) sums[c] = a * float(c);
    for (long step = 0; step < kSteps; step++) {
#pragma GCC unroll 12
      for (int c = 0; c < kChains; c++) sums[c] = sums[c] * a + b;
    }
    for (int c = 0; c < kChains; c++) sink = std::min(sums[c][0], 0.5f);
  });
  return 2.0 * kChains * kSteps * (sizeof(Vec) / sizeof(float)) / seconds;
}

// Four streams at once, which is faster than one.
double bytesPerSecond() {
  constexpr long kStreams = 4, kLength = 16 << 20, kLanes = sizeof(Vec) / sizeof(float);
  const std::vector<float> memory(kStreams * kLength, 1);
  const double seconds = bestSeconds(8, [&] {
    Vec sums[kStreams] = {};
    for (long at = 0; at < kLength; at += kLanes) {
#pragma GCC unroll 4
      for (int s = 0; s < kStreams; s++) sums[s] += *reinterpret_cast<const Vec*>(&memory[s * kLength + at]);
    }
    sink = std::min((sums[0] + sums[1] + sums[2] + sums[3])[0], 0.5f);
  });
  return memory.size() * sizeof(float) / seconds;
}

int main() { std::printf("{\"flops\": %.0f, \"bytes\": %.0f}\n", flopsPerSecond(), bytesPerSecond()); }
