//! A preconditioner for ARKODE from one differenced band on each process.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::arkode::Integrator;
use crate::runtime::{Mem, Opaque, Out, Real, sunindextype};
use crate::solving::linear::{Block, LocalFn};
use crate::vector::Vector;

/// Approximates the implicit part from this process's data alone.
pub type ARKLocalFn = Option<
    extern "C-unwind" fn(
        nlocal: sunindextype,
        t: Real,
        y: Vector,
        g: Vector,
        user_data: Opaque,
    ) -> c_int,
>;
/// Fetches what the local function needs from other processes.
pub type ARKCommFn = Option<
    extern "C-unwind" fn(nlocal: sunindextype, t: Real, y: Vector, user_data: Opaque) -> c_int,
>;

/// Differences `gloc` over the band (`mudq`, `mldq`), and factors the band (`mukeep`, `mlkeep`).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBBDPrecInit(
    arkode_mem: Mem<Integrator>,
    nlocal: sunindextype,
    mudq: sunindextype,
    mldq: sunindextype,
    mukeep: sunindextype,
    mlkeep: sunindextype,
    dqrely: Real,
    gloc: ARKLocalFn,
    cfn: ARKCommFn,
) -> c_int {
    arkode_mem.call(|ark| {
        let block = Block {
            length: nlocal,
            difference: (mudq, mldq),
            keep: (mukeep, mlkeep),
            relative_increment: dqrely,
        };
        let local = gloc.map(|local| LocalFn::Ode(local, cfn));
        Ok(ark.linear_interface()?.use_block_preconditioner(block, local)?)
    })
}

/// Changes the differenced band and the relative increment, and zeroes the count.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBBDPrecReInit(
    arkode_mem: Mem<Integrator>,
    mudq: sunindextype,
    mldq: sunindextype,
    dqrely: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        Ok(ark.linear_interface()?.band_preconditioner()?.reinit(mudq, mldq, dqrely)?)
    })
}

/// Gives the reals and integers that the preconditioner stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBBDPrecGetWorkSpace(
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

/// Counts the calls of the local function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKBBDPrecGetNumGfnEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(count.set(ark.linear_interface()?.band_preconditioner()?.evaluations())?))
}
