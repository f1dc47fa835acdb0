//! CVODE's interface to linear solvers.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::cvode::outputs::in_turn;
use crate::cvode::Cvode;
use crate::linear::SUNLinearSolver;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::{Mem, Opaque, Out, Real, TextMut, sunbooleantype};
use crate::solving::linear::{
    self, Interface, JacobianFn, LinearSystemFn, Package, Preconditioner, Product,
};
use crate::vector::Vector;

pub const CVLS_SUCCESS: c_int = 0;
pub const CVLS_MEM_NULL: c_int = -1;
pub const CVLS_LMEM_NULL: c_int = -2;
pub const CVLS_ILL_INPUT: c_int = -3;
pub const CVLS_MEM_FAIL: c_int = -4;
pub const CVLS_PMEM_NULL: c_int = -5;
pub const CVLS_JACFUNC_UNRECVR: c_int = -6;
pub const CVLS_JACFUNC_RECVR: c_int = -7;
pub const CVLS_SUNMAT_FAIL: c_int = -8;
pub const CVLS_SUNLS_FAIL: c_int = -9;

/// Fills the Jacobian of f.
pub type CVLsJacFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        Jac: Matrix,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// Prepares the preconditioner, and says whether it renewed its Jacobian data.
pub type CVLsPrecSetupFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        jok: sunbooleantype,
        jcurPtr: &Cell<c_int>,
        gamma: Real,
        user_data: Opaque,
    ) -> c_int,
>;

/// Solves P z = r.
pub type CVLsPrecSolveFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        r: Vector,
        z: Vector,
        gamma: Real,
        delta: Real,
        lr: c_int,
        user_data: Opaque,
    ) -> c_int,
>;

/// Prepares for products with the Jacobian.
pub type CVLsJacTimesSetupFn =
    Option<extern "C-unwind" fn(t: Real, y: Vector, fy: Vector, user_data: Opaque) -> c_int>;

/// Multiplies by the Jacobian.
pub type CVLsJacTimesVecFn = Option<
    extern "C-unwind" fn(
        v: Vector,
        Jv: Vector,
        t: Real,
        y: Vector,
        fy: Vector,
        user_data: Opaque,
        tmp: Vector,
    ) -> c_int,
>;

/// Fills I - gamma J.
pub type CVLsLinSysFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        A: Matrix,
        jok: sunbooleantype,
        jcur: &Cell<c_int>,
        gamma: Real,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// The body of an export that needs the linear solver.
#[track_caller]
pub(crate) fn with_linear<F: FnOnce(&Interface) -> linear::Result<()>>(
    mem: Mem<Cvode>,
    work: F,
) -> c_int {
    mem.call_named::<F, _, _>(|cv| work(&*cv.linear.require(Package::Cvode)?))
}

/// Attaches a linear solver, and its matrix if it has one.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinearSolver(
    cvode_mem: Mem<Cvode>,
    LS: SUNLinearSolver,
    A: SUNMatrix,
) -> c_int {
    cvode_mem.call_as(|cv| cv.set_linear_solver(LS, A))
}

/// Sets the Jacobian; NULL for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacFn(cvode_mem: Mem<Cvode>, jac: CVLsJacFn) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_jacobian(jac.map(JacobianFn::Ode)))
}

/// Sets the most steps between evaluations of the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacEvalFrequency(cvode_mem: Mem<Cvode>, msbj: c_long) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_jacobian_frequency(msbj))
}

/// Chooses whether solutions are scaled to make up for an old gamma.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinearSolutionScaling(
    cvode_mem: Mem<Cvode>,
    onoff: sunbooleantype,
) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_solution_scaling(onoff != 0))
}

/// Sets the change in gamma below which a failure is blamed on the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetDeltaGammaMaxBadJac(
    cvode_mem: Mem<Cvode>,
    dgmax_jbad: Real,
) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_gamma_drift(dgmax_jbad))
}

/// Sets an iterative solver's share of the nonlinear tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEpsLin(cvode_mem: Mem<Cvode>, eplifac: Real) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_tolerance_factor(eplifac))
}

/// Sets the factor from the integrator's norm to the linear solver's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLSNormFactor(cvode_mem: Mem<Cvode>, nrmfac: Real) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_norm_factor(nrmfac))
}

/// Sets the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetPreconditioner(
    cvode_mem: Mem<Cvode>,
    pset: CVLsPrecSetupFn,
    psolve: CVLsPrecSolveFn,
) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_preconditioner(Preconditioner::Ode(pset, psolve)))
}

