//! The band-block-diagonal preconditioner for IDAS: IDA's, and the same for backward problems.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::c_int;

use super::idas_ls::{bridged, on_backward_solver};
use crate::adjoint::replay::Variant;
use crate::ida::Integrator;
use crate::ida::adjoint::bridge;
use crate::runtime::{Index, Mem, Opaque, Real};
use crate::vector::Vector;

pub use crate::capi::ida::ida_bbdpre::*;

/// Writes an approximation to this rank's part of a backward residual, without communicating.
pub type IDABBDLocalFnB = Option<
    extern "C-unwind" fn(
        NlocalB: Index,
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        gvalB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Does the communication that the backward local function needs.
pub type IDABBDCommFnB = Option<
    extern "C-unwind" fn(
        NlocalB: Index,
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// `IDABBDPrecInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDABBDPrecInitB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    NlocalB: Index,
    mudqB: Index,
    mldqB: Index,
    mukeepB: Index,
    mlkeepB: Index,
    dq_rel_yyB: Real,
    GresB: IDABBDLocalFnB,
    GcommB: IDABBDCommFnB,
) -> c_int {
    let attach = |backward| {
        let (local, exchange): (IDABBDLocalFn, IDABBDCommFn) =
            (GresB.and(Some(bridge::local)), GcommB.and(Some(bridge::exchange)));
        IDABBDPrecInit(
            backward, NlocalB, mudqB, mldqB, mukeepB, mlkeepB, dq_rel_yyB, local, exchange,
        )
    };
    bridged(ida_mem, which, attach, |user| {
        user.local = GresB.map(Variant::Plain);
        user.exchange = GcommB.map(Variant::Plain);
    })
}

/// `IDABBDPrecReInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDABBDPrecReInitB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    mudqB: Index,
    mldqB: Index,
    dq_rel_yyB: Real,
) -> c_int {
    on_backward_solver(ida_mem, which, |backward| {
        IDABBDPrecReInit(backward, mudqB, mldqB, dq_rel_yyB)
    })
}
