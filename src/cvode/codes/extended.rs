//! The constants that only CVODES has, or that it numbers in its own way.

use std::ffi::c_int;

pub const CV_SIMULTANEOUS: c_int = 1;
pub const CV_STAGGERED: c_int = 2;
pub const CV_STAGGERED1: c_int = 3;
pub const CV_CENTERED: c_int = 1;
pub const CV_FORWARD: c_int = 2;
pub const CV_HERMITE: c_int = 1;
pub const CV_POLYNOMIAL: c_int = 2;
pub const CV_NO_QUAD: c_int = -30;
pub const CV_QRHSFUNC_FAIL: c_int = -31;
pub const CV_FIRST_QRHSFUNC_ERR: c_int = -32;
pub const CV_REPTD_QRHSFUNC_ERR: c_int = -33;
pub const CV_UNREC_QRHSFUNC_ERR: c_int = -34;
pub const CV_NO_SENS: c_int = -40;
pub const CV_SRHSFUNC_FAIL: c_int = -41;
pub const CV_FIRST_SRHSFUNC_ERR: c_int = -42;
pub const CV_REPTD_SRHSFUNC_ERR: c_int = -43;
pub const CV_UNREC_SRHSFUNC_ERR: c_int = -44;
pub const CV_BAD_IS: c_int = -45;
pub const CV_NO_QUADSENS: c_int = -50;
pub const CV_QSRHSFUNC_FAIL: c_int = -51;
pub const CV_FIRST_QSRHSFUNC_ERR: c_int = -52;
pub const CV_REPTD_QSRHSFUNC_ERR: c_int = -53;
pub const CV_UNREC_QSRHSFUNC_ERR: c_int = -54;
pub const CV_CONTEXT_ERR: c_int = -55;
pub const CV_PROJ_MEM_NULL: c_int = -56;
pub const CV_PROJFUNC_FAIL: c_int = -57;
pub const CV_REPTD_PROJFUNC_ERR: c_int = -58;
pub const CV_BAD_TINTERP: c_int = -59;
pub const CV_NO_ADJ: c_int = -101;
pub const CV_NO_FWD: c_int = -102;
pub const CV_NO_BCK: c_int = -103;
pub const CV_BAD_TB0: c_int = -104;
pub const CV_REIFWD_FAIL: c_int = -105;
pub const CV_FWD_FAIL: c_int = -106;
pub const CV_GETY_BADT: c_int = -107;
