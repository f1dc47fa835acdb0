//! The counters and other outputs.

use std::ffi::{c_int, c_long};

use crate::cvode::Cvode;
use crate::runtime::{Array, File, Mem, Opaque, Out, Real, Required, SUNOutputFormat};
use crate::solving::statistics::Statistics;
use crate::vector::N_Vector;

/// Makes the calls until one fails, and returns its flag.
pub(crate) fn in_turn(calls: &[&dyn Fn() -> c_int]) -> c_int {
    calls.iter().map(|call| call()).find(|&flag| flag != 0).unwrap_or(0)
}

/// The reals and integers in use, by the manual's formula.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetWorkSpace(
    cvode_mem: Mem<Cvode>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| {
        let [reals, integers] = cv.workspace();
        Ok(lenrw.set(reals).and(leniw.set(integers))?)
    })
}

/// The steps taken.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumSteps(cvode_mem: Mem<Cvode>, nsteps: Out<c_long>) -> c_int {
    cvode_mem.call(|cv| Ok(nsteps.set(cv.progress.now.steps.get())?))
}

/// The calls of the right-hand side, but for those in difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumRhsEvals(cvode_mem: Mem<Cvode>, nfevals: Out<c_long>) -> c_int {
    cvode_mem.call(|cv| Ok(nfevals.set(cv.evaluations())?))
}

/// The setups of the linear solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumLinSolvSetups(
    cvode_mem: Mem<Cvode>,
    nlinsetups: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nlinsetups.set(cv.counters.setups.get())?))
}

/// The failed error tests.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumErrTestFails(
    cvode_mem: Mem<Cvode>,
    netfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(netfails.set(cv.error_failures())?))
}

/// The order of the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetLastOrder(cvode_mem: Mem<Cvode>, qlast: Out<c_int>) -> c_int {
    cvode_mem.call(|cv| Ok(qlast.set(cv.progress.now.last_order.get() as c_int)?))
}

/// The order that the next step will try.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentOrder(cvode_mem: Mem<Cvode>, qcur: Out<c_int>) -> c_int {
    cvode_mem.call(|cv| Ok(qcur.set(cv.plan().1)?))
}

/// The gamma of the corrector equation.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentGamma(cvode_mem: Mem<Cvode>, gamma: Out<Real>) -> c_int {
    cvode_mem.call(|cv| Ok(gamma.set(cv.iteration.gamma.get())?))
}

/// How often a stability limit lowered the order.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumStabLimOrderReds(
    cvode_mem: Mem<Cvode>,
    nslred: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nslred.set(cv.counters.order_reductions.get())?))
}

/// The size that the first step tried.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetActualInitStep(
    cvode_mem: Mem<Cvode>,
    hinused: Out<Real>,
) -> c_int {
    cvode_mem.call(|cv| Ok(hinused.set(cv.progress.now.first_step.get())?))
}

/// The size of the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetLastStep(cvode_mem: Mem<Cvode>, hlast: Out<Real>) -> c_int {
    cvode_mem.call(|cv| Ok(hlast.set(cv.progress.now.last_step.get())?))
}

/// The size that the next step will try.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentStep(cvode_mem: Mem<Cvode>, hcur: Out<Real>) -> c_int {
    cvode_mem.call(|cv| Ok(hcur.set(cv.plan().0)?))
}

/// The integrator's own vector with the current iterate or solution.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentState(cvode_mem: Mem<Cvode>, y: Out<N_Vector>) -> c_int {
    cvode_mem.call(|cv| Ok(y.set(Some(cv.current_state()?))?))
}

/// The time that the steps have reached.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetCurrentTime(cvode_mem: Mem<Cvode>, tcur: Out<Real>) -> c_int {
    cvode_mem.call(|cv| Ok(tcur.set(cv.progress.now.t.get())?))
}

/// By how much the tolerances must grow to be attainable.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetTolScaleFactor(
    cvode_mem: Mem<Cvode>,
    tolsfac: Out<Real>,
) -> c_int {
    cvode_mem.call(|cv| Ok(tolsfac.set(cv.tolerance_factor.get())?))
}

/// The calls of the event function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumGEvals(cvode_mem: Mem<Cvode>, ngevals: Out<c_long>) -> c_int {
    cvode_mem.call(|cv| Ok(ngevals.set(cv.roots.evaluations.get())?))
}

/// The nonlinear iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumNonlinSolvIters(
    cvode_mem: Mem<Cvode>,
    nniters: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nniters.set(cv.solve_counts.iterations.get())?))
}

