//! What an integrator tells of its state and its work.

use std::ffi::{c_int, c_long};

use crate::ida::Integrator;
use crate::runtime::{Array, File, Mem, Opaque, Out, Real, Required, SUNOutputFormat};
use crate::solving::statistics::Statistics;
use crate::vector::N_Vector;

/// The steps taken.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumSteps(ida_mem: Mem<Integrator>, nsteps: Out<c_long>) -> c_int {
    ida_mem.call(|ida| Ok(nsteps.set(ida.stride().steps)?))
}

/// The calls of the residual function, but for difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumResEvals(
    ida_mem: Mem<Integrator>,
    nrevals: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nrevals.set(ida.counters.evaluations.get())?))
}

/// The setups of the linear solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumLinSolvSetups(
    ida_mem: Mem<Integrator>,
    nlinsetups: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nlinsetups.set(ida.counters.setups.get())?))
}

/// The failures of the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumErrTestFails(
    ida_mem: Mem<Integrator>,
    netfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(netfails.set(ida.counters.error_failures.get())?))
}

/// The backtracks in the last `IDACalcIC`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumBacktrackOps(
    ida_mem: Mem<Integrator>,
    nbacktr: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nbacktr.set(ida.counters.backtracks.get())?))
}

/// The nonlinear iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumNonlinSolvIters(
    ida_mem: Mem<Integrator>,
    nniters: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nniters.set(ida.counters.iterations.get())?))
}

/// The failures of the nonlinear iteration, including those that a new Jacobian cured.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumNonlinSolvConvFails(
    ida_mem: Mem<Integrator>,
    nnfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nnfails.set(ida.counters.iteration_failures.get())?))
}

/// The nonlinear iterations and their failures.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNonlinSolvStats(
    ida_mem: Mem<Integrator>,
    nniters: Out<c_long>,
    nnfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        nniters.set(ida.counters.iterations.get())?;
        Ok(nnfails.set(ida.counters.iteration_failures.get())?)
    })
}

/// The attempts at a step that failed in the nonlinear solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumStepSolveFails(
    ida_mem: Mem<Integrator>,
    nncfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nncfails.set(ida.counters.solve_failures.get())?))
}

/// The calls of the event function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNumGEvals(ida_mem: Mem<Integrator>, ngevals: Out<c_long>) -> c_int {
    ida_mem.call(|ida| Ok(ngevals.set(ida.roots.evaluations.get())?))
}

/// The order of the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetLastOrder(ida_mem: Mem<Integrator>, klast: Out<c_int>) -> c_int {
    ida_mem.call(|ida| Ok(klast.set(ida.stride().last_order as c_int)?))
}

/// The order of the next step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentOrder(ida_mem: Mem<Integrator>, kcur: Out<c_int>) -> c_int {
    ida_mem.call(|ida| Ok(kcur.set(ida.stride().order as c_int)?))
}

/// The size first tried for the first step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetActualInitStep(
    ida_mem: Mem<Integrator>,
    hinused: Out<Real>,
) -> c_int {
    ida_mem.call(|ida| Ok(hinused.set(ida.stride().first_h)?))
}

/// The size of the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetLastStep(ida_mem: Mem<Integrator>, hlast: Out<Real>) -> c_int {
    ida_mem.call(|ida| Ok(hlast.set(ida.stride().last_h)?))
}

/// The size of the next step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentStep(ida_mem: Mem<Integrator>, hcur: Out<Real>) -> c_int {
    ida_mem.call(|ida| Ok(hcur.set(ida.stride().h)?))
}

/// The time that the steps have reached; in a callback, the end of the step under way.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentTime(ida_mem: Mem<Integrator>, tcur: Out<Real>) -> c_int {
    ida_mem.call(|ida| Ok(tcur.set(ida.now.get())?))
}

/// The factor of dF/dy' in the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentCj(ida_mem: Mem<Integrator>, cj: Out<Real>) -> c_int {
    ida_mem.call(|ida| Ok(cj.set(ida.cj())?))
}

/// The integrator's own vector for y.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentY(ida_mem: Mem<Integrator>, ycur: Out<N_Vector>) -> c_int {
    ida_mem.call(|ida| Ok(ycur.set(Some(*ida.problem()?.state.y))?))
}

/// The integrator's own vector for y'.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetCurrentYp(ida_mem: Mem<Integrator>, ypcur: Out<N_Vector>) -> c_int {
    ida_mem.call(|ida| Ok(ypcur.set(Some(*ida.problem()?.state.yp))?))
}

