//! The nonlinear solver of implicit stages: its options and its state.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::{ARKRhsFn, ARKRwtFn, ARKStagePredictFn};
use crate::arkode::codes::ARK_NO_MALLOC;
use crate::arkode::implicit::{Counters, Predictor};
use crate::arkode::{Error, Integrator};
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::vector::N_Vector;

/// One of the stage solver's counts; 0 for a stepper that has no such solver.
fn count(ark: &Integrator, counter: fn(&Counters) -> &Cell<c_long>) -> c_long {
    ark.stepper.implicit().map_or(0, |solver| counter(&solver.counters).get())
}

/// Gives residuals, which have the units of M y, an absolute tolerance of their own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeResStolerance(arkode_mem: Mem<Integrator>, rabstol: Real) -> c_int {
    arkode_mem.call(|ark| {
        ark.mass_capable()?.set_residual_tolerances(|own| Ok(own.set_scalar(0.0, rabstol)?))
    })
}

/// Gives each component of the residual an absolute tolerance of its own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeResVtolerance(
    arkode_mem: Mem<Integrator>,
    rabstol: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        let solver = ark.mass_capable()?;
        let rabstol = rabstol.ok_or_else(|| Error::new(ARK_NO_MALLOC, "rabstol is NULL"))?;
        solver.set_residual_tolerances(|own| Ok(own.set_vector(0.0, rabstol, ark.y())?))
    })
}

/// Lets a function give the weights of residuals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeResFtolerance(arkode_mem: Mem<Integrator>, rfun: ARKRwtFn) -> c_int {
    arkode_mem.call(|ark| {
        ark.mass_capable()?.set_residual_tolerances(|own| {
            own.set_function(rfun.required("rfun")?);
            Ok(())
        })
    })
}

/// Solves implicit stages with this solver, which stays the caller's to free.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNonlinearSolver(
    arkode_mem: Mem<Integrator>,
    solver: SUNNonlinearSolver,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.attach_nonlinear(ark, solver.required("the nonlinear solver")?)
    })
}

/// Declares the implicit part linear in y, with a Jacobian that depends on time if `timedepend` is 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetLinear(arkode_mem: Mem<Integrator>, timedepend: c_int) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.set_linear(timedepend == 1);
        Ok(())
    })
}

/// Undoes `ARKodeSetLinear`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNonlinear(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.set_nonlinear();
        Ok(())
    })
}

/// Declares the implicit part independent of time, which saves an evaluation in each stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetAutonomous(
    arkode_mem: Mem<Integrator>,
    autonomous: sunbooleantype,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.set_autonomous(autonomous != 0);
        Ok(())
    })
}

/// Uses this function for the implicit part within the nonlinear iteration; NULL undoes that.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNlsRhsFn(arkode_mem: Mem<Integrator>, nls_fi: ARKRhsFn) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.iteration_rhs.set(nls_fi);
        Ok(())
    })
}

/// Takes the implicit part at each stage from the stage's equation, without evaluating it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetDeduceImplicitRhs(
    arkode_mem: Mem<Integrator>,
    deduce: sunbooleantype,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.configure(|options| options.deduces_rhs = deduce != 0);
        Ok(())
    })
}

/// Sets how fast the estimated rate of convergence may fall. The default is 0.3.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNonlinCRDown(arkode_mem: Mem<Integrator>, crdown: Real) -> c_int {
    arkode_mem.call(|ark| ark.stage_solver()?.tune(|options| &mut options.rate_decay, crdown))
}

/// Sets the growth of an update that counts as divergence. The default is 2.3.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNonlinRDiv(arkode_mem: Mem<Integrator>, rdiv: Real) -> c_int {
    arkode_mem.call(|ark| ark.stage_solver()?.tune(|options| &mut options.divergence_ratio, rdiv))
}

/// Sets the relative change of gamma that calls for a linear setup. The default is 0.2.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetDeltaGammaMax(arkode_mem: Mem<Integrator>, dgmax: Real) -> c_int {
    arkode_mem.call(|ark| ark.stage_solver()?.tune(|options| &mut options.gamma_drift, dgmax))
}

