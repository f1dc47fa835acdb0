//! The constants of the interface.

pub mod common;
pub mod extended;
pub mod plain;

use std::ffi::{c_int, c_long};

pub use common::*;
pub use extended::*;

use crate::runtime::{Names, name_in, names};

/// Which of the two packages a program was written for. They differ in four codes, in the prefix
/// of their options and in the workspace that they report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Cvode,
    Cvodes,
}

const COMMON: Names = names! {
    CV_SUCCESS CV_TSTOP_RETURN CV_ROOT_RETURN CV_WARNING CV_TOO_MUCH_WORK CV_TOO_MUCH_ACC
    CV_ERR_FAILURE CV_CONV_FAILURE CV_LINIT_FAIL CV_LSETUP_FAIL CV_LSOLVE_FAIL CV_RHSFUNC_FAIL
    CV_FIRST_RHSFUNC_ERR CV_REPTD_RHSFUNC_ERR CV_UNREC_RHSFUNC_ERR CV_RTFUNC_FAIL CV_NLS_INIT_FAIL
    CV_NLS_SETUP_FAIL CV_CONSTR_FAIL CV_NLS_FAIL CV_MEM_FAIL CV_MEM_NULL CV_ILL_INPUT CV_NO_MALLOC
    CV_BAD_K CV_BAD_T CV_BAD_DKY CV_TOO_CLOSE CV_VECTOROP_ERR CV_UNRECOGNIZED_ERR
};

const PLAIN: Names = {
    use plain::{CV_CONTEXT_ERR, CV_PROJ_MEM_NULL, CV_PROJFUNC_FAIL, CV_REPTD_PROJFUNC_ERR};
    names! { CV_PROJ_MEM_NULL CV_PROJFUNC_FAIL CV_REPTD_PROJFUNC_ERR CV_CONTEXT_ERR }
};

const EXTENDED: Names = names! {
    CV_NO_QUAD CV_QRHSFUNC_FAIL CV_FIRST_QRHSFUNC_ERR CV_REPTD_QRHSFUNC_ERR CV_UNREC_QRHSFUNC_ERR
    CV_NO_SENS CV_SRHSFUNC_FAIL CV_FIRST_SRHSFUNC_ERR CV_REPTD_SRHSFUNC_ERR CV_UNREC_SRHSFUNC_ERR
    CV_BAD_IS CV_NO_QUADSENS CV_QSRHSFUNC_FAIL CV_FIRST_QSRHSFUNC_ERR CV_REPTD_QSRHSFUNC_ERR
    CV_UNREC_QSRHSFUNC_ERR CV_CONTEXT_ERR CV_PROJ_MEM_NULL CV_PROJFUNC_FAIL CV_REPTD_PROJFUNC_ERR
    CV_BAD_TINTERP CV_NO_ADJ CV_NO_FWD CV_NO_BCK CV_BAD_TB0 CV_REIFWD_FAIL CV_FWD_FAIL CV_GETY_BADT
};

impl Dialect {
    /// The dialect's number for one of CVODES' codes.
    pub fn renumber(self, code: c_int) -> c_int {
        match (self, code) {
            (Self::Cvode, CV_PROJ_MEM_NULL) => plain::CV_PROJ_MEM_NULL,
            (Self::Cvode, CV_PROJFUNC_FAIL) => plain::CV_PROJFUNC_FAIL,
            (Self::Cvode, CV_REPTD_PROJFUNC_ERR) => plain::CV_REPTD_PROJFUNC_ERR,
            _ => code,
        }
    }

    pub fn flag_name(self, flag: c_long) -> &'static str {
        name_in(&[COMMON, if self == Self::Cvode { PLAIN } else { EXTENDED }], flag)
    }
}
