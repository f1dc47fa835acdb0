//! LSRKStep: stabilized and strong-stability-preserving Runge-Kutta methods in low storage.
//!
//! ```c before
//! #include <arkode/arkode.h>
//! #include <sundials/sundials_domeigestimator.h>
//! ```

use std::ffi::{c_int, c_long};

use super::arkode::ARKRhsFn;
pub use crate::arkode::lsrk::spectrum::ARKDomEigFn;
use crate::arkode::lsrk::{Kind, LsrkStep};
use crate::arkode::{Integrator, Result};
use crate::linear::dominant::SUNDomEigEstimator;
use crate::runtime::{Mem, Out, Real, Required, SUNContext, Text, c_enum};
use crate::vector::N_Vector;

c_enum! {
    /// The methods.
    pub enum ARKODE_LSRKMethodType {
        /// Runge-Kutta-Chebyshev, of order 2.
        ARKODE_LSRK_RKC_2 = 0,
        /// Runge-Kutta-Legendre, of order 2.
        ARKODE_LSRK_RKL_2,
        /// SSP of order 2, with 10 stages by default.
        ARKODE_LSRK_SSP_S_2,
        /// SSP of order 3, with 9 stages by default.
        ARKODE_LSRK_SSP_S_3,
        /// SSP of order 4, with 10 stages.
        ARKODE_LSRK_SSP_10_4,
    }
}

fn lsrk(ark: &Integrator) -> Result<&LsrkStep> {
    ark.stepper_as()
}

/// Makes an integrator by RKC or RKL for y' = rhs(t, y) from `(t0, y0)`; NULL on failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepCreateSTS(
    rhs: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let stepper = LsrkStep::new(rhs.required("rhs")?, Kind::STABILIZED);
        Ok(Mem::new(Integrator::new(stepper, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size by RKC or RKL, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepReInitSTS(
    arkode_mem: Mem<Integrator>,
    rhs: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        lsrk(ark)?.reinit(ark, Kind::STABILIZED, rhs.required("rhs")?, t0, y0.required("y0")?)
    })
}

/// Chooses RKC or RKL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetSTSMethod(
    arkode_mem: Mem<Integrator>,
    method: ARKODE_LSRKMethodType,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark)?.set_method(ark, Kind::STABILIZED, method.0))
}

/// Chooses RKC or RKL by the name of its constant.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetSTSMethodByName(
    arkode_mem: Mem<Integrator>,
    emethod: Text,
) -> c_int {
    arkode_mem.call(|ark| {
        lsrk(ark)?.set_method_by_name(ark, Kind::STABILIZED, &emethod.get().required("emethod")?)
    })
}

/// Makes an integrator by an SSP method for y' = rhs(t, y) from `(t0, y0)`; NULL on failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepCreateSSP(
    rhs: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let stepper = LsrkStep::new(rhs.required("rhs")?, Kind::STRONG);
        Ok(Mem::new(Integrator::new(stepper, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size by an SSP method, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepReInitSSP(
    arkode_mem: Mem<Integrator>,
    rhs: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        lsrk(ark)?.reinit(ark, Kind::STRONG, rhs.required("rhs")?, t0, y0.required("y0")?)
    })
}

/// Chooses an SSP method.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetSSPMethod(
    arkode_mem: Mem<Integrator>,
    method: ARKODE_LSRKMethodType,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark)?.set_method(ark, Kind::STRONG, method.0))
}

/// Chooses an SSP method by the name of its constant.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetSSPMethodByName(
    arkode_mem: Mem<Integrator>,
    emethod: Text,
) -> c_int {
    arkode_mem.call(|ark| {
        lsrk(ark)?.set_method_by_name(ark, Kind::STRONG, &emethod.get().required("emethod")?)
    })
}

/// Sets the function that gives the dominant eigenvalue.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetDomEigFn(
    arkode_mem: Mem<Integrator>,
    dom_eig: ARKDomEigFn,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark).map(|it| it.spectrum.set_function(dom_eig)))
}

/// Has an estimator find the dominant eigenvalue, from difference quotients of the right-hand side.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetDomEigEstimator(
    arkode_mem: Mem<Integrator>,
    DEE: SUNDomEigEstimator,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark)?.spectrum.set_estimator(ark, DEE))
}

/// Sets how many steps an eigenvalue serves: 0 if it is constant, negative for the default of 25.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetDomEigFrequency(
    arkode_mem: Mem<Integrator>,
    nsteps: c_long,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark).map(|it| it.spectrum.set_frequency(nsteps)))
}

/// Limits the stages of RKC and RKL, which then take shorter steps; less than 2 restores 200.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetMaxNumStages(
    arkode_mem: Mem<Integrator>,
    stage_max_limit: c_int,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark).map(|it| it.set_stage_limit(stage_max_limit)))
}

/// Sets the factor on the dominant eigenvalue; less than 1 restores 1.01.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetDomEigSafetyFactor(
    arkode_mem: Mem<Integrator>,
    dom_eig_safety: Real,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark)?.spectrum.set_safety(dom_eig_safety))
}

/// Sets the warm-up iterations of the first estimate; negative for the estimator's default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetNumDomEigEstInitPreprocessIters(
    arkode_mem: Mem<Integrator>,
    num_iters: c_int,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark).map(|it| it.spectrum.set_first_warmups(num_iters)))
}

/// Sets the warm-up iterations of each later estimate; the default is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetNumDomEigEstPreprocessIters(
    arkode_mem: Mem<Integrator>,
    num_iters: c_int,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark).map(|it| it.spectrum.set_later_warmups(num_iters)))
}

/// Sets the stages of an SSP method; zero or less restores its default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepSetNumSSPStages(
    arkode_mem: Mem<Integrator>,
    num_of_stages: c_int,
) -> c_int {
    arkode_mem.call(|ark| lsrk(ark)?.set_ssp_stages(num_of_stages))
}

/// How often the dominant eigenvalue has been found.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepGetNumDomEigUpdates(
    arkode_mem: Mem<Integrator>,
    dom_eig_num_evals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(dom_eig_num_evals.set(lsrk(ark)?.spectrum.tally.get().updates)?))
}

/// The most stages in any step so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepGetMaxNumStages(
    arkode_mem: Mem<Integrator>,
    stage_max: Out<c_int>,
) -> c_int {
    arkode_mem.call(|ark| Ok(stage_max.set(lsrk(ark)?.most_stages.get())?))
}

/// The right-hand sides evaluated for the estimator.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepGetNumDomEigEstRhsEvals(
    arkode_mem: Mem<Integrator>,
    nfeDQ: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nfeDQ.set(lsrk(ark)?.spectrum.tally.get().rhs_evaluations)?))
}

/// The estimator's iterations so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn LSRKStepGetNumDomEigEstIters(
    arkode_mem: Mem<Integrator>,
    num_iters: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(num_iters.set(lsrk(ark)?.spectrum.tally.get().iterations)?))
}
