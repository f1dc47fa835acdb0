//! Preconditioned conjugate gradients, for symmetric systems.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! ```
//!
//! ```c after
//! typedef struct _SUNLinearSolverContent_PCG* SUNLinearSolverContent_PCG;
//! ```

use std::ffi::c_int;

use crate::linear::SUNLinearSolver;
use crate::linear::krylov::{Method, operations};
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

pub const SUNPCG_MAXL_DEFAULT: c_int = 5;

/// Makes a solver for vectors like `y`, with at most `maxl` iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_PCG(
    y: N_Vector,
    pretype: c_int,
    maxl: c_int,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        operations::new(Method::ConjugateGradients, y.required("y")?, pretype, maxl, context)
    })
}

aliases! {
    SUNLinSolGetType_PCG => operations::SUNLinSolGetType_SPGMR,
    SUNLinSolGetID_PCG => operations::SUNLinSolGetID_SPGMR,
    SUNLinSolSetATimes_PCG => operations::SUNLinSolSetATimes_SPGMR,
    SUNLinSolSetPreconditioner_PCG => operations::SUNLinSolSetPreconditioner_SPGMR,
    SUNLinSolSetScalingVectors_PCG => operations::SUNLinSolSetScalingVectors_SPGMR,
    SUNLinSolSetZeroGuess_PCG => operations::SUNLinSolSetZeroGuess_SPGMR,
    SUNLinSolInitialize_PCG => operations::SUNLinSolInitialize_SPGMR,
    SUNLinSolSetup_PCG => operations::SUNLinSolSetup_SPGMR,
    SUNLinSolSolve_PCG => operations::SUNLinSolSolve_SPGMR,
    SUNLinSolNumIters_PCG => operations::SUNLinSolNumIters_SPGMR,
    SUNLinSolResNorm_PCG => operations::SUNLinSolResNorm_SPGMR,
    SUNLinSolLastFlag_PCG => operations::SUNLinSolLastFlag_SPGMR,
    SUNLinSolSpace_PCG => operations::SUNLinSolSpace_SPGMR,
    SUNLinSolResid_PCG => operations::SUNLinSolResid_SPGMR,
    SUNLinSolFree_PCG => operations::SUNLinSolFree_SPGMR,
    SUNLinSol_PCGSetPrecType => operations::SUNLinSol_SPGMRSetPrecType,
    SUNLinSol_PCGSetMaxl => operations::SUNLinSol_SPBCGSSetMaxl,
}
