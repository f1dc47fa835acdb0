//! A preconditioner for IDA with one banded block on each rank.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use super::ida_ls::with_linear;
use crate::ida::Integrator;
use crate::runtime::{Index, Mem, Opaque, Out, Real};
use crate::solving::linear::{Block, LocalFn};
use crate::vector::Vector;

/// Writes an approximation to this rank's part of F, without communicating.
pub type IDABBDLocalFn = Option<
    extern "C-unwind" fn(
        Nlocal: Index,
        tt: Real,
        yy: Vector,
        yp: Vector,
        gval: Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Does the communication that the local function needs.
pub type IDABBDCommFn = Option<
    extern "C-unwind" fn(
        Nlocal: Index,
        tt: Real,
        yy: Vector,
        yp: Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Attaches the preconditioner, which differences `Gres` over one band and keeps another.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDABBDPrecInit(
    ida_mem: Mem<Integrator>,
    Nlocal: Index,
    mudq: Index,
    mldq: Index,
    mukeep: Index,
    mlkeep: Index,
    dq_rel_yy: Real,
    Gres: IDABBDLocalFn,
    Gcomm: IDABBDCommFn,
) -> c_int {
    with_linear(ida_mem, |linear| {
        let block = Block {
            length: Nlocal,
            difference: (mudq, mldq),
            keep: (mukeep, mlkeep),
            relative_increment: dq_rel_yy,
        };
        linear.use_block_preconditioner(block, Gres.map(|local| LocalFn::Dae(local, Gcomm)))
    })
}

/// Changes the differenced band and the increment.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDABBDPrecReInit(
    ida_mem: Mem<Integrator>,
    mudq: Index,
    mldq: Index,
    dq_rel_yy: Real,
) -> c_int {
    with_linear(ida_mem, |linear| linear.band_preconditioner()?.reinit(mudq, mldq, dq_rel_yy))
}

/// The reals and integers that the preconditioner uses.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDABBDPrecGetWorkSpace(
    ida_mem: Mem<Integrator>,
    lenrwBBDP: Out<c_long>,
    leniwBBDP: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| {
        let (reals, integers) = linear.band_preconditioner()?.workspace();
        lenrwBBDP.set(reals)?;
        Ok(leniwBBDP.set(integers)?)
    })
}

/// The calls of the local function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDABBDPrecGetNumGfnEvals(
    ida_mem: Mem<Integrator>,
    ngevalsBBDP: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(ngevalsBBDP.set(linear.band_preconditioner()?.evaluations())?))
}
