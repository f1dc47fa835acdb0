//! Newton's method.
//!
//! ```c before
//! #include <sundials/sundials_nonlinearsolver.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNNonlinearSolverContent_Newton* SUNNonlinearSolverContent_Newton;
//! ```

use std::ffi::c_int;

use super::natural;
pub use crate::nonlinear::operations::*;
use crate::nonlinear::{self, SUNNonlinearSolver};
use crate::runtime::{Required, SUNContext, construct};
use crate::vector::N_Vector;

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
