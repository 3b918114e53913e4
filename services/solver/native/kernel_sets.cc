#include "kernel_sets.h"

#define KERNEL_FILE(file) extern const Kernel file##_kernels[];
namespace portable {
#include "kernel_files.inc"
}
namespace avx2 {
#include "kernel_files.inc"
}
namespace avx512 {
#include "kernel_files.inc"
}
#undef KERNEL_FILE

std::vector<KernelSet> supportedKernelSets() {
  std::vector<KernelSet> sets;
#define KERNEL_FILE(file) sets.back().files.push_back(file##_kernels);
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512bw")) {
    using namespace avx512;
    sets.push_back({"avx512", {}});
#include "kernel_files.inc"
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    using namespace avx2;
    sets.push_back({"avx2", {}});
#include "kernel_files.inc"
  }
#endif
  using namespace portable;
  sets.push_back({"portable", {}});
#include "kernel_files.inc"
  return sets;
}
