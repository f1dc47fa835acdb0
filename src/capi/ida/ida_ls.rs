//! IDA's interface to linear solvers, for systems with the matrix dF/dy + cj dF/dy'.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::ida::Integrator;
use crate::linear::SUNLinearSolver;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::{Mem, Opaque, Out, Real, TextMut, sunbooleantype};
use crate::solving::linear;
use crate::solving::linear::{Interface, JacobianFn, Package, Preconditioner, Product};
use crate::vector::Vector;

/// The call succeeded.
pub const IDALS_SUCCESS: c_int = 0;
/// The pointer is no live integrator.
pub const IDALS_MEM_NULL: c_int = -1;
/// No linear solver is attached.
pub const IDALS_LMEM_NULL: c_int = -2;
/// An argument is not allowed.
pub const IDALS_ILL_INPUT: c_int = -3;
/// Memory ran out.
pub const IDALS_MEM_FAIL: c_int = -4;
/// No built-in preconditioner is attached.
pub const IDALS_PMEM_NULL: c_int = -5;
/// The Jacobian function failed beyond recovery.
pub const IDALS_JACFUNC_UNRECVR: c_int = -6;
/// The Jacobian function asked for a shorter step.
pub const IDALS_JACFUNC_RECVR: c_int = -7;
/// A matrix operation failed.
pub const IDALS_SUNMAT_FAIL: c_int = -8;
/// The linear solver failed.
pub const IDALS_SUNLS_FAIL: c_int = -9;

/// Fills `Jac` with dF/dy + c_j dF/dy'.
pub type IDALsJacFn = Option<
    extern "C-unwind" fn(
        t: Real,
        c_j: Real,
        y: Vector,
        yp: Vector,
        r: Vector,
        Jac: Matrix,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

/// Prepares the preconditioner.
pub type IDALsPrecSetupFn = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        rr: Vector,
        c_j: Real,
        user_data: Opaque,
    ) -> c_int,
>;

/// Solves P zvec = rvec.
pub type IDALsPrecSolveFn = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        rr: Vector,
        rvec: Vector,
        zvec: Vector,
        c_j: Real,
        delta: Real,
        user_data: Opaque,
    ) -> c_int,
>;

/// Prepares for the products of one linear solve.
pub type IDALsJacTimesSetupFn = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        rr: Vector,
        c_j: Real,
        user_data: Opaque,
    ) -> c_int,
>;

/// Writes the product of the Jacobian and `v`.
pub type IDALsJacTimesVecFn = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        rr: Vector,
        v: Vector,
        Jv: Vector,
        c_j: Real,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
    ) -> c_int,
>;

/// The body of an export that needs a linear solver.
#[track_caller]
pub(crate) fn with_linear(
    ida_mem: Mem<Integrator>,
    work: impl FnOnce(&Interface) -> linear::Result<()>,
) -> c_int {
    ida_mem.call_as(|ida| work(&*ida.linear.require(Package::Ida)?))
}

/// Attaches a linear solver, with its matrix if it needs one. Both stay the caller's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLinearSolver(
    ida_mem: Mem<Integrator>,
    LS: SUNLinearSolver,
    A: SUNMatrix,
) -> c_int {
    ida_mem.call_as(|ida| ida.set_linear_solver(LS, A))
}

/// Sets the Jacobian function; null selects difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacFn(ida_mem: Mem<Integrator>, jac: IDALsJacFn) -> c_int {
    with_linear(ida_mem, |linear| linear.set_jacobian(jac.map(JacobianFn::Dae)))
}

/// Sets a left preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetPreconditioner(
    ida_mem: Mem<Integrator>,
    pset: IDALsPrecSetupFn,
    psolve: IDALsPrecSolveFn,
) -> c_int {
    with_linear(ida_mem, |linear| linear.set_preconditioner(Preconditioner::Dae(pset, psolve)))
}

/// Sets the Jacobian's product with a vector; null selects a difference quotient.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacTimes(
    ida_mem: Mem<Integrator>,
    jtsetup: IDALsJacTimesSetupFn,
    jtimes: IDALsJacTimesVecFn,
) -> c_int {
    with_linear(ida_mem, |linear| {
        linear.set_product(jtimes.map(|times| Product::Dae(jtsetup, times)))
    })
}

