// Linear solvers in C++: a base class for writing one, and a view that owns one.

#ifndef GNOMON_SUNDIALS_SUNDIALS_LINEARSOLVER_HPP
#define GNOMON_SUNDIALS_SUNDIALS_LINEARSOLVER_HPP

#include <sundials/sundials_base.hpp>
#include <sundials/sundials_linearsolver.h>

namespace sundials {
namespace impl {

using BaseLinearSolver = BaseObject<_generic_SUNLinearSolver, _generic_SUNLinearSolver_Ops>;

}  // namespace impl

namespace experimental {

struct SUNLinearSolverDeleter {
  void operator()(SUNLinearSolver solver) const { SUNLinSolFree(solver); }
};

using SUNLinearSolverView = ClassView<SUNLinearSolver, SUNLinearSolverDeleter>;

}  // namespace experimental
}  // namespace sundials

#endif
