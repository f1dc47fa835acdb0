//! The band preconditioner.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use super::cvode_ls::with_linear;
use crate::cvode::Cvode;
use crate::runtime::{Index, Mem, Out};

/// Preconditions with a band of the Jacobian, by difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBandPrecInit(
    cvode_mem: Mem<Cvode>,
    N: Index,
    mu: Index,
    ml: Index,
) -> c_int {
    with_linear(cvode_mem, |linear| linear.use_band_preconditioner(N, mu, ml))
}

/// The reals and integers that the preconditioner uses.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBandPrecGetWorkSpace(
    cvode_mem: Mem<Cvode>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| {
        let (reals, integers) = linear.band_preconditioner()?.workspace();
        Ok(lenrw.set(reals).and(leniw.set(integers))?)
    })
}

/// The calls of the right-hand side for the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBandPrecGetNumRhsEvals(
    cvode_mem: Mem<Cvode>,
    nfevalsBP: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(nfevalsBP.set(linear.band_preconditioner()?.evaluations())?))
}
