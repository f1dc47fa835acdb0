//! SplittingStep: operator splitting, with a stepper for each partition.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! #include <sundials/sundials_stepper.h>
//! ```

pub mod coefficients;

use std::ffi::{c_int, c_long};

use self::coefficients::SplittingStepCoefficients;
use crate::arkode::Integrator;
use crate::arkode::splitting::SplittingStep;
use crate::flow::SUNStepper;
use crate::runtime::{Array, Mem, Out, Real, Required, SUNContext};
use crate::vector::N_Vector;

/// Makes an integrator of two or more partitions from `(t0, y0)`; NULL on failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepCreate(
    steppers: Array<SUNStepper>,
    partitions: c_int,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let stepper = SplittingStep::new(steppers.slice(partitions.max(0) as usize)?)?;
        Ok(Mem::new(Integrator::new(stepper, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepReInit(
    arkode_mem: Mem<Integrator>,
    steppers: Array<SUNStepper>,
    partitions: c_int,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        let steppers = steppers.slice(partitions.max(0) as usize)?;
        ark.stepper_as::<SplittingStep>()?.reinit(ark, steppers, t0, y0.required("y0")?)
    })
}

/// Uses a copy of these coefficients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepSetCoefficients(
    arkode_mem: Mem<Integrator>,
    coefficients: SplittingStepCoefficients,
) -> c_int {
    arkode_mem.call(|ark| {
        let scheme = coefficients.required("coefficients")?.read()?;
        ark.stepper_as::<SplittingStep>()?.set_scheme(ark, scheme)
    })
}

/// The substeps of a partition so far, or of all if `partition` is negative.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SplittingStepGetNumEvolves(
    arkode_mem: Mem<Integrator>,
    partition: c_int,
    evolves: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(evolves.set(ark.stepper_as::<SplittingStep>()?.evolves(partition)?)?))
}
