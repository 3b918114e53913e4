// What a kernel sees of a call from JavaScript: plain views of its arguments. No Node-API type gets past module.cc.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <type_traits>
#include <vector>

using Index = std::ptrdiff_t;

inline void require(bool condition, const char* problem) {
  if (!condition) throw std::invalid_argument(problem);
}

// Row-major, with `stride` numbers from one row to the next. `values` is null for an argument that was left out.
template <class T>
struct Dense {
  T* values = nullptr;
  Index rows = 0, cols = 0, stride = 0;

  T* row(Index i) const { return values + i * stride; }
  Dense block(Index firstRow, Index rowCount, Index firstCol, Index colCount) const {
    return {row(firstRow) + firstCol, rowCount, colCount, stride};
  }
  Dense band(Index firstRow, Index rowCount) const { return block(firstRow, rowCount, 0, cols); }
  explicit operator bool() const { return values != nullptr; }
};

// Compressed sparse rows. A striped matrix is cut into stripes of columns, stored one after another, each with all
// rows.
template <class T>
struct Sparse {
  const T* values = nullptr;
  const uint32_t* indptr = nullptr;
  const uint32_t* indices = nullptr;
  Index rows = 0, cols = 0, stripes = 1;

  Index stored() const { return indptr[stripes * rows]; }
  explicit operator bool() const { return indptr != nullptr; }
};

struct Argument {
  enum class Kind { kAbsent, kNumber, kIndices, kDense, kSparse } kind = Kind::kAbsent;
  double number = 0;
  bool isFloat32 = false;
  void* values = nullptr;
  uint32_t* indptr = nullptr;
  uint32_t* indices = nullptr;  // of a sparse matrix, or a bare Uint32Array of `cols` entries
  Index rows = 0, cols = 0, stripes = 1;
};

class Call {
 public:
  static constexpr Index kAny = -1;
  std::vector<Argument> arguments;

  bool has(size_t i) const { return i < arguments.size() && arguments[i].kind != Argument::Kind::kAbsent; }
  bool isSparse(size_t i) const { return has(i) && arguments[i].kind == Argument::Kind::kSparse; }

  double number(size_t i) const { return get(i, Argument::Kind::kNumber).number; }

  const Argument& indices(size_t i) const { return get(i, Argument::Kind::kIndices); }

  template <class T>
  Dense<T> dense(size_t i, Index rows = kAny, Index cols = kAny) const {
    const Argument& a = matrix<T>(i, Argument::Kind::kDense, rows, cols);
    return {static_cast<T*>(a.values), a.rows, a.cols, a.cols};
  }

  template <class T>
  Dense<T> optionalDense(size_t i, Index rows = kAny, Index cols = kAny) const {
    return has(i) ? dense<T>(i, rows, cols) : Dense<T>{};
  }

  template <class T>
  Sparse<T> sparse(size_t i, Index rows = kAny, Index cols = kAny) const {
    const Sparse<T> X = striped<T>(i, rows, cols);
    require(X.stripes == 1, "the matrix must not be striped");
    return X;
  }

  template <class T>
  Sparse<T> striped(size_t i, Index rows = kAny, Index cols = kAny) const {
    const Argument& a = matrix<T>(i, Argument::Kind::kSparse, rows, cols);
    return {static_cast<const T*>(a.values), a.indptr, a.indices, a.rows, a.cols, a.stripes};
  }

 private:
  const Argument& get(size_t i, Argument::Kind kind) const {
    require(has(i) && arguments[i].kind == kind, "an argument is absent or of the wrong kind");
    return arguments[i];
  }

  template <class T>
  const Argument& matrix(size_t i, Argument::Kind kind, Index rows, Index cols) const {
    const Argument& a = get(i, kind);
    require(a.isFloat32 == std::is_same_v<T, float>, "the matrices differ in precision");
    require((rows == kAny || a.rows == rows) && (cols == kAny || a.cols == cols), "the shapes do not match");
    return a;
  }
};

// The precision of the first matrix among the arguments chooses the variant. The result is a number for JavaScript.
struct Kernel {
  const char* name;
  double (*float32)(const Call&);
  double (*float64)(const Call&);
};

#define KERNEL(name) \
  Kernel { #name, name < float>, name < double> }

// Ends a file in kernels/. The table is a constant, so no code for an unsupported processor runs at load time.
#define EXPORT_KERNELS(file, ...) extern const Kernel file##_kernels[] = {__VA_ARGS__, Kernel{}}
