//! The dense solver under its LAPACK name. It needs no LAPACK library.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! #include <sunmatrix/sunmatrix_dense.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNLinearSolverContent_LapackDense* SUNLinearSolverContent_LapackDense;
//! ```

use crate::linear::{SUNLinearSolver, SUNLinearSolver_ID, direct};
use crate::matrix::SUNMatrix;
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

/// Makes a solver for vectors like `y` and matrices like `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_LapackDense(
    y: N_Vector,
    A: SUNMatrix,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        direct::dense(y.required("y")?, A.required("A")?, SUNLinSolGetID_LapackDense, context)
    })
}

/// Returns `SUNLINEARSOLVER_LAPACKDENSE`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID_LapackDense(_S: SUNLinearSolver) -> SUNLinearSolver_ID {
    SUNLinearSolver_ID::SUNLINEARSOLVER_LAPACKDENSE
}

aliases! {
    SUNLinSolGetType_LapackDense => direct::SUNLinSolGetType_Dense,
    SUNLinSolInitialize_LapackDense => direct::SUNLinSolInitialize_Dense,
    SUNLinSolSetup_LapackDense => direct::SUNLinSolSetup_Dense,
    SUNLinSolSolve_LapackDense => direct::SUNLinSolSolve_Dense,
    SUNLinSolLastFlag_LapackDense => direct::SUNLinSolLastFlag_Dense,
    SUNLinSolSpace_LapackDense => direct::SUNLinSolSpace_Dense,
    SUNLinSolFree_LapackDense => direct::SUNLinSolFree_Dense,
}
