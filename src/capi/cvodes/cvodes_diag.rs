//! The diagonal linear solver.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::c_int;

use super::cvodes::backward::{Codes, with_backward};
pub use crate::capi::cvode::cvode_diag::*;
use crate::cvode::Cvode;
pub use crate::cvode::diagonal::CVDIAG_NO_ADJ;
use crate::runtime::Mem;

/// `CVDiag` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVDiagB(cvode_mem: Mem<Cvode>, which: c_int) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| CVDiag(solver))
}