/// Sets the linear tolerance as a share of the nonlinear one; 0 for 0.05.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEpsLin(ida_mem: Mem<Integrator>, eplifac: Real) -> c_int {
    with_linear(ida_mem, |linear| linear.set_tolerance_factor(eplifac))
}

/// Sets the factor from the RMS norm to the 2-norm; 0 or less has it computed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLSNormFactor(ida_mem: Mem<Integrator>, nrmfac: Real) -> c_int {
    with_linear(ida_mem, |linear| linear.set_norm_factor(nrmfac))
}

/// Chooses whether solutions are scaled for the change in cj since the last setup.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLinearSolutionScaling(
    ida_mem: Mem<Integrator>,
    onoff: sunbooleantype,
) -> c_int {
    with_linear(ida_mem, |linear| linear.set_solution_scaling(onoff != 0))
}

/// Scales the increment of difference-quotient products.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetIncrementFactor(ida_mem: Mem<Integrator>, dqincfac: Real) -> c_int {
    with_linear(ida_mem, |linear| linear.set_increment_factor(dqincfac))
}

/// The matrix that the linear solver works on.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetJac(ida_mem: Mem<Integrator>, J: Out<SUNMatrix>) -> c_int {
    with_linear(ida_mem, |linear| Ok(J.set(linear.jacobian())?))
}

/// The cj of the last Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetJacCj(ida_mem: Mem<Integrator>, cj_J: Out<Real>) -> c_int {
    with_linear(ida_mem, |linear| Ok(cj_J.set(linear.linearized().gamma)?))
}

/// The time of the last Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetJacTime(ida_mem: Mem<Integrator>, t_J: Out<Real>) -> c_int {
    with_linear(ida_mem, |linear| Ok(t_J.set(linear.linearized().t)?))
}

/// The steps taken before the last Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetJacNumSteps(ida_mem: Mem<Integrator>, nst_J: Out<c_long>) -> c_int {
    with_linear(ida_mem, |linear| Ok(nst_J.set(linear.linearized().step)?))
}

/// The reals and integers that the linear solver uses.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetLinWorkSpace(
    ida_mem: Mem<Integrator>,
    lenrwLS: Out<c_long>,
    leniwLS: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| {
        let (reals, integers) = linear.workspace();
        lenrwLS.set(reals)?;
        Ok(leniwLS.set(integers)?)
    })
}

/// The evaluations of the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumJacEvals(
    ida_mem: Mem<Integrator>,
    njevals: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(njevals.set(linear.counters.jacobians.get())?))
}

/// The setups of the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumPrecEvals(
    ida_mem: Mem<Integrator>,
    npevals: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(npevals.set(linear.counters.preconditioner_setups.get())?))
}

/// The solves with the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumPrecSolves(
    ida_mem: Mem<Integrator>,
    npsolves: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(npsolves.set(linear.counters.preconditioner_solves.get())?))
}

/// The linear iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumLinIters(
    ida_mem: Mem<Integrator>,
    nliters: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(nliters.set(linear.counters.iterations.get())?))
}

/// The linear solves that did not converge.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumLinConvFails(
    ida_mem: Mem<Integrator>,
    nlcfails: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(nlcfails.set(linear.counters.failures.get())?))
}

/// The setups for products with the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumJTSetupEvals(
    ida_mem: Mem<Integrator>,
    njtsetups: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(njtsetups.set(linear.counters.product_setups.get())?))
}

/// The products with the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumJtimesEvals(
    ida_mem: Mem<Integrator>,
    njvevals: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(njvevals.set(linear.counters.products.get())?))
}

/// The calls of the residual function for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumLinResEvals(
    ida_mem: Mem<Integrator>,
    nrevalsLS: Out<c_long>,
) -> c_int {
    with_linear(ida_mem, |linear| Ok(nrevalsLS.set(linear.counters.evaluations.get())?))
}

/// The last flag of the linear solver or its interface.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetLastLinFlag(ida_mem: Mem<Integrator>, flag: Out<c_long>) -> c_int {
    with_linear(ida_mem, |linear| Ok(flag.set(linear.last_flag())?))
}

/// The name of an `IDALS_` code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetLinReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(&Package::Ida.flag_name(flag))
}
