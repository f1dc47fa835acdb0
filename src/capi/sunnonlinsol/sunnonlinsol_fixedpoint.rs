//! Fixed-point iteration with Anderson's acceleration.
//!
//! ```c before
//! #include <sundials/sundials_core.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNNonlinearSolverContent_FixedPoint* SUNNonlinearSolverContent_FixedPoint;
//! ```

use std::ffi::c_int;

use super::natural;
use crate::nonlinear::{self, SUNNonlinearSolver, operations};
use crate::runtime::{
    Fault, Object, Real, Required, SUNContext, SUNErrCode, aliases, construct, require,
};
use crate::vector::N_Vector;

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

aliases! {
    SUNNonlinSolGetType_FixedPoint => operations::SUNNonlinSolGetType_Newton,
    SUNNonlinSolInitialize_FixedPoint => operations::SUNNonlinSolInitialize_Newton,
    SUNNonlinSolSolve_FixedPoint => operations::SUNNonlinSolSolve_Newton,
    SUNNonlinSolFree_FixedPoint => operations::SUNNonlinSolFree_Newton,
    SUNNonlinSolSetSysFn_FixedPoint => operations::SUNNonlinSolSetSysFn_Newton,
    SUNNonlinSolSetConvTestFn_FixedPoint => operations::SUNNonlinSolSetConvTestFn_Newton,
    SUNNonlinSolSetMaxIters_FixedPoint => operations::SUNNonlinSolSetMaxIters_Newton,
    SUNNonlinSolGetNumIters_FixedPoint => operations::SUNNonlinSolGetNumIters_Newton,
    SUNNonlinSolGetCurIter_FixedPoint => operations::SUNNonlinSolGetCurIter_Newton,
    SUNNonlinSolGetNumConvFails_FixedPoint => operations::SUNNonlinSolGetNumConvFails_Newton,
    SUNNonlinSolGetSysFn_FixedPoint => operations::SUNNonlinSolGetSysFn_Newton,
}
