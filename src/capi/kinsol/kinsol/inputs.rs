//! The optional inputs. Where 0 is not a usable value, it restores the default.

use std::ffi::{c_int, c_long};

use super::{KINDampingFn, KINDepthFn, KINSysFn};
use crate::kinsol::Kinsol;
use crate::kinsol::forcing::Choice;
use crate::linear::basis::Method;
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Mem, Opaque, Package, Real, Required, Text, TextMut, invalid, sunbooleantype,
};
use crate::solving::linear;
use crate::vector::N_Vector;

pub const KIN_ORTH_MGS: c_int = 0;
pub const KIN_ORTH_ICWY: c_int = 1;
pub const KIN_ORTH_CGS2: c_int = 2;
pub const KIN_ORTH_DCGS2: c_int = 3;

pub const KIN_ETACHOICE1: c_int = 1;
pub const KIN_ETACHOICE2: c_int = 2;
pub const KIN_ETACONSTANT: c_int = 3;

/// Sets the last argument of every callback.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetUserData(kinmem: Mem<Kinsol>, user_data: Opaque) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.data = user_data))
}

/// Replaces the system function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetSysFunc(kinmem: Mem<Kinsol>, func: KINSysFn) -> c_int {
    kinmem.call(|kin| {
        let function = func.required("func")?;
        kin.configure(|settings| settings.function = Some(function))
    })
}

/// Sets the sign that each component must keep: 2 or -2 strictly, 1 or -1 with 0, or 0 for none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetConstraints(kinmem: Mem<Kinsol>, constraints: N_Vector) -> c_int {
    kinmem.call(|kin| kin.set_constraints(constraints))
}

/// Limits the iterations of a solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetNumMaxIters(kinmem: Mem<Kinsol>, mxiter: c_long) -> c_int {
    kinmem.call(|kin| kin.set_count("mxiter", mxiter, |settings| &mut settings.max_iterations))
}

/// Sets the tolerance on the scaled residual's maximum norm.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetFuncNormTol(kinmem: Mem<Kinsol>, fnormtol: Real) -> c_int {
    kinmem.call(|kin| kin.set_bound("fnormtol", fnormtol, |settings| &mut settings.tolerance))
}

/// Sets the relative step below which the iteration has stalled.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetScaledStepTol(kinmem: Mem<Kinsol>, scsteptol: Real) -> c_int {
    kinmem
        .call(|kin| kin.set_bound("scsteptol", scsteptol, |settings| &mut settings.step_tolerance))
}

/// Limits the scaled length of a Newton step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetMaxNewtonStep(kinmem: Mem<Kinsol>, mxnewtstep: Real) -> c_int {
    kinmem.call(|kin| kin.set_size("mxnewtstep", mxnewtstep, |settings| &mut settings.max_step))
}

/// Limits the line searches that may fail the beta condition.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetMaxBetaFails(kinmem: Mem<Kinsol>, mxnbcf: c_long) -> c_int {
    kinmem.call(|kin| kin.set_count("mxnbcf", mxnbcf, |settings| &mut settings.max_short_steps))
}

/// Gives the system function's relative error, which sizes difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetRelErrFunc(kinmem: Mem<Kinsol>, relfunc: Real) -> c_int {
    kinmem.call(|kin| kin.set_bound("relfunc", relfunc, |settings| &mut settings.noise))
}

/// Lets a solve start on the last solve's Jacobian or preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetNoInitSetup(
    kinmem: Mem<Kinsol>,
    noInitSetup: sunbooleantype,
) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.skips_first_setup = noInitSetup != 0))
}

/// Limits the iterations that one Jacobian or preconditioner serves.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetMaxSetupCalls(kinmem: Mem<Kinsol>, msbset: c_long) -> c_int {
    kinmem.call(|kin| kin.set_count("msbset", msbset, |settings| &mut settings.setup_interval))
}

/// Turns off the monitoring of the residual, which decides when a Jacobian is too old.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetNoResMon(kinmem: Mem<Kinsol>, noNNIResMon: sunbooleantype) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.monitor.is_on = noNNIResMon == 0))
}

/// Sets the iterations between the residual monitor's checks.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetMaxSubSetupCalls(kinmem: Mem<Kinsol>, msbsetsub: c_long) -> c_int {
    kinmem.call(|kin| {
        kin.set_count("msbsetsub", msbsetsub, |settings| &mut settings.monitor.interval)
    })
}

/// Bounds the reduction that the residual monitor expects.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetResMonParams(
    kinmem: Mem<Kinsol>,
    omegamin: Real,
    omegamax: Real,
) -> c_int {
    kinmem.call(|kin| kin.set_monitor_range(omegamin, omegamax))
}

/// Fixes the reduction that the residual monitor expects.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetResMonConstValue(kinmem: Mem<Kinsol>, omegaconst: Real) -> c_int {
    kinmem.call(|kin| {
        kin.set_size("omegaconst", omegaconst, |settings| &mut settings.monitor.constant)
    })
}

/// Chooses how the forcing term of an inexact Newton step is found.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetEtaForm(kinmem: Mem<Kinsol>, etachoice: c_int) -> c_int {
    kinmem.call(|kin| {
        let choice = match etachoice {
            KIN_ETACHOICE1 => Choice::ModelError,
            KIN_ETACHOICE2 => Choice::Reduction,
            KIN_ETACONSTANT => Choice::Constant,
            _ => return Err(invalid!("{etachoice} is none of the KIN_ETA constants").into()),
        };
        kin.configure(|settings| settings.forcing.choice = choice)
    })
}

/// Sets the forcing term of `KIN_ETACONSTANT`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetEtaConstValue(kinmem: Mem<Kinsol>, eta: Real) -> c_int {
    kinmem.call(|kin| kin.set_constant_forcing(eta))
}

