//! The options. Where a setter has no error for it, a value out of range stands for the default.

use std::ffi::{c_int, c_long};

use super::solver::{CVMonitorFn, CVRhsFn};
use crate::capi::cvode::cvode_ls::with_linear;
use crate::cvode::settings::shrinks;
use crate::cvode::{Cvode, Equation};
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Array, Mem, Opaque, Real, Required, sunbooleantype};
use crate::solving::linear::Function;
use crate::vector::N_Vector;

/// Sets the signs that the components must keep; NULL removes them.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetConstraints(
    cvode_mem: Mem<Cvode>,
    constraints: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.set_constraints(constraints))
}

/// Sets the relative change in gamma that calls for a linear setup.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetDeltaGammaMaxLSetup(
    cvode_mem: Mem<Cvode>,
    dgmax_lsetup: Real,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.max_gamma_drift, dgmax_lsetup, dgmax_lsetup >= 0.0)
    })
}

/// Sets the first step size; 0 has it estimated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetInitStep(cvode_mem: Mem<Cvode>, hin: Real) -> c_int {
    cvode_mem.call(|cv| cv.set_first_step(hin))
}

/// Sets the most steps between linear setups.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetLSetupFrequency(cvode_mem: Mem<Cvode>, msbp: c_long) -> c_int {
    cvode_mem.call(|cv| cv.set_setup_interval(msbp))
}

/// Sets the most failed nonlinear solves in one step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxConvFails(cvode_mem: Mem<Cvode>, maxncf: c_int) -> c_int {
    cvode_mem
        .call(|cv| cv.set_or_default(|settings| &settings.max_solve_failures, maxncf, maxncf > 0))
}

/// Sets the most failed error tests in one step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxErrTestFails(cvode_mem: Mem<Cvode>, maxnef: c_int) -> c_int {
    cvode_mem
        .call(|cv| cv.set_or_default(|settings| &settings.max_error_failures, maxnef, maxnef > 0))
}

/// Sets how often to warn of steps too short to change t.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxHnilWarns(cvode_mem: Mem<Cvode>, mxhnil: c_int) -> c_int {
    cvode_mem.call(|cv| {
        cv.settings.max_stall_warnings.set(mxhnil);
        Ok(())
    })
}

/// Sets the most iterations of one nonlinear solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxNonlinIters(cvode_mem: Mem<Cvode>, maxcor: c_int) -> c_int {
    cvode_mem.call(|cv| cv.set_max_iterations(maxcor))
}

/// Sets the most steps in one call: 0 for 500, and negative for no limit.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxNumSteps(cvode_mem: Mem<Cvode>, mxsteps: c_long) -> c_int {
    cvode_mem.call(|cv| cv.set_or_default(|settings| &settings.max_steps, mxsteps, mxsteps != 0))
}

/// Sets the highest order.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxOrd(cvode_mem: Mem<Cvode>, maxord: c_int) -> c_int {
    cvode_mem.call(|cv| cv.set_max_order(maxord))
}

/// Sets the largest step size; 0 for none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxStep(cvode_mem: Mem<Cvode>, hmax: Real) -> c_int {
    cvode_mem.call(|cv| cv.set_max_step(hmax))
}

/// Sets the smallest step size.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMinStep(cvode_mem: Mem<Cvode>, hmin: Real) -> c_int {
    cvode_mem.call(|cv| cv.set_min_step(hmin))
}

/// Sets the function that is called between steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMonitorFn(cvode_mem: Mem<Cvode>, function: CVMonitorFn) -> c_int {
    cvode_mem.call(|cv| {
        cv.monitor.set(function);
        Ok(())
    })
}

/// Sets the steps between calls of the monitor; 0 for never.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMonitorFrequency(cvode_mem: Mem<Cvode>, nst: c_long) -> c_int {
    cvode_mem.call(|cv| cv.set_monitor_interval(nst))
}

/// Sets the right-hand side of the nonlinear iteration; NULL for the problem's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNlsRhsFn(cvode_mem: Mem<Cvode>, f: CVRhsFn) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_iteration_rhs(f);
        Ok(())
    })
}

/// Sets the nonlinear iteration's share of the error tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNonlinConvCoef(cvode_mem: Mem<Cvode>, nlscoef: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.convergence_share, nlscoef, nlscoef > 0.0)
    })
}

/// Attaches a nonlinear solver, which stays the caller's to free.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNonlinearSolver(
    cvode_mem: Mem<Cvode>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    cvode_mem.call(|cv| cv.set_nonlinear_solver(Equation::State, NLS.required("NLS")?))
}

