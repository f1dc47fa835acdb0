// Matrices in C++: a base class for writing one, and a view that owns one.

#ifndef GNOMON_SUNDIALS_SUNDIALS_MATRIX_HPP
#define GNOMON_SUNDIALS_SUNDIALS_MATRIX_HPP

#include <sundials/sundials_base.hpp>
#include <sundials/sundials_matrix.h>

namespace sundials {
namespace impl {

using BaseMatrix = BaseObject<_generic_SUNMatrix, _generic_SUNMatrix_Ops>;

}  // namespace impl

namespace experimental {

struct SUNMatrixDeleter {
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
};

using SUNMatrixView = ClassView<SUNMatrix, SUNMatrixDeleter>;

}  // namespace experimental
}  // namespace sundials

#endif
