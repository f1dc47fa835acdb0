//! Forward sensitivities.

use std::ffi::{c_int, c_long};

use crate::capi::cvode::cvode::outputs::in_turn;
use crate::cvode::sensitivity::SensitivityRhs;
use crate::cvode::{Cvode, Equation, Kind};
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::solving::sensitivity::Differencing;
use crate::vector::{N_Vector, Vector, given};

/// Evaluates the right-hand sides of all sensitivities.
pub type CVSensRhsFn = Option<
    extern "C-unwind" fn(
        Ns: c_int,
        t: Real,
        y: Vector,
        ydot: Vector,
        yS: Array<Vector>,
        ySdot: Array<Vector>,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
    ) -> c_int,
>;

/// Evaluates the right-hand side of one sensitivity.
pub type CVSensRhs1Fn = Option<
    extern "C-unwind" fn(
        Ns: c_int,
        t: Real,
        y: Vector,
        ydot: Vector,
        iS: c_int,
        yS: Vector,
        ySdot: Vector,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
    ) -> c_int,
>;

/// Adds sensitivities that are evaluated together; without a function, by difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensInit(
    cvode_mem: Mem<Cvode>,
    Ns: c_int,
    ism: c_int,
    fS: CVSensRhsFn,
    yS0: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.init_sensitivity(Ns, ism, SensitivityRhs::All(fS), yS0))
}

/// Adds sensitivities that are evaluated one at a time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensInit1(
    cvode_mem: Mem<Cvode>,
    Ns: c_int,
    ism: c_int,
    fS1: CVSensRhs1Fn,
    yS0: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.init_sensitivity(Ns, ism, SensitivityRhs::One(fS1), yS0))
}

/// Gives the sensitivities new values and a method, and switches them on.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensReInit(
    cvode_mem: Mem<Cvode>,
    ism: c_int,
    yS0: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.reinit_sensitivity(ism, yS0))
}

/// Sets a relative tolerance, and an absolute one for each of the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensSStolerances(
    cvode_mem: Mem<Cvode>,
    reltolS: Real,
    abstolS: Array<Real>,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.stored_sensitivity()?;
        Ok(part.tolerances.set_scalars(reltolS, abstolS.slice(part.group.lanes.len())?)?)
    })
}

/// Sets a relative tolerance, and a vector of absolute ones for each of the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensSVtolerances(
    cvode_mem: Mem<Cvode>,
    reltolS: Real,
    abstolS: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.stored_sensitivity()?;
        let absolute = given(abstolS, part.group.lanes.len())?;
        Ok(part.tolerances.set_vectors(reltolS, absolute, part.group.scratch)?)
    })
}

/// Estimates the tolerances of the sensitivities from the parameters' scales.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensEEtolerances(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.stored_sensitivity()?.tolerances.set_estimated();
        Ok(())
    })
}

/// The sensitivities at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSens(
    cvode_mem: Mem<Cvode>,
    tret: Out<Real>,
    ySout: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        tret.set(cv.reported.get())?;
        cv.derivatives(Kind::Sensitivity, cv.reported.get(), 0, ySout)
    })
}

/// One of the sensitivities at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSens1(
    cvode_mem: Mem<Cvode>,
    tret: Out<Real>,
    is: c_int,
    ySout: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        tret.set(cv.reported.get())?;
        cv.derivative(Kind::Sensitivity, is, cv.reported.get(), 0, ySout)
    })
}

/// The k-th derivatives of the sensitivities at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensDky(
    cvode_mem: Mem<Cvode>,
    t: Real,
    k: c_int,
    dkyA: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.derivatives(Kind::Sensitivity, t, k, dkyA))
}

/// The k-th derivative of one of the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensDky1(
    cvode_mem: Mem<Cvode>,
    t: Real,
    k: c_int,
    is: c_int,
    dky: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.derivative(Kind::Sensitivity, is, t, k, dky))
}

/// The evaluations of the right-hand side of the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensNumRhsEvals(
    cvode_mem: Mem<Cvode>,
    nfSevals: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nfSevals.set(cv.sensitivity()?.group.evaluations.get())?))
}

/// The error tests that the sensitivities failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensNumErrTestFails(
    cvode_mem: Mem<Cvode>,
    nSetfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nSetfails.set(cv.sensitivity()?.group.error_failures.get())?))
}

