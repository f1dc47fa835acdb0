//! The band preconditioner.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::c_int;

use super::cvodes::backward::{Codes, with_backward};
pub use crate::capi::cvode::cvode_bandpre::*;
use crate::cvode::Cvode;
use crate::runtime::{Index, Mem};

/// `CVBandPrecInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBandPrecInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    nB: Index,
    muB: Index,
    mlB: Index,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| CVBandPrecInit(solver, nB, muB, mlB))
}
