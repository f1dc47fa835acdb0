// Nonlinear solvers in C++: a base class for writing one, and a view that owns one.

#ifndef GNOMON_SUNDIALS_SUNDIALS_NONLINEARSOLVER_HPP
#define GNOMON_SUNDIALS_SUNDIALS_NONLINEARSOLVER_HPP

#include <sundials/sundials_base.hpp>
#include <sundials/sundials_nonlinearsolver.h>

namespace sundials {
namespace impl {

using BaseNonlinearSolver = BaseObject<_generic_SUNNonlinearSolver, _generic_SUNNonlinearSolver_Ops>;

}  // namespace impl

namespace experimental {

struct SUNNonlinearSolverDeleter {
  void operator()(SUNNonlinearSolver solver) const { SUNNonlinSolFree(solver); }
};

using SUNNonlinearSolverView = ClassView<SUNNonlinearSolver, SUNNonlinearSolverDeleter>;

}  // namespace experimental
}  // namespace sundials

#endif