/// By how much to loosen the tolerances after `IDA_TOO_MUCH_ACC`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetTolScaleFactor(
    ida_mem: Mem<Integrator>,
    tolsfact: Out<Real>,
) -> c_int {
    ida_mem.call(|ida| Ok(tolsfact.set(ida.tolerance_excess.get())?))
}

/// The pointer that callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetUserData(ida_mem: Mem<Integrator>, user_data: Out<Opaque>) -> c_int {
    ida_mem.call(|ida| Ok(user_data.set(ida.user_data.get())?))
}

/// The main counts, orders and step sizes together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetIntegratorStats(
    ida_mem: Mem<Integrator>,
    nsteps: Out<c_long>,
    nrevals: Out<c_long>,
    nlinsetups: Out<c_long>,
    netfails: Out<c_long>,
    qlast: Out<c_int>,
    qcur: Out<c_int>,
    hinused: Out<Real>,
    hlast: Out<Real>,
    hcur: Out<Real>,
    tcur: Out<Real>,
) -> c_int {
    ida_mem.call(|ida| {
        let (stride, counters) = (ida.stride(), &ida.counters);
        nsteps.set(stride.steps)?;
        nrevals.set(counters.evaluations.get())?;
        nlinsetups.set(counters.setups.get())?;
        netfails.set(counters.error_failures.get())?;
        qlast.set(stride.last_order as c_int)?;
        qcur.set(stride.order as c_int)?;
        hinused.set(stride.first_h)?;
        hlast.set(stride.last_h)?;
        hcur.set(stride.h)?;
        Ok(tcur.set(ida.now.get())?)
    })
}

/// For a nonlinear solver: what the corrector equation is made of.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetNonlinearSystemData(
    ida_mem: Mem<Integrator>,
    tcur: Out<Real>,
    yypred: Out<N_Vector>,
    yppred: Out<N_Vector>,
    yyn: Out<N_Vector>,
    ypn: Out<N_Vector>,
    res: Out<N_Vector>,
    cj: Out<Real>,
    user_data: Out<Opaque>,
) -> c_int {
    ida_mem.call(|ida| {
        let problem = ida.problem()?;
        tcur.set(ida.now.get())?;
        yypred.set(Some(*problem.state.predicted_y))?;
        yppred.set(Some(*problem.state.predicted_yp))?;
        yyn.set(Some(*problem.state.y))?;
        ypn.set(Some(*problem.state.yp))?;
        res.set(Some(*problem.residual))?;
        cj.set(ida.cj())?;
        Ok(user_data.set(ida.user_data.get())?)
    })
}

/// The reals and integers in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetWorkSpace(
    ida_mem: Mem<Integrator>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        let (reals, integers) = ida.run()?.workspace();
        lenrw.set(reals)?;
        Ok(leniw.set(integers)?)
    })
}

/// Copies the corrected initial values to whichever vectors are not null.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetConsistentIC(
    ida_mem: Mem<Integrator>,
    yy0_mod: N_Vector,
    yp0_mod: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.give_initial_values(&ida.problem()?.state.history, yy0_mod, yp0_mod))
}

/// Copies the error weights.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetErrWeights(ida_mem: Mem<Integrator>, eweight: N_Vector) -> c_int {
    ida_mem.call(|ida| Ok(ida.problem()?.state.history.give_weights(eweight)?))
}

/// Writes the estimated local errors of the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetEstLocalErrors(ida_mem: Mem<Integrator>, ele: N_Vector) -> c_int {
    ida_mem.call(|ida| ida.give_local_errors(ele.required("ele")?))
}

/// Writes 1 for each event function that rose through 0 at the last root, -1 if it fell, or 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetRootInfo(
    ida_mem: Mem<Integrator>,
    rootsfound: Array<c_int>,
) -> c_int {
    ida_mem.call(|ida| {
        ida.roots.write_found(rootsfound.cells(ida.roots.count())?);
        Ok(())
    })
}

/// Prints every count, as a table or as CSV.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAPrintAllStats(
    ida_mem: Mem<Integrator>,
    outfile: File,
    fmt: SUNOutputFormat,
) -> c_int {
    ida_mem.call(|ida| {
        ida.write_statistics(&mut Statistics::new(outfile, fmt)?);
        Ok(())
    })
}
