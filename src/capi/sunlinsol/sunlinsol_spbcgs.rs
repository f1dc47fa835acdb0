//! Scaled, preconditioned Bi-CGSTAB.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNLinearSolverContent_SPBCGS* SUNLinearSolverContent_SPBCGS;
//! ```

use std::ffi::c_int;

use crate::linear::SUNLinearSolver;
pub use crate::linear::krylov::operations::SUNLinSol_SPBCGSSetMaxl;
use crate::linear::krylov::{Method, operations};
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

pub const SUNSPBCGS_MAXL_DEFAULT: c_int = 5;

/// Makes a solver for vectors like `y`, with at most `maxl` iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPBCGS(
    y: N_Vector,
    pretype: c_int,
    maxl: c_int,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        operations::new(Method::BiCgStab, y.required("y")?, pretype, maxl, context)
    })
}

aliases! {
    SUNLinSolGetType_SPBCGS => operations::SUNLinSolGetType_SPGMR,
    SUNLinSolGetID_SPBCGS => operations::SUNLinSolGetID_SPGMR,
    SUNLinSolSetATimes_SPBCGS => operations::SUNLinSolSetATimes_SPGMR,
    SUNLinSolSetPreconditioner_SPBCGS => operations::SUNLinSolSetPreconditioner_SPGMR,
    SUNLinSolSetScalingVectors_SPBCGS => operations::SUNLinSolSetScalingVectors_SPGMR,
    SUNLinSolSetZeroGuess_SPBCGS => operations::SUNLinSolSetZeroGuess_SPGMR,
    SUNLinSolInitialize_SPBCGS => operations::SUNLinSolInitialize_SPGMR,
    SUNLinSolSetup_SPBCGS => operations::SUNLinSolSetup_SPGMR,
    SUNLinSolSolve_SPBCGS => operations::SUNLinSolSolve_SPGMR,
    SUNLinSolNumIters_SPBCGS => operations::SUNLinSolNumIters_SPGMR,
    SUNLinSolResNorm_SPBCGS => operations::SUNLinSolResNorm_SPGMR,
    SUNLinSolLastFlag_SPBCGS => operations::SUNLinSolLastFlag_SPGMR,
    SUNLinSolSpace_SPBCGS => operations::SUNLinSolSpace_SPGMR,
    SUNLinSolResid_SPBCGS => operations::SUNLinSolResid_SPGMR,
    SUNLinSolFree_SPBCGS => operations::SUNLinSolFree_SPGMR,
    SUNLinSol_SPBCGSSetPrecType => operations::SUNLinSol_SPGMRSetPrecType,
}
