//! Derivatives of the solution with respect to parameters.

use std::ffi::{c_int, c_long};

use crate::ida::callbacks::Vectors;
use crate::ida::{Group, Integrator, Result};
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, invalid, sunbooleantype};
use crate::solving::sensitivity::Differencing;
use crate::vector::{N_Vector, Vector, given};

/// Correct the sensitivities together with the state.
pub const IDA_SIMULTANEOUS: c_int = 1;
/// Correct the sensitivities once the state has passed its error test.
pub const IDA_STAGGERED: c_int = 2;
/// Centered difference quotients.
pub const IDA_CENTERED: c_int = 1;
/// One-sided difference quotients.
pub const IDA_FORWARD: c_int = 2;

/// Writes the residuals of all sensitivity equations to `resvalS`.
pub type IDASensResFn = Option<
    extern "C-unwind" fn(
        Ns: c_int,
        t: Real,
        yy: Vector,
        yp: Vector,
        resval: Vector,
        yyS: Vectors,
        ypS: Vectors,
        resvalS: Vectors,
        user_data: Opaque,
        tmp1: Vector,
        tmp2: Vector,
        tmp3: Vector,
    ) -> c_int,
>;

fn group(ism: c_int) -> Result<Group> {
    match ism {
        IDA_SIMULTANEOUS => Ok(Group::Joint),
        IDA_STAGGERED => Ok(Group::Sensitivities),
        _ => Err(invalid!("ism is {ism}, not IDA_SIMULTANEOUS or IDA_STAGGERED").into()),
    }
}

/// Adds `Ns` sensitivities. A null `resS` selects difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensInit(
    ida_mem: Mem<Integrator>,
    Ns: c_int,
    ism: c_int,
    resS: IDASensResFn,
    yS0: Array<N_Vector>,
    ypS0: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.init_sensitivity(Ns, group(ism)?, resS, yS0, ypS0))
}

/// Starts the sensitivities again from new values, and switches them on.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensReInit(
    ida_mem: Mem<Integrator>,
    ism: c_int,
    yS0: Array<N_Vector>,
    ypS0: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.reinit_sensitivity(group(ism)?, yS0, ypS0))
}

/// Switches the sensitivities off, and keeps their memory.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensToggleOff(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.switch_sensitivities(false, false);
        Ok(())
    })
}

/// Sets a relative tolerance, and one absolute tolerance for each sensitivity.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensSStolerances(
    ida_mem: Mem<Integrator>,
    reltolS: Real,
    abstolS: Array<Real>,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.sensitivity()?;
        Ok(part.tolerances.set_scalars(reltolS, abstolS.slice(part.lanes.len())?)?)
    })
}

/// Sets a relative tolerance, and a vector of absolute tolerances for each sensitivity.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensSVtolerances(
    ida_mem: Mem<Integrator>,
    reltolS: Real,
    abstolS: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.sensitivity()?;
        Ok(part.tolerances.set_vectors(
            reltolS,
            given(abstolS, part.lanes.len())?,
            ida.template()?,
        )?)
    })
}

/// Derives the sensitivities' tolerances from the state's and the parameters' scales.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensEEtolerances(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.sensitivity()?.tolerances.set_estimated();
        Ok(())
    })
}

/// Gives the parameter array, each sensitivity's scale, and the index of its parameter.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetSensParams(
    ida_mem: Mem<Integrator>,
    p: Array<Real>,
    pbar: Array<Real>,
    plist: Array<c_int>,
) -> c_int {
    ida_mem.call(|ida| Ok(ida.sensitivity()?.parameters.set(p, pbar, plist)?))
}

/// Chooses the difference quotient, and when y and p are perturbed separately.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetSensDQMethod(
    ida_mem: Mem<Integrator>,
    DQtype: c_int,
    DQrhomax: Real,
) -> c_int {
    ida_mem.call(|ida| {
        let differencing = Differencing::new(DQtype, DQrhomax)?;
        ida.configure(|s| s.differencing = differencing)
    })
}

