//! CVODES' interface to linear solvers.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::cell::Cell;
use std::ffi::c_int;

use super::cvodes::backward::{Codes, with_backward};
use crate::adjoint::replay::Variant;
pub use crate::capi::cvode::cvode_ls::*;
use crate::cvode::Cvode;
use crate::cvode::adjoint::bridge;
use crate::linear::SUNLinearSolver;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::{Array, Mem, Opaque, Real, sunbooleantype};
use crate::vector::Vector;

pub const CVLS_NO_ADJ: c_int = -101;
pub const CVLS_LMEMB_NULL: c_int = -102;

/// Like `CVLsJacFn`, for a backward problem.
pub type CVLsJacFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yB: Vector,
        fyB: Vector,
        Jac: Matrix,
        user_dataB: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// Like `CVLsJacFn`, for a backward problem, with the forward sensitivities.
pub type CVLsJacFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        fyB: Vector,
        Jac: Matrix,
        user_dataB: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// Like `CVLsPrecSetupFn`, for a backward problem.
pub type CVLsPrecSetupFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yB: Vector,
        fyB: Vector,
        jok: sunbooleantype,
        jcurPtr: &Cell<c_int>,
        gamma: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVLsPrecSetupFn`, for a backward problem, with the forward sensitivities.
pub type CVLsPrecSetupFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        fyB: Vector,
        jok: sunbooleantype,
        jcurPtr: &Cell<c_int>,
        gamma: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVLsPrecSolveFn`, for a backward problem.
pub type CVLsPrecSolveFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yB: Vector,
        fyB: Vector,
        r: Vector,
        z: Vector,
        gamma: Real,
        delta: Real,
        lr: c_int,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVLsPrecSolveFn`, for a backward problem, with the forward sensitivities.
pub type CVLsPrecSolveFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        fyB: Vector,
        r: Vector,
        z: Vector,
        gamma: Real,
        delta: Real,
        lr: c_int,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVLsJacTimesSetupFn`, for a backward problem.
pub type CVLsJacTimesSetupFnB = Option<
    extern "C-unwind" fn(t: Real, y: Vector, yB: Vector, fyB: Vector, user_dataB: Opaque) -> c_int,
>;

