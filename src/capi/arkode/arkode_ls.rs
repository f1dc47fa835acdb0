//! ARKODE's interface to linear solvers, for Newton's iteration and for the mass matrix.
//!
//! ```c before
//! #include <arkode/arkode.h>
//! #include <sundials/sundials_direct.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_linearsolver.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::arkode::ARKRhsFn;
use crate::arkode::Integrator;
use crate::linear::SUNLinearSolver;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::{Mem, Opaque, Real, sunbooleantype};
use crate::solving::linear::{Function, JacobianFn, LinearSystemFn, Preconditioner, Product};
use crate::vector::Vector;

/// The call succeeded.
pub const ARKLS_SUCCESS: c_int = 0;
/// The integrator is NULL.
pub const ARKLS_MEM_NULL: c_int = -1;
/// No linear solver is attached.
pub const ARKLS_LMEM_NULL: c_int = -2;
/// An argument is not allowed.
pub const ARKLS_ILL_INPUT: c_int = -3;
/// Memory ran out.
pub const ARKLS_MEM_FAIL: c_int = -4;
/// No built-in preconditioner is initialized.
pub const ARKLS_PMEM_NULL: c_int = -5;
/// No mass-matrix solver is attached.
pub const ARKLS_MASSMEM_NULL: c_int = -6;
/// The Jacobian function failed for good.
pub const ARKLS_JACFUNC_UNRECVR: c_int = -7;
/// The Jacobian function asked for a shorter step.
pub const ARKLS_JACFUNC_RECVR: c_int = -8;
/// The mass-matrix function failed for good.
pub const ARKLS_MASSFUNC_UNRECVR: c_int = -9;
/// The mass-matrix function failed recoverably.
pub const ARKLS_MASSFUNC_RECVR: c_int = -10;
/// A matrix operation failed.
pub const ARKLS_SUNMAT_FAIL: c_int = -11;
/// An operation of the linear solver failed.
pub const ARKLS_SUNLS_FAIL: c_int = -12;

/// Writes the Jacobian of the implicit part.
pub type ARKLsJacFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        jacobian: Matrix,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;
/// Writes the mass matrix.
pub type ARKLsMassFn = Option<
    extern "C-unwind" fn(
        t: Real,
        mass: Matrix,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;
/// Prepares a preconditioner for M - gamma J, and says whether its Jacobian data are new.
pub type ARKLsPrecSetupFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        jok: sunbooleantype,
        jcur: &Cell<sunbooleantype>,
        gamma: Real,
        user_data: Opaque,
    ) -> c_int,
>;
/// Solves P z = r, for the left (1) or the right (2) preconditioner.
pub type ARKLsPrecSolveFn = Option<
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
/// Prepares for products with the Jacobian, before each linear solve.
pub type ARKLsJacTimesSetupFn =
    Option<extern "C-unwind" fn(t: Real, y: Vector, fy: Vector, user_data: Opaque) -> c_int>;
/// Writes the Jacobian times a vector.
pub type ARKLsJacTimesVecFn = Option<
    extern "C-unwind" fn(
        v: Vector,
        product: Vector,
        t: Real,
        y: Vector,
        fy: Vector,
        user_data: Opaque,
        tmp: Vector,
    ) -> c_int,
>;
/// Writes M - gamma J, and says whether its Jacobian is new.
pub type ARKLsLinSysFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        fy: Vector,
        system: Matrix,
        mass: SUNMatrix,
        jok: sunbooleantype,
        jcur: &Cell<sunbooleantype>,
        gamma: Real,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;
/// Prepares for products with the mass matrix.
pub type ARKLsMassTimesSetupFn = Option<extern "C-unwind" fn(t: Real, data: Opaque) -> c_int>;
/// Writes the mass matrix times a vector.
pub type ARKLsMassTimesVecFn =
    Option<extern "C-unwind" fn(v: Vector, product: Vector, t: Real, mtimes_data: Opaque) -> c_int>;
/// Prepares a preconditioner for the mass matrix.
pub type ARKLsMassPrecSetupFn = Option<extern "C-unwind" fn(t: Real, data: Opaque) -> c_int>;
/// Solves P z = r with the mass matrix's preconditioner.
pub type ARKLsMassPrecSolveFn = Option<
    extern "C-unwind" fn(
        t: Real,
        r: Vector,
        z: Vector,
        delta: Real,
        lr: c_int,
        user_data: Opaque,
    ) -> c_int,
>;

/// Solves Newton's systems with this solver; the matrix is NULL for one that needs none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetLinearSolver(
    arkode_mem: Mem<Integrator>,
    solver: SUNLinearSolver,
    matrix: SUNMatrix,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.stage_solver()?.attach_linear(ark, solver, matrix)?))
}

