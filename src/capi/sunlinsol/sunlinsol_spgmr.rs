//! Scaled, preconditioned GMRES.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! ```
//!
//! ```c after
//! #define SUNSPGMR_GSTYPE_DEFAULT SUN_MODIFIED_GS
//! typedef struct _SUNLinearSolverContent_SPGMR* SUNLinearSolverContent_SPGMR;
//! ```

use std::ffi::c_int;

use crate::linear::SUNLinearSolver;
pub use crate::linear::krylov::operations::{
    SUNLinSol_SPGMRSetGSType, SUNLinSol_SPGMRSetMaxRestarts, SUNLinSol_SPGMRSetPrecType,
    SUNLinSolFree_SPGMR, SUNLinSolGetID_SPGMR, SUNLinSolGetType_SPGMR, SUNLinSolInitialize_SPGMR,
    SUNLinSolLastFlag_SPGMR, SUNLinSolNumIters_SPGMR, SUNLinSolResNorm_SPGMR, SUNLinSolResid_SPGMR,
    SUNLinSolSetATimes_SPGMR, SUNLinSolSetPreconditioner_SPGMR, SUNLinSolSetScalingVectors_SPGMR,
    SUNLinSolSetZeroGuess_SPGMR, SUNLinSolSetup_SPGMR, SUNLinSolSolve_SPGMR, SUNLinSolSpace_SPGMR,
};
use crate::linear::krylov::{Method, operations};
use crate::runtime::{Required, SUNContext, construct};
use crate::vector::N_Vector;

pub const SUNSPGMR_MAXL_DEFAULT: c_int = 5;
pub const SUNSPGMR_MAXRS_DEFAULT: c_int = 0;

/// Makes a solver for vectors like `y`, with at most `maxl` basis vectors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPGMR(
    y: N_Vector,
    pretype: c_int,
    maxl: c_int,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        operations::new(Method::Gmres, y.required("y")?, pretype, maxl, context)
    })
}
