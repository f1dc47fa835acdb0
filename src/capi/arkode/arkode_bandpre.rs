//! A preconditioner for ARKODE from a differenced band of the Jacobian.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::arkode::Integrator;
use crate::runtime::{Mem, Out, sunindextype};

/// Preconditions `n` unknowns by `mu` diagonals above the main one and `ml` below.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBandPrecInit(
    arkode_mem: Mem<Integrator>,
    n: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.linear_interface()?.use_band_preconditioner(n, mu, ml)?))
}

/// Gives the reals and integers that the preconditioner stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBandPrecGetWorkSpace(
    arkode_mem: Mem<Integrator>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        let (reals, integers) = ark.linear_interface()?.band_preconditioner()?.workspace();
        lenrw.set(reals)?;
        Ok(leniw.set(integers)?)
    })
}

/// Counts the preconditioner's calls of the right-hand side.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBandPrecGetNumRhsEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(count.set(ark.linear_interface()?.band_preconditioner()?.evaluations())?))
}
