//! IDAS's interface to linear solvers: IDA's, and the same for backward problems.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::c_int;

use crate::adjoint::replay::Variant;
use crate::ida::adjoint::bridge;
use crate::ida::callbacks::Vectors;
use crate::ida::{Error, Integrator};
use crate::linear::SUNLinearSolver;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::{Mem, Opaque, Real, sunbooleantype};
use crate::solving::linear;
use crate::vector::Vector;

pub use crate::capi::ida::ida_ls::*;

/// `IDAAdjInit` has not been called.
pub const IDALS_NO_ADJ: c_int = -101;
/// The backward problem has no linear solver.
pub const IDALS_LMEMB_NULL: c_int = -102;

/// Fills `JacB` with a backward problem's Jacobian.
pub type IDALsJacFnB = Option<
    extern "C-unwind" fn(
        tt: Real,
        c_jB: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        JacB: Matrix,
        user_dataB: Opaque,
        tmp1B: Vector,
        tmp2B: Vector,
        tmp3B: Vector,
    ) -> c_int,
>;

/// Like `IDALsJacFnB`, with the forward sensitivities.
pub type IDALsJacFnBS = Option<
    extern "C-unwind" fn(
        tt: Real,
        c_jB: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        JacB: Matrix,
        user_dataB: Opaque,
        tmp1B: Vector,
        tmp2B: Vector,
        tmp3B: Vector,
    ) -> c_int,
>;

/// Prepares a backward problem's preconditioner.
pub type IDALsPrecSetupFnB = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        c_jB: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `IDALsPrecSetupFnB`, with the forward sensitivities.
pub type IDALsPrecSetupFnBS = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        c_jB: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Solves P zvecB = rvecB for a backward problem.
pub type IDALsPrecSolveFnB = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        rvecB: Vector,
        zvecB: Vector,
        c_jB: Real,
        deltaB: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `IDALsPrecSolveFnB`, with the forward sensitivities.
pub type IDALsPrecSolveFnBS = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        rvecB: Vector,
        zvecB: Vector,
        c_jB: Real,
        deltaB: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Prepares for the products of one backward linear solve.
pub type IDALsJacTimesSetupFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        c_jB: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `IDALsJacTimesSetupFnB`, with the forward sensitivities.
pub type IDALsJacTimesSetupFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        c_jB: Real,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Writes the product of a backward problem's Jacobian and `vB`.
pub type IDALsJacTimesVecFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        vB: Vector,
        JvB: Vector,
        c_jB: Real,
        user_dataB: Opaque,
        tmp1B: Vector,
        tmp2B: Vector,
    ) -> c_int,
>;

/// Like `IDALsJacTimesVecFnB`, with the forward sensitivities.
pub type IDALsJacTimesVecFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        vB: Vector,
        JvB: Vector,
        c_jB: Real,
        user_dataB: Opaque,
        tmp1B: Vector,
        tmp2B: Vector,
    ) -> c_int,
>;

fn find(ida: &Integrator, which: c_int) -> linear::Result<Mem<Integrator>> {
    ida.backward(which).map_err(|error| {
        let code = if matches!(error, Error::NoAdjoint) { IDALS_NO_ADJ } else { IDALS_ILL_INPUT };
        linear::Error::Failed { code, cause: error.to_string(), callback: None }
    })
}

/// The body of an export that does to a backward problem's linear solver what another does to any.
#[track_caller]
pub(crate) fn on_backward_solver(
    ida_mem: Mem<Integrator>,
    which: c_int,
    export: impl FnOnce(Mem<Integrator>) -> c_int,
) -> c_int {
    ida_mem.call_as(|ida| {
        let backward = find(ida, which)?;
        if backward.get()?.linear.is_set() {
            return Ok(export(backward));
        }
        let cause =
            "the backward problem has no linear solver: call IDASetLinearSolverB first".into();
        Err(linear::Error::Failed { code: IDALS_LMEMB_NULL, cause, callback: None })
    })
}

/// Gives the linear solver our callbacks by `export`, and then notes the user's that they lead to.
#[track_caller]
pub(crate) fn bridged(
    ida_mem: Mem<Integrator>,
    which: c_int,
    export: impl FnOnce(Mem<Integrator>) -> c_int,
    note: impl FnOnce(&mut bridge::Callbacks),
) -> c_int {
    on_backward_solver(ida_mem, which, |backward| match export(backward) {
        IDALS_SUCCESS => backward.call(|backward| backward.set_callbacks(note)),
        flag => flag,
    })
}

