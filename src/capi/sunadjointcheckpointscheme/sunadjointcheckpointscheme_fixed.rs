//! The scheme that keeps every stage of every so many steps in memory.
//!
//! ```c before
//! #include <sundials/sundials_adjointcheckpointscheme.h>
//! #include <sundials/sundials_core.h>
//! ```

use crate::adjoint::checkpoints::{Fixed, Place, SUNAdjointCheckpointScheme};
use crate::capi::sundials::sundials_adjointcheckpointscheme::{give, load_into};
use crate::runtime::memory::SUNMemoryHelper;
use crate::runtime::{
    Object, Out, Owned, Real, Required, SUNContext, SUNDataIOMode, SUNErrCode, attempt, require,
    sunbooleantype, suncountertype,
};
use crate::vector::N_Vector;

const NAME: &str = "of the fixed scheme";

/// Makes a scheme that keeps every `interval`-th step, and drops used stages unless `keep` is set.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_Create_Fixed(
    io_mode: SUNDataIOMode,
    _mem_helper: SUNMemoryHelper,
    interval: suncountertype,
    _estimate: suncountertype,
    keep: sunbooleantype,
    sunctx: SUNContext,
    check_scheme_ptr: Out<SUNAdjointCheckpointScheme>,
) -> SUNErrCode {
    attempt(sunctx, || {
        give(sunctx, check_scheme_ptr, || {
            require!(
                io_mode == SUNDataIOMode::InMemory,
                "{} is no place for checkpoints",
                io_mode.0
            );
            Ok(Some(Box::new(Fixed::new(interval, keep != 0)?)))
        })
    })
}

/// Frees the scheme and its checkpoints, and sets the pointer to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_Destroy_Fixed(
    check_scheme_ptr: Out<SUNAdjointCheckpointScheme>,
) -> SUNErrCode {
    attempt(None, || {
        drop(check_scheme_ptr.take().map(Owned::adopt));
        Ok(())
    })
}

/// Says whether the step's number is a multiple of the interval.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_NeedsSaving_Fixed(
    check_scheme: SUNAdjointCheckpointScheme,
    step_num: suncountertype,
    stage_num: suncountertype,
    _t: Real,
    yes_or_no: Out<sunbooleantype>,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        yes_or_no.set(scheme.store(NAME)?.wants(Place { step: step_num, stage: stage_num }).into())
    })
}

/// Keeps a copy of a step's next stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_InsertVector_Fixed(
    check_scheme: SUNAdjointCheckpointScheme,
    step_num: suncountertype,
    stage_num: suncountertype,
    t: Real,
    state: N_Vector,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        scheme.store(NAME)?.insert(
            Place { step: step_num, stage: stage_num },
            t,
            state.required("state")?,
        )
    })
}

/// Copies a stage into `*out`, or returns `SUN_ERR_CHECKPOINT_NOT_FOUND`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_LoadVector_Fixed(
    check_scheme: SUNAdjointCheckpointScheme,
    step_num: suncountertype,
    stage_num: suncountertype,
    peek: sunbooleantype,
    out: Out<N_Vector>,
    tout: Out<Real>,
) -> SUNErrCode {
    check_scheme.call(|scheme| {
        let place = Place { step: step_num, stage: stage_num };
        load_into(out, tout, |y| scheme.store(NAME)?.load(place, peek != 0, y))
    })
}

/// Has every step kept, or goes back to the interval.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointCheckpointScheme_EnableDense_Fixed(
    check_scheme: SUNAdjointCheckpointScheme,
    on_or_off: sunbooleantype,
) -> SUNErrCode {
    check_scheme.call(|scheme| scheme.store(NAME).map(|store| store.set_dense(on_or_off != 0)))
}
