//! The options that every stepper has.

use std::ffi::{c_int, c_long};

use super::{
    ARK_INTERP_HERMITE, ARK_INTERP_LAGRANGE, ARK_INTERP_NONE, ARKEwtFn, ARKPostProcessFn, ARKRootFn,
};
use crate::adjoint::checkpoints::SUNAdjointCheckpointScheme;
use crate::arkode::settings::{DEFAULTS, Postprocessing};
use crate::arkode::{Integrator, Interpolant};
use crate::runtime::{Array, Mem, Opaque, Real, Required, invalid, sunbooleantype, suncountertype};
use crate::vector::N_Vector;

/// Restores the default options, but keeps the problem, its user data and its roots.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetDefaults(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.set_defaults())
}

/// Asks for the default method of an order.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetOrder(arkode_mem: Mem<Integrator>, ord: c_int) -> c_int {
    arkode_mem.call(|ark| ark.stepper.set_order(ark, ord))
}

/// Sets a relative tolerance, and one absolute tolerance for all components.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSStolerances(
    arkode_mem: Mem<Integrator>,
    reltol: Real,
    abstol: Real,
) -> c_int {
    arkode_mem.call(|ark| ark.set_scalar_tolerances(reltol, abstol))
}

/// Sets a relative tolerance, and an absolute tolerance for each component.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSVtolerances(
    arkode_mem: Mem<Integrator>,
    reltol: Real,
    abstol: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| ark.set_vector_tolerances(reltol, abstol.required("abstol")?))
}

/// Lets a function give the error weights.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeWFtolerances(arkode_mem: Mem<Integrator>, efun: ARKEwtFn) -> c_int {
    arkode_mem.call(|ark| ark.set_weight_function(efun.required("efun")?))
}

/// Watches `nrtfn` functions for changes of sign; zero stops watching.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeRootInit(
    arkode_mem: Mem<Integrator>,
    nrtfn: c_int,
    g: ARKRootFn,
) -> c_int {
    arkode_mem.call(|ark| ark.set_root_functions(nrtfn, g))
}

/// Says which crossings count for each function: rising (1), falling (-1) or both (0).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetRootDirection(
    arkode_mem: Mem<Integrator>,
    rootdir: Array<c_int>,
) -> c_int {
    arkode_mem.call(|ark| ark.set_root_directions(rootdir))
}

/// Silences the warning about root functions that stay at zero.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNoInactiveRootWarn(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.silence_inactive_roots())
}

/// Chooses Hermite, Lagrange or no dense output, before the first step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetInterpolantType(
    arkode_mem: Mem<Integrator>,
    itype: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.set_interpolant(match itype {
            ARK_INTERP_NONE => Interpolant::None,
            ARK_INTERP_HERMITE => Interpolant::Hermite,
            ARK_INTERP_LAGRANGE => Interpolant::Lagrange,
            _ => return Err(invalid!("{itype} is no type of interpolant").into()),
        })
    })
}

/// Limits the degree of dense output, before the first step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetInterpolantDegree(
    arkode_mem: Mem<Integrator>,
    degree: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.set_interpolant_degree(degree))
}

/// Limits the steps in one call to evolve: zero means 500, and a negative number no limit.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxNumSteps(
    arkode_mem: Mem<Integrator>,
    mxsteps: c_long,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.configure(|s| s.max_steps = if mxsteps == 0 { DEFAULTS.max_steps } else { mxsteps });
        Ok(())
    })
}

/// Sets a time that no step passes. It is cleared when reached.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetStopTime(arkode_mem: Mem<Integrator>, tstop: Real) -> c_int {
    arkode_mem.call(|ark| ark.set_stop_time(tstop))
}

/// Says whether the solution at a stop time is interpolated, or copied from the step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetInterpolateStopTime(
    arkode_mem: Mem<Integrator>,
    interp: sunbooleantype,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.configure(|s| s.interpolate_stop_time = interp != 0);
        Ok(())
    })
}

/// Removes the stop time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeClearStopTime(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| {
        ark.clear_stop_time();
        Ok(())
    })
}

/// Takes steps of this size without testing their error; zero goes back to adaptive steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetFixedStep(arkode_mem: Mem<Integrator>, hfixed: Real) -> c_int {
    arkode_mem.call(|ark| ark.set_fixed_step(hfixed))
}

/// Steps in the direction of this number's sign. Call it before evolving or after a reset.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetStepDirection(
    arkode_mem: Mem<Integrator>,
    stepdir: Real,
) -> c_int {
    arkode_mem.call(|ark| ark.set_direction(stepdir))
}

/// Sets the pointer that callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetUserData(
    arkode_mem: Mem<Integrator>,
    user_data: Opaque,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.set_user_data(user_data);
        Ok(())
    })
}

/// Sets a function that sees each accepted step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetPostprocessStepFn(
    arkode_mem: Mem<Integrator>,
    process_step: ARKPostProcessFn,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.postprocessing.update(|old| Postprocessing { step: process_step, ..old });
        Ok(())
    })
}

/// Sets a function that sees each stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetPostprocessStageFn(
    arkode_mem: Mem<Integrator>,
    process_stage: ARKPostProcessFn,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.postprocessing.update(|old| Postprocessing { stage: process_stage, ..old });
        Ok(())
    })
}

/// Carries rounding errors from step to step, in the time and in SPRKStep's solution.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetUseCompensatedSums(
    arkode_mem: Mem<Integrator>,
    onoff: sunbooleantype,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.configure(|s| s.compensated_sums = onoff != 0);
        Ok(())
    })
}

/// Records each accepted step, and offers its stages to this scheme, for a discrete adjoint.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAdjointCheckpointScheme(
    arkode_mem: Mem<Integrator>,
    checkpoint_scheme: SUNAdjointCheckpointScheme,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.set_checkpoint_scheme(checkpoint_scheme);
        Ok(())
    })
}

/// Sets the number that the scheme knows the next step by.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAdjointCheckpointIndex(
    arkode_mem: Mem<Integrator>,
    step_index: suncountertype,
) -> c_int {
    arkode_mem.call(|ark| ark.set_checkpoint_index(step_index))
}
