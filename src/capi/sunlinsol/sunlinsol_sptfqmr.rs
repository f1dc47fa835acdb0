//! Scaled, preconditioned transpose-free QMR.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNLinearSolverContent_SPTFQMR* SUNLinearSolverContent_SPTFQMR;
//! ```

use std::ffi::c_int;

use crate::linear::SUNLinearSolver;
use crate::linear::krylov::{Method, operations};
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

pub const SUNSPTFQMR_MAXL_DEFAULT: c_int = 5;

/// Makes a solver for vectors like `y`, with at most `maxl` iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPTFQMR(
    y: N_Vector,
    pretype: c_int,
    maxl: c_int,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        operations::new(Method::Tfqmr, y.required("y")?, pretype, maxl, context)
    })
}

aliases! {
    SUNLinSolGetType_SPTFQMR => operations::SUNLinSolGetType_SPGMR,
    SUNLinSolGetID_SPTFQMR => operations::SUNLinSolGetID_SPGMR,
    SUNLinSolSetATimes_SPTFQMR => operations::SUNLinSolSetATimes_SPGMR,
    SUNLinSolSetPreconditioner_SPTFQMR => operations::SUNLinSolSetPreconditioner_SPGMR,
    SUNLinSolSetScalingVectors_SPTFQMR => operations::SUNLinSolSetScalingVectors_SPGMR,
    SUNLinSolSetZeroGuess_SPTFQMR => operations::SUNLinSolSetZeroGuess_SPGMR,
    SUNLinSolInitialize_SPTFQMR => operations::SUNLinSolInitialize_SPGMR,
    SUNLinSolSetup_SPTFQMR => operations::SUNLinSolSetup_SPGMR,
    SUNLinSolSolve_SPTFQMR => operations::SUNLinSolSolve_SPGMR,
    SUNLinSolNumIters_SPTFQMR => operations::SUNLinSolNumIters_SPGMR,
    SUNLinSolResNorm_SPTFQMR => operations::SUNLinSolResNorm_SPGMR,
    SUNLinSolLastFlag_SPTFQMR => operations::SUNLinSolLastFlag_SPGMR,
    SUNLinSolSpace_SPTFQMR => operations::SUNLinSolSpace_SPGMR,
    SUNLinSolResid_SPTFQMR => operations::SUNLinSolResid_SPGMR,
    SUNLinSolFree_SPTFQMR => operations::SUNLinSolFree_SPGMR,
    SUNLinSol_SPTFQMRSetPrecType => operations::SUNLinSol_SPGMRSetPrecType,
    SUNLinSol_SPTFQMRSetMaxl => operations::SUNLinSol_SPBCGSSetMaxl,
}
