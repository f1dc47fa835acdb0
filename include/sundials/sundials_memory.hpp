// Memory helpers in C++: a base class for writing one, and a view that owns one.

#ifndef GNOMON_SUNDIALS_SUNDIALS_MEMORY_HPP
#define GNOMON_SUNDIALS_SUNDIALS_MEMORY_HPP

#include <sundials/sundials_base.hpp>
#include <sundials/sundials_memory.h>

namespace sundials {
namespace impl {

using BaseMemoryHelper = BaseObject<SUNMemoryHelper_, SUNMemoryHelper_Ops_>;

}  // namespace impl

namespace experimental {

struct SUNMemoryHelperDeleter {
  void operator()(SUNMemoryHelper helper) const { SUNMemoryHelper_Destroy(helper); }
};

using SUNMemoryHelperView = ClassView<SUNMemoryHelper, SUNMemoryHelperDeleter>;

}  // namespace experimental
}  // namespace sundials

#endif
