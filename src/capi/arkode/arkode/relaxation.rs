//! Relaxation. A value out of range restores the default.

use std::ffi::{c_int, c_long};

use super::{ARKRelaxFn, ARKRelaxJacFn, ARKRelaxSolver};
use crate::arkode::Integrator;
use crate::runtime::{Mem, Out, Real};

/// Stretches each step so that a quantity is conserved or dissipated; two NULLs turn that off.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxFn(
    arkode_mem: Mem<Integrator>,
    rfn: ARKRelaxFn,
    rjac: ARKRelaxJacFn,
) -> c_int {
    arkode_mem.call(|ark| ark.set_relaxation(rfn, rjac))
}

/// Sets the factor for a step that could not be relaxed (0.25).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxEtaFail(arkode_mem: Mem<Integrator>, eta_rf: Real) -> c_int {
    arkode_mem.call(|ark| {
        ark.relaxation()?.tune(|o| &mut o.failure_factor, eta_rf, 0.0 < eta_rf && eta_rf < 1.0)
    })
}

/// Sets the smallest relaxation parameter (0.8).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxLowerBound(
    arkode_mem: Mem<Integrator>,
    lower: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.relaxation()?.tune(|o| &mut o.lower_bound, lower, 0.0 < lower && lower < 1.0)
    })
}

/// Sets the largest relaxation parameter (1.2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxUpperBound(
    arkode_mem: Mem<Integrator>,
    upper: Real,
) -> c_int {
    arkode_mem.call(|ark| ark.relaxation()?.tune(|o| &mut o.upper_bound, upper, upper > 1.0))
}

/// Limits the failures of relaxation in one step (10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxMaxFails(
    arkode_mem: Mem<Integrator>,
    max_fails: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.relaxation()?.tune(|o| &mut o.max_failures, max_fails, max_fails > 0))
}

/// Limits the iterations for one relaxation parameter (10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxMaxIters(
    arkode_mem: Mem<Integrator>,
    max_iters: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.relaxation()?.tune(|o| &mut o.stop.max_iterations, max_iters, max_iters > 0)
    })
}

/// Chooses Newton's or Brent's method for the relaxation parameter.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxSolver(
    arkode_mem: Mem<Integrator>,
    solver: ARKRelaxSolver,
) -> c_int {
    arkode_mem.call(|ark| ark.relaxation()?.set_solver(solver))
}

/// Sets the residual at which the iteration ends.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxResTol(arkode_mem: Mem<Integrator>, res_tol: Real) -> c_int {
    arkode_mem.call(|ark| ark.relaxation()?.tune(|o| &mut o.stop.residual, res_tol, res_tol > 0.0))
}

/// Sets the relative and absolute change at which the iteration ends.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRelaxTol(
    arkode_mem: Mem<Integrator>,
    rel_tol: Real,
    abs_tol: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.relaxation()?.tune(|o| &mut o.stop.relative, rel_tol, rel_tol > 0.0)?;
        ark.relaxation()?.tune(|o| &mut o.stop.absolute, abs_tol, abs_tol > 0.0)
    })
}

/// Counts the calls of the relaxation function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRelaxFnEvals(
    arkode_mem: Mem<Integrator>,
    r_evals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(r_evals.set(ark.relaxation()?.counters.entropies.get())?))
}

/// Counts the calls of its gradient.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRelaxJacEvals(
    arkode_mem: Mem<Integrator>,
    j_evals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(j_evals.set(ark.relaxation()?.counters.gradients.get())?))
}

/// Counts the attempts that could not be relaxed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRelaxFails(
    arkode_mem: Mem<Integrator>,
    relax_fails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(relax_fails.set(ark.relaxation()?.counters.failures.get())?))
}

/// Counts the relaxation parameters that were out of bounds.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRelaxBoundFails(
    arkode_mem: Mem<Integrator>,
    fails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(fails.set(ark.relaxation()?.counters.bound_failures.get())?))
}

/// Counts the searches for a parameter that failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRelaxSolveFails(
    arkode_mem: Mem<Integrator>,
    fails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(fails.set(ark.relaxation()?.counters.solve_failures.get())?))
}

/// Counts the iterations of those searches.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRelaxSolveIters(
    arkode_mem: Mem<Integrator>,
    iters: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(iters.set(ark.relaxation()?.counters.iterations.get())?))
}