/// Gives the problem a mass matrix, fixed or depending on time, and a solver for it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMassLinearSolver(
    arkode_mem: Mem<Integrator>,
    solver: SUNLinearSolver,
    matrix: SUNMatrix,
    time_dep: sunbooleantype,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(ark.mass_capable()?.attach_mass(ark, solver, matrix, time_dep != 0)?))
}

/// Sets the Jacobian function; NULL asks for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetJacFn(arkode_mem: Mem<Integrator>, jac: ARKLsJacFn) -> c_int {
    arkode_mem.call(|ark| Ok(ark.linear_interface()?.set_jacobian(jac.map(JacobianFn::Ode))?))
}

/// Sets the function that writes the mass matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMassFn(arkode_mem: Mem<Integrator>, mass: ARKLsMassFn) -> c_int {
    arkode_mem.call(|ark| Ok(ark.mass_solver()?.set_function(mass)?))
}

/// Sets the steps after which a setup evaluates the Jacobian anew. The default is 51.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetJacEvalFrequency(
    arkode_mem: Mem<Integrator>,
    msbj: c_long,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.linear_interface()?.set_jacobian_frequency(msbj)?))
}

/// Says whether solutions are scaled to make up for a matrix with an old gamma.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetLinearSolutionScaling(
    arkode_mem: Mem<Integrator>,
    onoff: sunbooleantype,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.linear_interface()?.set_solution_scaling(onoff != 0)?))
}

/// Sets the linear tolerance as a fraction of the nonlinear one. The default is 0.05.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetEpsLin(arkode_mem: Mem<Integrator>, eplifac: Real) -> c_int {
    arkode_mem.call(|ark| Ok(ark.linear_interface()?.set_tolerance_factor(eplifac)?))
}

/// Like `ARKodeSetEpsLin`, for the mass matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMassEpsLin(arkode_mem: Mem<Integrator>, eplifac: Real) -> c_int {
    arkode_mem.call(|ark| Ok(ark.mass_solver()?.set_tolerance_factor(eplifac)?))
}

/// Sets the factor from a WRMS norm to a 2-norm. If it is not positive, it is the root of the length.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetLSNormFactor(arkode_mem: Mem<Integrator>, nrmfac: Real) -> c_int {
    arkode_mem.call(|ark| Ok(ark.linear_interface()?.set_norm_factor(nrmfac)?))
}

/// Like `ARKodeSetLSNormFactor`, for the mass matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMassLSNormFactor(
    arkode_mem: Mem<Integrator>,
    nrmfac: Real,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.mass_solver()?.set_norm_factor(nrmfac)?))
}

/// Sets the preconditioner of an iterative solver. Either function may be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetPreconditioner(
    arkode_mem: Mem<Integrator>,
    psetup: ARKLsPrecSetupFn,
    psolve: ARKLsPrecSolveFn,
) -> c_int {
    arkode_mem.call(|ark| {
        Ok(ark.linear_interface()?.set_preconditioner(Preconditioner::Ode(psetup, psolve))?)
    })
}

/// Sets the preconditioner of an iterative mass-matrix solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMassPreconditioner(
    arkode_mem: Mem<Integrator>,
    psetup: ARKLsMassPrecSetupFn,
    psolve: ARKLsMassPrecSolveFn,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.mass_solver()?.set_preconditioner(psetup, psolve)?))
}

/// Sets the Jacobian-vector product; a NULL `jtimes` asks for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetJacTimes(
    arkode_mem: Mem<Integrator>,
    jtsetup: ARKLsJacTimesSetupFn,
    jtimes: ARKLsJacTimesVecFn,
) -> c_int {
    arkode_mem.call(|ark| {
        Ok(ark.linear_interface()?.set_product(jtimes.map(|times| Product::Ode(jtsetup, times)))?)
    })
}

/// Differences this function for Jacobian-vector products, in place of the implicit part.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetJacTimesRhsFn(
    arkode_mem: Mem<Integrator>,
    rhs: ARKRhsFn,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(ark.linear_interface()?.set_product_function(rhs.map(Function::Ode))?))
}

/// Sets the mass-matrix product, and the data that its two functions receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMassTimes(
    arkode_mem: Mem<Integrator>,
    msetup: ARKLsMassTimesSetupFn,
    mtimes: ARKLsMassTimesVecFn,
    mtimes_data: Opaque,
) -> c_int {
    arkode_mem.call(|ark| Ok(ark.mass_solver()?.set_product(msetup, mtimes, mtimes_data)?))
}

/// Lets a function form M - gamma J itself; NULL undoes that.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetLinSysFn(
    arkode_mem: Mem<Integrator>,
    linsys: ARKLsLinSysFn,
) -> c_int {
    arkode_mem.call(|ark| {
        Ok(ark.linear_interface()?.set_linear_system(linsys.map(LinearSystemFn::Mass))?)
    })
}