#[track_caller]
fn set_jacobian(
    ida_mem: Mem<Integrator>,
    which: c_int,
    jacobian: Option<bridge::Jacobian>,
) -> c_int {
    let export = |backward| IDASetJacFn(backward, jacobian.and(Some(bridge::jacobian)));
    bridged(ida_mem, which, export, |user| user.jacobian = jacobian)
}

#[track_caller]
fn set_preconditioner(
    ida_mem: Mem<Integrator>,
    which: c_int,
    setup: Option<bridge::PreconditionerSetup>,
    solve: Option<bridge::PreconditionerSolve>,
) -> c_int {
    let export = |backward| {
        IDASetPreconditioner(
            backward,
            setup.and(Some(bridge::preconditioner_setup)),
            solve.and(Some(bridge::preconditioner_solve)),
        )
    };
    bridged(ida_mem, which, export, |user| {
        user.preconditioner_setup = setup;
        user.preconditioner_solve = solve;
    })
}

#[track_caller]
fn set_product(
    ida_mem: Mem<Integrator>,
    which: c_int,
    setup: Option<bridge::ProductSetup>,
    product: Option<bridge::Product>,
) -> c_int {
    let export = |backward| {
        IDASetJacTimes(
            backward,
            setup.and(Some(bridge::product_setup)),
            product.and(Some(bridge::product)),
        )
    };
    bridged(ida_mem, which, export, |user| {
        user.product_setup = setup;
        user.product = product;
    })
}

/// `IDASetLinearSolver` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLinearSolverB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    LS: SUNLinearSolver,
    A: SUNMatrix,
) -> c_int {
    ida_mem.call_as(|ida| find(ida, which)?.get()?.set_linear_solver(LS, A))
}

/// `IDASetJacFn` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacFnB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    jacB: IDALsJacFnB,
) -> c_int {
    set_jacobian(ida_mem, which, jacB.map(Variant::Plain))
}

/// Like `IDASetJacFnB`, for functions that depend on the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacFnBS(
    ida_mem: Mem<Integrator>,
    which: c_int,
    jacBS: IDALsJacFnBS,
) -> c_int {
    set_jacobian(ida_mem, which, jacBS.map(Variant::Sensitive))
}

/// `IDASetPreconditioner` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetPreconditionerB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    psetupB: IDALsPrecSetupFnB,
    psolveB: IDALsPrecSolveFnB,
) -> c_int {
    set_preconditioner(ida_mem, which, psetupB.map(Variant::Plain), psolveB.map(Variant::Plain))
}

/// Like `IDASetPreconditionerB`, for functions that depend on the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetPreconditionerBS(
    ida_mem: Mem<Integrator>,
    which: c_int,
    psetupBS: IDALsPrecSetupFnBS,
    psolveBS: IDALsPrecSolveFnBS,
) -> c_int {
    set_preconditioner(
        ida_mem,
        which,
        psetupBS.map(Variant::Sensitive),
        psolveBS.map(Variant::Sensitive),
    )
}

/// `IDASetJacTimes` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacTimesB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    jtsetupB: IDALsJacTimesSetupFnB,
    jtimesB: IDALsJacTimesVecFnB,
) -> c_int {
    set_product(ida_mem, which, jtsetupB.map(Variant::Plain), jtimesB.map(Variant::Plain))
}

/// Like `IDASetJacTimesB`, for functions that depend on the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacTimesBS(
    ida_mem: Mem<Integrator>,
    which: c_int,
    jtsetupBS: IDALsJacTimesSetupFnBS,
    jtimesBS: IDALsJacTimesVecFnBS,
) -> c_int {
    set_product(ida_mem, which, jtsetupBS.map(Variant::Sensitive), jtimesBS.map(Variant::Sensitive))
}

/// `IDASetEpsLin` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEpsLinB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    eplifacB: Real,
) -> c_int {
    on_backward_solver(ida_mem, which, |backward| IDASetEpsLin(backward, eplifacB))
}

/// `IDASetLSNormFactor` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLSNormFactorB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    nrmfacB: Real,
) -> c_int {
    on_backward_solver(ida_mem, which, |backward| IDASetLSNormFactor(backward, nrmfacB))
}

/// `IDASetLinearSolutionScaling` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLinearSolutionScalingB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    onoffB: sunbooleantype,
) -> c_int {
    on_backward_solver(ida_mem, which, |backward| IDASetLinearSolutionScaling(backward, onoffB))
}

/// `IDASetIncrementFactor` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetIncrementFactorB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    dqincfacB: Real,
) -> c_int {
    on_backward_solver(ida_mem, which, |backward| IDASetIncrementFactor(backward, dqincfacB))
}