/// The times that the nonlinear iteration failed to converge.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumNonlinSolvConvFails(
    cvode_mem: Mem<Cvode>,
    nnfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nnfails.set(cv.solve_counts.failures.get())?))
}

/// The attempted steps lost to a failed nonlinear solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumStepSolveFails(
    cvode_mem: Mem<Cvode>,
    nncfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nncfails.set(cv.solve_counts.lost_steps.get())?))
}

/// The pointer that callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetUserData(cvode_mem: Mem<Cvode>, user_data: Out<Opaque>) -> c_int {
    cvode_mem.call(|cv| Ok(user_data.set(cv.user_data.get())?))
}

/// Copies the error weights.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetErrWeights(cvode_mem: Mem<Cvode>, eweight: N_Vector) -> c_int {
    cvode_mem.call(|cv| cv.problem()?.state.write_weights(0, eweight))
}

/// Copies the estimated local errors of the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetEstLocalErrors(cvode_mem: Mem<Cvode>, ele: N_Vector) -> c_int {
    cvode_mem.call(|cv| cv.write_local_errors(ele.required("ele")?))
}

/// The sign of each event function's crossing at the last root, or 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetRootInfo(
    cvode_mem: Mem<Cvode>,
    rootsfound: Array<c_int>,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.roots.write_found(rootsfound.cells(cv.roots.count())?);
        Ok(())
    })
}

/// The main counters, orders and step sizes together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetIntegratorStats(
    cvode_mem: Mem<Cvode>,
    nsteps: Out<c_long>,
    nfevals: Out<c_long>,
    nlinsetups: Out<c_long>,
    netfails: Out<c_long>,
    qlast: Out<c_int>,
    qcur: Out<c_int>,
    hinused: Out<Real>,
    hlast: Out<Real>,
    hcur: Out<Real>,
    tcur: Out<Real>,
) -> c_int {
    in_turn(&[
        &|| CVodeGetNumSteps(cvode_mem, nsteps),
        &|| CVodeGetNumRhsEvals(cvode_mem, nfevals),
        &|| CVodeGetNumLinSolvSetups(cvode_mem, nlinsetups),
        &|| CVodeGetNumErrTestFails(cvode_mem, netfails),
        &|| CVodeGetLastOrder(cvode_mem, qlast),
        &|| CVodeGetCurrentOrder(cvode_mem, qcur),
        &|| CVodeGetActualInitStep(cvode_mem, hinused),
        &|| CVodeGetLastStep(cvode_mem, hlast),
        &|| CVodeGetCurrentStep(cvode_mem, hcur),
        &|| CVodeGetCurrentTime(cvode_mem, tcur),
    ])
}

/// The nonlinear iterations and their failures.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNonlinSolvStats(
    cvode_mem: Mem<Cvode>,
    nniters: Out<c_long>,
    nnfails: Out<c_long>,
) -> c_int {
    in_turn(&[&|| CVodeGetNumNonlinSolvIters(cvode_mem, nniters), &|| {
        CVodeGetNumNonlinSolvConvFails(cvode_mem, nnfails)
    }])
}

/// The terms of the corrector equation, for a nonlinear solver that forms it itself.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNonlinearSystemData(
    cvode_mem: Mem<Cvode>,
    tcur: Out<Real>,
    ypred: Out<N_Vector>,
    yn: Out<N_Vector>,
    f: Out<N_Vector>,
    gamma: Out<Real>,
    rl1: Out<Real>,
    zn1: Out<N_Vector>,
    user_data: Out<Opaque>,
) -> c_int {
    cvode_mem.call(|cv| {
        let problem = cv.problem()?;
        let y = problem.state.first();
        for (out, x) in [(ypred, y.z[0]), (yn, y.value), (f, y.rate), (zn1, y.z[1])] {
            out.set_if_given(Some(x));
        }
        tcur.set_if_given(cv.progress.now.t.get());
        gamma.set_if_given(cv.iteration.gamma.get());
        rl1.set_if_given(cv.iteration.beta.get());
        user_data.set_if_given(cv.user_data.get());
        Ok(())
    })
}

/// Prints every counter, as a table or as CSV.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodePrintAllStats(
    cvode_mem: Mem<Cvode>,
    outfile: File,
    fmt: SUNOutputFormat,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.print_statistics(&mut Statistics::new(outfile, fmt)?);
        Ok(())
    })
}