/// Sets the product with the Jacobian; NULL for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimes(
    cvode_mem: Mem<Cvode>,
    jtsetup: CVLsJacTimesSetupFn,
    jtimes: CVLsJacTimesVecFn,
) -> c_int {
    with_linear(cvode_mem, |linear| {
        linear.set_product(jtimes.map(|times| Product::Ode(jtsetup, times)))
    })
}

/// Sets the function that fills I - gamma J.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLinSysFn(cvode_mem: Mem<Cvode>, linsys: CVLsLinSysFn) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_linear_system(linsys.map(LinearSystemFn::Identity)))
}

/// The saved Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetJac(cvode_mem: Mem<Cvode>, J: Out<SUNMatrix>) -> c_int {
    with_linear(cvode_mem, |linear| Ok(J.set(linear.jacobian())?))
}

/// The time of the saved Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetJacTime(cvode_mem: Mem<Cvode>, t_J: Out<Real>) -> c_int {
    with_linear(cvode_mem, |linear| Ok(t_J.set(linear.linearized().t)?))
}

/// The number of steps when the Jacobian was saved.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetJacNumSteps(cvode_mem: Mem<Cvode>, nst_J: Out<c_long>) -> c_int {
    with_linear(cvode_mem, |linear| Ok(nst_J.set(linear.linearized().step)?))
}

/// The evaluations of the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumJacEvals(cvode_mem: Mem<Cvode>, njevals: Out<c_long>) -> c_int {
    with_linear(cvode_mem, |linear| Ok(njevals.set(linear.counters.jacobians.get())?))
}

/// The setups that renewed the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumPrecEvals(
    cvode_mem: Mem<Cvode>,
    npevals: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(npevals.set(linear.counters.preconditioner_setups.get())?))
}

/// The solves with the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumPrecSolves(
    cvode_mem: Mem<Cvode>,
    npsolves: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(npsolves.set(linear.counters.preconditioner_solves.get())?))
}

/// The linear iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumLinIters(cvode_mem: Mem<Cvode>, nliters: Out<c_long>) -> c_int {
    with_linear(cvode_mem, |linear| Ok(nliters.set(linear.counters.iterations.get())?))
}

/// The linear solves that did not converge.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumLinConvFails(
    cvode_mem: Mem<Cvode>,
    nlcfails: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(nlcfails.set(linear.counters.failures.get())?))
}

/// The setups for Jacobian products.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumJTSetupEvals(
    cvode_mem: Mem<Cvode>,
    njtsetups: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(njtsetups.set(linear.counters.product_setups.get())?))
}

/// The Jacobian products.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumJtimesEvals(
    cvode_mem: Mem<Cvode>,
    njvevals: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(njvevals.set(linear.counters.products.get())?))
}

/// The calls of the right-hand side in difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumLinRhsEvals(
    cvode_mem: Mem<Cvode>,
    nfevalsLS: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| Ok(nfevalsLS.set(linear.counters.evaluations.get())?))
}

/// The linear solver's last flag.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetLastLinFlag(cvode_mem: Mem<Cvode>, flag: Out<c_long>) -> c_int {
    with_linear(cvode_mem, |linear| Ok(flag.set(linear.last_flag())?))
}

/// The reals and integers that the linear solver uses.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetLinWorkSpace(
    cvode_mem: Mem<Cvode>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    with_linear(cvode_mem, |linear| {
        let (reals, integers) = linear.workspace();
        Ok(lenrw.set(reals).and(leniw.set(integers))?)
    })
}

/// The linear solver's counters together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetLinSolveStats(
    cvode_mem: Mem<Cvode>,
    njevals: Out<c_long>,
    nfevalsLS: Out<c_long>,
    nliters: Out<c_long>,
    nlcfails: Out<c_long>,
    npevals: Out<c_long>,
    npsolves: Out<c_long>,
    njtsetups: Out<c_long>,
    njtimes: Out<c_long>,
) -> c_int {
    in_turn(&[
        &|| CVodeGetNumJacEvals(cvode_mem, njevals),
        &|| CVodeGetNumLinRhsEvals(cvode_mem, nfevalsLS),
        &|| CVodeGetNumLinIters(cvode_mem, nliters),
        &|| CVodeGetNumLinConvFails(cvode_mem, nlcfails),
        &|| CVodeGetNumPrecEvals(cvode_mem, npevals),
        &|| CVodeGetNumPrecSolves(cvode_mem, npsolves),
        &|| CVodeGetNumJTSetupEvals(cvode_mem, njtsetups),
        &|| CVodeGetNumJtimesEvals(cvode_mem, njtimes),
    ])
}

/// The name of a `CVLS_` code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetLinReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(&Package::Cvode.flag_name(flag))
}
