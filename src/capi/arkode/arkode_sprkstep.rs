//! SPRKStep: symplectic methods for separable Hamiltonian systems.
//!
//! ```c before
//! #include <arkode/arkode.h>
//! #include <arkode/arkode_sprk.h>
//! ```

use std::ffi::{c_int, c_long};

use super::arkode::{self, ARKRhsFn, options, results};
use super::arkode_sprk::{ARKODE_SPRKMethodID, ARKodeSPRKTable, ARKodeSPRKTableMem};
use crate::arkode::sprk::{SprkStep, Table};
use crate::arkode::{Integrator, Stepper};
use crate::runtime::{Mem, Out, Owned, Real, Required, SUNContext, Text, aliases};
use crate::vector::N_Vector;

/// The default method of order 1.
pub const SPRKSTEP_DEFAULT_1: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_EULER_1_1.0;
/// The default method of order 2.
pub const SPRKSTEP_DEFAULT_2: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_LEAPFROG_2_2.0;
/// The default method of order 3.
pub const SPRKSTEP_DEFAULT_3: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_MCLACHLAN_3_3.0;
/// The default method of order 4.
pub const SPRKSTEP_DEFAULT_4: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_MCLACHLAN_4_4.0;
/// The default method of order 5.
pub const SPRKSTEP_DEFAULT_5: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_MCLACHLAN_5_6.0;
/// The default method of order 6.
pub const SPRKSTEP_DEFAULT_6: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_YOSHIDA_6_8.0;
/// The default method of order 8.
pub const SPRKSTEP_DEFAULT_8: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_SUZUKI_UMENO_8_16.0;
/// The default method of order 10.
pub const SPRKSTEP_DEFAULT_10: c_int = ARKODE_SPRKMethodID::ARKODE_SPRK_SOFRONIOU_10_36.0;

/// Makes an integrator for p' = f1(t, q), q' = f2(t, p) from `(t0, y0)`; NULL on failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SPRKStepCreate(
    f1: ARKRhsFn,
    f2: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let stepper = SprkStep::new(f1.required("f1")?, f2.required("f2")?);
        Ok(Mem::new(Integrator::new(stepper, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SPRKStepReInit(
    arkode_mem: Mem<Integrator>,
    f1: ARKRhsFn,
    f2: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        let parts = [f1.required("f1")?, f2.required("f2")?];
        ark.stepper_as::<SprkStep>()?.reinit(ark, parts, t0, y0.required("y0")?)
    })
}

/// Uses a copy of this table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SPRKStepSetMethod(
    arkode_mem: Mem<Integrator>,
    sprk_storage: ARKodeSPRKTable,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stepper_as::<SprkStep>()?.set_table(ark, sprk_storage.required("the table")?.read()?)
    })
}

/// Uses the built-in table with this name.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SPRKStepSetMethodName(arkode_mem: Mem<Integrator>, method: Text) -> c_int {
    arkode_mem.call(|ark| {
        ark.stepper_as::<SprkStep>()?
            .set_table(ark, Table::by_name(&method.get().required("method")?)?)
    })
}

/// Lends the table in use, until another is chosen.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SPRKStepGetCurrentMethod(
    arkode_mem: Mem<Integrator>,
    sprk_storage: Out<ARKodeSPRKTable>,
) -> c_int {
    arkode_mem.call(|ark| {
        let stepper = ark.stepper_as::<SprkStep>()?;
        if !stepper.shown.is_set() {
            stepper.shown.replace(Some(Box::new(ARKodeSPRKTableMem::new(&stepper.table())?)));
        }
        let shown = stepper.shown.get().and_then(|shown| {
            shown.downcast_ref::<Owned<ARKodeSPRKTableMem>>().map(|table| **table)
        });
        Ok(sprk_storage.set(shown)?)
    })
}

/// The calls of f1 and of f2 so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SPRKStepGetNumRhsEvals(
    arkode_mem: Mem<Integrator>,
    nf1: Out<c_long>,
    nf2: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        let counts = ark.stepper_as::<SprkStep>()?.rhs_evaluations(ark)?;
        Ok(nf1.set(counts[0]).and(nf2.set(counts[1]))?)
    })
}

aliases! {
    SPRKStepReset => arkode::ARKodeReset,
    SPRKStepRootInit => options::ARKodeRootInit,
    SPRKStepSetRootDirection => options::ARKodeSetRootDirection,
    SPRKStepSetNoInactiveRootWarn => options::ARKodeSetNoInactiveRootWarn,
    SPRKStepSetDefaults => options::ARKodeSetDefaults,
    SPRKStepSetOrder => options::ARKodeSetOrder,
    SPRKStepSetInterpolantType => options::ARKodeSetInterpolantType,
    SPRKStepSetInterpolantDegree => options::ARKodeSetInterpolantDegree,
    SPRKStepSetMaxNumSteps => options::ARKodeSetMaxNumSteps,
    SPRKStepSetStopTime => options::ARKodeSetStopTime,
    SPRKStepSetFixedStep => options::ARKodeSetFixedStep,
    SPRKStepSetUserData => options::ARKodeSetUserData,
    SPRKStepSetPostprocessStepFn => options::ARKodeSetPostprocessStepFn,
    SPRKStepSetPostprocessStageFn => options::ARKodeSetPostprocessStageFn,
    SPRKStepSetUseCompensatedSums => options::ARKodeSetUseCompensatedSums,
    SPRKStepEvolve => arkode::ARKodeEvolve,
    SPRKStepGetDky => arkode::ARKodeGetDky,
    SPRKStepGetReturnFlagName => arkode::ARKodeGetReturnFlagName,
    SPRKStepGetCurrentState => results::ARKodeGetCurrentState,
    SPRKStepGetCurrentStep => results::ARKodeGetCurrentStep,
    SPRKStepGetCurrentTime => results::ARKodeGetCurrentTime,
    SPRKStepGetLastStep => results::ARKodeGetLastStep,
    SPRKStepGetNumStepAttempts => results::ARKodeGetNumStepAttempts,
    SPRKStepGetNumSteps => results::ARKodeGetNumSteps,
    SPRKStepGetRootInfo => results::ARKodeGetRootInfo,
    SPRKStepGetUserData => results::ARKodeGetUserData,
    SPRKStepPrintAllStats => results::ARKodePrintAllStats,
    SPRKStepWriteParameters => results::ARKodeWriteParameters,
    SPRKStepGetStepStats => results::ARKodeGetStepStats,
    SPRKStepFree => arkode::ARKodeFree,
}
