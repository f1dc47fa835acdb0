//! Steppers: any integrator or exact solution, as a part of a larger method.
//!
//! ```c before
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

pub use crate::flow::{
    SUNFullRhsMode, SUNStepper, SUNStepper_, SUNStepperDestroyFn, SUNStepperEvolveFn,
    SUNStepperFullRhsFn, SUNStepperGetNumStepsFn, SUNStepperOneStepFn, SUNStepperReInitFn,
    SUNStepperResetCheckpointIndexFn, SUNStepperResetFn, SUNStepperSetForcingFn,
    SUNStepperSetStepDirectionFn, SUNStepperSetStopTimeFn,
};
use crate::matrix::SUNMatrix;
use crate::runtime::{
    Array, Fault, Object, Op, Opaque, Out, Owned, Real, SUNContext, SUNErrCode, attempt,
};
use crate::vector::N_Vector;

/// Writes the Jacobian of a right-hand side.
pub type SUNRhsJacFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: N_Vector,
        fy: N_Vector,
        Jac: SUNMatrix,
        user_data: Opaque,
        tmp1: N_Vector,
        tmp2: N_Vector,
        tmp3: N_Vector,
    ) -> c_int,
>;

/// Writes the product of that Jacobian and `v`.
pub type SUNRhsJacTimesFn = Option<
    extern "C-unwind" fn(
        v: N_Vector,
        Jv: N_Vector,
        t: Real,
        y: N_Vector,
        fy: N_Vector,
        user_data: Opaque,
        tmp: N_Vector,
    ) -> c_int,
>;

fn given<F: Copy>(operation: &Op<F>, name: &'static str) -> Result<F, Fault> {
    operation.get().ok_or(Fault::Unsupported(name))
}

/// Makes a stepper with no content and no operations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_Create(
    sunctx: SUNContext,
    stepper: Out<SUNStepper>,
) -> SUNErrCode {
    attempt(sunctx, || {
        let context = sunctx.ok_or(Fault::NullObject("context"))?;
        let result = stepper.required("stepper")?;
        result.set(Some(SUNStepper_::new(context, Opaque::NULL)?.release()))
    })
}

/// Destroys a stepper, and leaves NULL in its place.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_Destroy(stepper: Out<SUNStepper>) -> SUNErrCode {
    drop(stepper.take().map(Owned::adopt));
    0
}

/// Advances to `tout`, and gives the solution and the time reached.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_Evolve(
    stepper: SUNStepper,
    tout: Real,
    vret: N_Vector,
    tret: Out<Real>,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.evolve, "Evolve")?(stepper, tout, vret, tret)))
}

/// Takes one step towards `tout`, and gives the solution and the time reached.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_OneStep(
    stepper: SUNStepper,
    tout: Real,
    vret: N_Vector,
    tret: Out<Real>,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.one_step, "OneStep")?(stepper, tout, vret, tret)))
}

/// Writes the right-hand side at `(t, v)`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_FullRhs(
    stepper: SUNStepper,
    t: Real,
    v: N_Vector,
    f: N_Vector,
    mode: SUNFullRhsMode,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.full_rhs, "FullRhs")?(stepper, t, v, f, mode)))
}

/// Starts a new problem at `(t0, v0)`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_ReInit(
    stepper: SUNStepper,
    t0: Real,
    v0: N_Vector,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.reinit, "ReInit")?(stepper, t0, v0)))
}

/// Moves to `(tR, vR)`, and keeps the statistics.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_Reset(
    stepper: SUNStepper,
    tR: Real,
    vR: N_Vector,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.reset, "Reset")?(stepper, tR, vR)))
}

/// Sets the number of the next checkpoint.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_ResetCheckpointIndex(
    stepper: SUNStepper,
    ckptIdxR: c_long,
) -> SUNErrCode {
    stepper.call(|it| {
        Ok(given(&it.ops.reset_checkpoint_index, "ResetCheckpointIndex")?(stepper, ckptIdxR))
    })
}

