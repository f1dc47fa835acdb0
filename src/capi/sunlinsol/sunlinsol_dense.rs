//! Solves dense systems by LU factorization with partial pivoting.
//!
//! ```c before
//! #include <sundials/sundials_dense.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sunmatrix/sunmatrix_dense.h>
//! ```
//!
//! ```c after
//! // After a failed factorization, `last_flag` is the column that had no pivot, counted from 1.
//! struct _SUNLinearSolverContent_Dense {
//!   sunindextype N;
//!   sunindextype* pivots;
//!   sunindextype last_flag;
//! };
//! typedef struct _SUNLinearSolverContent_Dense* SUNLinearSolverContent_Dense;
//! ```

pub use crate::linear::direct::{
    SUNLinSolFree_Dense, SUNLinSolGetType_Dense, SUNLinSolInitialize_Dense,
    SUNLinSolLastFlag_Dense, SUNLinSolSetup_Dense, SUNLinSolSolve_Dense, SUNLinSolSpace_Dense,
};
use crate::linear::{SUNLinearSolver, SUNLinearSolver_ID, direct};
use crate::matrix::SUNMatrix;
use crate::runtime::{Required, SUNContext, construct};
use crate::vector::N_Vector;

/// Makes a solver for vectors like `y` and matrices like `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_Dense(
    y: N_Vector,
    A: SUNMatrix,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        direct::dense(y.required("y")?, A.required("A")?, SUNLinSolGetID_Dense, context)
    })
}

/// Returns `SUNLINEARSOLVER_DENSE`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID_Dense(_S: SUNLinearSolver) -> SUNLinearSolver_ID {
    SUNLinearSolver_ID::SUNLINEARSOLVER_DENSE
}
