//! The codes that CVODE numbers in its own way.

use std::ffi::c_int;

pub const CV_PROJ_MEM_NULL: c_int = -29;
pub const CV_PROJFUNC_FAIL: c_int = -30;
pub const CV_REPTD_PROJFUNC_ERR: c_int = -31;
pub const CV_CONTEXT_ERR: c_int = -32;
