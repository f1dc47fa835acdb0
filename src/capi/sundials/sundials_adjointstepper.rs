//! The backward half of a discrete adjoint.
//!
//! ```c before
//! #include <sundials/sundials_adjointcheckpointscheme.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//! #include <sundials/sundials_stepper.h>
//! ```

use crate::adjoint::checkpoints::SUNAdjointCheckpointScheme;
use crate::adjoint::stepper::{AdjointRhsFn, Pair};
pub use crate::adjoint::stepper::{SUNAdjointStepper, SUNAdjointStepper_};
use crate::flow::SUNStepper;
use crate::runtime::{
    Fault, File, Object, Opaque, Out, Owned, Real, Required, SUNContext, SUNErrCode,
    SUNOutputFormat, attempt, require, sunbooleantype, suncountertype,
};
use crate::solving::statistics::Statistics;
use crate::vector::N_Vector;

/// Writes the transposed Jacobians, by state and by parameters, times the first part of `sens`.
pub type SUNAdjRhsFn = Option<AdjointRhsFn>;

/// Joins a user's forward and backward steppers, and takes over those that it is told to own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_Create(
    fwd_sunstepper: SUNStepper,
    own_fwd: sunbooleantype,
    adj_sunstepper: SUNStepper,
    own_adj: sunbooleantype,
    _final_step_idx: suncountertype,
    _tf: Real,
    _sf: N_Vector,
    checkpoint_scheme: SUNAdjointCheckpointScheme,
    sunctx: SUNContext,
    adj_stepper: Out<SUNAdjointStepper>,
) -> SUNErrCode {
    attempt(sunctx, || {
        adj_stepper.set(None)?;
        let context = sunctx.ok_or(Fault::NullObject("context"))?;
        let (forward, backward) = (
            fwd_sunstepper.required("fwd_sunstepper")?,
            adj_sunstepper.required("adj_sunstepper")?,
        );
        require!(
            forward != backward || own_fwd == 0 || own_adj == 0,
            "one stepper cannot be owned twice"
        );
        let given =
            [(forward, own_fwd), (backward, own_adj)].into_iter().filter(|&(_, owned)| owned != 0);
        let owned = given.map(|(stepper, _)| Owned::adopt(stepper)).collect();
        let pair =
            Pair { forward, backward, scheme: checkpoint_scheme, owned, recomputed: 0.into() };
        adj_stepper.set(Some(SUNAdjointStepper_::new(pair, context)?.release()))
    })
}

/// Frees the stepper, and sets the pointer to NULL. The checkpoint scheme stays the caller's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_Destroy(
    adj_stepper: Out<SUNAdjointStepper>,
) -> SUNErrCode {
    attempt(None, || {
        drop(adj_stepper.take().map(Owned::adopt));
        Ok(())
    })
}

/// Starts the forward integrator over from `(t0, y0)`, and the adjoint from `(tf, sf)`. The
/// checkpoints stay.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_ReInit(
    adj_stepper: SUNAdjointStepper,
    t0: Real,
    y0: N_Vector,
    tf: Real,
    sf: N_Vector,
) -> SUNErrCode {
    adj_stepper
        .call(|adjoint| adjoint.sweep.reinit((t0, y0.required("y0")?), (tf, sf.required("sf")?)))
}

/// Goes back to `tout`, and writes the gradients by the state there and by the parameters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_Evolve(
    adj_stepper: SUNAdjointStepper,
    tout: Real,
    sens: N_Vector,
    tret: Out<Real>,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| {
        tret.required("tret")?.set(adjoint.sweep.evolve(tout, false, sens.required("sens")?)?)
    })
}

/// Goes back over one step, and writes the gradients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_OneStep(
    adj_stepper: SUNAdjointStepper,
    tout: Real,
    sens: N_Vector,
    tret: Out<Real>,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| {
        tret.required("tret")?.set(adjoint.sweep.evolve(tout, true, sens.required("sens")?)?)
    })
}

/// Takes the forward steps from `(t0, y0)` to `tf` again with dense checkpoints. `y0` becomes their
/// result.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_RecomputeFwd(
    adj_stepper: SUNAdjointStepper,
    start_idx: suncountertype,
    t0: Real,
    y0: N_Vector,
    tf: Real,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| adjoint.sweep.recompute(start_idx, t0, y0.required("y0")?, tf))
}

/// Sets the pointer that the adjoint right-hand side receives, at first the forward integrator's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_SetUserData(
    adj_stepper: SUNAdjointStepper,
    user_data: Opaque,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| {
        adjoint.sweep.set_user_data(user_data);
        Ok(())
    })
}

/// Counts the backward steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_GetNumSteps(
    adj_stepper: SUNAdjointStepper,
    num_steps: Out<suncountertype>,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| num_steps.set(adjoint.sweep.steps()?))
}

/// Counts the forward steps that were taken again.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_GetNumRecompute(
    adj_stepper: SUNAdjointStepper,
    num_recompute: Out<suncountertype>,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| num_recompute.set(adjoint.sweep.recomputed_steps()))
}

/// Prints both counts, as a table or as CSV.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdjointStepper_PrintAllStats(
    adj_stepper: SUNAdjointStepper,
    outfile: File,
    fmt: SUNOutputFormat,
) -> SUNErrCode {
    adj_stepper.call(|adjoint| {
        let mut table = Statistics::new(outfile, fmt)?;
        table.count("Num backwards steps", adjoint.sweep.steps()?);
        table.count("Num recompute steps", adjoint.sweep.recomputed_steps());
        Ok(())
    })
}
