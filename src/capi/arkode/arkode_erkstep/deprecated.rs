//! ERKStep's older names. New programs call the `ARKode` functions.

use std::ffi::{c_int, c_long};

use crate::arkode::erk::ErkStep;
use crate::arkode::{Error, Integrator};
use crate::capi::arkode::arkode::{
    self, ARK_MEM_NULL, ARKAdaptFn, adaptivity, options, relaxation, results,
};
use crate::runtime::{Array, File, Mem, Opaque, Out, Real, aliases};

aliases! {
    ERKStepResize => arkode::ARKodeResize,
    ERKStepReset => arkode::ARKodeReset,
    ERKStepSStolerances => options::ARKodeSStolerances,
    ERKStepSVtolerances => options::ARKodeSVtolerances,
    ERKStepWFtolerances => options::ARKodeWFtolerances,
    ERKStepRootInit => options::ARKodeRootInit,
    ERKStepSetDefaults => options::ARKodeSetDefaults,
    ERKStepSetOrder => options::ARKodeSetOrder,
    ERKStepSetInterpolantType => options::ARKodeSetInterpolantType,
    ERKStepSetInterpolantDegree => options::ARKodeSetInterpolantDegree,
    ERKStepSetDenseOrder => options::ARKodeSetInterpolantDegree,
    ERKStepSetAdaptController => adaptivity::ARKodeSetAdaptController,
    ERKStepSetAdaptivityAdjustment => adaptivity::ARKodeSetAdaptivityAdjustment,
    ERKStepSetCFLFraction => adaptivity::ARKodeSetCFLFraction,
    ERKStepSetSafetyFactor => adaptivity::ARKodeSetSafetyFactor,
    ERKStepSetErrorBias => adaptivity::ARKodeSetErrorBias,
    ERKStepSetMaxGrowth => adaptivity::ARKodeSetMaxGrowth,
    ERKStepSetMinReduction => adaptivity::ARKodeSetMinReduction,
    ERKStepSetFixedStepBounds => adaptivity::ARKodeSetFixedStepBounds,
    ERKStepSetMaxFirstGrowth => adaptivity::ARKodeSetMaxFirstGrowth,
    ERKStepSetMaxEFailGrowth => adaptivity::ARKodeSetMaxEFailGrowth,
    ERKStepSetSmallNumEFails => adaptivity::ARKodeSetSmallNumEFails,
    ERKStepSetStabilityFn => adaptivity::ARKodeSetStabilityFn,
    ERKStepSetMaxErrTestFails => adaptivity::ARKodeSetMaxErrTestFails,
    ERKStepSetConstraints => adaptivity::ARKodeSetConstraints,
    ERKStepSetMaxNumSteps => options::ARKodeSetMaxNumSteps,
    ERKStepSetMaxHnilWarns => adaptivity::ARKodeSetMaxHnilWarns,
    ERKStepSetInitStep => adaptivity::ARKodeSetInitStep,
    ERKStepSetMinStep => adaptivity::ARKodeSetMinStep,
    ERKStepSetMaxStep => adaptivity::ARKodeSetMaxStep,
    ERKStepSetInterpolateStopTime => options::ARKodeSetInterpolateStopTime,
    ERKStepSetStopTime => options::ARKodeSetStopTime,
    ERKStepClearStopTime => options::ARKodeClearStopTime,
    ERKStepSetFixedStep => options::ARKodeSetFixedStep,
    ERKStepSetMaxNumConstrFails => adaptivity::ARKodeSetMaxNumConstrFails,
    ERKStepSetRootDirection => options::ARKodeSetRootDirection,
    ERKStepSetNoInactiveRootWarn => options::ARKodeSetNoInactiveRootWarn,
    ERKStepSetUserData => options::ARKodeSetUserData,
    ERKStepSetPostprocessStepFn => options::ARKodeSetPostprocessStepFn,
    ERKStepSetPostprocessStageFn => options::ARKodeSetPostprocessStageFn,
    ERKStepEvolve => arkode::ARKodeEvolve,
    ERKStepGetDky => arkode::ARKodeGetDky,
    ERKStepGetNumExpSteps => results::ARKodeGetNumExpSteps,
    ERKStepGetNumAccSteps => results::ARKodeGetNumAccSteps,
    ERKStepGetNumStepAttempts => results::ARKodeGetNumStepAttempts,
    ERKStepGetNumErrTestFails => results::ARKodeGetNumErrTestFails,
    ERKStepGetEstLocalErrors => results::ARKodeGetEstLocalErrors,
    ERKStepGetWorkSpace => results::ARKodeGetWorkSpace,
    ERKStepGetNumSteps => results::ARKodeGetNumSteps,
    ERKStepGetActualInitStep => results::ARKodeGetActualInitStep,
    ERKStepGetLastStep => results::ARKodeGetLastStep,
    ERKStepGetCurrentStep => results::ARKodeGetCurrentStep,
    ERKStepGetCurrentTime => results::ARKodeGetCurrentTime,
    ERKStepGetTolScaleFactor => results::ARKodeGetTolScaleFactor,
    ERKStepGetErrWeights => results::ARKodeGetErrWeights,
    ERKStepGetNumGEvals => results::ARKodeGetNumGEvals,
    ERKStepGetRootInfo => results::ARKodeGetRootInfo,
    ERKStepGetNumConstrFails => results::ARKodeGetNumConstrFails,
    ERKStepGetUserData => results::ARKodeGetUserData,
    ERKStepPrintAllStats => results::ARKodePrintAllStats,
    ERKStepGetReturnFlagName => arkode::ARKodeGetReturnFlagName,
    ERKStepWriteParameters => results::ARKodeWriteParameters,
    ERKStepGetStepStats => results::ARKodeGetStepStats,
    ERKStepFree => arkode::ARKodeFree,
    ERKStepPrintMem => arkode::ARKodePrintMem,
    ERKStepSetRelaxFn => relaxation::ARKodeSetRelaxFn,
    ERKStepSetRelaxEtaFail => relaxation::ARKodeSetRelaxEtaFail,
    ERKStepSetRelaxLowerBound => relaxation::ARKodeSetRelaxLowerBound,
    ERKStepSetRelaxMaxFails => relaxation::ARKodeSetRelaxMaxFails,
    ERKStepSetRelaxMaxIters => relaxation::ARKodeSetRelaxMaxIters,
    ERKStepSetRelaxSolver => relaxation::ARKodeSetRelaxSolver,
    ERKStepSetRelaxResTol => relaxation::ARKodeSetRelaxResTol,
    ERKStepSetRelaxTol => relaxation::ARKodeSetRelaxTol,
    ERKStepSetRelaxUpperBound => relaxation::ARKodeSetRelaxUpperBound,
    ERKStepGetNumRelaxFnEvals => relaxation::ARKodeGetNumRelaxFnEvals,
    ERKStepGetNumRelaxJacEvals => relaxation::ARKodeGetNumRelaxJacEvals,
    ERKStepGetNumRelaxFails => relaxation::ARKodeGetNumRelaxFails,
    ERKStepGetNumRelaxBoundFails => relaxation::ARKodeGetNumRelaxBoundFails,
    ERKStepGetNumRelaxSolveFails => relaxation::ARKodeGetNumRelaxSolveFails,
    ERKStepGetNumRelaxSolveIters => relaxation::ARKodeGetNumRelaxSolveIters,
}

