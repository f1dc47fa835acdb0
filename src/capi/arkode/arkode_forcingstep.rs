//! ForcingStep: a first-order splitting in which one partition forces the other.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! #include <sundials/sundials_stepper.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::arkode::Integrator;
use crate::arkode::splitting::forcing::ForcingStep;
use crate::flow::SUNStepper;
use crate::runtime::{Mem, Out, Real, Required, SUNContext};
use crate::vector::N_Vector;

/// Makes an integrator from `(t0, y0)`, whose second stepper must accept a forcing; NULL on failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ForcingStepCreate(
    stepper1: SUNStepper,
    stepper2: SUNStepper,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let stepper = ForcingStep::new([stepper1, stepper2])?;
        Ok(Mem::new(Integrator::new(stepper, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ForcingStepReInit(
    arkode_mem: Mem<Integrator>,
    stepper1: SUNStepper,
    stepper2: SUNStepper,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stepper_as::<ForcingStep>()?.reinit(ark, [stepper1, stepper2], t0, y0.required("y0")?)
    })
}

/// The substeps of a partition so far, or of all if `partition` is negative.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ForcingStepGetNumEvolves(
    arkode_mem: Mem<Integrator>,
    partition: c_int,
    evolves: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(evolves.set(ark.stepper_as::<ForcingStep>()?.evolves(partition)?)?))
}