/// Chooses whether the sensitivities take part in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetSensErrCon(
    ida_mem: Mem<Integrator>,
    errconS: sunbooleantype,
) -> c_int {
    ida_mem.call(|ida| ida.configure(|s| s.controls_sensitivities = errconS != 0))
}

/// Limits the iterations of one staggered solve (default 4).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetSensMaxNonlinIters(
    ida_mem: Mem<Integrator>,
    maxcorS: c_int,
) -> c_int {
    ida_mem.call(|ida| ida.sensitivity()?.set_max_iterations(maxcorS))
}

/// Replaces Newton's method for the state and its simultaneous sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNonlinearSolverSensSim(
    ida_mem: Mem<Integrator>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    ida_mem.call(|ida| ida.set_nonlinear_solver(Group::Joint, NLS.required("NLS")?))
}

/// Replaces Newton's method for staggered sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNonlinearSolverSensStg(
    ida_mem: Mem<Integrator>,
    NLS: SUNNonlinearSolver,
) -> c_int {
    ida_mem.call(|ida| ida.set_nonlinear_solver(Group::Sensitivities, NLS.required("NLS")?))
}

/// Writes the sensitivities at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSens(
    ida_mem: Mem<Integrator>,
    tret: Out<Real>,
    yySout: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        ida.derivatives(
            ida.active_sensitivity()?.lanes.iter().map(|lane| &lane.history),
            ida.tell_time(tret)?,
            0,
            yySout,
        )
    })
}

/// Writes one sensitivity at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSens1(
    ida_mem: Mem<Integrator>,
    tret: Out<Real>,
    is: c_int,
    yySret: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        ida.derivative(
            &ida.active_sensitivity()?.lane(is)?.history,
            ida.tell_time(tret)?,
            0,
            yySret,
        )
    })
}

/// Writes the `k`-th derivative of the sensitivities at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensDky(
    ida_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    dkyS: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        ida.derivatives(
            ida.active_sensitivity()?.lanes.iter().map(|lane| &lane.history),
            t,
            k,
            dkyS,
        )
    })
}

/// Writes the `k`-th derivative of one sensitivity at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensDky1(
    ida_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    is: c_int,
    dkyS: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.derivative(&ida.active_sensitivity()?.lane(is)?.history, t, k, dkyS))
}

/// Copies the sensitivities' corrected initial values to whichever arrays are not null.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensConsistentIC(
    ida_mem: Mem<Integrator>,
    yyS0: Array<N_Vector>,
    ypS0: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        let lanes = &ida.active_sensitivity()?.lanes;
        let at = |array: Array<N_Vector>, i: usize| array.slice(lanes.len()).ok()?[i];
        let mut numbered = lanes.iter().enumerate();
        numbered.try_for_each(|(i, lane)| {
            ida.give_initial_values(&lane.history, at(yyS0, i), at(ypS0, i))
        })
    })
}

/// Copies the sensitivities' error weights.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensErrWeights(
    ida_mem: Mem<Integrator>,
    eSweight: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        let lanes = &ida.active_sensitivity()?.lanes;
        let mut pairs = lanes.iter().zip(eSweight.slice(lanes.len())?);
        Ok(pairs.try_for_each(|(lane, &weights)| lane.history.give_weights(weights))?)
    })
}

/// The evaluations of the sensitivity residuals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensNumResEvals(
    ida_mem: Mem<Integrator>,
    nresSevals: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nresSevals.set(ida.active_sensitivity()?.counters.evaluations.get())?))
}

/// The calls of the residual function for the sensitivities' difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumResEvalsSens(
    ida_mem: Mem<Integrator>,
    nresevalsS: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nresevalsS.set(ida.active_sensitivity()?.differenced.get())?))
}

/// The failures of the staggered sensitivities' error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensNumErrTestFails(
    ida_mem: Mem<Integrator>,
    nSetfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nSetfails.set(ida.active_sensitivity()?.counters.error_failures.get())?))
}

/// The setups of the linear solver that staggered sensitivities asked for.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensNumLinSolvSetups(
    ida_mem: Mem<Integrator>,
    nlinsetupsS: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nlinsetupsS.set(ida.active_sensitivity()?.counters.setups.get())?))
}

