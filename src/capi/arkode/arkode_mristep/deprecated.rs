//! MRIStep's older names. New programs call the `ARKode` functions.

use std::ffi::{c_int, c_long};

use super::coupling;
use crate::arkode::mri::MriStep;
use crate::arkode::{Error, Integrator};
use crate::capi::arkode::arkode::{
    self, ARK_MEM_NULL, ARKVecResizeFn, adaptivity, linear, nonlinear, options, results,
};
use crate::capi::arkode::arkode_ls;
use crate::runtime::{File, Mem, Opaque, Out, Real, aliases};
use crate::vector::N_Vector;

aliases! {
    MRIStepReset => arkode::ARKodeReset,
    MRIStepSStolerances => options::ARKodeSStolerances,
    MRIStepSVtolerances => options::ARKodeSVtolerances,
    MRIStepWFtolerances => options::ARKodeWFtolerances,
    MRIStepSetLinearSolver => arkode_ls::ARKodeSetLinearSolver,
    MRIStepRootInit => options::ARKodeRootInit,
    MRIStepSetDefaults => options::ARKodeSetDefaults,
    MRIStepSetOrder => options::ARKodeSetOrder,
    MRIStepSetInterpolantType => options::ARKodeSetInterpolantType,
    MRIStepSetInterpolantDegree => options::ARKodeSetInterpolantDegree,
    MRIStepSetDenseOrder => options::ARKodeSetInterpolantDegree,
    MRIStepSetNonlinearSolver => nonlinear::ARKodeSetNonlinearSolver,
    MRIStepSetNlsRhsFn => nonlinear::ARKodeSetNlsRhsFn,
    MRIStepSetLinear => nonlinear::ARKodeSetLinear,
    MRIStepSetNonlinear => nonlinear::ARKodeSetNonlinear,
    MRIStepSetMaxNumSteps => options::ARKodeSetMaxNumSteps,
    MRIStepSetNonlinCRDown => nonlinear::ARKodeSetNonlinCRDown,
    MRIStepSetNonlinRDiv => nonlinear::ARKodeSetNonlinRDiv,
    MRIStepSetDeltaGammaMax => nonlinear::ARKodeSetDeltaGammaMax,
    MRIStepSetLSetupFrequency => nonlinear::ARKodeSetLSetupFrequency,
    MRIStepSetPredictorMethod => nonlinear::ARKodeSetPredictorMethod,
    MRIStepSetMaxNonlinIters => nonlinear::ARKodeSetMaxNonlinIters,
    MRIStepSetNonlinConvCoef => nonlinear::ARKodeSetNonlinConvCoef,
    MRIStepSetMaxHnilWarns => adaptivity::ARKodeSetMaxHnilWarns,
    MRIStepSetInterpolateStopTime => options::ARKodeSetInterpolateStopTime,
    MRIStepSetStopTime => options::ARKodeSetStopTime,
    MRIStepClearStopTime => options::ARKodeClearStopTime,
    MRIStepSetFixedStep => options::ARKodeSetFixedStep,
    MRIStepSetRootDirection => options::ARKodeSetRootDirection,
    MRIStepSetNoInactiveRootWarn => options::ARKodeSetNoInactiveRootWarn,
    MRIStepSetUserData => options::ARKodeSetUserData,
    MRIStepSetPostprocessStepFn => options::ARKodeSetPostprocessStepFn,
    MRIStepSetPostprocessStageFn => options::ARKodeSetPostprocessStageFn,
    MRIStepSetStagePredictFn => nonlinear::ARKodeSetStagePredictFn,
    MRIStepSetDeduceImplicitRhs => nonlinear::ARKodeSetDeduceImplicitRhs,
    MRIStepSetJacFn => arkode_ls::ARKodeSetJacFn,
    MRIStepSetJacEvalFrequency => arkode_ls::ARKodeSetJacEvalFrequency,
    MRIStepSetLinearSolutionScaling => arkode_ls::ARKodeSetLinearSolutionScaling,
    MRIStepSetEpsLin => arkode_ls::ARKodeSetEpsLin,
    MRIStepSetLSNormFactor => arkode_ls::ARKodeSetLSNormFactor,
    MRIStepSetPreconditioner => arkode_ls::ARKodeSetPreconditioner,
    MRIStepSetJacTimes => arkode_ls::ARKodeSetJacTimes,
    MRIStepSetJacTimesRhsFn => arkode_ls::ARKodeSetJacTimesRhsFn,
    MRIStepSetLinSysFn => arkode_ls::ARKodeSetLinSysFn,
    MRIStepEvolve => arkode::ARKodeEvolve,
    MRIStepGetDky => arkode::ARKodeGetDky,
    MRIStepComputeState => nonlinear::ARKodeComputeState,
    MRIStepGetNumLinSolvSetups => nonlinear::ARKodeGetNumLinSolvSetups,
    MRIStepGetWorkSpace => results::ARKodeGetWorkSpace,
    MRIStepGetNumSteps => results::ARKodeGetNumSteps,
    MRIStepGetLastStep => results::ARKodeGetLastStep,
    MRIStepGetCurrentTime => results::ARKodeGetCurrentTime,
    MRIStepGetCurrentState => results::ARKodeGetCurrentState,
    MRIStepGetCurrentGamma => nonlinear::ARKodeGetCurrentGamma,
    MRIStepGetTolScaleFactor => results::ARKodeGetTolScaleFactor,
    MRIStepGetErrWeights => results::ARKodeGetErrWeights,
    MRIStepGetNumGEvals => results::ARKodeGetNumGEvals,
    MRIStepGetRootInfo => results::ARKodeGetRootInfo,
    MRIStepGetUserData => results::ARKodeGetUserData,
    MRIStepPrintAllStats => results::ARKodePrintAllStats,
    MRIStepGetReturnFlagName => arkode::ARKodeGetReturnFlagName,
    MRIStepWriteParameters => results::ARKodeWriteParameters,
    MRIStepGetNonlinearSystemData => nonlinear::ARKodeGetNonlinearSystemData,
    MRIStepGetNumNonlinSolvIters => nonlinear::ARKodeGetNumNonlinSolvIters,
    MRIStepGetNumNonlinSolvConvFails => nonlinear::ARKodeGetNumNonlinSolvConvFails,
    MRIStepGetNonlinSolvStats => nonlinear::ARKodeGetNonlinSolvStats,
    MRIStepGetNumStepSolveFails => results::ARKodeGetNumStepSolveFails,
    MRIStepGetJac => linear::ARKodeGetJac,
    MRIStepGetJacTime => linear::ARKodeGetJacTime,
    MRIStepGetJacNumSteps => linear::ARKodeGetJacNumSteps,
    MRIStepGetLinWorkSpace => linear::ARKodeGetLinWorkSpace,
    MRIStepGetNumJacEvals => linear::ARKodeGetNumJacEvals,
    MRIStepGetNumPrecEvals => linear::ARKodeGetNumPrecEvals,
    MRIStepGetNumPrecSolves => linear::ARKodeGetNumPrecSolves,
    MRIStepGetNumLinIters => linear::ARKodeGetNumLinIters,
    MRIStepGetNumLinConvFails => linear::ARKodeGetNumLinConvFails,
    MRIStepGetNumJTSetupEvals => linear::ARKodeGetNumJTSetupEvals,
    MRIStepGetNumJtimesEvals => linear::ARKodeGetNumJtimesEvals,
    MRIStepGetNumLinRhsEvals => linear::ARKodeGetNumLinRhsEvals,
    MRIStepGetLastLinFlag => linear::ARKodeGetLastLinFlag,
    MRIStepGetLinReturnFlagName => linear::ARKodeGetLinReturnFlagName,
    MRIStepFree => arkode::ARKodeFree,
    MRIStepPrintMem => arkode::ARKodePrintMem,
}

/// `ARKodeResize` that keeps the step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepResize(
    arkode_mem: Mem<Integrator>,
    ynew: N_Vector,
    t0: Real,
    resize: ARKVecResizeFn,
    resize_data: Opaque,
) -> c_int {
    arkode::ARKodeResize(arkode_mem, ynew, 1.0, t0, resize, resize_data)
}

/// Counts the calls of each slow part.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepGetNumRhsEvals(
    arkode_mem: Mem<Integrator>,
    nfse_evals: Out<c_long>,
    nfsi_evals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        nfse_evals.set(ark.rhs_evaluations(0)?)?;
        Ok(nfsi_evals.set(ark.rhs_evaluations(1)?)?)
    })
}

/// Prints the table in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepWriteCoupling(arkode_mem: Mem<Integrator>, fp: File) -> c_int {
    arkode_mem.call(|ark| {
        let chosen = ark.stepper_as::<MriStep>()?.chosen();
        let chosen =
            chosen.ok_or_else(|| Error::new(ARK_MEM_NULL, "no coupling has been chosen"))?;
        writeln!(fp.required()?, "\nMRIStep coupling structure:");
        coupling::write(&chosen.coupling, fp);
        Ok(())
    })
}
