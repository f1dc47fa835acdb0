// Vectors in C++: a base class for writing one, and a view that owns one.

#ifndef GNOMON_SUNDIALS_SUNDIALS_NVECTOR_HPP
#define GNOMON_SUNDIALS_SUNDIALS_NVECTOR_HPP

#include <sundials/sundials_base.hpp>
#include <sundials/sundials_nvector.h>

namespace sundials {
namespace impl {

using BaseNVector = BaseObject<_generic_N_Vector, _generic_N_Vector_Ops>;

}  // namespace impl

namespace experimental {

struct NVectorDeleter {
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
};

using NVectorView = ClassView<N_Vector, NVectorDeleter>;

}  // namespace experimental
}  // namespace sundials

#endif