/// Sets a time that must not be passed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetStopTime(stepper: SUNStepper, tstop: Real) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.set_stop_time, "SetStopTime")?(stepper, tstop)))
}

/// Sets the direction of time by a sign.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetStepDirection(
    stepper: SUNStepper,
    stepdir: Real,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.set_direction, "SetStepDirection")?(stepper, stepdir)))
}

/// Adds a polynomial in `(t - tshift) / tscale` to the right-hand side.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetForcing(
    stepper: SUNStepper,
    tshift: Real,
    tscale: Real,
    forcing: Array<N_Vector>,
    nforcing: c_int,
) -> SUNErrCode {
    stepper.call(|it| {
        Ok(given(&it.ops.set_forcing, "SetForcing")?(stepper, tshift, tscale, forcing, nforcing))
    })
}

/// The number of steps so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_GetNumSteps(
    stepper: SUNStepper,
    nst: Out<c_long>,
) -> SUNErrCode {
    stepper.call(|it| Ok(given(&it.ops.steps, "GetNumSteps")?(stepper, nst)))
}

/// Attaches the stepper's own data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetContent(stepper: SUNStepper, content: Opaque) -> SUNErrCode {
    stepper.call(|it| {
        it.content.set(content);
        Ok(())
    })
}

/// The stepper's own data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_GetContent(
    stepper: SUNStepper,
    content: Out<Opaque>,
) -> SUNErrCode {
    stepper.call(|it| content.set(it.content.get()))
}

/// Records what the integrator behind the stepper returned.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetLastFlag(
    stepper: SUNStepper,
    last_flag: c_int,
) -> SUNErrCode {
    stepper.call(|it| {
        it.last_flag.set(last_flag);
        Ok(())
    })
}

/// What the integrator behind the stepper last returned.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_GetLastFlag(
    stepper: SUNStepper,
    last_flag: Out<c_int>,
) -> SUNErrCode {
    stepper.call(|it| last_flag.set(it.last_flag.get()))
}

/// Provides `SUNStepper_Evolve`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetEvolveFn(
    stepper: SUNStepper,
    function: SUNStepperEvolveFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.evolve.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_OneStep`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetOneStepFn(
    stepper: SUNStepper,
    function: SUNStepperOneStepFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.one_step.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_FullRhs`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetFullRhsFn(
    stepper: SUNStepper,
    function: SUNStepperFullRhsFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.full_rhs.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_ReInit`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetReInitFn(
    stepper: SUNStepper,
    function: SUNStepperReInitFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.reinit.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_Reset`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetResetFn(
    stepper: SUNStepper,
    function: SUNStepperResetFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.reset.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_ResetCheckpointIndex`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetResetCheckpointIndexFn(
    stepper: SUNStepper,
    function: SUNStepperResetCheckpointIndexFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.reset_checkpoint_index.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_SetStopTime`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetStopTimeFn(
    stepper: SUNStepper,
    function: SUNStepperSetStopTimeFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.set_stop_time.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_SetStepDirection`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetStepDirectionFn(
    stepper: SUNStepper,
    function: SUNStepperSetStepDirectionFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.set_direction.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_SetForcing`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetForcingFn(
    stepper: SUNStepper,
    function: SUNStepperSetForcingFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.set_forcing.set(function);
        Ok(())
    })
}

/// Provides `SUNStepper_GetNumSteps`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetGetNumStepsFn(
    stepper: SUNStepper,
    function: SUNStepperGetNumStepsFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.steps.set(function);
        Ok(())
    })
}

/// Provides a function that frees the content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNStepper_SetDestroyFn(
    stepper: SUNStepper,
    function: SUNStepperDestroyFn,
) -> SUNErrCode {
    stepper.call(|it| {
        it.ops.destroy.set(function);
        Ok(())
    })
}