/// Sets the factor and the exponent of `KIN_ETACHOICE2`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetEtaParams(kinmem: Mem<Kinsol>, egamma: Real, ealpha: Real) -> c_int {
    kinmem.call(|kin| kin.set_forcing_parameters(egamma, ealpha))
}

/// Removes the lower bound on the linear solver's tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetNoMinEps(kinmem: Mem<Kinsol>, noMinEps: sunbooleantype) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.may_oversolve = noMinEps != 0))
}

/// Damps fixed-point and Picard steps that are not accelerated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetDamping(kinmem: Mem<Kinsol>, beta: Real) -> c_int {
    kinmem.call(|kin| kin.set_damping(beta, |settings| &mut settings.damping))
}

/// Makes a fixed-point solve return the iterate after the last one that was evaluated.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetReturnNewest(
    kinmem: Mem<Kinsol>,
    ret_newest: sunbooleantype,
) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.returns_newest = ret_newest != 0))
}

/// Sets the greatest depth of Anderson's acceleration; 0 turns it off.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetMAA(kinmem: Mem<Kinsol>, maa: c_long) -> c_int {
    kinmem.call(|kin| kin.set_count("maa", maa, |settings| &mut settings.acceleration.depth))
}

/// Starts the acceleration after this many plain iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetDelayAA(kinmem: Mem<Kinsol>, delay: c_long) -> c_int {
    kinmem.call(|kin| kin.set_count("delay", delay, |settings| &mut settings.acceleration.delay))
}

/// Damps the accelerated steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetDampingAA(kinmem: Mem<Kinsol>, beta: Real) -> c_int {
    kinmem.call(|kin| kin.set_damping(beta, |settings| &mut settings.acceleration.damping))
}

/// Chooses how the acceleration's history is orthogonalized.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetOrthAA(kinmem: Mem<Kinsol>, orthaa: c_int) -> c_int {
    kinmem.call(|kin| {
        let method = match orthaa {
            KIN_ORTH_MGS => Method::Modified,
            KIN_ORTH_ICWY => Method::Compact,
            KIN_ORTH_CGS2 => Method::Twice,
            KIN_ORTH_DCGS2 => Method::Delayed,
            _ => return Err(invalid!("{orthaa} is none of the KIN_ORTH constants").into()),
        };
        kin.configure(|settings| settings.acceleration.method = method)
    })
}

/// Has a function choose each step's damping; NULL returns to the constants.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetDampingFn(kinmem: Mem<Kinsol>, damping_fn: KINDampingFn) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.acceleration.choose_damping = damping_fn))
}

/// Has a function prune the acceleration's history at each step; NULL keeps all of it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetDepthFn(kinmem: Mem<Kinsol>, depth_fn: KINDepthFn) -> c_int {
    kinmem.call(|kin| kin.configure(|settings| settings.acceleration.choose_depth = depth_fn))
}

/// Reads options of the form `kinsol.key value` from the command line.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetOptions(
    kinmem: Mem<Kinsol>,
    kinid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> c_int {
    kinmem.call(|kin| {
        let line = CommandLine { id: kinid, file_name, argc, argv };
        line.apply("kinsol", Some(kin.context()), |key, values| {
            Ok(Some(match key {
                "num_max_iters" => KINSetNumMaxIters(kinmem, values.long()?),
                "func_norm_tol" => KINSetFuncNormTol(kinmem, values.real()?),
                "scaled_step_tol" => KINSetScaledStepTol(kinmem, values.real()?),
                "max_newton_step" => KINSetMaxNewtonStep(kinmem, values.real()?),
                "max_beta_fails" => KINSetMaxBetaFails(kinmem, values.long()?),
                "rel_err_func" => KINSetRelErrFunc(kinmem, values.real()?),
                "no_init_setup" => KINSetNoInitSetup(kinmem, values.int()?),
                "max_setup_calls" => KINSetMaxSetupCalls(kinmem, values.long()?),
                "no_res_mon" => KINSetNoResMon(kinmem, values.int()?),
                "max_sub_setup_calls" => KINSetMaxSubSetupCalls(kinmem, values.long()?),
                "res_mon_params" => KINSetResMonParams(kinmem, values.real()?, values.real()?),
                "res_mon_const_value" => KINSetResMonConstValue(kinmem, values.real()?),
                "eta_form" => KINSetEtaForm(kinmem, values.int()?),
                "eta_const_value" => KINSetEtaConstValue(kinmem, values.real()?),
                "eta_params" => KINSetEtaParams(kinmem, values.real()?, values.real()?),
                "no_min_eps" => KINSetNoMinEps(kinmem, values.int()?),
                "damping" => KINSetDamping(kinmem, values.real()?),
                "return_newest" => KINSetReturnNewest(kinmem, values.int()?),
                "m_aa" => KINSetMAA(kinmem, values.long()?),
                "delay_aa" => KINSetDelayAA(kinmem, values.long()?),
                "damping_aa" => KINSetDampingAA(kinmem, values.real()?),
                "orth_aa" => KINSetOrthAA(kinmem, values.int()?),
                _ => return Ok(None),
            }))
        })
    })
}

/// Has Jacobian-vector products difference this function; NULL means the system function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSetJacTimesVecSysFn(
    kinmem: Mem<Kinsol>,
    jtimesSysFn: KINSysFn,
) -> c_int {
    kinmem.call_as::<linear::Error, _, _>(|kin| {
        let function = jtimesSysFn.map(linear::Function::Algebraic);
        kin.linear.require(linear::Package::Kinsol)?.set_product_function(function)
    })
}
