//! The options of an integrator.

use std::ffi::{c_int, c_long};

use super::IDAResFn;
use crate::capi::ida::ida_ls::with_linear;
use crate::ida::{Group, Integrator, Settings};
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Array, Mem, Opaque, Real, Required, sunbooleantype};
use crate::solving::linear::Function;
use crate::vector::N_Vector;

/// Sets the pointer that callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetUserData(ida_mem: Mem<Integrator>, user_data: Opaque) -> c_int {
    ida_mem.call(|ida| {
        ida.user_data.set(user_data);
        Ok(())
    })
}

/// Limits the order, which is at most 5.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxOrd(ida_mem: Mem<Integrator>, maxord: c_int) -> c_int {
    ida_mem.call(|ida| ida.set_max_order(maxord))
}

/// Limits the steps of one solve: 0 for 500, negative for no limit.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxNumSteps(ida_mem: Mem<Integrator>, mxsteps: c_long) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.set_max_steps(mxsteps)))
}

/// Sets the first step; 0 has it estimated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetInitStep(ida_mem: Mem<Integrator>, hin: Real) -> c_int {
    ida_mem.call(|ida| ida.try_configure(|s| s.set_first_step(hin)))
}

/// Bounds the step size from above; 0 for no bound.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxStep(ida_mem: Mem<Integrator>, hmax: Real) -> c_int {
    ida_mem.call(|ida| ida.try_configure(|s| s.set_max_step(hmax)))
}

/// Bounds the step size from below.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMinStep(ida_mem: Mem<Integrator>, hmin: Real) -> c_int {
    ida_mem.call(|ida| ida.try_configure(|s| s.set_min_step(hmin)))
}

/// Sets a time that no step passes. It lapses once reached.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetStopTime(ida_mem: Mem<Integrator>, tstop: Real) -> c_int {
    ida_mem.call(|ida| ida.set_stop_time(tstop))
}

/// Removes the stop time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAClearStopTime(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.stop.clear();
        Ok(())
    })
}

/// Limits the failures of the error test in one step (default 10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxErrTestFails(ida_mem: Mem<Integrator>, maxnef: c_int) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.max_error_failures = maxnef))
}

/// Leaves the algebraic components out of the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetSuppressAlg(
    ida_mem: Mem<Integrator>,
    suppressalg: sunbooleantype,
) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.suppresses_algebraic = suppressalg != 0))
}

/// Marks each component as differential (1) or algebraic (0).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetId(ida_mem: Mem<Integrator>, id: N_Vector) -> c_int {
    ida_mem.call(|ida| ida.set_differential(id))
}

/// Keeps components positive (2), non-negative (1), non-positive (-1) or negative (-2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetConstraints(
    ida_mem: Mem<Integrator>,
    constraints: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.set_constraints(constraints))
}

/// Keeps the step size while its ideal change lies between these factors (default 1 and 2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEtaFixedStepBounds(
    ida_mem: Mem<Integrator>,
    eta_min_fx: Real,
    eta_max_fx: Real,
) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.ratios.set_kept(eta_min_fx, eta_max_fx)))
}

/// Bounds the factor by which the step shrinks after a success (default 0.5).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEtaMin(ida_mem: Mem<Integrator>, eta_min: Real) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.ratios.set_smallest(eta_min)))
}

/// Bounds the factor by which the step grows (default 2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEtaMax(ida_mem: Mem<Integrator>, eta_max: Real) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.ratios.set_largest(eta_max)))
}

/// Sets the mildest factor by which the step shrinks (default 0.9).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEtaLow(ida_mem: Mem<Integrator>, eta_low: Real) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.ratios.set_mildest_cut(eta_low)))
}

/// Bounds the factor by which the step shrinks after a failed error test (default 0.25).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEtaMinErrFail(ida_mem: Mem<Integrator>, eta_min_ef: Real) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.ratios.set_after_error_failure(eta_min_ef)))
}

/// Sets the factor by which the step shrinks after a failed iteration (default 0.25).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetEtaConvFail(ida_mem: Mem<Integrator>, eta_cf: Real) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.ratios.set_after_convergence_failure(eta_cf)))
}

