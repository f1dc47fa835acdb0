//! Solves sparse systems with SuiteSparse's KLU.

use std::ffi::{c_int, c_void};
use std::ptr;

use crate::linear::klu::{self, Klu};
pub use crate::linear::klu::{
    SUNKLU_ORDERING_DEFAULT, SUNKLU_REINIT_FULL, SUNKLU_REINIT_PARTIAL, SUNLinSolFree_KLU,
    SUNLinSolGetID_KLU, SUNLinSolInitialize_KLU, SUNLinSolLastFlag_KLU, SUNLinSolSetup_KLU,
    SUNLinSolSolve_KLU, SUNLinSolSpace_KLU,
};
use crate::linear::{SUNLinearSolver, direct};
use crate::matrix::SUNMatrix;
use crate::runtime::{Object, Required, SUNContext, SUNErrCode, aliases, construct, sunindextype};
use crate::vector::N_Vector;

type sun_klu_symbolic = c_void;
type sun_klu_numeric = c_void;
type sun_klu_common = c_void;

/// Makes a solver for vectors like `y` and sparse matrices like `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_KLU(
    y: N_Vector,
    A: SUNMatrix,
    sunctx: SUNContext,
) -> SUNLinearSolver {
    construct(sunctx, |context| klu::new(y.required("y")?, A.required("A")?, context))
}

/// Drops the analysis and the factors. `SUNKLU_REINIT_FULL` also gives `A` room for `nnz` entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_KLUReInit(
    S: SUNLinearSolver,
    A: SUNMatrix,
    nnz: sunindextype,
    reinit_type: c_int,
) -> SUNErrCode {
    S.call(|solver| Klu::of(solver)?.restart(A.required("A")?, nnz, reinit_type))
}

/// Orders by AMD (0), by COLAMD (1), or not at all (2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_KLUSetOrdering(
    S: SUNLinearSolver,
    ordering_choice: c_int,
) -> SUNErrCode {
    S.call(|solver| Klu::of(solver)?.choose_ordering(ordering_choice))
}

/// KLU's analysis, or NULL before the first setup.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_KLUGetSymbolic(S: SUNLinearSolver) -> *mut sun_klu_symbolic {
    S.query(|solver| Ok(Klu::of(solver)?.0.symbolic.get().0)).unwrap_or(ptr::null_mut())
}

/// KLU's factors, or NULL before the first setup.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_KLUGetNumeric(S: SUNLinearSolver) -> *mut sun_klu_numeric {
    S.query(|solver| Ok(Klu::of(solver)?.0.numeric.get().0)).unwrap_or(ptr::null_mut())
}

/// KLU's settings and statistics.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_KLUGetCommon(S: SUNLinearSolver) -> *mut sun_klu_common {
    S.query(|solver| Ok(Klu::of(solver)?.common().0)).unwrap_or(ptr::null_mut())
}

aliases! {
    SUNLinSolGetType_KLU => direct::SUNLinSolGetType_Dense,
}
