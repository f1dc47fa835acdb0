//! The options that `ARKodeSetOptions` knows, apart from a stepper's own.

use std::ffi::c_int;

use super::adaptivity::*;
use super::options::*;
use super::{ARK_INTERP_HERMITE, ARK_INTERP_LAGRANGE, ARK_INTERP_NONE, ARKAccumError};
use crate::arkode::{Error, Integrator, Result};
use crate::runtime::options::{Arguments, CommandLine};
use crate::runtime::{File, Mem};

const INTERPOLANTS: [(&str, c_int); 3] = [
    ("ARK_INTERP_HERMITE", ARK_INTERP_HERMITE),
    ("ARK_INTERP_LAGRANGE", ARK_INTERP_LAGRANGE),
    ("ARK_INTERP_NONE", ARK_INTERP_NONE),
];

const ACCUMULATIONS: [(&str, ARKAccumError); 4] = [
    ("ARK_ACCUMERROR_NONE", ARKAccumError::Off),
    ("ARK_ACCUMERROR_MAX", ARKAccumError::Largest),
    ("ARK_ACCUMERROR_SUM", ARKAccumError::Sum),
    ("ARK_ACCUMERROR_AVG", ARKAccumError::Average),
];

pub(super) fn apply(ark: &Integrator, line: CommandLine) -> Result<c_int> {
    let mut writes_parameters = false;
    let flag = line.apply("arkode", Some(ark.context), |key, values| {
        if key == "write_parameters" {
            writes_parameters = true;
            return Ok::<_, Error>(Some(0));
        }
        match set(Mem::of(ark), key, values)? {
            None => Ok(ark.stepper.set_option(ark, key, values)?.then_some(0)),
            flag => Ok(flag),
        }
    })?;
    if flag == 0 && writes_parameters {
        ark.write_parameters(File::stdout())?;
    }
    Ok(flag)
}

/// The flag of the key's setter, if it has one.
fn set(mem: Mem<Integrator>, key: &str, values: &mut Arguments) -> Result<Option<c_int>> {
    Ok(Some(match key {
        "order" => ARKodeSetOrder(mem, values.int()?),
        "interpolant_degree" => ARKodeSetInterpolantDegree(mem, values.int()?),
        "max_hnil_warns" => ARKodeSetMaxHnilWarns(mem, values.int()?),
        "interpolate_stop_time" => ARKodeSetInterpolateStopTime(mem, values.int()?),
        "max_num_constr_fails" => ARKodeSetMaxNumConstrFails(mem, values.int()?),
        "adaptivity_adjustment" => ARKodeSetAdaptivityAdjustment(mem, values.int()?),
        "small_num_efails" => ARKodeSetSmallNumEFails(mem, values.int()?),
        "max_err_test_fails" => ARKodeSetMaxErrTestFails(mem, values.int()?),
        "max_conv_fails" => ARKodeSetMaxConvFails(mem, values.int()?),
        "use_compensated_sums" => ARKodeSetUseCompensatedSums(mem, values.int()?),
        "max_num_steps" => ARKodeSetMaxNumSteps(mem, values.long()?),
        "init_step" => ARKodeSetInitStep(mem, values.real()?),
        "min_step" => ARKodeSetMinStep(mem, values.real()?),
        "max_step" => ARKodeSetMaxStep(mem, values.real()?),
        "stop_time" => ARKodeSetStopTime(mem, values.real()?),
        "fixed_step" => ARKodeSetFixedStep(mem, values.real()?),
        "step_direction" => ARKodeSetStepDirection(mem, values.real()?),
        "cfl_fraction" => ARKodeSetCFLFraction(mem, values.real()?),
        "safety_factor" => ARKodeSetSafetyFactor(mem, values.real()?),
        "error_bias" => ARKodeSetErrorBias(mem, values.real()?),
        "max_growth" => ARKodeSetMaxGrowth(mem, values.real()?),
        "min_reduction" => ARKodeSetMinReduction(mem, values.real()?),
        "max_first_growth" => ARKodeSetMaxFirstGrowth(mem, values.real()?),
        "max_efail_growth" => ARKodeSetMaxEFailGrowth(mem, values.real()?),
        "max_cfail_growth" => ARKodeSetMaxCFailGrowth(mem, values.real()?),
        "fixed_step_bounds" => ARKodeSetFixedStepBounds(mem, values.real()?, values.real()?),
        "interpolant_type" => ARKodeSetInterpolantType(mem, values.choice(&INTERPOLANTS)?),
        "accumulated_error_type" => {
            ARKodeSetAccumulatedErrorType(mem, values.choice(&ACCUMULATIONS)?)
        }
        "scalar_tolerances" => ARKodeSStolerances(mem, values.real()?, values.real()?),
        "clear_stop_time" => ARKodeClearStopTime(mem),
        "no_inactive_root_warn" => ARKodeSetNoInactiveRootWarn(mem),
        "reset_accumulated_error" => ARKodeResetAccumulatedError(mem),
        _ => return Ok(None),
    }))
}
