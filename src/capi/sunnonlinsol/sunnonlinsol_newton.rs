//! Newton's method.
//!
//! ```c before
//! #include <sundials/sundials_nonlinearsolver.h>
//! ```

use std::ffi::{c_int, c_long};

use super::natural;
use crate::nonlinear::solver::*;
use crate::nonlinear::{self, builtin};
use crate::runtime::{
    Handle, Opaque, Out, Real, Required, SUNContext, SUNErrCode, construct, sunbooleantype,
};
use crate::vector::N_Vector;

/// The solver's private content.
#[repr(C)]
pub struct _SUNNonlinearSolverContent_Newton(builtin::Builtin);

/// A pointer to the solver's content.
pub type SUNNonlinearSolverContent_Newton = Option<Handle<_SUNNonlinearSolverContent_Newton>>;

/// Makes a solver for vectors like `y`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSol_Newton(
    y: N_Vector,
    sunctx: SUNContext,
) -> SUNNonlinearSolver {
    construct(sunctx, |context| nonlinear::newton(y.required("y")?, context))
}

/// Makes a solver for `count` vectors like `y` at once, as sensitivities need.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSol_NewtonSens(
    count: c_int,
    y: N_Vector,
    sunctx: SUNContext,
) -> SUNNonlinearSolver {
    construct(sunctx, |context| {
        nonlinear::newton_sens(natural(count, "count")?, y.required("y")?, context)
    })
}

/// The form of equation that the solver takes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetType_Newton(
    NLS: SUNNonlinearSolver,
) -> SUNNonlinearSolver_Type {
    builtin::kind(NLS)
}

/// Checks the callbacks and clears the counters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolInitialize_Newton(NLS: SUNNonlinearSolver) -> SUNErrCode {
    builtin::initialize(NLS)
}

/// Solves for `y`, which holds the first guess.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSolve_Newton(
    NLS: SUNNonlinearSolver,
    y0: N_Vector,
    y: N_Vector,
    w: N_Vector,
    tol: Real,
    callLSetup: sunbooleantype,
    mem: Opaque,
) -> c_int {
    builtin::solve(NLS, y0, y, w, tol, callLSetup, mem)
}

/// Frees the solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolFree_Newton(NLS: SUNNonlinearSolver) -> SUNErrCode {
    builtin::free(NLS)
}

/// Sets the function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetSysFn_Newton(
    NLS: SUNNonlinearSolver,
    SysFn: SUNNonlinSolSysFn,
) -> SUNErrCode {
    builtin::set_system(NLS, SysFn)
}

/// Sets the function that prepares the linear solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetLSetupFn_Newton(
    NLS: SUNNonlinearSolver,
    SetupFn: SUNNonlinSolLSetupFn,
) -> SUNErrCode {
    builtin::set_linear_setup(NLS, SetupFn)
}

/// Sets the function that solves the linear systems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetLSolveFn_Newton(
    NLS: SUNNonlinearSolver,
    SolveFn: SUNNonlinSolLSolveFn,
) -> SUNErrCode {
    builtin::set_linear_solve(NLS, SolveFn)
}

/// Sets the convergence test, and its last argument.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetConvTestFn_Newton(
    NLS: SUNNonlinearSolver,
    CTestFn: SUNNonlinSolConvTestFn,
    ctest_data: Opaque,
) -> SUNErrCode {
    builtin::set_convergence_test(NLS, CTestFn, ctest_data)
}

/// Limits the iterations of an attempt.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetMaxIters_Newton(
    NLS: SUNNonlinearSolver,
    maxiters: c_int,
) -> SUNErrCode {
    builtin::set_max_iterations(NLS, maxiters)
}

/// The iterations of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumIters_Newton(
    NLS: SUNNonlinearSolver,
    niters: Out<c_long>,
) -> SUNErrCode {
    builtin::iterations(NLS, niters)
}

/// The iteration under way, counted from 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetCurIter_Newton(
    NLS: SUNNonlinearSolver,
    iter: Out<c_int>,
) -> SUNErrCode {
    builtin::current_iteration(NLS, iter)
}

/// The convergence failures of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumConvFails_Newton(
    NLS: SUNNonlinearSolver,
    nconvfails: Out<c_long>,
) -> SUNErrCode {
    builtin::failures(NLS, nconvfails)
}

/// The function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetSysFn_Newton(
    NLS: SUNNonlinearSolver,
    SysFn: Out<SUNNonlinSolSysFn>,
) -> SUNErrCode {
    builtin::system(NLS, SysFn)
}