/// Like `CVLsJacTimesSetupFn`, for a backward problem, with the forward sensitivities.
pub type CVLsJacTimesSetupFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        fyB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVLsJacTimesVecFn`, for a backward problem.
pub type CVLsJacTimesVecFnB = Option<
    extern "C-unwind" fn(
        v: Vector,
        Jv: Vector,
        t: Real,
        y: Vector,
        yB: Vector,
        fyB: Vector,
        user_dataB: Opaque,
        tmp: Vector,
    ) -> c_int,
>;

/// Like `CVLsJacTimesVecFn`, for a backward problem, with the forward sensitivities.
pub type CVLsJacTimesVecFnBS = Option<
    extern "C-unwind" fn(
        v: Vector,
        Jv: Vector,
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        fyB: Vector,
        user_dataB: Opaque,
        tmp: Vector,
    ) -> c_int,
>;

/// Like `CVLsLinSysFn`, for a backward problem.
pub type CVLsLinSysFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yB: Vector,
        fyB: Vector,
        A: Matrix,
        jok: sunbooleantype,
        jcur: &Cell<c_int>,
        gamma: Real,
        user_dataB: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// Like `CVLsLinSysFn`, for a backward problem, with the forward sensitivities.
pub type CVLsLinSysFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        fyB: Vector,
        A: Matrix,
        jok: sunbooleantype,
        jcur: &Cell<c_int>,
        gamma: Real,
        user_dataB: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// Keeps a user's function, and gives the solver's callback that leads to it.
pub(crate) fn relay<F, B>(slot: &Cell<Option<F>>, function: Option<F>, bridge: B) -> Option<B> {
    let given = function.is_some();
    slot.set(function);
    given.then_some(bridge)
}

/// A missing linear solver has a code of its own in a backward problem.
pub(crate) fn for_backward(flag: c_int) -> c_int {
    if flag == CVLS_LMEM_NULL { CVLS_LMEMB_NULL } else { flag }
}

#[track_caller]
fn set_jacobian(cvode_mem: Mem<Cvode>, which: c_int, jacobian: Option<bridge::Jacobian>) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let jacobian = relay(&kept.jacobian, jacobian, bridge::jacobian as _);
        for_backward(CVodeSetJacFn(solver, jacobian))
    })
}

#[track_caller]
fn set_preconditioner(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    setup: Option<bridge::PreconditionerSetup>,
    solve: Option<bridge::PreconditionerSolve>,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let setup = relay(&kept.preconditioner_setup, setup, bridge::preconditioner_setup as _);
        let solve = relay(&kept.preconditioner_solve, solve, bridge::preconditioner_solve as _);
        for_backward(CVodeSetPreconditioner(solver, setup, solve))
    })
}

#[track_caller]
fn set_product(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    setup: Option<bridge::ProductSetup>,
    product: Option<bridge::Product>,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let setup = relay(&kept.product_setup, setup, bridge::product_setup as _);
        let product = relay(&kept.product, product, bridge::product as _);
        for_backward(CVodeSetJacTimes(solver, setup, product))
    })
}

#[track_caller]
fn set_linear_system(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    system: Option<bridge::LinearSystem>,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let system = relay(&kept.linear_system, system, bridge::linear_system as _);
        for_backward(CVodeSetLinSysFn(solver, system))
    })
}

/// `CVodeSetLinearSolver` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinearSolverB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    LS: SUNLinearSolver,
    A: SUNMatrix,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| CVodeSetLinearSolver(solver, LS, A))
}

/// `CVodeSetEpsLin` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEpsLinB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    eplifacB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| CVodeSetEpsLin(solver, eplifacB))
}

/// `CVodeSetLSNormFactor` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLSNormFactorB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    nrmfacB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| {
        CVodeSetLSNormFactor(solver, nrmfacB)
    })
}

/// `CVodeSetLinearSolutionScaling` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinearSolutionScalingB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    onoffB: sunbooleantype,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| {
        CVodeSetLinearSolutionScaling(solver, onoffB)
    })
}

/// `CVodeSetJacFn` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacFnB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jacB: CVLsJacFnB,
) -> c_int {
    set_jacobian(cvode_mem, which, jacB.map(Variant::Plain))
}

/// `CVodeSetJacFn` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacFnBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jacB: CVLsJacFnBS,
) -> c_int {
    set_jacobian(cvode_mem, which, jacB.map(Variant::Sensitive))
}

/// `CVodeSetPreconditioner` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetPreconditionerB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    psetB: CVLsPrecSetupFnB,
    psolveB: CVLsPrecSolveFnB,
) -> c_int {
    set_preconditioner(cvode_mem, which, psetB.map(Variant::Plain), psolveB.map(Variant::Plain))
}

/// `CVodeSetPreconditioner` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetPreconditionerBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    psetB: CVLsPrecSetupFnBS,
    psolveB: CVLsPrecSolveFnBS,
) -> c_int {
    set_preconditioner(
        cvode_mem,
        which,
        psetB.map(Variant::Sensitive),
        psolveB.map(Variant::Sensitive),
    )
}

/// `CVodeSetJacTimes` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimesB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jtsetupB: CVLsJacTimesSetupFnB,
    jtimesB: CVLsJacTimesVecFnB,
) -> c_int {
    set_product(cvode_mem, which, jtsetupB.map(Variant::Plain), jtimesB.map(Variant::Plain))
}

/// `CVodeSetJacTimes` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimesBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jtsetupB: CVLsJacTimesSetupFnBS,
    jtimesB: CVLsJacTimesVecFnBS,
) -> c_int {
    set_product(cvode_mem, which, jtsetupB.map(Variant::Sensitive), jtimesB.map(Variant::Sensitive))
}

/// `CVodeSetLinSysFn` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinSysFnB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    linsysB: CVLsLinSysFnB,
) -> c_int {
    set_linear_system(cvode_mem, which, linsysB.map(Variant::Plain))
}

/// `CVodeSetLinSysFn` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinSysFnBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    linsysB: CVLsLinSysFnBS,
) -> c_int {
    set_linear_system(cvode_mem, which, linsysB.map(Variant::Sensitive))
}
