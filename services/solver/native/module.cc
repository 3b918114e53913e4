// The Node-API binding. It exports { sets: { avx512: { kernel, … }, … }, attachControl }. Calls are synchronous, since
// they come from compute threads, and typed arrays cross without a copy.
#include <node_api.h>

#include <new>
#include <string>

#if defined(__GLIBC__)
#include <malloc.h>
#endif

#include "kernel_sets.h"
#include "pool.h"

namespace {

void check(napi_status status) { require(status == napi_ok, "an argument has the wrong type"); }

struct TypedArray {
  napi_typedarray_type type;
  Index length;
  void* data;
};

TypedArray toTypedArray(napi_env env, napi_value value) {
  TypedArray array;
  size_t length;
  check(napi_get_typedarray_info(env, value, &array.type, &length, &array.data, nullptr, nullptr));
  array.length = length;
  return array;
}

uint32_t* toIndices(napi_env env, napi_value value, Index length) {
  const TypedArray array = toTypedArray(env, value);
  require(array.type == napi_uint32_array && array.length == length, "indices must be a Uint32Array of full length");
  return static_cast<uint32_t*>(array.data);
}

// A row of the table that `describe` in addon.ts fills for each argument.
struct Description {
  double kind, number, rows, cols, stripes;
};

// Takes the argument's arrays from `arrays`, and moves it past them.
Argument toArgument(napi_env env, const Description& described, const napi_value*& arrays) {
  Argument argument;
  argument.kind = Argument::Kind(int(described.kind));
  argument.number = described.number;
  if (argument.kind == Argument::Kind::kAbsent || argument.kind == Argument::Kind::kNumber) return argument;
  argument.rows = described.rows, argument.cols = described.cols, argument.stripes = described.stripes;
  require(argument.rows >= 0 && argument.cols >= 0 && argument.stripes >= 1, "a shape is negative");
  if (argument.kind == Argument::Kind::kIndices) {
    argument.indices = toIndices(env, *arrays++, argument.cols);
    return argument;
  }
  const TypedArray values = toTypedArray(env, *arrays++);
  require(values.type == napi_float32_array || values.type == napi_float64_array, "values must be floats");
  argument.isFloat32 = values.type == napi_float32_array;
  argument.values = values.data;
  Index stored = argument.rows * argument.cols;
  if (argument.kind == Argument::Kind::kSparse) {
    argument.indptr = toIndices(env, *arrays++, argument.stripes * argument.rows + 1);
    argument.indices = toIndices(env, *arrays++, values.length);
    stored = argument.indptr[argument.stripes * argument.rows];
  }
  require(values.length == stored, "the values do not fill the matrix");
  return argument;
}

bool isFloat32(const Call& call) {
  for (const Argument& argument : call.arguments) {
    if (argument.kind == Argument::Kind::kDense || argument.kind == Argument::Kind::kSparse) return argument.isFloat32;
  }
  return false;
}

// (table, arrays…): the table holds the number of arguments, and then a description of each.
napi_value callKernel(napi_env env, napi_callback_info info) {
  constexpr size_t kMostArguments = 24;
  napi_value values[1 + 3 * kMostArguments], result = nullptr;
  size_t count = std::size(values);
  void* data;
  napi_get_cb_info(env, info, &count, values, nullptr, &data);
  const Kernel& kernel = *static_cast<const Kernel*>(data);
  try {
    const TypedArray table = toTypedArray(env, values[0]);
    const double* numbers = static_cast<const double*>(table.data);
    require(table.type == napi_float64_array && size_t(table.length) > 5 * kMostArguments, "the table is too short");
    require(numbers[0] <= kMostArguments, "there are too many arguments");
    Call call;
    call.arguments.reserve(numbers[0]);
    const napi_value* arrays = values + 1;
    for (const double* row = numbers + 1; call.arguments.size() < numbers[0]; row += 5) {
      call.arguments.push_back(toArgument(env, {row[0], row[1], row[2], row[3], row[4]}, arrays));
    }
    napi_create_double(env, (isFloat32(call) ? kernel.float32 : kernel.float64)(call), &result);
  } catch (const Cancelled&) {
    napi_throw_error(env, "cancelled", "cancelled");
  } catch (const std::bad_alloc&) {
    napi_throw_range_error(env, nullptr, "A kernel ran out of memory.");
  } catch (const std::exception& error) {
    napi_throw_type_error(env, nullptr, (std::string(kernel.name) + ": " + error.what()).c_str());
  }
  return result;
}

// The caller keeps the array alive.
napi_value callAttachControl(napi_env env, napi_callback_info info) {
  napi_value value;
  size_t count = 1;
  napi_get_cb_info(env, info, &count, &value, nullptr, nullptr);
  try {
    const TypedArray control = toTypedArray(env, value);
    require(control.type == napi_int32_array && control.length >= 2, "the control must be an Int32Array of two");
    attachControl(static_cast<const int32_t*>(control.data));
  } catch (const std::exception& error) {
    napi_throw_type_error(env, nullptr, error.what());
  }
  return nullptr;
}

void addFunction(napi_env env, napi_value object, const char* name, napi_callback callback, const void* data) {
  napi_value function;
  napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, const_cast<void*>(data), &function);
  napi_set_named_property(env, object, name, function);
}

napi_value addObject(napi_env env, napi_value parent, const char* name) {
  napi_value object;
  napi_create_object(env, &object);
  napi_set_named_property(env, parent, name, object);
  return object;
}

// Solvers make and drop matrices at every step. By default the allocator returns each to the system, and the page
// faults of getting it back can cost more than the arithmetic.
void keepFreedMemory() {
#if defined(__GLIBC__)
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 48 << 20);
#endif
}

}  // namespace

NAPI_MODULE_INIT() {
  keepFreedMemory();
  napi_value sets = addObject(env, exports, "sets");
  for (const KernelSet& set : supportedKernelSets()) {
    napi_value functions = addObject(env, sets, set.name);
    for (const Kernel* kernel : set.files) {
      for (; kernel->name; kernel++) addFunction(env, functions, kernel->name, callKernel, kernel);
    }
  }
  addFunction(env, exports, "attachControl", callAttachControl, nullptr);
  return exports;
}
