//! The keys of `CVodeSetOptions`, for CVODE and CVODES.

use std::ffi::c_int;

use super::{options::*, solver::*};
use crate::capi::cvode::{cvode_ls::*, cvode_proj::*};
use crate::capi::cvodes::cvodes::{adjoint::*, backward::*, quadrature::*, sensitivity::*};
use crate::capi::cvodes::cvodes_ls::{
    CVodeSetEpsLinB, CVodeSetLSNormFactorB, CVodeSetLinearSolutionScalingB,
};
use crate::cvode::{Cvode, Error};
use crate::runtime::options::{Arguments, CommandLine};
use crate::runtime::{Array, Mem, Text, TextMut};

/// Sets the options given on a command line as `cvid.key value`. The default id is `cvode` or `cvodes`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetOptions(
    cvode_mem: Mem<Cvode>,
    cvid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> c_int {
    cvode_mem.call(|cv| {
        let line = CommandLine { id: cvid, file_name, argc, argv };
        let apply =
            |id| line.apply(id, Some(cv.context), |key, values| set(cvode_mem, key, values));
        let has_own_id = cvid.get().is_some_and(|id| !id.is_empty());
        match apply("cvode")? {
            0 if !has_own_id => apply("cvodes"),
            flag => Ok(flag),
        }
    })
}

fn set(cv: Mem<Cvode>, key: &str, values: &mut Arguments) -> Result<Option<c_int>, Error> {
    Ok(Some(match key {
        "adj_no_sensi" => CVodeSetAdjNoSensi(cv),
        "clear_stop_time" => CVodeClearStopTime(cv),
        "delta_gamma_max_bad_jac" => CVodeSetDeltaGammaMaxBadJac(cv, values.real()?),
        "delta_gamma_max_lsetup" => CVodeSetDeltaGammaMaxLSetup(cv, values.real()?),
        "eps_lin" => CVodeSetEpsLin(cv, values.real()?),
        "eps_lin_b" => CVodeSetEpsLinB(cv, values.int()?, values.real()?),
        "eps_proj" => CVodeSetEpsProj(cv, values.real()?),
        "eta_conv_fail" => CVodeSetEtaConvFail(cv, values.real()?),
        "eta_fixed_step_bounds" => CVodeSetEtaFixedStepBounds(cv, values.real()?, values.real()?),
        "eta_max" => CVodeSetEtaMax(cv, values.real()?),
        "eta_max_early_step" => CVodeSetEtaMaxEarlyStep(cv, values.real()?),
        "eta_max_err_fail" => CVodeSetEtaMaxErrFail(cv, values.real()?),
        "eta_max_first_step" => CVodeSetEtaMaxFirstStep(cv, values.real()?),
        "eta_min" => CVodeSetEtaMin(cv, values.real()?),
        "eta_min_err_fail" => CVodeSetEtaMinErrFail(cv, values.real()?),
        "init_step" => CVodeSetInitStep(cv, values.real()?),
        "init_step_b" => CVodeSetInitStepB(cv, values.int()?, values.real()?),
        "interpolate_stop_time" => CVodeSetInterpolateStopTime(cv, values.int()?),
        "jac_eval_frequency" => CVodeSetJacEvalFrequency(cv, values.long()?),
        "linear_solution_scaling" => CVodeSetLinearSolutionScaling(cv, values.int()?),
        "linear_solution_scaling_b" => {
            CVodeSetLinearSolutionScalingB(cv, values.int()?, values.int()?)
        }
        "ls_norm_factor" => CVodeSetLSNormFactor(cv, values.real()?),
        "ls_norm_factor_b" => CVodeSetLSNormFactorB(cv, values.int()?, values.real()?),
        "lsetup_frequency" => CVodeSetLSetupFrequency(cv, values.long()?),
        "max_conv_fails" => CVodeSetMaxConvFails(cv, values.int()?),
        "max_err_test_fails" => CVodeSetMaxErrTestFails(cv, values.int()?),
        "max_hnil_warns" => CVodeSetMaxHnilWarns(cv, values.int()?),
        "max_nonlin_iters" => CVodeSetMaxNonlinIters(cv, values.int()?),
        "max_num_proj_fails" => CVodeSetMaxNumProjFails(cv, values.int()?),
        "max_num_steps" => CVodeSetMaxNumSteps(cv, values.long()?),
        "max_num_steps_b" => CVodeSetMaxNumStepsB(cv, values.int()?, values.long()?),
        "max_order" => CVodeSetMaxOrd(cv, values.int()?),
        "max_order_b" => CVodeSetMaxOrdB(cv, values.int()?, values.int()?),
        "max_step" => CVodeSetMaxStep(cv, values.real()?),
        "max_step_b" => CVodeSetMaxStepB(cv, values.int()?, values.real()?),
        "min_step" => CVodeSetMinStep(cv, values.real()?),
        "min_step_b" => CVodeSetMinStepB(cv, values.int()?, values.real()?),
        "monitor_frequency" => CVodeSetMonitorFrequency(cv, values.long()?),
        "no_inactive_root_warn" => CVodeSetNoInactiveRootWarn(cv),
        "nonlin_conv_coef" => CVodeSetNonlinConvCoef(cv, values.real()?),
        "num_fails_eta_max_err_fail" => CVodeSetNumFailsEtaMaxErrFail(cv, values.int()?),
        "num_steps_eta_max_early_step" => CVodeSetNumStepsEtaMaxEarlyStep(cv, values.long()?),
        "proj_err_est" => CVodeSetProjErrEst(cv, values.int()?),
        "proj_fail_eta" => CVodeSetProjFailEta(cv, values.real()?),
        "proj_frequency" => CVodeSetProjFrequency(cv, values.long()?),
        "quad_err_con" => CVodeSetQuadErrCon(cv, values.int()?),
        "quad_err_con_b" => CVodeSetQuadErrConB(cv, values.int()?, values.int()?),
        "quad_scalar_tolerances" => CVodeQuadSStolerances(cv, values.real()?, values.real()?),
        "quad_scalar_tolerances_b" => {
            CVodeQuadSStolerancesB(cv, values.int()?, values.real()?, values.real()?)
        }
        "quad_sens_err_con" => CVodeSetQuadSensErrCon(cv, values.int()?),
        "scalar_tolerances" => CVodeSStolerances(cv, values.real()?, values.real()?),
        "scalar_tolerances_b" => {
            CVodeSStolerancesB(cv, values.int()?, values.real()?, values.real()?)
        }
        "sens_dq_method" => CVodeSetSensDQMethod(cv, values.int()?, values.real()?),
        "sens_err_con" => CVodeSetSensErrCon(cv, values.int()?),
        "sens_max_nonlin_iters" => CVodeSetSensMaxNonlinIters(cv, values.int()?),
        "stab_lim_det" => CVodeSetStabLimDet(cv, values.int()?),
        "stab_lim_det_b" => CVodeSetStabLimDetB(cv, values.int()?, values.int()?),
        "stop_time" => CVodeSetStopTime(cv, values.real()?),
        _ => return Ok(None),
    }))
}
