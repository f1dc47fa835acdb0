//! The band-block-diagonal preconditioner.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use super::cvode_ls::with_linear;
use crate::cvode::Cvode;
use crate::runtime::{Index, Mem, Opaque, Out, Real};
use crate::solving::linear::{Block, LocalFn};
use crate::vector::Vector;

/// Approximates this rank's part of the right-hand side, without communication.
pub type CVLocalFn = Option<
    extern "C-unwind" fn(Nlocal: Index, t: Real, y: Vector, g: Vector, user_data: Opaque) -> c_int,
>;

/// Does the communication that the local function needs.
pub type CVCommFn =
    Option<extern "C-unwind" fn(Nlocal: Index, t: Real, y: Vector, user_data: Opaque) -> c_int>;

/// Preconditions with one band block on each rank, by difference quotients of `gloc`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBBDPrecInit(
    cvode_mem: Mem<Cvode>,
    Nlocal: Index,
    mudq: Index,
    mldq: Index,
    mukeep: Index,
    mlkeep: Index,
    dqrely: Real,
    gloc: CVLocalFn,
    cfn: CVCommFn,
) -> c_int {
    with_linear(cvode_mem, |linear| {
        let block = Block {
            length: Nlocal,
            difference: (mudq, mldq),
            keep: (mukeep, mlkeep),
            relative_increment: dqrely,
        };
        linear.use_block_preconditioner(block, gloc.map(|local| LocalFn::Ode(local, cfn)))
    })
}

/// Changes the band and the increment of the difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBBDPrecReInit(
    cvode_mem: Mem<Cvode>,
    mudq: Index,
    mldq: Index,
    dqrely: Real,
) -> c_int {
    with_linear(cvode_mem, |linear| linear.band_preconditioner()?.reinit(mudq, mldq, dqrely))
}

/// The reals and integers that this rank's block uses.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBBDPrecGetWorkSpace(
    cvode_mem: Mem<Cvode>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| {
        let (reals, integers) = linear.band_preconditioner()?.workspace();
        Ok(lenrw.set(reals).and(leniw.set(integers))?)
    })
}

/// The calls of the local function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBBDPrecGetNumGfnEvals(
    cvode_mem: Mem<Cvode>,
    ngevalsBBDP: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| {
        Ok(ngevalsBBDP.set(linear.band_preconditioner()?.evaluations())?)
    })
}
