#pragma once

#include <vector>

#include "call.h"

struct KernelSet {
  const char* name;
  std::vector<const Kernel*> files;  // each a table that ends in a kernel without a name
};

// The sets that this processor can run, fastest first.
std::vector<KernelSet> supportedKernelSets();
