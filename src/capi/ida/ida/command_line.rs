//! Options from the command line, for IDA and IDAS alike.

use std::ffi::c_int;

use crate::capi::idas::idas::*;
use crate::capi::idas::idas_ls::*;
use crate::ida::{Integrator, Result};
use crate::runtime::options::{Arguments, CommandLine};
use crate::runtime::{Array, Mem, Text, TextMut};

/// Applies the arguments of the form `id.key value`. The default ids are `ida` and `idas`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetOptions(
    ida_mem: Mem<Integrator>,
    idaid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> c_int {
    ida_mem.call(|ida| {
        let line = CommandLine { id: idaid, file_name, argc, argv };
        let apply = |id| line.apply(id, Some(ida.context), |key, next| set(ida_mem, key, next));
        match apply("ida")? {
            0 if idaid.get().is_none_or(|id| id.is_empty()) => apply("idas"),
            flag => Ok(flag),
        }
    })
}

fn set(ida: Mem<Integrator>, key: &str, next: &mut Arguments) -> Result<Option<c_int>> {
    Ok(Some(match key {
        "max_num_steps_ic" => IDASetMaxNumStepsIC(ida, next.int()?),
        "max_num_jacs_ic" => IDASetMaxNumJacsIC(ida, next.int()?),
        "max_num_iters_ic" => IDASetMaxNumItersIC(ida, next.int()?),
        "line_search_off_ic" => IDASetLineSearchOffIC(ida, next.int()?),
        "max_backs_ic" => IDASetMaxBacksIC(ida, next.int()?),
        "nonlin_conv_coef_ic" => IDASetNonlinConvCoefIC(ida, next.real()?),
        "step_tolerance_ic" => IDASetStepToleranceIC(ida, next.real()?),
        "scalar_tolerances" => IDASStolerances(ida, next.real()?, next.real()?),
        "max_order" => IDASetMaxOrd(ida, next.int()?),
        "max_num_steps" => IDASetMaxNumSteps(ida, next.long()?),
        "init_step" => IDASetInitStep(ida, next.real()?),
        "max_step" => IDASetMaxStep(ida, next.real()?),
        "min_step" => IDASetMinStep(ida, next.real()?),
        "stop_time" => IDASetStopTime(ida, next.real()?),
        "clear_stop_time" => IDAClearStopTime(ida),
        "max_err_test_fails" => IDASetMaxErrTestFails(ida, next.int()?),
        "suppress_alg" => IDASetSuppressAlg(ida, next.int()?),
        "no_inactive_root_warn" => IDASetNoInactiveRootWarn(ida),
        "eta_fixed_step_bounds" => IDASetEtaFixedStepBounds(ida, next.real()?, next.real()?),
        "eta_min" => IDASetEtaMin(ida, next.real()?),
        "eta_max" => IDASetEtaMax(ida, next.real()?),
        "eta_low" => IDASetEtaLow(ida, next.real()?),
        "eta_min_err_fail" => IDASetEtaMinErrFail(ida, next.real()?),
        "eta_conv_fail" => IDASetEtaConvFail(ida, next.real()?),
        "max_conv_fails" => IDASetMaxConvFails(ida, next.int()?),
        "max_nonlin_iters" => IDASetMaxNonlinIters(ida, next.int()?),
        "nonlin_conv_coef" => IDASetNonlinConvCoef(ida, next.real()?),
        "delta_cj_lsetup" => IDASetDeltaCjLSetup(ida, next.real()?),
        "linear_solution_scaling" => IDASetLinearSolutionScaling(ida, next.int()?),
        "eps_lin" => IDASetEpsLin(ida, next.real()?),
        "ls_norm_factor" => IDASetLSNormFactor(ida, next.real()?),
        "increment_factor" => IDASetIncrementFactor(ida, next.real()?),
        "quad_err_con" => IDASetQuadErrCon(ida, next.int()?),
        "quad_scalar_tolerances" => IDAQuadSStolerances(ida, next.real()?, next.real()?),
        "sens_err_con" => IDASetSensErrCon(ida, next.int()?),
        "sens_max_nonlin_iters" => IDASetSensMaxNonlinIters(ida, next.int()?),
        "sens_dq_method" => IDASetSensDQMethod(ida, next.int()?, next.real()?),
        "sens_toggle_off" => IDASensToggleOff(ida),
        "quad_sens_err_con" => IDASetQuadSensErrCon(ida, next.int()?),
        "adj_no_sensi" => IDAAdjSetNoSensi(ida),
        "scalar_tolerances_b" => IDASStolerancesB(ida, next.int()?, next.real()?, next.real()?),
        "quad_scalar_tolerances_b" => {
            IDAQuadSStolerancesB(ida, next.int()?, next.real()?, next.real()?)
        }
        "max_order_b" => IDASetMaxOrdB(ida, next.int()?, next.int()?),
        "max_num_steps_b" => IDASetMaxNumStepsB(ida, next.int()?, next.long()?),
        "init_step_b" => IDASetInitStepB(ida, next.int()?, next.real()?),
        "max_step_b" => IDASetMaxStepB(ida, next.int()?, next.real()?),
        "suppress_alg_b" => IDASetSuppressAlgB(ida, next.int()?, next.int()?),
        "quad_err_con_b" => IDASetQuadErrConB(ida, next.int()?, next.int()?),
        "linear_solution_scaling_b" => IDASetLinearSolutionScalingB(ida, next.int()?, next.int()?),
        "eps_lin_b" => IDASetEpsLinB(ida, next.int()?, next.real()?),
        "ls_norm_factor_b" => IDASetLSNormFactorB(ida, next.int()?, next.real()?),
        "increment_factor_b" => IDASetIncrementFactorB(ida, next.int()?, next.real()?),
        _ => return Ok(None),
    }))
}
