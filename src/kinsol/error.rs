//! KINSOL's return codes, and the failures that carry them.

use std::ffi::{c_int, c_long};

use crate::runtime::{Failure, Fault, Names, name_in, names};

pub const KIN_SUCCESS: c_int = 0;
pub const KIN_INITIAL_GUESS_OK: c_int = 1;
pub const KIN_STEP_LT_STPTOL: c_int = 2;
pub const KIN_WARNING: c_int = 99;
pub const KIN_MEM_NULL: c_int = -1;
pub const KIN_ILL_INPUT: c_int = -2;
pub const KIN_NO_MALLOC: c_int = -3;
pub const KIN_MEM_FAIL: c_int = -4;
pub const KIN_LINESEARCH_NONCONV: c_int = -5;
pub const KIN_MAXITER_REACHED: c_int = -6;
pub const KIN_MXNEWT_5X_EXCEEDED: c_int = -7;
pub const KIN_LINESEARCH_BCFAIL: c_int = -8;
pub const KIN_LINSOLV_NO_RECOVERY: c_int = -9;
pub const KIN_LINIT_FAIL: c_int = -10;
pub const KIN_LSETUP_FAIL: c_int = -11;
pub const KIN_LSOLVE_FAIL: c_int = -12;
pub const KIN_SYSFUNC_FAIL: c_int = -13;
pub const KIN_FIRST_SYSFUNC_ERR: c_int = -14;
pub const KIN_REPTD_SYSFUNC_ERR: c_int = -15;
pub const KIN_VECTOROP_ERR: c_int = -16;
pub const KIN_CONTEXT_ERR: c_int = -17;
pub const KIN_DAMPING_FN_ERR: c_int = -18;
pub const KIN_DEPTH_FN_ERR: c_int = -19;

pub(crate) fn flag_name(flag: c_long) -> &'static str {
    const NAMES: Names = names! {
        KIN_SUCCESS KIN_INITIAL_GUESS_OK KIN_STEP_LT_STPTOL KIN_WARNING KIN_MEM_NULL KIN_ILL_INPUT
        KIN_NO_MALLOC KIN_MEM_FAIL KIN_LINESEARCH_NONCONV KIN_MAXITER_REACHED KIN_MXNEWT_5X_EXCEEDED
        KIN_LINESEARCH_BCFAIL KIN_LINSOLV_NO_RECOVERY KIN_LINIT_FAIL KIN_LSETUP_FAIL KIN_LSOLVE_FAIL
        KIN_SYSFUNC_FAIL KIN_FIRST_SYSFUNC_ERR KIN_REPTD_SYSFUNC_ERR KIN_VECTOROP_ERR
        KIN_CONTEXT_ERR KIN_DAMPING_FN_ERR KIN_DEPTH_FN_ERR
    };
    name_in(&[NAMES], flag)
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("there is no problem to solve: call KINInit first")]
    Uninitialized,
    /// A solve that ended without a solution.
    #[error("{message}")]
    Failed { code: c_int, message: String },
}

impl Failure for Error {
    fn code(&self) -> c_int {
        match self {
            Self::Fault(Fault::NullObject("context")) => KIN_CONTEXT_ERR,
            Self::Fault(Fault::NullObject(_) | Fault::WrongObject(_)) => KIN_MEM_NULL,
            Self::Fault(Fault::OutOfMemory) => KIN_MEM_FAIL,
            Self::Fault(Fault::Coded(..)) => KIN_VECTOROP_ERR,
            Self::Fault(_) => KIN_ILL_INPUT,
            Self::Uninitialized => KIN_NO_MALLOC,
            Self::Failed { code, .. } => *code,
        }
    }
}