/// The sensitivities' main counts together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensStats(
    ida_mem: Mem<Integrator>,
    nresSevals: Out<c_long>,
    nresevalsS: Out<c_long>,
    nSetfails: Out<c_long>,
    nlinsetupsS: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.active_sensitivity()?;
        nresSevals.set(part.counters.evaluations.get())?;
        nresevalsS.set(part.differenced.get())?;
        nSetfails.set(part.counters.error_failures.get())?;
        Ok(nlinsetupsS.set(part.counters.setups.get())?)
    })
}

/// The staggered iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensNumNonlinSolvIters(
    ida_mem: Mem<Integrator>,
    nSniters: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nSniters.set(ida.active_sensitivity()?.counters.iterations.get())?))
}

/// The failures of the staggered iteration.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensNumNonlinSolvConvFails(
    ida_mem: Mem<Integrator>,
    nSnfails: Out<c_long>,
) -> c_int {
    ida_mem
        .call(|ida| Ok(nSnfails.set(ida.active_sensitivity()?.counters.iteration_failures.get())?))
}

/// The staggered iterations and their failures.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetSensNonlinSolvStats(
    ida_mem: Mem<Integrator>,
    nSniters: Out<c_long>,
    nSnfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        let counters = &ida.active_sensitivity()?.counters;
        nSniters.set(counters.iterations.get())?;
        Ok(nSnfails.set(counters.iteration_failures.get())?)
    })
}

/// The attempts at a step that failed in the staggered solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumStepSensSolveFails(
    ida_mem: Mem<Integrator>,
    nSncfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nSncfails.set(ida.active_sensitivity()?.counters.solve_failures.get())?))
}

/// The integrator's own vectors for the sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentYSens(
    ida_mem: Mem<Integrator>,
    yS: Out<Array<N_Vector>>,
) -> c_int {
    ida_mem.call(|ida| Ok(yS.set(Array::of_vectors(&ida.sensitivity()?.arrays.y))?))
}

/// The integrator's own vectors for the sensitivities' derivatives.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentYpSens(
    ida_mem: Mem<Integrator>,
    ypS: Out<Array<N_Vector>>,
) -> c_int {
    ida_mem.call(|ida| Ok(ypS.set(Array::of_vectors(&ida.sensitivity()?.arrays.yp))?))
}

/// For a nonlinear solver: what the sensitivities' corrector equation is made of.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNonlinearSystemDataSens(
    ida_mem: Mem<Integrator>,
    tcur: Out<Real>,
    yySpred: Out<Array<N_Vector>>,
    ypSpred: Out<Array<N_Vector>>,
    yySn: Out<Array<N_Vector>>,
    ypSn: Out<Array<N_Vector>>,
    cj: Out<Real>,
    user_data: Out<Opaque>,
) -> c_int {
    ida_mem.call(|ida| {
        let arrays = &ida.sensitivity()?.arrays;
        tcur.set(ida.now.get())?;
        yySpred.set(Array::of_vectors(&arrays.predicted_y))?;
        ypSpred.set(Array::of_vectors(&arrays.predicted_yp))?;
        yySn.set(Array::of_vectors(&arrays.y))?;
        ypSn.set(Array::of_vectors(&arrays.yp))?;
        cj.set(ida.cj())?;
        Ok(user_data.set(ida.user_data.get())?)
    })
}

/// For a nonlinear solver: writes the sensitivities that corrections give.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAComputeYSens(
    ida_mem: Mem<Integrator>,
    ycor: Array<N_Vector>,
    yyS: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.sensitivity()?.give_corrected(None, ycor, yyS))
}

/// For a nonlinear solver: writes the sensitivities' derivatives that corrections give.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAComputeYpSens(
    ida_mem: Mem<Integrator>,
    ycor: Array<N_Vector>,
    ypS: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.sensitivity()?.give_corrected(Some(ida.cj()), ycor, ypS))
}

/// Removes the sensitivities, and the quadratures that depend on them.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASensFree(ida_mem: Mem<Integrator>) {
    _ = ida_mem.get().map(Integrator::free_sensitivity);
}
