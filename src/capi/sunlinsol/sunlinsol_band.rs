//! Solves band systems by LU factorization with partial pivoting.
//!
//! ```c before
//! #include <sundials/sundials_band.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sunmatrix/sunmatrix_band.h>
//! ```
//!
//! ```c after
//! // After a failed factorization, `last_flag` is the column that had no pivot, counted from 1.
//! struct _SUNLinearSolverContent_Band {
//!   sunindextype N;
//!   sunindextype* pivots;
//!   sunindextype last_flag;
//! };
//! typedef struct _SUNLinearSolverContent_Band* SUNLinearSolverContent_Band;
//! ```

pub use crate::linear::direct::{SUNLinSolSetup_Band, SUNLinSolSolve_Band};
use crate::linear::{SUNLinearSolver, SUNLinearSolver_ID, direct};
use crate::matrix::SUNMatrix;
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

/// Makes a solver for vectors like `y` and matrices like `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_Band(
    y: N_Vector,
    A: SUNMatrix,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        direct::band(y.required("y")?, A.required("A")?, SUNLinSolGetID_Band, context)
    })
}

/// Returns `SUNLINEARSOLVER_BAND`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID_Band(_S: SUNLinearSolver) -> SUNLinearSolver_ID {
    SUNLinearSolver_ID::SUNLINEARSOLVER_BAND
}

aliases! {
    SUNLinSolGetType_Band => direct::SUNLinSolGetType_Dense,
    SUNLinSolInitialize_Band => direct::SUNLinSolInitialize_Dense,
    SUNLinSolLastFlag_Band => direct::SUNLinSolLastFlag_Dense,
    SUNLinSolSpace_Band => direct::SUNLinSolSpace_Dense,
    SUNLinSolFree_Band => direct::SUNLinSolFree_Dense,
}
