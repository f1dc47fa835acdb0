//! Making an integrator, running it and freeing it.

use std::ffi::{c_int, c_long};

use super::{IDA_NORMAL, IDA_ONE_STEP, IDA_Y_INIT, IDA_YA_YDP_INIT, IDAEwtFn, IDAResFn, IDARootFn};
use crate::ida::{Integrator, Result, Task, Unknowns, codes};
use crate::runtime::{Mem, Out, Real, Required, SUNContext, TextMut, invalid, require};
use crate::vector::N_Vector;

/// Makes an integrator, or returns null.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDACreate(sunctx: SUNContext) -> Mem<Integrator> {
    Mem::create(sunctx, Integrator::create)
}

/// Frees an integrator, and sets the pointer to null.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAFree(ida_mem: Out<Mem<Integrator>>) {
    ida_mem.take().free();
}

/// Gives the integrator its problem and initial values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAInit(
    ida_mem: Mem<Integrator>,
    res: IDAResFn,
    t0: Real,
    yy0: N_Vector,
    yp0: N_Vector,
) -> c_int {
    ida_mem
        .call(|ida| ida.init(res.required("res")?, t0, yy0.required("yy0")?, yp0.required("yp0")?))
}

/// Starts again from new initial values, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAReInit(
    ida_mem: Mem<Integrator>,
    t0: Real,
    yy0: N_Vector,
    yp0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.reinit(t0, yy0.required("yy0")?, yp0.required("yp0")?))
}

/// Sets a relative tolerance, and one absolute tolerance for all components.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASStolerances(
    ida_mem: Mem<Integrator>,
    reltol: Real,
    abstol: Real,
) -> c_int {
    ida_mem.call(|ida| {
        ida.problem()?;
        Ok(ida.tolerances.set_scalar(reltol, abstol)?)
    })
}

/// Sets a relative tolerance, and an absolute tolerance for each component.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASVtolerances(
    ida_mem: Mem<Integrator>,
    reltol: Real,
    abstol: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        let template = ida.template()?;
        Ok(ida.tolerances.set_vector(reltol, abstol.required("abstol")?, template)?)
    })
}

/// Has a function compute the error weights.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAWFtolerances(ida_mem: Mem<Integrator>, efun: IDAEwtFn) -> c_int {
    ida_mem.call(|ida| {
        ida.problem()?;
        ida.tolerances.set_function(efun.required("efun")?);
        Ok(())
    })
}

/// Watches `nrtfn` event functions for changes of sign; 0 ends the watch.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDARootInit(
    ida_mem: Mem<Integrator>,
    nrtfn: c_int,
    g: IDARootFn,
) -> c_int {
    ida_mem.call(|ida| ida.set_roots(nrtfn, g))
}

/// Corrects the initial values so that F = 0. `tout1` gives the direction and scale of time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDACalcIC(ida_mem: Mem<Integrator>, icopt: c_int, tout1: Real) -> c_int {
    ida_mem.call(|ida| {
        let unknowns = match icopt {
            IDA_YA_YDP_INIT => Unknowns::AlgebraicAndRates,
            IDA_Y_INIT => Unknowns::State,
            _ => return Err(invalid!("icopt is {icopt}, not IDA_YA_YDP_INIT or IDA_Y_INIT").into()),
        };
        ida.context.timed("IDACalcIC", || ida.run()?.make_consistent(unknowns, tout1))
    })
}

/// Integrates to `tout`, or by one step, unless a root or the stop time comes first.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASolve(
    ida_mem: Mem<Integrator>,
    tout: Real,
    tret: Out<Real>,
    yret: N_Vector,
    ypret: N_Vector,
    itask: c_int,
) -> c_int {
    ida_mem.call(|ida| {
        let task = task(tout, itask)?;
        ida.context
            .timed("IDASolve", || ida.solve_into(tret, yret, ypret, |run| run.solve(task, None)))
    })
}

/// Writes the `k`-th derivative of y at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetDky(
    ida_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    dky: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.derivative(&ida.problem()?.state.history, t, k, dky))
}

/// For a nonlinear solver: writes the y that a correction gives.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAComputeY(
    ida_mem: Mem<Integrator>,
    ycor: N_Vector,
    y: N_Vector,
) -> c_int {
    ida_mem.call(|ida| Ok(ida.problem()?.state.give_corrected(None, ycor, y)?))
}

/// For a nonlinear solver: writes the y' that a correction gives.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAComputeYp(
    ida_mem: Mem<Integrator>,
    ycor: N_Vector,
    yp: N_Vector,
) -> c_int {
    ida_mem.call(|ida| Ok(ida.problem()?.state.give_corrected(Some(ida.cj()), ycor, yp)?))
}

/// The name of a return code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(codes::flag_name(flag))
}

pub(crate) fn task(tout: Real, itask: c_int) -> Result<Task> {
    require!(
        itask == IDA_NORMAL || itask == IDA_ONE_STEP,
        "itask is {itask}, not IDA_NORMAL or IDA_ONE_STEP"
    );
    Ok(Task { tout, one_step: itask == IDA_ONE_STEP })
}
