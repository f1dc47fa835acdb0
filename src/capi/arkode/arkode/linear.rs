//! What the linear solvers of Newton's iteration and of the mass matrix have done.

use std::ffi::{c_int, c_long};

use crate::arkode::{Error, Integrator};
use crate::matrix::SUNMatrix;
use crate::runtime::{Mem, Out, Real, TextMut};
use crate::solving::linear::{Interface, MassSolver, Package};

/// Reads the linear solver's interface, or gives zero for a stepper that cannot have one.
fn linear<T: Default>(ark: &Integrator, read: impl FnOnce(&Interface) -> T) -> Result<T, Error> {
    match ark.stepper.implicit() {
        Some(_) => Ok(read(&*ark.linear_interface()?)),
        None => Ok(T::default()),
    }
}

/// Reads the mass-matrix solver, or gives zero for a stepper that cannot have one.
fn mass<T: Default>(ark: &Integrator, read: impl FnOnce(&MassSolver) -> T) -> Result<T, Error> {
    match ark.mass_capable() {
        Ok(_) => Ok(read(&*ark.mass_solver()?)),
        Err(_) => Ok(T::default()),
    }
}

/// Lends the saved Jacobian, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetJac(
    arkode_mem: Mem<Integrator>,
    jacobian: Out<SUNMatrix>,
) -> c_int {
    arkode_mem.call(|ark| Ok(jacobian.set(linear(ark, Interface::jacobian)?)?))
}

/// Gives the time at which the Jacobian was last evaluated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetJacTime(arkode_mem: Mem<Integrator>, time: Out<Real>) -> c_int {
    arkode_mem.call(|ark| Ok(time.set(ark.linear_interface()?.linearized().t)?))
}

/// Gives the step at which the Jacobian was last evaluated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetJacNumSteps(
    arkode_mem: Mem<Integrator>,
    step: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(step.set(linear(ark, |linear| linear.linearized().step)?)?))
}

/// Gives the reals and integers that the linear solver and its interface store.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetLinWorkSpace(
    arkode_mem: Mem<Integrator>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        let (reals, integers) = linear(ark, Interface::workspace)?;
        lenrw.set(reals)?;
        Ok(leniw.set(integers)?)
    })
}

/// Counts the evaluations of the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumJacEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(linear(ark, |linear| linear.counters.jacobians.get())?)?))
}

/// Counts the setups of the preconditioner that renewed its Jacobian data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumPrecEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        Ok(count.set(linear(ark, |linear| linear.counters.preconditioner_setups.get())?)?)
    })
}

/// Counts the solves with the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumPrecSolves(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        Ok(count.set(linear(ark, |linear| linear.counters.preconditioner_solves.get())?)?)
    })
}

/// Counts the linear iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumLinIters(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(linear(ark, |linear| linear.counters.iterations.get())?)?))
}

/// Counts the linear solves that failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumLinConvFails(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(linear(ark, |linear| linear.counters.failures.get())?)?))
}

/// Counts the setups of the Jacobian-vector product.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumJTSetupEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(count.set(linear(ark, |linear| linear.counters.product_setups.get())?)?))
}

/// Counts the Jacobian-vector products.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumJtimesEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(linear(ark, |linear| linear.counters.products.get())?)?))
}

/// Counts the calls of the right-hand side for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumLinRhsEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(linear(ark, |linear| linear.counters.evaluations.get())?)?))
}

/// Gives the last flag of the linear solver or its interface.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetLastLinFlag(
    arkode_mem: Mem<Integrator>,
    flag: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(flag.set(linear(ark, Interface::last_flag)?)?))
}

/// Returns the name of an `ARKLS_` code, for the caller to `free`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetLinReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(&Package::Arkode.flag_name(flag))
}

/// Lends the mass matrix, or NULL if it is not stored.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetCurrentMassMatrix(
    arkode_mem: Mem<Integrator>,
    matrix: Out<SUNMatrix>,
) -> c_int {
    arkode_mem.call(|ark| Ok(matrix.set(mass(ark, MassSolver::matrix)?)?))
}

/// Gives the reals and integers that the mass-matrix solver and its interface store.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetMassWorkSpace(
    arkode_mem: Mem<Integrator>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        let (reals, integers) = mass(ark, MassSolver::workspace)?;
        lenrw.set(reals)?;
        Ok(leniw.set(integers)?)
    })
}

/// Counts the setups of the mass-matrix solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassSetups(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.setups.get())?)?))
}

/// Counts the calls of the mass matrix's `matvecsetup`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassMultSetups(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.matvec_setups.get())?)?))
}

/// Counts the products with the mass matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassMult(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.counters.products.get())?)?))
}

/// Counts the solves with the mass matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassSolves(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.solves.get())?)?))
}

/// Counts the setups of the mass matrix's preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassPrecEvals(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(count.set(mass(ark, |mass| mass.counters.preconditioner_setups.get())?)?))
}

/// Counts the solves with the mass matrix's preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassPrecSolves(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem
        .call(|ark| Ok(count.set(mass(ark, |mass| mass.counters.preconditioner_solves.get())?)?))
}

/// Counts the iterations of the mass-matrix solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassIters(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.counters.iterations.get())?)?))
}

/// Counts the solves with the mass matrix that failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMassConvFails(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.counters.failures.get())?)?))
}

/// Counts the setups of the user's mass-matrix product.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumMTSetups(
    arkode_mem: Mem<Integrator>,
    count: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(count.set(mass(ark, |mass| mass.counters.product_setups.get())?)?))
}

/// Gives the last flag of the mass-matrix solver or its interface.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetLastMassFlag(
    arkode_mem: Mem<Integrator>,
    flag: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(flag.set(mass(ark, MassSolver::last_flag)?)?))
}
