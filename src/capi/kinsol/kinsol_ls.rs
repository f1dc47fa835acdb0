//! KINSOL's interface to linear solvers.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! #include <sundials/sundials_linearsolver.h>
//! ```

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::kinsol::Kinsol;
use crate::linear::SUNLinearSolver;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::{Mem, Opaque, Out, Package as _, TextMut, invalid};
use crate::solving::linear::{Error, JacobianFn, Package, Preconditioner, Product};
use crate::vector::Vector;

pub const KINLS_SUCCESS: c_int = 0;
pub const KINLS_MEM_NULL: c_int = -1;
pub const KINLS_LMEM_NULL: c_int = -2;
pub const KINLS_ILL_INPUT: c_int = -3;
pub const KINLS_MEM_FAIL: c_int = -4;
pub const KINLS_PMEM_NULL: c_int = -5;
pub const KINLS_JACFUNC_ERR: c_int = -6;
pub const KINLS_SUNMAT_FAIL: c_int = -7;
pub const KINLS_SUNLS_FAIL: c_int = -8;

/// Fills `J` with the Jacobian at `u`, or with Picard's matrix.
pub type KINLsJacFn = Option<
    extern "C-unwind" fn(
        u: Vector,
        fu: Vector,
        J: Matrix,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
    ) -> c_int,
>;

/// Prepares the preconditioner at `uu`.
pub type KINLsPrecSetupFn = Option<
    extern "C-unwind" fn(
        uu: Vector,
        uscale: Vector,
        fval: Vector,
        fscale: Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Overwrites `vv` with the solution of P z = `vv`.
pub type KINLsPrecSolveFn = Option<
    extern "C-unwind" fn(
        uu: Vector,
        uscale: Vector,
        fval: Vector,
        fscale: Vector,
        vv: Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Multiplies `v` by the Jacobian at `uu`. The function may clear `new_uu`, which each new `uu`
/// sets.
pub type KINLsJacTimesVecFn = Option<
    extern "C-unwind" fn(
        v: Vector,
        Jv: Vector,
        uu: Vector,
        new_uu: &Cell<c_int>,
        J_data: Opaque,
    ) -> c_int,
>;

/// Attaches a linear solver, with its matrix or NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetLinearSolver(
    kinmem: Mem<Kinsol>,
    LS: SUNLinearSolver,
    A: SUNMatrix,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        let template = kin.template().ok_or_else(|| invalid!("call KINInit first"))?;
        kin.linear.attach(Package::Kinsol, LS, A, template, kin.context())
    })
}

/// Sets the Jacobian function; NULL asks for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetJacFn(kinmem: Mem<Kinsol>, jac: KINLsJacFn) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        kin.linear.require(Package::Kinsol)?.set_jacobian(jac.map(JacobianFn::Algebraic))
    })
}

/// Sets the right preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetPreconditioner(
    kinmem: Mem<Kinsol>,
    psetup: KINLsPrecSetupFn,
    psolve: KINLsPrecSolveFn,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        kin.linear
            .require(Package::Kinsol)?
            .set_preconditioner(Preconditioner::Algebraic(psetup, psolve))
    })
}

/// Sets the Jacobian-vector product; NULL asks for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetJacTimesVecFn(
    kinmem: Mem<Kinsol>,
    jtv: KINLsJacTimesVecFn,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        kin.linear.require(Package::Kinsol)?.set_product(jtv.map(Product::Algebraic))
    })
}

/// The matrix that the linear solver works on, and may have factored.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetJac(kinmem: Mem<Kinsol>, J: Out<SUNMatrix>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| Ok(J.set(kin.linear.require(Package::Kinsol)?.jacobian())?))
}

/// The iteration in which the Jacobian was last evaluated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetJacNumIters(kinmem: Mem<Kinsol>, nni_J: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(nni_J.set(kin.linear.require(Package::Kinsol)?.linearized().step)?)
    })
}

/// The evaluations of the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumJacEvals(kinmem: Mem<Kinsol>, njevals: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(njevals.set(kin.linear.require(Package::Kinsol)?.counters.jacobians.get())?)
    })
}

/// The calls of the system function for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumLinFuncEvals(kinmem: Mem<Kinsol>, nfevals: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(nfevals.set(kin.linear.require(Package::Kinsol)?.counters.evaluations.get())?)
    })
}

/// The setups of the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumPrecEvals(kinmem: Mem<Kinsol>, npevals: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(npevals
            .set(kin.linear.require(Package::Kinsol)?.counters.preconditioner_setups.get())?)
    })
}

/// The solves with the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumPrecSolves(kinmem: Mem<Kinsol>, npsolves: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(npsolves
            .set(kin.linear.require(Package::Kinsol)?.counters.preconditioner_solves.get())?)
    })
}

/// The linear solver's iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumLinIters(kinmem: Mem<Kinsol>, nliters: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(nliters.set(kin.linear.require(Package::Kinsol)?.counters.iterations.get())?)
    })
}

/// The linear solves that missed their tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumLinConvFails(
    kinmem: Mem<Kinsol>,
    nlcfails: Out<c_long>,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(nlcfails.set(kin.linear.require(Package::Kinsol)?.counters.failures.get())?)
    })
}

/// The Jacobian-vector products.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumJtimesEvals(kinmem: Mem<Kinsol>, njvevals: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(njvevals.set(kin.linear.require(Package::Kinsol)?.counters.products.get())?)
    })
}

/// The flag of the last linear setup or solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetLastLinFlag(kinmem: Mem<Kinsol>, flag: Out<c_long>) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        Ok(flag.set(kin.linear.require(Package::Kinsol)?.last_flag())?)
    })
}

/// The numbers of reals and of integers in the linear solver's workspace.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetLinWorkSpace(
    kinmem: Mem<Kinsol>,
    lenrwLS: Out<c_long>,
    leniwLS: Out<c_long>,
) -> c_int {
    kinmem.call_as::<Error, _, _>(|kin| {
        let (reals, integers) = kin.linear.require(Package::Kinsol)?.workspace();
        Ok(lenrwLS.set(reals).and(leniwLS.set(integers))?)
    })
}

/// The name of a `KINLS_` code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetLinReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(&Package::Kinsol.flag_name(flag))
}
