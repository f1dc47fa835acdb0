//! Fixed-point iteration with Anderson's acceleration.
//!
//! ```c before
//! #include <sundials/sundials_core.h>
//! ```

use std::ffi::{c_int, c_long};

use super::natural;
use crate::nonlinear::solver::*;
use crate::nonlinear::{self, builtin};
use crate::runtime::{
    Fault, Handle, Object, Opaque, Out, Real, Required, SUNContext, SUNErrCode, construct, require,
    sunbooleantype,
};
use crate::vector::N_Vector;

/// The solver's private content.
#[repr(C)]
pub struct _SUNNonlinearSolverContent_FixedPoint(builtin::Builtin);

/// A pointer to the solver's content.
pub type SUNNonlinearSolverContent_FixedPoint =
    Option<Handle<_SUNNonlinearSolverContent_FixedPoint>>;

/// Makes a solver for vectors like `y`, accelerated over the last `m` steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSol_FixedPoint(
    y: N_Vector,
    m: c_int,
    sunctx: SUNContext,
) -> SUNNonlinearSolver {
    construct(sunctx, |context| nonlinear::fixed_point(y.required("y")?, natural(m, "m")?, context))
}

/// Makes a solver for `count` vectors like `y` at once, as sensitivities need.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSol_FixedPointSens(
    count: c_int,
    y: N_Vector,
    m: c_int,
    sunctx: SUNContext,
) -> SUNNonlinearSolver {
    construct(sunctx, |context| {
        let (count, depth) = (natural(count, "count")?, natural(m, "m")?);
        nonlinear::fixed_point_sens(count, y.required("y")?, depth, context)
    })
}

/// Damps the accelerated steps by `beta`; 1 or more turns damping off.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetDamping_FixedPoint(
    NLS: SUNNonlinearSolver,
    beta: Real,
) -> SUNErrCode {
    NLS.call(|solver| {
        require!(beta > 0.0, "the damping factor is {beta}, but must be positive");
        let method = solver.builtin()?.fixed_point.as_ref();
        method.ok_or(Fault::WrongObject("fixed-point solver"))?.damping.set(beta.min(1.0));
        Ok(())
    })
}

/// The form of equation that the solver takes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetType_FixedPoint(
    NLS: SUNNonlinearSolver,
) -> SUNNonlinearSolver_Type {
    builtin::kind(NLS)
}

/// Checks the callbacks and clears the counters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolInitialize_FixedPoint(NLS: SUNNonlinearSolver) -> SUNErrCode {
    builtin::initialize(NLS)
}

/// Solves for `y`, which holds the first guess.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSolve_FixedPoint(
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
pub extern "C-unwind" fn SUNNonlinSolFree_FixedPoint(NLS: SUNNonlinearSolver) -> SUNErrCode {
    builtin::free(NLS)
}

/// Sets the function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetSysFn_FixedPoint(
    NLS: SUNNonlinearSolver,
    SysFn: SUNNonlinSolSysFn,
) -> SUNErrCode {
    builtin::set_system(NLS, SysFn)
}

/// Sets the convergence test, and its last argument.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetConvTestFn_FixedPoint(
    NLS: SUNNonlinearSolver,
    CTestFn: SUNNonlinSolConvTestFn,
    ctest_data: Opaque,
) -> SUNErrCode {
    builtin::set_convergence_test(NLS, CTestFn, ctest_data)
}

/// Limits the iterations of an attempt.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetMaxIters_FixedPoint(
    NLS: SUNNonlinearSolver,
    maxiters: c_int,
) -> SUNErrCode {
    builtin::set_max_iterations(NLS, maxiters)
}

/// The iterations of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumIters_FixedPoint(
    NLS: SUNNonlinearSolver,
    niters: Out<c_long>,
) -> SUNErrCode {
    builtin::iterations(NLS, niters)
}

/// The iteration under way, counted from 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetCurIter_FixedPoint(
    NLS: SUNNonlinearSolver,
    iter: Out<c_int>,
) -> SUNErrCode {
    builtin::current_iteration(NLS, iter)
}

/// The convergence failures of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumConvFails_FixedPoint(
    NLS: SUNNonlinearSolver,
    nconvfails: Out<c_long>,
) -> SUNErrCode {
    builtin::failures(NLS, nconvfails)
}

/// The function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetSysFn_FixedPoint(
    NLS: SUNNonlinearSolver,
    SysFn: Out<SUNNonlinSolSysFn>,
) -> SUNErrCode {
    builtin::system(NLS, SysFn)
}