/// Lowers the order of a BDF where stability limits the step size.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetStabLimDet(
    cvode_mem: Mem<Cvode>,
    stldet: sunbooleantype,
) -> c_int {
    cvode_mem.call(|cv| cv.set_stability_detection(stldet != 0))
}

/// Sets a time that no step may pass.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetStopTime(cvode_mem: Mem<Cvode>, tstop: Real) -> c_int {
    cvode_mem.call(|cv| cv.set_stop_time(tstop))
}

/// Chooses whether the output at a stop time is interpolated or copied.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetInterpolateStopTime(
    cvode_mem: Mem<Cvode>,
    interp: sunbooleantype,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.interpolates_stop.set(interp != 0);
        Ok(())
    })
}

/// Removes the stop time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeClearStopTime(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.stop_time.clear();
        Ok(())
    })
}

/// Sets the pointer that callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetUserData(cvode_mem: Mem<Cvode>, user_data: Opaque) -> c_int {
    cvode_mem.call(|cv| {
        cv.user_data.set(user_data);
        Ok(())
    })
}

/// Sets the step ratios between which the step size stays as it is.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaFixedStepBounds(
    cvode_mem: Mem<Cvode>,
    eta_min_fx: Real,
    eta_max_fx: Real,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.settings.factors.keep_between(eta_min_fx, eta_max_fx);
        Ok(())
    })
}

/// Sets the largest step ratio after the first step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaMaxFirstStep(cvode_mem: Mem<Cvode>, eta_max_fs: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(
            |settings| &settings.factors.max_after_first_step,
            eta_max_fs,
            eta_max_fs > 1.0,
        )
    })
}

/// Sets the largest step ratio after an early step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaMaxEarlyStep(cvode_mem: Mem<Cvode>, eta_max_es: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.factors.max_early, eta_max_es, eta_max_es > 1.0)
    })
}

/// Sets how many steps count as early.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNumStepsEtaMaxEarlyStep(
    cvode_mem: Mem<Cvode>,
    small_nst: c_long,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.factors.early_steps, small_nst, small_nst >= 0)
    })
}

/// Sets the largest step ratio after later steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaMax(cvode_mem: Mem<Cvode>, eta_max_gs: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.factors.max, eta_max_gs, eta_max_gs > 1.0)
    })
}

/// Sets the smallest step ratio after an accepted step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaMin(cvode_mem: Mem<Cvode>, eta_min: Real) -> c_int {
    cvode_mem
        .call(|cv| cv.set_or_default(|settings| &settings.factors.min, eta_min, shrinks(eta_min)))
}

/// Sets the smallest step ratio after a failed error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaMinErrFail(cvode_mem: Mem<Cvode>, eta_min_ef: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(
            |settings| &settings.factors.min_after_error,
            eta_min_ef,
            shrinks(eta_min_ef),
        )
    })
}

/// Sets the largest step ratio after repeated failed error tests.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaMaxErrFail(cvode_mem: Mem<Cvode>, eta_max_ef: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(
            |settings| &settings.factors.max_after_errors,
            eta_max_ef,
            shrinks(eta_max_ef),
        )
    })
}

/// Sets how many failed error tests count as repeated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNumFailsEtaMaxErrFail(
    cvode_mem: Mem<Cvode>,
    small_nef: c_int,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.factors.repeated_errors, small_nef, small_nef >= 0)
    })
}

/// Sets the step ratio after a failed nonlinear solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEtaConvFail(cvode_mem: Mem<Cvode>, eta_cf: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.set_or_default(|settings| &settings.factors.after_failed_solve, eta_cf, shrinks(eta_cf))
    })
}

/// Sets the sign of the crossings that count for each event function; 0 for both.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetRootDirection(
    cvode_mem: Mem<Cvode>,
    rootdir: Array<c_int>,
) -> c_int {
    cvode_mem.call(|cv| Ok(cv.roots.set_directions(rootdir.slice(cv.roots.count())?)?))
}

/// Silences the warning of event functions that stay at 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNoInactiveRootWarn(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.roots.hides_inactive_warning.set(true);
        Ok(())
    })
}

/// Sets the function that is differenced for Jacobian products; NULL for the problem's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimesRhsFn(
    cvode_mem: Mem<Cvode>,
    jtimesRhsFn: CVRhsFn,
) -> c_int {
    with_linear(cvode_mem, |linear| linear.set_product_function(jtimesRhsFn.map(Function::Ode)))
}
