//! The options of adaptive steps. A value out of range restores the default.

use std::ffi::c_int;

use super::{ARKAccumError, ARKExpStabFn};
use crate::arkode::settings::DEFAULTS;
use crate::arkode::{Error, Integrator};
use crate::control::SUNAdaptController;
use crate::runtime::{Mem, Opaque, Real, Required, Text, require};
use crate::vector::N_Vector;

/// Lends a controller that proposes steps; NULL goes back to the I controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAdaptController(
    arkode_mem: Mem<Integrator>,
    controller: SUNAdaptController,
) -> c_int {
    arkode_mem.call(|ark| ark.set_controller(controller))
}

/// Uses the built-in controller of this name, such as "PI" or "H0321".
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAdaptControllerByName(
    arkode_mem: Mem<Integrator>,
    cname: Text,
) -> c_int {
    arkode_mem.call(|ark| ark.set_controller_by_name(&cname.get().required("cname")?))
}

/// Adds to the order that the controller is told.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAdaptivityAdjustment(
    arkode_mem: Mem<Integrator>,
    adjust: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.tune(|s| s.order_adjustment = adjust))
}

/// Sets the share of the largest stable step that may be taken (0.5).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetCFLFraction(
    arkode_mem: Mem<Integrator>,
    cfl_frac: Real,
) -> c_int {
    arkode_mem.call(|ark| ark.tune_factor(|s| &mut s.stability_fraction, cfl_frac, cfl_frac > 0.0))
}

/// Has the controller multiply errors by a factor of at least one.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetErrorBias(arkode_mem: Mem<Integrator>, bias: Real) -> c_int {
    arkode_mem.call(|ark| ark.set_error_bias(bias))
}

/// Sets the share of the controller's proposal that is taken.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetSafetyFactor(arkode_mem: Mem<Integrator>, safety: Real) -> c_int {
    arkode_mem.call(|ark| {
        require!(safety <= 1.0, "the safety factor {safety} is not at most 1");
        ark.tune_factor(|s| &mut s.safety, safety, safety > 0.0)
    })
}

/// Limits the factor by which a step grows.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxGrowth(arkode_mem: Mem<Integrator>, mx_growth: Real) -> c_int {
    arkode_mem.call(|ark| ark.tune_factor(|s| &mut s.max_growth, mx_growth, mx_growth > 1.0))
}

/// Limits the factor by which a step shrinks (0.1).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMinReduction(
    arkode_mem: Mem<Integrator>,
    eta_min: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.tune_factor(|s| &mut s.min_reduction, eta_min, 0.0 < eta_min && eta_min < 1.0)
    })
}

/// Leaves the step as it is when it would change by a factor between these.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetFixedStepBounds(
    arkode_mem: Mem<Integrator>,
    lb: Real,
    ub: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        require!(!lb.is_nan() && !ub.is_nan(), "a bound is NaN");
        ark.tune(|s| {
            s.dead_band = if lb <= 1.0 && ub >= 1.0 { (lb, ub) } else { DEFAULTS.dead_band }
        })
    })
}

/// Limits the factor by which the first step grows (10000).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxFirstGrowth(
    arkode_mem: Mem<Integrator>,
    etamx1: Real,
) -> c_int {
    arkode_mem.call(|ark| ark.tune_factor(|s| &mut s.max_first_growth, etamx1, etamx1 > 1.0))
}

/// Sets the largest factor for a step that keeps failing the error test (0.3).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxEFailGrowth(
    arkode_mem: Mem<Integrator>,
    etamxf: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.tune_factor(|s| &mut s.error_failure_factor, etamxf, 0.0 < etamxf && etamxf <= 1.0)
    })
}

/// Says after how many failures of the error test that factor applies (2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetSmallNumEFails(
    arkode_mem: Mem<Integrator>,
    small_nef: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.tune_count(|s| &mut s.few_error_failures, small_nef))
}

/// Sets the factor for a step whose implicit stage did not converge (0.25).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxCFailGrowth(
    arkode_mem: Mem<Integrator>,
    etacf: Real,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.tune_factor(|s| &mut s.solve_failure_factor, etacf, 0.0 < etacf && etacf <= 1.0)
    })
}

/// Sets a function that gives the largest stable step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetStabilityFn(
    arkode_mem: Mem<Integrator>,
    estab: ARKExpStabFn,
    estab_data: Opaque,
) -> c_int {
    arkode_mem.call(|ark| ark.tune(|s| s.stability = estab.map(|function| (function, estab_data))))
}

/// Limits the failures of the error test in one step (7).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxErrTestFails(
    arkode_mem: Mem<Integrator>,
    maxnef: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.tune_count(|s| &mut s.max_error_failures, maxnef))
}

/// Limits the failures of implicit solves in one step (10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxConvFails(
    arkode_mem: Mem<Integrator>,
    maxncf: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        if !ark.stepper.abilities().implicit {
            return Err(Error::Unsupported("implicit stages"));
        }
        ark.tune_count(|s| &mut s.max_solve_failures, maxncf)
    })
}

/// Keeps each component above 0 (2), not below (1), free (0), not above (-1) or below (-2).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetConstraints(
    arkode_mem: Mem<Integrator>,
    constraints: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| ark.set_constraints(constraints))
}

/// Limits the attempts in one step that break a constraint (10).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxNumConstrFails(
    arkode_mem: Mem<Integrator>,
    maxfails: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.tune_count(|s| &mut s.max_constraint_failures, maxfails))
}

/// Limits the warnings about steps too short to change the time (10); a negative number allows
/// none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxHnilWarns(
    arkode_mem: Mem<Integrator>,
    mxhnil: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.tune(|s| {
            s.max_stall_warnings = if mxhnil == 0 { DEFAULTS.max_stall_warnings } else { mxhnil }
        })
    })
}

/// Sets the first step; zero has it estimated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetInitStep(arkode_mem: Mem<Integrator>, hin: Real) -> c_int {
    arkode_mem.call(|ark| ark.set_first_step(hin))
}

/// Sets the shortest step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMinStep(arkode_mem: Mem<Integrator>, hmin: Real) -> c_int {
    arkode_mem.call(|ark| ark.set_step_bounds(hmin, ark.settings().max_step))
}

/// Sets the longest step; zero removes the limit.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxStep(arkode_mem: Mem<Integrator>, hmax: Real) -> c_int {
    arkode_mem.call(|ark| ark.set_step_bounds(ark.settings().min_step, hmax))
}

/// Starts to accumulate local errors in this way.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAccumulatedErrorType(
    arkode_mem: Mem<Integrator>,
    accum_type: ARKAccumError,
) -> c_int {
    arkode_mem.call(|ark| ark.set_accumulation(accum_type))
}

/// Accumulates errors anew from the current time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeResetAccumulatedError(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.reset_accumulated_error())
}
