//! What an integrator reports.

use std::ffi::{c_int, c_long};

use crate::arkode::Integrator;
use crate::arkode::codes::{ARK_SUCCESS, ARK_WARNING};
use crate::runtime::{Array, File, Mem, Opaque, Out, Real, Required, SUNOutputFormat};
use crate::vector::N_Vector;

/// Counts the calls of one part of the right-hand side, or of all for a negative index.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumRhsEvals(
    arkode_mem: Mem<Integrator>,
    partition_index: c_int,
    num_rhs_evals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(num_rhs_evals.set(ark.rhs_evaluations(partition_index)?)?))
}

/// Counts the accepted steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumSteps(
    arkode_mem: Mem<Integrator>,
    nsteps: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nsteps.set(ark.counters.steps.get())?))
}

/// Counts the attempted steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumStepAttempts(
    arkode_mem: Mem<Integrator>,
    step_attempts: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(step_attempts.set(ark.counters.attempts.get())?))
}

/// Counts the step sizes that stability decided.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumExpSteps(
    arkode_mem: Mem<Integrator>,
    expsteps: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(expsteps.set(ark.counters.stability_limited.get())?))
}

/// Counts the step sizes that accuracy decided.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumAccSteps(
    arkode_mem: Mem<Integrator>,
    accsteps: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(accsteps.set(ark.counters.accuracy_limited.get())?))
}

/// Counts the attempts that failed the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumErrTestFails(
    arkode_mem: Mem<Integrator>,
    netfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(netfails.set(ark.counters.error_test_failures.get())?))
}

/// Counts the attempts that broke a constraint.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumConstrFails(
    arkode_mem: Mem<Integrator>,
    nconstrfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nconstrfails.set(ark.counters.constraint_failures.get())?))
}

/// Counts the attempts in which an implicit solve failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumStepSolveFails(
    arkode_mem: Mem<Integrator>,
    nncfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nncfails.set(ark.counters.solve_failures.get())?))
}

/// Counts the calls of the root function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumGEvals(
    arkode_mem: Mem<Integrator>,
    ngevals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(ngevals.set(ark.root_evaluations()?)?))
}

/// Tells which functions crossed zero at the last root: rising (1) or falling (-1).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetRootInfo(
    arkode_mem: Mem<Integrator>,
    rootsfound: Array<c_int>,
) -> c_int {
    arkode_mem.call(|ark| ark.report_roots(rootsfound))
}

/// Gives the first step that was attempted.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetActualInitStep(
    arkode_mem: Mem<Integrator>,
    hinused: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| Ok(hinused.set(ark.h_first.get())?))
}

/// Gives the last accepted step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetLastStep(arkode_mem: Mem<Integrator>, hlast: Out<Real>) -> c_int {
    arkode_mem.call(|ark| Ok(hlast.set(ark.h_last.get())?))
}

/// Gives the step under way, or the next.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetCurrentStep(
    arkode_mem: Mem<Integrator>,
    hcur: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| Ok(hcur.set(ark.h_reported.get())?))
}

/// Gives a number with the sign of the steps, or zero while that is open.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetStepDirection(
    arkode_mem: Mem<Integrator>,
    stepdir: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| Ok(stepdir.set(ark.direction())?))
}

/// Gives the time of the stage under way, or of the last step's end.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetCurrentTime(
    arkode_mem: Mem<Integrator>,
    tcur: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| Ok(tcur.set(ark.t_stage.get())?))
}

/// Lends the stage under way, or the last step's solution, until stepping goes on.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetCurrentState(
    arkode_mem: Mem<Integrator>,
    state: Out<N_Vector>,
) -> c_int {
    arkode_mem.call(|ark| Ok(state.set(Some(ark.current_state()))?))
}

/// Gives the number of steps, the first, last and next step, and the time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetStepStats(
    arkode_mem: Mem<Integrator>,
    nsteps: Out<c_long>,
    hinused: Out<Real>,
    hlast: Out<Real>,
    hcur: Out<Real>,
    tcur: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| {
        nsteps.set(ark.counters.steps.get())?;
        hinused.set(ark.h_first.get())?;
        hlast.set(ark.h_last.get())?;
        hcur.set(ark.h_reported.get())?;
        Ok(tcur.set(ark.t_stage.get())?)
    })
}

/// Copies the error weights of the step under way, or of the last.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetErrWeights(
    arkode_mem: Mem<Integrator>,
    eweight: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| ark.report_weights(ark.like_y(eweight.required("eweight")?, "eweight")?))
}

/// Writes the last step's estimate of its local error.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetEstLocalErrors(
    arkode_mem: Mem<Integrator>,
    ele: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| ark.stepper.local_errors(ark, ark.like_y(ele.required("ele")?, "ele")?))
}

/// Gives the accumulated relative error, or returns `ARK_WARNING` if none is accumulated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetAccumulatedError(
    arkode_mem: Mem<Integrator>,
    accum_error: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| {
        let Some(error) = ark.accumulated_error()? else { return Ok(ARK_WARNING) };
        accum_error.set(error)?;
        Ok(ARK_SUCCESS)
    })
}

/// Gives the factor by which tolerances that are below rounding should grow.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetTolScaleFactor(
    arkode_mem: Mem<Integrator>,
    tolsfac: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| Ok(tolsfac.set(ark.tolerance_scale.get())?))
}

/// Gives the pointer that callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetUserData(
    arkode_mem: Mem<Integrator>,
    user_data: Out<Opaque>,
) -> c_int {
    arkode_mem.call(|ark| Ok(user_data.set(ark.user_data.get())?))
}

/// Counts the reals and integers in the integrator's vectors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetWorkSpace(
    arkode_mem: Mem<Integrator>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        let (reals, integers) = ark.storage();
        lenrw.set(reals)?;
        Ok(leniw.set(integers)?)
    })
}

/// Prints every counter, as a table or as CSV.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodePrintAllStats(
    arkode_mem: Mem<Integrator>,
    outfile: File,
    fmt: SUNOutputFormat,
) -> c_int {
    arkode_mem.call(|ark| ark.print_statistics(outfile.required()?, fmt))
}

/// Prints the options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeWriteParameters(arkode_mem: Mem<Integrator>, fp: File) -> c_int {
    arkode_mem.call(|ark| ark.write_parameters(fp.required()?))
}
