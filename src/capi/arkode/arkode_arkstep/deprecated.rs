//! ARKStep's older names. New programs call the `ARKode` functions.

use std::ffi::{c_int, c_long};

use crate::arkode::additive::ArkStep;
use crate::arkode::{Error, Integrator};
use crate::capi::arkode::arkode::{
    self, ARK_MEM_NULL, adaptivity, linear, nonlinear, options, relaxation, results,
};
use crate::capi::arkode::arkode_erkstep::deprecated as erkstep;
use crate::capi::arkode::arkode_ls;
use crate::runtime::{File, Mem, Out, aliases};

aliases! {
    ARKStepCreateMRIStepInnerStepper => arkode::ARKodeCreateMRIStepInnerStepper,
    ARKStepResize => arkode::ARKodeResize,
    ARKStepReset => arkode::ARKodeReset,
    ARKStepSStolerances => options::ARKodeSStolerances,
    ARKStepSVtolerances => options::ARKodeSVtolerances,
    ARKStepWFtolerances => options::ARKodeWFtolerances,
    ARKStepResStolerance => nonlinear::ARKodeResStolerance,
    ARKStepResVtolerance => nonlinear::ARKodeResVtolerance,
    ARKStepResFtolerance => nonlinear::ARKodeResFtolerance,
    ARKStepSetLinearSolver => arkode_ls::ARKodeSetLinearSolver,
    ARKStepSetMassLinearSolver => arkode_ls::ARKodeSetMassLinearSolver,
    ARKStepRootInit => options::ARKodeRootInit,
    ARKStepSetDefaults => options::ARKodeSetDefaults,
    ARKStepSetOrder => options::ARKodeSetOrder,
    ARKStepSetInterpolantType => options::ARKodeSetInterpolantType,
    ARKStepSetInterpolantDegree => options::ARKodeSetInterpolantDegree,
    ARKStepSetDenseOrder => options::ARKodeSetInterpolantDegree,
    ARKStepSetNonlinearSolver => nonlinear::ARKodeSetNonlinearSolver,
    ARKStepSetNlsRhsFn => nonlinear::ARKodeSetNlsRhsFn,
    ARKStepSetLinear => nonlinear::ARKodeSetLinear,
    ARKStepSetNonlinear => nonlinear::ARKodeSetNonlinear,
    ARKStepSetDeduceImplicitRhs => nonlinear::ARKodeSetDeduceImplicitRhs,
    ARKStepSetAdaptController => adaptivity::ARKodeSetAdaptController,
    ARKStepSetAdaptivityAdjustment => adaptivity::ARKodeSetAdaptivityAdjustment,
    ARKStepSetCFLFraction => adaptivity::ARKodeSetCFLFraction,
    ARKStepSetSafetyFactor => adaptivity::ARKodeSetSafetyFactor,
    ARKStepSetErrorBias => adaptivity::ARKodeSetErrorBias,
    ARKStepSetMaxGrowth => adaptivity::ARKodeSetMaxGrowth,
    ARKStepSetMinReduction => adaptivity::ARKodeSetMinReduction,
    ARKStepSetFixedStepBounds => adaptivity::ARKodeSetFixedStepBounds,
    ARKStepSetMaxFirstGrowth => adaptivity::ARKodeSetMaxFirstGrowth,
    ARKStepSetMaxEFailGrowth => adaptivity::ARKodeSetMaxEFailGrowth,
    ARKStepSetSmallNumEFails => adaptivity::ARKodeSetSmallNumEFails,
    ARKStepSetMaxCFailGrowth => adaptivity::ARKodeSetMaxCFailGrowth,
    ARKStepSetNonlinCRDown => nonlinear::ARKodeSetNonlinCRDown,
    ARKStepSetNonlinRDiv => nonlinear::ARKodeSetNonlinRDiv,
    ARKStepSetDeltaGammaMax => nonlinear::ARKodeSetDeltaGammaMax,
    ARKStepSetLSetupFrequency => nonlinear::ARKodeSetLSetupFrequency,
    ARKStepSetPredictorMethod => nonlinear::ARKodeSetPredictorMethod,
    ARKStepSetStabilityFn => adaptivity::ARKodeSetStabilityFn,
    ARKStepSetMaxErrTestFails => adaptivity::ARKodeSetMaxErrTestFails,
    ARKStepSetMaxNonlinIters => nonlinear::ARKodeSetMaxNonlinIters,
    ARKStepSetMaxConvFails => adaptivity::ARKodeSetMaxConvFails,
    ARKStepSetNonlinConvCoef => nonlinear::ARKodeSetNonlinConvCoef,
    ARKStepSetConstraints => adaptivity::ARKodeSetConstraints,
    ARKStepSetMaxNumSteps => options::ARKodeSetMaxNumSteps,
    ARKStepSetMaxHnilWarns => adaptivity::ARKodeSetMaxHnilWarns,
    ARKStepSetInitStep => adaptivity::ARKodeSetInitStep,
    ARKStepSetMinStep => adaptivity::ARKodeSetMinStep,
    ARKStepSetMaxStep => adaptivity::ARKodeSetMaxStep,
    ARKStepSetInterpolateStopTime => options::ARKodeSetInterpolateStopTime,
    ARKStepSetStopTime => options::ARKodeSetStopTime,
    ARKStepClearStopTime => options::ARKodeClearStopTime,
    ARKStepSetFixedStep => options::ARKodeSetFixedStep,
    ARKStepSetMaxNumConstrFails => adaptivity::ARKodeSetMaxNumConstrFails,
    ARKStepSetRootDirection => options::ARKodeSetRootDirection,
    ARKStepSetNoInactiveRootWarn => options::ARKodeSetNoInactiveRootWarn,
    ARKStepSetUserData => options::ARKodeSetUserData,
    ARKStepSetPostprocessStepFn => options::ARKodeSetPostprocessStepFn,
    ARKStepSetPostprocessStageFn => options::ARKodeSetPostprocessStageFn,
    ARKStepSetStagePredictFn => nonlinear::ARKodeSetStagePredictFn,
    ARKStepSetJacFn => arkode_ls::ARKodeSetJacFn,
    ARKStepSetMassFn => arkode_ls::ARKodeSetMassFn,
    ARKStepSetJacEvalFrequency => arkode_ls::ARKodeSetJacEvalFrequency,
    ARKStepSetLinearSolutionScaling => arkode_ls::ARKodeSetLinearSolutionScaling,
    ARKStepSetEpsLin => arkode_ls::ARKodeSetEpsLin,
    ARKStepSetMassEpsLin => arkode_ls::ARKodeSetMassEpsLin,
    ARKStepSetLSNormFactor => arkode_ls::ARKodeSetLSNormFactor,
    ARKStepSetMassLSNormFactor => arkode_ls::ARKodeSetMassLSNormFactor,
    ARKStepSetPreconditioner => arkode_ls::ARKodeSetPreconditioner,
    ARKStepSetMassPreconditioner => arkode_ls::ARKodeSetMassPreconditioner,
    ARKStepSetJacTimes => arkode_ls::ARKodeSetJacTimes,
    ARKStepSetJacTimesRhsFn => arkode_ls::ARKodeSetJacTimesRhsFn,
    ARKStepSetMassTimes => arkode_ls::ARKodeSetMassTimes,
    ARKStepSetLinSysFn => arkode_ls::ARKodeSetLinSysFn,
    ARKStepEvolve => arkode::ARKodeEvolve,
    ARKStepGetDky => arkode::ARKodeGetDky,
    ARKStepComputeState => nonlinear::ARKodeComputeState,
    ARKStepGetNumExpSteps => results::ARKodeGetNumExpSteps,
    ARKStepGetNumAccSteps => results::ARKodeGetNumAccSteps,
    ARKStepGetNumStepAttempts => results::ARKodeGetNumStepAttempts,
    ARKStepGetNumLinSolvSetups => nonlinear::ARKodeGetNumLinSolvSetups,
    ARKStepGetNumErrTestFails => results::ARKodeGetNumErrTestFails,
    ARKStepGetEstLocalErrors => results::ARKodeGetEstLocalErrors,
    ARKStepGetWorkSpace => results::ARKodeGetWorkSpace,
    ARKStepGetNumSteps => results::ARKodeGetNumSteps,
    ARKStepGetActualInitStep => results::ARKodeGetActualInitStep,
    ARKStepGetLastStep => results::ARKodeGetLastStep,
    ARKStepGetCurrentStep => results::ARKodeGetCurrentStep,
    ARKStepGetCurrentTime => results::ARKodeGetCurrentTime,
    ARKStepGetCurrentState => results::ARKodeGetCurrentState,
    ARKStepGetCurrentGamma => nonlinear::ARKodeGetCurrentGamma,
    ARKStepGetCurrentMassMatrix => linear::ARKodeGetCurrentMassMatrix,
    ARKStepGetTolScaleFactor => results::ARKodeGetTolScaleFactor,
    ARKStepGetErrWeights => results::ARKodeGetErrWeights,
    ARKStepGetResWeights => nonlinear::ARKodeGetResWeights,
    ARKStepGetNumGEvals => results::ARKodeGetNumGEvals,
    ARKStepGetRootInfo => results::ARKodeGetRootInfo,
    ARKStepGetNumConstrFails => results::ARKodeGetNumConstrFails,
    ARKStepGetUserData => results::ARKodeGetUserData,
    ARKStepPrintAllStats => results::ARKodePrintAllStats,
    ARKStepGetReturnFlagName => arkode::ARKodeGetReturnFlagName,
    ARKStepWriteParameters => results::ARKodeWriteParameters,
    ARKStepGetStepStats => results::ARKodeGetStepStats,
    ARKStepGetNonlinearSystemData => nonlinear::ARKodeGetNonlinearSystemData,
    ARKStepGetNumNonlinSolvIters => nonlinear::ARKodeGetNumNonlinSolvIters,
    ARKStepGetNumNonlinSolvConvFails => nonlinear::ARKodeGetNumNonlinSolvConvFails,
    ARKStepGetNonlinSolvStats => nonlinear::ARKodeGetNonlinSolvStats,
    ARKStepGetNumStepSolveFails => results::ARKodeGetNumStepSolveFails,
    ARKStepGetJac => linear::ARKodeGetJac,
    ARKStepGetJacTime => linear::ARKodeGetJacTime,
    ARKStepGetJacNumSteps => linear::ARKodeGetJacNumSteps,
    ARKStepGetLinWorkSpace => linear::ARKodeGetLinWorkSpace,
    ARKStepGetNumJacEvals => linear::ARKodeGetNumJacEvals,
    ARKStepGetNumPrecEvals => linear::ARKodeGetNumPrecEvals,
    ARKStepGetNumPrecSolves => linear::ARKodeGetNumPrecSolves,
    ARKStepGetNumLinIters => linear::ARKodeGetNumLinIters,
    ARKStepGetNumLinConvFails => linear::ARKodeGetNumLinConvFails,
    ARKStepGetNumJTSetupEvals => linear::ARKodeGetNumJTSetupEvals,
    ARKStepGetNumJtimesEvals => linear::ARKodeGetNumJtimesEvals,
    ARKStepGetNumLinRhsEvals => linear::ARKodeGetNumLinRhsEvals,
    ARKStepGetLastLinFlag => linear::ARKodeGetLastLinFlag,
    ARKStepGetMassWorkSpace => linear::ARKodeGetMassWorkSpace,
    ARKStepGetNumMassSetups => linear::ARKodeGetNumMassSetups,
    ARKStepGetNumMassMultSetups => linear::ARKodeGetNumMassMultSetups,
    ARKStepGetNumMassMult => linear::ARKodeGetNumMassMult,
    ARKStepGetNumMassSolves => linear::ARKodeGetNumMassSolves,
    ARKStepGetNumMassPrecEvals => linear::ARKodeGetNumMassPrecEvals,
    ARKStepGetNumMassPrecSolves => linear::ARKodeGetNumMassPrecSolves,
    ARKStepGetNumMassIters => linear::ARKodeGetNumMassIters,
    ARKStepGetNumMassConvFails => linear::ARKodeGetNumMassConvFails,
    ARKStepGetNumMTSetups => linear::ARKodeGetNumMTSetups,
    ARKStepGetLastMassFlag => linear::ARKodeGetLastMassFlag,
    ARKStepGetLinReturnFlagName => linear::ARKodeGetLinReturnFlagName,
    ARKStepFree => arkode::ARKodeFree,
    ARKStepPrintMem => arkode::ARKodePrintMem,
    ARKStepSetRelaxFn => relaxation::ARKodeSetRelaxFn,
    ARKStepSetRelaxEtaFail => relaxation::ARKodeSetRelaxEtaFail,
    ARKStepSetRelaxLowerBound => relaxation::ARKodeSetRelaxLowerBound,
    ARKStepSetRelaxMaxFails => relaxation::ARKodeSetRelaxMaxFails,
    ARKStepSetRelaxMaxIters => relaxation::ARKodeSetRelaxMaxIters,
    ARKStepSetRelaxSolver => relaxation::ARKodeSetRelaxSolver,
    ARKStepSetRelaxResTol => relaxation::ARKodeSetRelaxResTol,
    ARKStepSetRelaxTol => relaxation::ARKodeSetRelaxTol,
    ARKStepSetRelaxUpperBound => relaxation::ARKodeSetRelaxUpperBound,
    ARKStepGetNumRelaxFnEvals => relaxation::ARKodeGetNumRelaxFnEvals,
    ARKStepGetNumRelaxJacEvals => relaxation::ARKodeGetNumRelaxJacEvals,
    ARKStepGetNumRelaxFails => relaxation::ARKodeGetNumRelaxFails,
    ARKStepGetNumRelaxBoundFails => relaxation::ARKodeGetNumRelaxBoundFails,
    ARKStepGetNumRelaxSolveFails => relaxation::ARKodeGetNumRelaxSolveFails,
    ARKStepGetNumRelaxSolveIters => relaxation::ARKodeGetNumRelaxSolveIters,
    ARKStepSetAdaptivityMethod => erkstep::ERKStepSetAdaptivityMethod,
    ARKStepSetAdaptivityFn => erkstep::ERKStepSetAdaptivityFn,
}

