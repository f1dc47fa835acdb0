//! A preconditioner of one banded block on each rank, from difference quotients.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::kinsol::Kinsol;
use crate::runtime::{Mem, Opaque, Out, Real, sunindextype};
use crate::solving::linear::{Block, Error, LocalFn, Package};
use crate::vector::Vector;

pub const KINBBDPRE_SUCCESS: c_int = 0;
pub const KINBBDPRE_PDATA_NULL: c_int = -11;
pub const KINBBDPRE_FUNC_UNRECVR: c_int = -12;

/// Does the communication that the local function needs.
pub type KINBBDCommFn =
    Option<extern "C-unwind" fn(Nlocal: sunindextype, u: Vector, user_data: Opaque) -> c_int>;

/// Approximates this rank's part of the system function, without communication.
pub type KINBBDLocalFn = Option<
    extern "C-unwind" fn(
        Nlocal: sunindextype,
        uu: Vector,
        gval: Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Attaches the preconditioner, which differences the first pair of half-bandwidths and keeps the
/// second.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINBBDPrecInit(
    kinmem: Mem<Kinsol>,
    Nlocal: sunindextype,
    mudq: sunindextype,
    mldq: sunindextype,
    mukeep: sunindextype,
    mlkeep: sunindextype,
    dq_rel_uu: Real,
    gloc: KINBBDLocalFn,
    gcomm: KINBBDCommFn,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        let block = Block {
            length: Nlocal,
            difference: (mudq, mldq),
            keep: (mukeep, mlkeep),
            relative_increment: dq_rel_uu,
        };
        let local = gloc.map(|local| LocalFn::Algebraic(local, gcomm));
        kin.linear.require(Package::Kinsol)?.use_block_preconditioner(block, local)
    })
}

/// The numbers of reals and of integers in this rank's workspace.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINBBDPrecGetWorkSpace(
    kinmem: Mem<Kinsol>,
    lenrwBBDP: Out<c_long>,
    leniwBBDP: Out<c_long>,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        let (reals, integers) =
            kin.linear.require(Package::Kinsol)?.band_preconditioner()?.workspace();
        Ok(lenrwBBDP.set(reals).and(leniwBBDP.set(integers))?)
    })
}

/// The calls of the local function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINBBDPrecGetNumGfnEvals(
    kinmem: Mem<Kinsol>,
    ngevalsBBDP: Out<c_long>,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        let evaluations = kin.linear.require(Package::Kinsol)?.band_preconditioner()?.evaluations();
        Ok(ngevalsBBDP.set(evaluations)?)
    })
}
