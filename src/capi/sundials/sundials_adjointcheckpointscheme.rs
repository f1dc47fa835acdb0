//! Checkpoint schemes, which keep stages of a forward run for its discrete adjoint.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! #include <sundials/sundials_types.h>
//! ```

use crate::adjoint::checkpoints::Place;
use crate::adjoint::checkpoints::Store;
pub use crate::adjoint::checkpoints::{
    SUNAdjointCheckpointScheme, SUNAdjointCheckpointScheme_, SUNAdjointCheckpointSchemeDestroyFn,
    SUNAdjointCheckpointSchemeEnableDenseFn, SUNAdjointCheckpointSchemeInsertVectorFn,
    SUNAdjointCheckpointSchemeLoadVectorFn, SUNAdjointCheckpointSchemeNeedsSavingFn,
};
use crate::runtime::codes::{SUN_ERR_CHECKPOINT_NOT_FOUND, SUN_SUCCESS};
use crate::runtime::{
    Fault, Object, Opaque, Out, Owned, Real, Required, SUNContext, SUNErrCode, attempt,
    sunbooleantype, suncountertype,
};
use crate::vector::{N_Vector, Vector};

/// The body of a constructor.
pub(crate) fn give(
    sunctx: SUNContext,
    out: Out<SUNAdjointCheckpointScheme>,
    store: impl FnOnce() -> Result<Option<Box<dyn Store>>, Fault>,
) -> Result<(), Fault> {
    out.set(None)?;
    let context = sunctx.ok_or(Fault::NullObject("context"))?;
    out.set(Some(Owned::new(SUNAdjointCheckpointScheme_::new(context, store()?))?.release()))
}

/// The body of a load. A missing checkpoint is an answer, so it is not reported as an error.
pub(crate) fn load_into(
    yout: Out<N_Vector>,
    tout: Out<Real>,
    load: impl FnOnce(Vector) -> Result<Option<Real>, Fault>,
) -> Result<SUNErrCode, Fault> {
    let (y, tout) = (yout.get().flatten().required("yout")?, tout.required("tout")?);
    let Some(t) = load(y)? else { return Ok(SUN_ERR_CHECKPOINT_NOT_FOUND) };
    tout.set(t).map(|()| SUN_SUCCESS)
}

/// Makes a scheme without functions, for a user to complete.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_NewEmpty(
    sunctx: SUNContext,
    check_scheme_ptr: Out<SUNAdjointCheckpointScheme>,
) -> SUNErrCode {
    attempt(sunctx, || give(sunctx, check_scheme_ptr, || Ok(None)))
}

/// Calls the scheme's destroy function, then frees the scheme unless that set the pointer to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_Destroy(
    check_scheme_ptr: Out<SUNAdjointCheckpointScheme>,
) -> SUNErrCode {
    let Some(scheme) = check_scheme_ptr.get().flatten() else { return SUN_SUCCESS };
    attempt(Some(scheme.context), || {
        let code =
            scheme.ops.destroy.take().map_or(SUN_SUCCESS, |destroy| destroy(check_scheme_ptr));
        drop(check_scheme_ptr.take().map(Owned::adopt));
        Ok(code)
    })
}

/// Sets the function that says whether a stage is to be kept.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_SetNeedsSavingFn(
    check_scheme: SUNAdjointCheckpointScheme,
    function: SUNAdjointCheckpointSchemeNeedsSavingFn,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.ops.needs_saving.set(function);
        Ok(())
    })
}

/// Sets the function that keeps a stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_SetInsertVectorFn(
    check_scheme: SUNAdjointCheckpointScheme,
    function: SUNAdjointCheckpointSchemeInsertVectorFn,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.ops.insert.set(function);
        Ok(())
    })
}

/// Sets the function that gives a stage back.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_SetLoadVectorFn(
    check_scheme: SUNAdjointCheckpointScheme,
    function: SUNAdjointCheckpointSchemeLoadVectorFn,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.ops.load.set(function);
        Ok(())
    })
}

/// Sets the function that frees the content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_SetDestroyFn(
    check_scheme: SUNAdjointCheckpointScheme,
    function: SUNAdjointCheckpointSchemeDestroyFn,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.ops.destroy.set(function);
        Ok(())
    })
}

/// Sets the function that is told when steps are being repeated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_SetEnableDenseFn(
    check_scheme: SUNAdjointCheckpointScheme,
    function: SUNAdjointCheckpointSchemeEnableDenseFn,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.ops.enable_dense.set(function);
        Ok(())
    })
}

/// Attaches the user's data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_SetContent(
    check_scheme: SUNAdjointCheckpointScheme,
    content: Opaque,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.content.set(content);
        Ok(())
    })
}

/// Gives the user's data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_GetContent(
    check_scheme: SUNAdjointCheckpointScheme,
    content: Out<Opaque>,
) -> SUNErrCode {
    check_scheme.call(|scheme| content.set(scheme.content.get()))
}

/// Says whether a stage is to be kept.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_NeedsSaving(
    check_scheme: SUNAdjointCheckpointScheme,
    step_num: suncountertype,
    stage_num: suncountertype,
    t: Real,
    yes_or_no: Out<sunbooleantype>,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        yes_or_no.set(scheme.wants(Place { step: step_num, stage: stage_num }, t)?.into())
    })
}

/// Keeps a copy of a stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_InsertVector(
    check_scheme: SUNAdjointCheckpointScheme,
    step_num: suncountertype,
    stage_num: suncountertype,
    t: Real,
    state: N_Vector,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.insert(Place { step: step_num, stage: stage_num }, t, state.required("state")?)
    })
}

/// Copies a stage into `*out`, or returns `SUN_ERR_CHECKPOINT_NOT_FOUND`. Unless `peek` is set, the
/// stage may then be dropped.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_LoadVector(
    check_scheme: SUNAdjointCheckpointScheme,
    step_num: suncountertype,
    stage_num: suncountertype,
    peek: sunbooleantype,
    out: Out<N_Vector>,
    tout: Out<Real>,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        load_into(out, tout, |y| {
            scheme.load(Place { step: step_num, stage: stage_num }, peek != 0, y)
        })
    })
}

/// Has every step kept, or goes back to the scheme's own choice.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_EnableDense(
    check_scheme: SUNAdjointCheckpointScheme,
    on_or_off: sunbooleantype,
) -> SUNErrCode {
    check_scheme.call(|scheme| scheme.set_dense(on_or_off != 0))
}