/// Uses a controller and solver parameters that were tuned for the kind of method and its order.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetOptimalParams(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<ArkStep>()?.use_recommended_parameters(ark))
}

/// Counts the calls of the explicit and of the implicit part.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepGetNumRhsEvals(
    arkode_mem: Mem<Integrator>,
    nfe_evals: Out<c_long>,
    nfi_evals: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        nfe_evals.set(ark.rhs_evaluations(0)?)?;
        Ok(nfi_evals.set(ark.rhs_evaluations(1)?)?)
    })
}

/// Prints the tables in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepWriteButcher(arkode_mem: Mem<Integrator>, fp: File) -> c_int {
    arkode_mem.call(|ark| {
        let pair = ark.stepper_as::<ArkStep>()?.pair();
        if pair.stages() == 0 {
            return Err(Error::new(ARK_MEM_NULL, "no table is chosen yet"));
        }
        writeln!(fp.required()?, "\nARKStep Butcher tables (stages = {}):", pair.stages());
        for (kind, tableau) in [("Explicit", pair.explicit), ("Implicit", pair.implicit)] {
            if let Some(tableau) = tableau {
                writeln!(fp, "  {kind} Butcher table:");
                tableau.table.write(fp);
            }
            writeln!(fp);
        }
        Ok(())
    })
}
