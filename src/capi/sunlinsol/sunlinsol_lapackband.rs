//! The band solver under its LAPACK name. It needs no LAPACK library.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! #include <sunmatrix/sunmatrix_band.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNLinearSolverContent_LapackBand* SUNLinearSolverContent_LapackBand;
//! ```

use crate::linear::{SUNLinearSolver, SUNLinearSolver_ID, direct};
use crate::matrix::SUNMatrix;
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

/// Makes a solver for vectors like `y` and matrices like `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_LapackBand(
    y: N_Vector,
    A: SUNMatrix,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        direct::band(y.required("y")?, A.required("A")?, SUNLinSolGetID_LapackBand, context)
    })
}

/// Returns `SUNLINEARSOLVER_LAPACKBAND`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID_LapackBand(_S: SUNLinearSolver) -> SUNLinearSolver_ID {
    SUNLinearSolver_ID::SUNLINEARSOLVER_LAPACKBAND
}

aliases! {
    SUNLinSolGetType_LapackBand => direct::SUNLinSolGetType_Dense,
    SUNLinSolInitialize_LapackBand => direct::SUNLinSolInitialize_Dense,
    SUNLinSolSetup_LapackBand => direct::SUNLinSolSetup_Band,
    SUNLinSolSolve_LapackBand => direct::SUNLinSolSolve_Band,
    SUNLinSolLastFlag_LapackBand => direct::SUNLinSolLastFlag_Dense,
    SUNLinSolSpace_LapackBand => direct::SUNLinSolSpace_Dense,
    SUNLinSolFree_LapackBand => direct::SUNLinSolFree_Dense,
}
