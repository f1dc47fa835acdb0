//! The band-block-diagonal preconditioner.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::c_int;

use super::cvodes::backward::{Codes, with_backward};
use super::cvodes_ls::relay;
use crate::adjoint::replay::Variant;
pub use crate::capi::cvode::cvode_bbdpre::*;
use crate::cvode::Cvode;
use crate::cvode::adjoint::bridge;
use crate::runtime::{Index, Mem, Opaque, Real};
use crate::vector::Vector;

/// Like `CVLocalFn`, for a backward problem.
pub type CVLocalFnB = Option<
    extern "C-unwind" fn(
        NlocalB: Index,
        t: Real,
        y: Vector,
        yB: Vector,
        gB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVCommFn`, for a backward problem.
pub type CVCommFnB = Option<
    extern "C-unwind" fn(
        NlocalB: Index,
        t: Real,
        y: Vector,
        yB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// `CVBBDPrecInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBBDPrecInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    NlocalB: Index,
    mudqB: Index,
    mldqB: Index,
    mukeepB: Index,
    mlkeepB: Index,
    dqrelyB: Real,
    glocB: CVLocalFnB,
    cfnB: CVCommFnB,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let local = relay(&kept.local, glocB.map(Variant::Plain), bridge::local as _);
        let exchange = relay(&kept.exchange, cfnB.map(Variant::Plain), bridge::exchange as _);
        CVBBDPrecInit(solver, NlocalB, mudqB, mldqB, mukeepB, mlkeepB, dqrelyB, local, exchange)
    })
}

/// `CVBBDPrecReInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVBBDPrecReInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    mudqB: Index,
    mldqB: Index,
    dqrelyB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| {
        CVBBDPrecReInit(solver, mudqB, mldqB, dqrelyB)
    })
}
