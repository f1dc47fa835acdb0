//! Scaled flexible GMRES, whose preconditioner may change between iterations.
//!
//! ```c before
//! #include <sundials/sundials_linearsolver.h>
//! ```
//!
//! ```c after
//! #define SUNSPFGMR_GSTYPE_DEFAULT SUN_MODIFIED_GS
//! typedef struct _SUNLinearSolverContent_SPFGMR* SUNLinearSolverContent_SPFGMR;
//! ```

use std::ffi::c_int;

use crate::linear::SUNLinearSolver;
use crate::linear::krylov::{Method, operations};
use crate::runtime::{Required, SUNContext, aliases, construct};
use crate::vector::N_Vector;

pub const SUNSPFGMR_MAXL_DEFAULT: c_int = 5;
pub const SUNSPFGMR_MAXRS_DEFAULT: c_int = 0;

/// Makes a solver for vectors like `y`, with at most `maxl` basis vectors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPFGMR(
    y: N_Vector,
    pretype: c_int,
    maxl: c_int,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| {
        operations::new(Method::FlexibleGmres, y.required("y")?, pretype, maxl, context)
    })
}

aliases! {
    SUNLinSolGetType_SPFGMR => operations::SUNLinSolGetType_SPGMR,
    SUNLinSolGetID_SPFGMR => operations::SUNLinSolGetID_SPGMR,
    SUNLinSolSetATimes_SPFGMR => operations::SUNLinSolSetATimes_SPGMR,
    SUNLinSolSetPreconditioner_SPFGMR => operations::SUNLinSolSetPreconditioner_SPGMR,
    SUNLinSolSetScalingVectors_SPFGMR => operations::SUNLinSolSetScalingVectors_SPGMR,
    SUNLinSolSetZeroGuess_SPFGMR => operations::SUNLinSolSetZeroGuess_SPGMR,
    SUNLinSolInitialize_SPFGMR => operations::SUNLinSolInitialize_SPGMR,
    SUNLinSolSetup_SPFGMR => operations::SUNLinSolSetup_SPGMR,
    SUNLinSolSolve_SPFGMR => operations::SUNLinSolSolve_SPGMR,
    SUNLinSolNumIters_SPFGMR => operations::SUNLinSolNumIters_SPGMR,
    SUNLinSolResNorm_SPFGMR => operations::SUNLinSolResNorm_SPGMR,
    SUNLinSolLastFlag_SPFGMR => operations::SUNLinSolLastFlag_SPGMR,
    SUNLinSolSpace_SPFGMR => operations::SUNLinSolSpace_SPGMR,
    SUNLinSolResid_SPFGMR => operations::SUNLinSolResid_SPGMR,
    SUNLinSolFree_SPFGMR => operations::SUNLinSolFree_SPGMR,
    SUNLinSol_SPFGMRSetPrecType => operations::SUNLinSol_SPGMRSetPrecType,
    SUNLinSol_SPFGMRSetGSType => operations::SUNLinSol_SPGMRSetGSType,
    SUNLinSol_SPFGMRSetMaxRestarts => operations::SUNLinSol_SPGMRSetMaxRestarts,
}