/// Sets the tolerance of the nonlinear iteration, where a step's is 1. The default is 0.1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetNonlinConvCoef(
    arkode_mem: Mem<Integrator>,
    nlscoef: Real,
) -> c_int {
    arkode_mem.call(|ark| ark.stage_solver()?.tune(|options| &mut options.tolerance, nlscoef))
}

/// Sets the steps between linear setups: 0 for the default of 20, negative for one at each stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetLSetupFrequency(
    arkode_mem: Mem<Integrator>,
    msbp: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.set_setup_interval(msbp);
        Ok(())
    })
}

/// Guesses stages as the last solution (0), or by extrapolation of full (1) or limited (2, 3) degree.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetPredictorMethod(
    arkode_mem: Mem<Integrator>,
    method: c_int,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.configure(|options| options.predictor = Predictor(method));
        Ok(())
    })
}

/// Limits the nonlinear iterations for a stage. The default is 3.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetMaxNonlinIters(
    arkode_mem: Mem<Integrator>,
    maxcor: c_int,
) -> c_int {
    arkode_mem.call(|ark| ark.stage_solver()?.set_max_iterations(maxcor))
}

/// Lets a function improve the first guess at each implicit stage.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeSetStagePredictFn(
    arkode_mem: Mem<Integrator>,
    predict: ARKStagePredictFn,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stage_solver()?.user_predictor.set(predict);
        Ok(())
    })
}

/// Writes the stage at hand: its prediction plus the correction `zcor`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeComputeState(
    arkode_mem: Mem<Integrator>,
    zcor: N_Vector,
    z: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        let predicted = ark.stage_solver()?.current()?.predicted;
        let (zcor, z) =
            (ark.like_y(zcor.required("zcor")?, "zcor")?, ark.like_y(z.required("z")?, "z")?);
        ark.space().with(zcor).with(z).linear_sum(1.0, predicted, 1.0, zcor, z);
        Ok(())
    })
}

/// Gives the gamma in the latest stage's matrix, M - gamma J.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetCurrentGamma(
    arkode_mem: Mem<Integrator>,
    gamma: Out<Real>,
) -> c_int {
    arkode_mem.call(|ark| Ok(gamma.set(ark.stage_solver()?.gamma())?))
}

/// Lends all that defines the equation of the stage at hand. The vectors are NULL before the first.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNonlinearSystemData(
    arkode_mem: Mem<Integrator>,
    tcur: Out<Real>,
    zpred: Out<N_Vector>,
    z: Out<N_Vector>,
    fi: Out<N_Vector>,
    gamma: Out<Real>,
    sdata: Out<N_Vector>,
    user_data: Out<Opaque>,
) -> c_int {
    arkode_mem.call(|ark| {
        let solver = ark.stage_solver()?;
        let stage = solver.current().ok();
        tcur.set(ark.t_stage.get())?;
        zpred.set(stage.map(|stage| stage.predicted))?;
        z.set(stage.map(|stage| stage.z))?;
        fi.set(stage.map(|stage| stage.f))?;
        gamma.set(solver.gamma())?;
        sdata.set(stage.map(|stage| stage.known))?;
        Ok(user_data.set(ark.user_data.get())?)
    })
}

/// Writes the weights of residuals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetResWeights(
    arkode_mem: Mem<Integrator>,
    rweight: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.mass_capable()?
            .report_residual_weights(ark, ark.like_y(rweight.required("rweight")?, "rweight")?)
    })
}

/// Counts the setups of the linear solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumLinSolvSetups(
    arkode_mem: Mem<Integrator>,
    nlinsetups: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nlinsetups.set(count(ark, |counters| &counters.setups))?))
}

/// Counts the nonlinear iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumNonlinSolvIters(
    arkode_mem: Mem<Integrator>,
    nniters: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nniters.set(count(ark, |counters| &counters.iterations))?))
}

/// Counts the nonlinear iterations that failed to converge.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNumNonlinSolvConvFails(
    arkode_mem: Mem<Integrator>,
    nnfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(nnfails.set(count(ark, |counters| &counters.failures))?))
}

/// Counts the nonlinear iterations, and their failures to converge.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKodeGetNonlinSolvStats(
    arkode_mem: Mem<Integrator>,
    nniters: Out<c_long>,
    nnfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        nniters.set(count(ark, |counters| &counters.iterations))?;
        Ok(nnfails.set(count(ark, |counters| &counters.failures))?)
    })
}
