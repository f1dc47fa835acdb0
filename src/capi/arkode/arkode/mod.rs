//! What all of ARKODE's steppers share: evolving, options and statistics.
//!
//! ```c before
//! #include <stdio.h>
//!
//! #include <arkode/arkode_butcher.h>
//! #include <sundials/sundials_adjointstepper.h>
//! #include <sundials/sundials_core.h>
//! #include <sundials/sundials_stepper.h>
//! ```

pub mod adaptivity;
mod command_line;
pub mod linear;
pub mod nonlinear;
pub mod options;
pub mod relaxation;
pub mod results;

use std::ffi::{c_int, c_long};

use crate::arkode::as_flow;
use crate::arkode::callbacks::{
    AdaptFn, PostprocessFn, RelaxFn, RelaxJacFn, ResizeFn, RhsFn, RootFn, StabilityFn,
};
pub use crate::arkode::codes::*;
use crate::arkode::mri::adapters;
pub use crate::arkode::mri::inner::{InnerStepper, MRIStepInnerStepper};
pub use crate::arkode::{ARKAccumError, ARKRelaxSolver};
use crate::arkode::{Arrival, Error, Integrator, Resizer, Task, codes};
use crate::flow::SUNStepper;
use crate::runtime::options::CommandLine;
use crate::runtime::{Array, File, Mem, Opaque, Out, Real, Required, Text, TextMut, invalid};
use crate::solving::weights::WeightFn;
use crate::vector::N_Vector;

/// Step past the output time, and interpolate.
pub const ARK_NORMAL: c_int = 1;
/// Return after one step.
pub const ARK_ONE_STEP: c_int = 2;

/// A user's function proposes steps.
pub const ARK_ADAPT_CUSTOM: c_int = -1;
/// The PID controller.
pub const ARK_ADAPT_PID: c_int = 0;
/// The PI controller.
pub const ARK_ADAPT_PI: c_int = 1;
/// The I controller.
pub const ARK_ADAPT_I: c_int = 2;
/// Gustafsson's controller for explicit methods.
pub const ARK_ADAPT_EXP_GUS: c_int = 3;
/// Gustafsson's controller for implicit methods.
pub const ARK_ADAPT_IMP_GUS: c_int = 4;
/// The more careful of Gustafsson's two.
pub const ARK_ADAPT_IMEX_GUS: c_int = 5;

/// The right-hand side is wanted at a state that no step produced.
pub const ARK_FULLRHS_START: c_int = 0;
/// The right-hand side is wanted at the end of the last step.
pub const ARK_FULLRHS_END: c_int = 1;
/// The right-hand side is wanted anywhere else.
pub const ARK_FULLRHS_OTHER: c_int = 2;

/// The highest degree of dense output.
pub const ARK_INTERP_MAX_DEGREE: c_int = 5;
/// No dense output.
pub const ARK_INTERP_NONE: c_int = -1;
/// Dense output from the solution and its slope over the last step.
pub const ARK_INTERP_HERMITE: c_int = 0;
/// Dense output from the latest solutions.
pub const ARK_INTERP_LAGRANGE: c_int = 1;

/// Writes `f(t, y)`.
pub type ARKRhsFn = Option<RhsFn>;
/// Writes the values of the functions whose roots are sought.
pub type ARKRootFn = Option<RootFn>;
/// Writes the error weights of `y`.
pub type ARKEwtFn = Option<WeightFn>;
/// Writes the residual weights of `y`.
pub type ARKRwtFn = Option<WeightFn>;
/// Proposes a step from the last three steps and their errors.
pub type ARKAdaptFn = Option<AdaptFn>;
/// Gives the largest stable step.
pub type ARKExpStabFn = Option<StabilityFn>;
/// Gives a vector the shape of a template, in place.
pub type ARKVecResizeFn = Option<ResizeFn>;
/// Sees a stage or a step before it is used.
pub type ARKPostProcessFn = Option<PostprocessFn>;
/// Improves the prediction of an implicit stage.
pub type ARKStagePredictFn = Option<PostprocessFn>;
/// Gives the quantity that relaxation conserves or dissipates.
pub type ARKRelaxFn = Option<RelaxFn>;
/// Writes the gradient of that quantity.
pub type ARKRelaxJacFn = Option<RelaxJacFn>;

/// Frees the integrator, and sets the pointer to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeFree(arkode_mem: Out<Mem<Integrator>>) {
    arkode_mem.take().free();
}

/// Returns the name of a return code, for the caller to `free`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(codes::flag_name(flag))
}

/// Prints the integrator's state, options and counters, for debugging.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodePrintMem(arkode_mem: Mem<Integrator>, outfile: File) {
    arkode_mem.call(|ark| ark.describe(if outfile.is_null() { File::stdout() } else { outfile }));
}

/// Integrates to `tout`, or by one step toward it. A root or the stop time ends the call sooner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeEvolve(
    arkode_mem: Mem<Integrator>,
    tout: Real,
    yout: N_Vector,
    tret: Out<Real>,
    itask: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        let (yout, tret) = (yout.required("yout")?, tret.required("tret")?);
        let task = match itask {
            ARK_NORMAL => Task::Normal,
            ARK_ONE_STEP => Task::OneStep,
            _ => return Err(invalid!("{itask} is neither ARK_NORMAL nor ARK_ONE_STEP").into()),
        };
        let mut t = ark.t.get();
        let arrival = ark.context.timed("ARKodeEvolve", || ark.evolve(tout, yout, &mut t, task));
        tret.set(t)?;
        arrival.map(Arrival::code)
    })
}

/// Writes the `k`-th derivative of the solution at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetDky(
    arkode_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    dky: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        let dky = dky.ok_or_else(|| Error::new(ARK_BAD_DKY, "dky is NULL"))?;
        ark.dense_output(t, k, ark.like_y(dky, "dky")?)
    })
}

/// Goes on from another state, with the counters and the step size as they are.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeReset(
    arkode_mem: Mem<Integrator>,
    t_r: Real,
    y_r: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| ark.reset(t_r, y_r.required("yR")?))
}

/// Goes on from a state of another size, with the next step scaled by `hscale`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeResize(
    arkode_mem: Mem<Integrator>,
    ynew: N_Vector,
    hscale: Real,
    t0: Real,
    resize: ARKVecResizeFn,
    resize_data: Opaque,
) -> c_int {
    arkode_mem.call(|ark| {
        let resizer =
            Resizer { template: ynew.required("ynew")?, function: resize, data: resize_data };
        ark.resize(t0, hscale, &resizer)
    })
}

/// Sets options from arguments such as `arkode.order 5`; `arkid` replaces the prefix `arkode`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetOptions(
    arkode_mem: Mem<Integrator>,
    arkid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> c_int {
    arkode_mem
        .call(|ark| command_line::apply(ark, CommandLine { id: arkid, file_name, argc, argv }))
}

/// Wraps the integrator as a stepper, which it must outlive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeCreateSUNStepper(
    arkode_mem: Mem<Integrator>,
    stepper: Out<SUNStepper>,
) -> c_int {
    arkode_mem.call(|ark| {
        let result = stepper.required("stepper")?;
        Ok(result.set(Some(as_flow::new(ark)?.release()))?)
    })
}

/// Makes an inner stepper for MRIStep from this integrator, which stays the caller's to free.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeCreateMRIStepInnerStepper(
    arkode_mem: Mem<Integrator>,
    stepper: Out<MRIStepInnerStepper>,
) -> c_int {
    arkode_mem.call(|ark| Ok(adapters::from_integrator(ark)?.give(stepper)?))
}
