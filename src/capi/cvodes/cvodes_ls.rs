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
pub use crate::capi::cvode::cvode_ls::*;
use crate::cvode::Cvode;
use crate::cvode::adjoint::bridge::{self, Variant};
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
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let jacobian = relay(&kept.jacobian, jacB.map(Variant::Plain), bridge::jacobian as _);
        for_backward(CVodeSetJacFn(solver, jacobian))
    })
}

/// `CVodeSetJacFn` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacFnBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jacB: CVLsJacFnBS,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let jacobian = relay(&kept.jacobian, jacB.map(Variant::Sensitive), bridge::jacobian as _);
        for_backward(CVodeSetJacFn(solver, jacobian))
    })
}

/// `CVodeSetPreconditioner` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetPreconditionerB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    psetB: CVLsPrecSetupFnB,
    psolveB: CVLsPrecSolveFnB,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let preconditioner_setup = relay(
            &kept.preconditioner_setup,
            psetB.map(Variant::Plain),
            bridge::preconditioner_setup as _,
        );
        let preconditioner_solve = relay(
            &kept.preconditioner_solve,
            psolveB.map(Variant::Plain),
            bridge::preconditioner_solve as _,
        );
        for_backward(CVodeSetPreconditioner(solver, preconditioner_setup, preconditioner_solve))
    })
}

/// `CVodeSetPreconditioner` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetPreconditionerBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    psetB: CVLsPrecSetupFnBS,
    psolveB: CVLsPrecSolveFnBS,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let preconditioner_setup = relay(
            &kept.preconditioner_setup,
            psetB.map(Variant::Sensitive),
            bridge::preconditioner_setup as _,
        );
        let preconditioner_solve = relay(
            &kept.preconditioner_solve,
            psolveB.map(Variant::Sensitive),
            bridge::preconditioner_solve as _,
        );
        for_backward(CVodeSetPreconditioner(solver, preconditioner_setup, preconditioner_solve))
    })
}

/// `CVodeSetJacTimes` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimesB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jtsetupB: CVLsJacTimesSetupFnB,
    jtimesB: CVLsJacTimesVecFnB,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let product_setup =
            relay(&kept.product_setup, jtsetupB.map(Variant::Plain), bridge::product_setup as _);
        let product = relay(&kept.product, jtimesB.map(Variant::Plain), bridge::product as _);
        for_backward(CVodeSetJacTimes(solver, product_setup, product))
    })
}

/// `CVodeSetJacTimes` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimesBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jtsetupB: CVLsJacTimesSetupFnBS,
    jtimesB: CVLsJacTimesVecFnBS,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let product_setup = relay(
            &kept.product_setup,
            jtsetupB.map(Variant::Sensitive),
            bridge::product_setup as _,
        );
        let product = relay(&kept.product, jtimesB.map(Variant::Sensitive), bridge::product as _);
        for_backward(CVodeSetJacTimes(solver, product_setup, product))
    })
}

/// `CVodeSetLinSysFn` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinSysFnB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    linsysB: CVLsLinSysFnB,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let linear_system =
            relay(&kept.linear_system, linsysB.map(Variant::Plain), bridge::linear_system as _);
        for_backward(CVodeSetLinSysFn(solver, linear_system))
    })
}

/// `CVodeSetLinSysFn` for a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinSysFnBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    linsysB: CVLsLinSysFnBS,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, kept| {
        let linear_system =
            relay(&kept.linear_system, linsysB.map(Variant::Sensitive), bridge::linear_system as _);
        for_backward(CVodeSetLinSysFn(solver, linear_system))
    })
}