/// Copies the error weights of the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensErrWeights(
    cvode_mem: Mem<Cvode>,
    eSweight: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        let group = &cv.sensitivity()?.group;
        group.each(eSweight, |i, out| group.write_weights(i, out))
    })
}

/// Chooses the difference formula for the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetSensDQMethod(
    cvode_mem: Mem<Cvode>,
    DQtype: c_int,
    DQrhomax: Real,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.differencing.set(Differencing::new(DQtype, DQrhomax)?);
        Ok(())
    })
}

/// Chooses whether the sensitivities take part in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetSensErrCon(
    cvode_mem: Mem<Cvode>,
    errconS: sunbooleantype,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.settings.controlled[Kind::Sensitivity as usize].set(errconS != 0);
        Ok(())
    })
}

/// Sets the most iterations of one solve for the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetSensMaxNonlinIters(
    cvode_mem: Mem<Cvode>,
    maxcorS: c_int,
) -> c_int {
    cvode_mem.call(|cv| cv.set_max_sensitivity_iterations(maxcorS))
}

/// Sets the parameter array, the scales, and the parameter of each sensitivity.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetSensParams(
    cvode_mem: Mem<Cvode>,
    p: Array<Real>,
    pbar: Array<Real>,
    plist: Array<c_int>,
) -> c_int {
    cvode_mem.call(|cv| Ok(cv.stored_sensitivity()?.parameters.set(p, pbar, plist)?))
}

/// Attaches the nonlinear solver for `CV_SIMULTANEOUS`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNonlinearSolverSensSim(
    cvode_mem: Mem<Cvode>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    cvode_mem.call(|cv| cv.set_nonlinear_solver(Equation::Simultaneous, NLS.required("NLS")?))
}

/// Attaches the nonlinear solver for `CV_STAGGERED`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNonlinearSolverSensStg(
    cvode_mem: Mem<Cvode>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    cvode_mem.call(|cv| cv.set_nonlinear_solver(Equation::Staggered, NLS.required("NLS")?))
}

/// Attaches the nonlinear solver for `CV_STAGGERED1`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNonlinearSolverSensStg1(
    cvode_mem: Mem<Cvode>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    cvode_mem.call(|cv| cv.set_nonlinear_solver(Equation::Single, NLS.required("NLS")?))
}

/// Switches the sensitivities off until `CVodeSensReInit`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensToggleOff(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.switch_sensitivity_off();
        Ok(())
    })
}

/// Adds a nonlinear solver's corrections to the predicted sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeComputeStateSens(
    cvode_mem: Mem<Cvode>,
    yScor: Array<N_Vector>,
    yS: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        let group = &cv.sensitivity()?.group;
        let corrections = yScor.slice(group.lanes.len())?;
        group.each(yS, |i, out| group.write_corrected(i, corrections[i as usize], out))
    })
}

/// Adds a correction to one predicted sensitivity.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeComputeStateSens1(
    cvode_mem: Mem<Cvode>,
    idx: c_int,
    yScor1: N_Vector,
    yS1: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.sensitivity()?.group.write_corrected(idx, yScor1, yS1))
}

/// The integrator's own vectors with the current sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentStateSens(
    cvode_mem: Mem<Cvode>,
    yS: Out<Array<N_Vector>>,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.sensitivity()?;
        let current =
            if cv.iteration.is_active.get() { &part.group.values } else { &part.columns[0] };
        Ok(yS.set(Array::of_vectors(current))?)
    })
}

/// The sensitivity that `CV_STAGGERED1` is solving for.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentSensSolveIndex(
    cvode_mem: Mem<Cvode>,
    index: Out<c_int>,
) -> c_int {
    cvode_mem.call(|cv| Ok(index.set(cv.iteration.lane.get() as c_int)?))
}

/// The terms of the sensitivities' corrector equation.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNonlinearSystemDataSens(
    cvode_mem: Mem<Cvode>,
    tcur: Out<Real>,
    ySpred: Out<Array<N_Vector>>,
    ySn: Out<Array<N_Vector>>,
    gamma: Out<Real>,
    rl1: Out<Real>,
    zn1: Out<Array<N_Vector>>,
    user_data: Out<Opaque>,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.sensitivity()?;
        for (out, xs) in
            [(ySpred, &part.columns[0]), (ySn, &part.group.values), (zn1, &part.columns[1])]
        {
            out.set_if_given(Array::of_vectors(xs));
        }
        tcur.set_if_given(cv.progress.now.t.get());
        gamma.set_if_given(cv.iteration.gamma.get());
        rl1.set_if_given(cv.iteration.beta.get());
        user_data.set_if_given(cv.user_data.get());
        Ok(())
    })
}