/// Uses an `ARK_ADAPT_` controller, with these three gains unless `idefault` is 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepSetAdaptivityMethod(
    arkode_mem: Mem<Integrator>,
    imethod: c_int,
    idefault: c_int,
    pq: c_int,
    adapt_params: Array<[Real; 3]>,
) -> c_int {
    arkode_mem.call(|ark| {
        let gains = (idefault != 1).then(|| adapt_params.slice(1)).transpose()?;
        ark.set_controller_by_number(imethod, gains.map(<[_]>::as_flattened), pq)
    })
}

/// Lets a function propose steps; NULL goes back to the default controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepSetAdaptivityFn(
    arkode_mem: Mem<Integrator>,
    hfun: ARKAdaptFn,
    h_data: Opaque,
) -> c_int {
    arkode_mem.call(|ark| ark.set_step_rule(hfun, h_data))
}

/// Counts the calls of the right-hand side.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepGetNumRhsEvals(
    arkode_mem: Mem<Integrator>,
    nfevals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nfevals.set(ark.rhs_evaluations(0)?)?))
}

/// Prints the table in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepWriteButcher(arkode_mem: Mem<Integrator>, fp: File) -> c_int {
    arkode_mem.call(|ark| {
        let tableau = ark.stepper_as::<ErkStep>()?.tableau();
        let table =
            &tableau.ok_or_else(|| Error::new(ARK_MEM_NULL, "no table is chosen yet"))?.table;
        writeln!(fp.required()?, "\nERKStep Butcher table (stages = {}):", table.stages());
        table.write(fp);
        writeln!(fp);
        Ok(())
    })
}
