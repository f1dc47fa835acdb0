//! The integrator of the fast part.

use std::ffi::c_int;

use crate::arkode::mri::adapters;
use crate::arkode::mri::inner::{
    EvolveFn, FullRhsFn, GetErrorFn, InnerStepper, MRIStepInnerStepper, ResetErrorFn, ResetFn,
    SetToleranceFn,
};
use crate::arkode::{Error, Result};
use crate::flow::SUNStepper;
use crate::runtime::{Array, Opaque, Out, Owned, Real, Required, SUNContext, attempt_as};
use crate::vector::N_Vector;

/// Advances `y` from `t0` to `tout`. A positive return asks for a shorter slow step.
pub type MRIStepInnerEvolveFn = Option<EvolveFn>;
/// Writes the fast right-hand side, without the forcing.
pub type MRIStepInnerFullRhsFn = Option<FullRhsFn>;
/// Makes `(t, y)` the state to go on from.
pub type MRIStepInnerResetFn = Option<ResetFn>;
/// Gives the relative error that has accumulated.
pub type MRIStepInnerGetAccumulatedError = Option<GetErrorFn>;
/// Sets that error to zero.
pub type MRIStepInnerResetAccumulatedError = Option<ResetErrorFn>;
/// Sets the relative tolerance.
pub type MRIStepInnerSetRTol = Option<SetToleranceFn>;

/// The body of an export whose first argument is the stepper.
#[track_caller]
fn call(stepper: MRIStepInnerStepper, work: impl FnOnce(&InnerStepper) -> Result<()>) -> c_int {
    attempt_as(stepper.map(|inner| inner.context), || {
        work(stepper.required("the inner stepper")?.object())
    })
}

/// Changes the stepper in a way that cannot fail.
#[track_caller]
fn edit(stepper: MRIStepInnerStepper, change: impl FnOnce(&InnerStepper)) -> c_int {
    call(stepper, |inner| {
        change(inner);
        Ok(())
    })
}

/// Makes an inner stepper without content or functions.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_Create(
    sunctx: SUNContext,
    stepper: Out<MRIStepInnerStepper>,
) -> c_int {
    attempt_as::<Error, _, _>(sunctx, || {
        Ok(InnerStepper::new(Opaque::NULL, sunctx.required("sunctx")?).give(stepper)?)
    })
}

/// Makes an inner stepper from a `SUNStepper` that can evolve, reset, stop and be forced.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_CreateFromSUNStepper(
    sunstepper: SUNStepper,
    stepper: Out<MRIStepInnerStepper>,
) -> c_int {
    attempt_as::<Error, _, _>(sunstepper.map(|flow| flow.context), || {
        Ok(adapters::from_flow(sunstepper.required("sunstepper")?).give(stepper)?)
    })
}

/// Frees the stepper but not its content, and sets the pointer to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_Free(stepper: Out<MRIStepInnerStepper>) -> c_int {
    drop(stepper.take().map(Owned::adopt));
    0
}

/// Stores a pointer for the stepper's functions.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetContent(
    stepper: MRIStepInnerStepper,
    content: Opaque,
) -> c_int {
    edit(stepper, |inner| inner.content.set(content))
}

/// Gives that pointer.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_GetContent(
    stepper: MRIStepInnerStepper,
    content: Out<Opaque>,
) -> c_int {
    call(stepper, |inner| Ok(content.set(inner.content.get())?))
}

/// Sets the one function that is required.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetEvolveFn(
    stepper: MRIStepInnerStepper,
    r#fn: MRIStepInnerEvolveFn,
) -> c_int {
    edit(stepper, |inner| inner.ops.evolve.set(r#fn))
}

/// Sets the right-hand side, which Hermite interpolation needs.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetFullRhsFn(
    stepper: MRIStepInnerStepper,
    r#fn: MRIStepInnerFullRhsFn,
) -> c_int {
    edit(stepper, |inner| inner.ops.full_rhs.set(r#fn))
}

/// Sets the reset, which a stepper that keeps its own state needs.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetResetFn(
    stepper: MRIStepInnerStepper,
    r#fn: MRIStepInnerResetFn,
) -> c_int {
    edit(stepper, |inner| inner.ops.reset.set(r#fn))
}

/// Sets the first of three functions that step-and-tolerance control needs.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetAccumulatedErrorGetFn(
    stepper: MRIStepInnerStepper,
    r#fn: MRIStepInnerGetAccumulatedError,
) -> c_int {
    edit(stepper, |inner| inner.ops.get_error.set(r#fn))
}

/// Sets the second.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetAccumulatedErrorResetFn(
    stepper: MRIStepInnerStepper,
    r#fn: MRIStepInnerResetAccumulatedError,
) -> c_int {
    edit(stepper, |inner| inner.ops.reset_error.set(r#fn))
}

/// Sets the third.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_SetRTolFn(
    stepper: MRIStepInnerStepper,
    r#fn: MRIStepInnerSetRTol,
) -> c_int {
    edit(stepper, |inner| inner.ops.set_tolerance.set(r#fn))
}

/// Adds the forcing at time `t` to `f`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_AddForcing(
    stepper: MRIStepInnerStepper,
    t: Real,
    f: N_Vector,
) -> c_int {
    call(stepper, |inner| inner.add_forcing(t, f.required("f")?))
}

/// Gives the forcing, which is the sum of `forcing[k] * pow((t - tshift) / tscale, k)`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepInnerStepper_GetForcingData(
    stepper: MRIStepInnerStepper,
    tshift: Out<Real>,
    tscale: Out<Real>,
    forcing: Out<Array<N_Vector>>,
    nforcing: Out<c_int>,
) -> c_int {
    call(stepper, |inner| {
        let ((shift, scale), coefficients) = (inner.interval(), inner.coefficients());
        let vectors = &coefficients.vectors;
        tshift.set(shift)?;
        tscale.set(scale)?;
        forcing.set(if vectors.is_empty() { Array::NULL } else { Array::of_vectors(vectors) })?;
        Ok(nforcing.set(vectors.len() as c_int)?)
    })
}
