//! The constants on which CVODE and CVODES agree.

use std::ffi::c_int;

pub const CV_ADAMS: c_int = 1;
pub const CV_BDF: c_int = 2;
pub const CV_NORMAL: c_int = 1;
pub const CV_ONE_STEP: c_int = 2;
pub const CV_SUCCESS: c_int = 0;
pub const CV_TSTOP_RETURN: c_int = 1;
pub const CV_ROOT_RETURN: c_int = 2;
pub const CV_WARNING: c_int = 99;
pub const CV_TOO_MUCH_WORK: c_int = -1;
pub const CV_TOO_MUCH_ACC: c_int = -2;
pub const CV_ERR_FAILURE: c_int = -3;
pub const CV_CONV_FAILURE: c_int = -4;
pub const CV_LINIT_FAIL: c_int = -5;
pub const CV_LSETUP_FAIL: c_int = -6;
pub const CV_LSOLVE_FAIL: c_int = -7;
pub const CV_RHSFUNC_FAIL: c_int = -8;
pub const CV_FIRST_RHSFUNC_ERR: c_int = -9;
pub const CV_REPTD_RHSFUNC_ERR: c_int = -10;
pub const CV_UNREC_RHSFUNC_ERR: c_int = -11;
pub const CV_RTFUNC_FAIL: c_int = -12;
pub const CV_NLS_INIT_FAIL: c_int = -13;
pub const CV_NLS_SETUP_FAIL: c_int = -14;
pub const CV_CONSTR_FAIL: c_int = -15;
pub const CV_NLS_FAIL: c_int = -16;
pub const CV_MEM_FAIL: c_int = -20;
pub const CV_MEM_NULL: c_int = -21;
pub const CV_ILL_INPUT: c_int = -22;
pub const CV_NO_MALLOC: c_int = -23;
pub const CV_BAD_K: c_int = -24;
pub const CV_BAD_T: c_int = -25;
pub const CV_BAD_DKY: c_int = -26;
pub const CV_TOO_CLOSE: c_int = -27;
pub const CV_VECTOROP_ERR: c_int = -28;
pub const CV_UNRECOGNIZED_ERR: c_int = -99;