/// Renews the Jacobian once cj has changed by the factor (1 + dcj) / (1 - dcj) (default 0.25).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetDeltaCjLSetup(ida_mem: Mem<Integrator>, dcj: Real) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.set_cj_change(dcj)))
}

/// Limits the failures of the nonlinear iteration in one step (default 10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxConvFails(ida_mem: Mem<Integrator>, maxncf: c_int) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.max_convergence_failures = maxncf))
}

/// Limits the iterations of one nonlinear solve (default 4).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxNonlinIters(ida_mem: Mem<Integrator>, maxcor: c_int) -> c_int {
    ida_mem.call(|ida| ida.set_max_iterations(maxcor))
}

/// Sets the tolerance of the nonlinear iteration (default 0.33).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNonlinConvCoef(ida_mem: Mem<Integrator>, epcon: Real) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(epcon, "epcon")?;
        ida.configure(|s| s.newton_tolerance = value)
    })
}

/// Gives the nonlinear iteration a residual function of its own; null undoes that.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNlsResFn(ida_mem: Mem<Integrator>, res: IDAResFn) -> c_int {
    ida_mem.call(|ida| {
        ida.set_iterated_function(res);
        Ok(())
    })
}

/// Replaces Newton's method. The solver stays the caller's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNonlinearSolver(
    ida_mem: Mem<Integrator>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    ida_mem.call(|ida| ida.set_nonlinear_solver(Group::State, NLS.required("NLS")?))
}

/// Counts only rising (1) or falling (-1) crossings of each event function, or both (0).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetRootDirection(
    ida_mem: Mem<Integrator>,
    rootdir: Array<c_int>,
) -> c_int {
    ida_mem.call(|ida| Ok(ida.roots.set_directions(rootdir.slice(ida.roots.count())?)?))
}

/// Silences the warning about event functions that stay 0 from the start.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNoInactiveRootWarn(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.roots.hides_inactive_warning.set(true);
        Ok(())
    })
}

/// Sets the tolerance of `IDACalcIC` (default 0.0033).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNonlinConvCoefIC(ida_mem: Mem<Integrator>, epiccon: Real) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(epiccon, "epiccon")?;
        ida.configure(|s| s.search.tolerance = value)
    })
}

/// Limits the step sizes that `IDACalcIC` tries (default 5).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxNumStepsIC(ida_mem: Mem<Integrator>, maxnh: c_int) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(maxnh, "maxnh")?;
        ida.configure(|s| s.search.max_step_sizes = value)
    })
}

/// Limits the Jacobians of `IDACalcIC` at each step size (default 4).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxNumJacsIC(ida_mem: Mem<Integrator>, maxnj: c_int) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(maxnj, "maxnj")?;
        ida.configure(|s| s.search.max_jacobians = value)
    })
}

/// Limits the iterations of `IDACalcIC` on each Jacobian (default 10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxNumItersIC(ida_mem: Mem<Integrator>, maxnit: c_int) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(maxnit, "maxnit")?;
        ida.configure(|s| s.search.max_iterations = value)
    })
}

/// Limits the backtracks in one line search of `IDACalcIC` (default 100).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxBacksIC(ida_mem: Mem<Integrator>, maxbacks: c_int) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(maxbacks, "maxbacks")?;
        ida.configure(|s| s.search.max_backtracks = value)
    })
}

/// Has `IDACalcIC` take whole Newton steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetLineSearchOffIC(
    ida_mem: Mem<Integrator>,
    lsoff: sunbooleantype,
) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.search.uses_line_search = lsoff == 0))
}

/// Sets the shortest step that the line search of `IDACalcIC` tries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetStepToleranceIC(ida_mem: Mem<Integrator>, steptol: Real) -> c_int {
    ida_mem.call(|ida| {
        let value = Settings::positive(steptol, "steptol")?;
        ida.configure(|s| s.search.smallest_update = value)
    })
}

/// Gives difference-quotient products a residual function of their own; null undoes that.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacTimesResFn(
    ida_mem: Mem<Integrator>,
    jtimesResFn: IDAResFn,
) -> c_int {
    with_linear(ida_mem, |linear| linear.set_product_function(jtimesResFn.map(Function::Dae)))
}