/// The calls of the right-hand side in the sensitivities' difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumRhsEvalsSens(
    cvode_mem: Mem<Cvode>,
    nfevalsS: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nfevalsS.set(cv.sensitivity()?.differences.get())?))
}

/// The linear setups that staggered sensitivities asked for.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensNumLinSolvSetups(
    cvode_mem: Mem<Cvode>,
    nlinsetupsS: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nlinsetupsS.set(cv.sensitivity()?.setups.get())?))
}

/// The sensitivities' counters together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensStats(
    cvode_mem: Mem<Cvode>,
    nfSevals: Out<c_long>,
    nfevalsS: Out<c_long>,
    nSetfails: Out<c_long>,
    nlinsetupsS: Out<c_long>,
) -> c_int {
    in_turn(&[
        &|| CVodeGetSensNumRhsEvals(cvode_mem, nfSevals),
        &|| CVodeGetNumRhsEvalsSens(cvode_mem, nfevalsS),
        &|| CVodeGetSensNumErrTestFails(cvode_mem, nSetfails),
        &|| CVodeGetSensNumLinSolvSetups(cvode_mem, nlinsetupsS),
    ])
}

/// The nonlinear iterations of staggered sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensNumNonlinSolvIters(
    cvode_mem: Mem<Cvode>,
    nSniters: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nSniters.set(cv.sensitivity()?.total(|counts| &counts.iterations))?))
}

/// The nonlinear iterations of each sensitivity under `CV_STAGGERED1`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetStgrSensNumNonlinSolvIters(
    cvode_mem: Mem<Cvode>,
    nSTGR1niters: Array<c_long>,
) -> c_int {
    cvode_mem.call(|cv| cv.sensitivity()?.write_each(|counts| &counts.iterations, nSTGR1niters))
}

/// The convergence failures of staggered sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensNumNonlinSolvConvFails(
    cvode_mem: Mem<Cvode>,
    nSnfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nSnfails.set(cv.sensitivity()?.total(|counts| &counts.failures))?))
}

/// The convergence failures of each sensitivity under `CV_STAGGERED1`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetStgrSensNumNonlinSolvConvFails(
    cvode_mem: Mem<Cvode>,
    nSTGR1nfails: Array<c_long>,
) -> c_int {
    cvode_mem.call(|cv| cv.sensitivity()?.write_each(|counts| &counts.failures, nSTGR1nfails))
}

/// The attempted steps lost to the solves of staggered sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumStepSensSolveFails(
    cvode_mem: Mem<Cvode>,
    nSncfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nSncfails.set(cv.sensitivity()?.total(|counts| &counts.lost_steps))?))
}

/// The attempted steps lost to the solves of each sensitivity under `CV_STAGGERED1`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumStepStgrSensSolveFails(
    cvode_mem: Mem<Cvode>,
    nSTGR1ncfails: Array<c_long>,
) -> c_int {
    cvode_mem.call(|cv| cv.sensitivity()?.write_each(|counts| &counts.lost_steps, nSTGR1ncfails))
}

/// The iterations and failures of staggered sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetSensNonlinSolvStats(
    cvode_mem: Mem<Cvode>,
    nSniters: Out<c_long>,
    nSnfails: Out<c_long>,
) -> c_int {
    in_turn(&[&|| CVodeGetSensNumNonlinSolvIters(cvode_mem, nSniters), &|| {
        CVodeGetSensNumNonlinSolvConvFails(cvode_mem, nSnfails)
    }])
}

/// The iterations and failures of each sensitivity under `CV_STAGGERED1`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetStgrSensNonlinSolvStats(
    cvode_mem: Mem<Cvode>,
    nSTGR1niters: Array<c_long>,
    nSTGR1nfails: Array<c_long>,
) -> c_int {
    in_turn(&[&|| CVodeGetStgrSensNumNonlinSolvIters(cvode_mem, nSTGR1niters), &|| {
        CVodeGetStgrSensNumNonlinSolvConvFails(cvode_mem, nSTGR1nfails)
    }])
}

/// Removes the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSensFree(cvode_mem: Mem<Cvode>) {
    _ = cvode_mem.get().inspect(|cv| cv.free_sensitivity());
}
