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

napi_value property(napi_env env, napi_value object, const char* name) {
  napi_value value;
  check(napi_get_named_property(env, object, name, &value));
  return value;
}

double toNumber(napi_env env, napi_value value) {
  double number;
  check(napi_get_value_double(env, value, &number));
  return number;
}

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

Argument toMatrix(napi_env env, napi_value object) {
  Argument matrix;
  const TypedArray values = toTypedArray(env, property(env, object, "values"));
  require(values.type == napi_float32_array || values.type == napi_float64_array, "values must be floats");
  matrix.isFloat32 = values.type == napi_float32_array;
  matrix.values = values.data;
  matrix.rows = toNumber(env, property(env, object, "rows"));
  matrix.cols = toNumber(env, property(env, object, "cols"));
  require(matrix.rows >= 0 && matrix.cols >= 0, "a shape is negative");
  bool isSparse;
  check(napi_get_value_bool(env, property(env, object, "sparse"), &isSparse));
  matrix.kind = isSparse ? Argument::Kind::kSparse : Argument::Kind::kDense;
  if (isSparse) {
    bool isStriped;
    check(napi_has_named_property(env, object, "stripes", &isStriped));
    if (isStriped) matrix.stripes = toNumber(env, property(env, object, "stripes"));
    matrix.indptr = toIndices(env, property(env, object, "indptr"), matrix.stripes * matrix.rows + 1);
    matrix.indices = toIndices(env, property(env, object, "indices"), values.length);
  }
  const Index stored = isSparse ? matrix.indptr[matrix.stripes * matrix.rows] : matrix.rows * matrix.cols;
  require(values.length == stored, "the values do not fill the matrix");
  return matrix;
}

Argument toArgument(napi_env env, napi_value value) {
  Argument argument;
  napi_valuetype type;
  bool isTypedArray;
  check(napi_typeof(env, value, &type));
  check(napi_is_typedarray(env, value, &isTypedArray));
  if (type == napi_number || type == napi_boolean) {
    check(napi_coerce_to_number(env, value, &value));
    argument.kind = Argument::Kind::kNumber;
    argument.number = toNumber(env, value);
  } else if (isTypedArray) {
    argument.kind = Argument::Kind::kIndices;
    argument.cols = toTypedArray(env, value).length;
    argument.indices = toIndices(env, value, argument.cols);
  } else if (type != napi_null && type != napi_undefined) {
    return toMatrix(env, value);
  }
  return argument;
}

bool isFloat32(const Call& call) {
  for (const Argument& argument : call.arguments) {
    if (argument.kind == Argument::Kind::kDense || argument.kind == Argument::Kind::kSparse) return argument.isFloat32;
  }
  return false;
}

napi_value callKernel(napi_env env, napi_callback_info info) {
  constexpr size_t kMostArguments = 24;
  napi_value values[kMostArguments], result = nullptr;
  size_t count = kMostArguments;
  void* data;
  napi_get_cb_info(env, info, &count, values, nullptr, &data);
  const Kernel& kernel = *static_cast<const Kernel*>(data);
  try {
    require(count <= kMostArguments, "there are too many arguments");
    Call call;
    call.arguments.reserve(count);
    for (size_t i = 0; i < count; i++) call.arguments.push_back(toArgument(env, values[i]));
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
