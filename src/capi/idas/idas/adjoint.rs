//! The forward run of an adjoint computation, and its checkpoints.

use std::ffi::{c_int, c_long};

use crate::adjoint::replay::Interpolation;
use crate::capi::ida::ida::task;
use crate::ida::Integrator;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, invalid};
use crate::vector::N_Vector;

/// Interpolate the forward run by cubics through values and derivatives.
pub const IDA_HERMITE: c_int = 1;
/// Interpolate the forward run by polynomials of each step's order.
pub const IDA_POLYNOMIAL: c_int = 2;

/// One checkpoint, and the stretch of the forward run that starts at it.
#[repr(C)]
pub struct IDAadjCheckPointRec {
    pub my_addr: Opaque,
    /// The checkpoint before this one, or null.
    pub next_addr: Opaque,
    pub t0: Real,
    pub t1: Real,
    pub nstep: c_long,
    pub order: c_int,
    pub step: Real,
}

/// Prepares for adjoints, with a checkpoint after so many steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAAdjInit(
    ida_mem: Mem<Integrator>,
    steps: c_long,
    interp: c_int,
) -> c_int {
    ida_mem.call(|ida| match interp {
        IDA_HERMITE => ida.init_adjoint(steps, Interpolation::Hermite),
        IDA_POLYNOMIAL => ida.init_adjoint(steps, Interpolation::Polynomial),
        _ => Err(invalid!("interp is {interp}, not IDA_HERMITE or IDA_POLYNOMIAL").into()),
    })
}

/// Forgets the forward run, and keeps the backward problems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAAdjReInit(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.adjoint()?.tape.clear();
        Ok(())
    })
}

/// Keeps no sensitivities for the backward problems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAAdjSetNoSensi(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.adjoint()?.tape.omit_sensitivities();
        Ok(())
    })
}

/// Solves like `IDASolve`, and keeps checkpoints, whose number it gives.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASolveF(
    ida_mem: Mem<Integrator>,
    tout: Real,
    tret: Out<Real>,
    yret: N_Vector,
    ypret: N_Vector,
    itask: c_int,
    ncheckPtr: Out<c_int>,
) -> c_int {
    ida_mem.call(|ida| {
        let (tape, task) = (&ida.adjoint()?.tape, task(tout, itask)?);
        let outcome = ida.solve_into(tret, yret, ypret, |run| run.solve_forward(task));
        ncheckPtr.set_if_given(tape.checkpoints());
        outcome
    })
}

/// Integrates the backward problems to `tBout`, or by one step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASolveB(ida_mem: Mem<Integrator>, tBout: Real, itaskB: c_int) -> c_int {
    ida_mem.call(|ida| ida.solve_backward(task(tBout, itaskB)?))
}

/// Writes the forward solution at a time between the checkpoints now in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetAdjY(
    ida_mem: Mem<Integrator>,
    t: Real,
    yy: N_Vector,
    yp: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.write_forward_state(t, yy.required("yy")?, yp.required("yp")?))
}

/// The address of the checkpoint now in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetAdjCurrentCheckPoint(
    ida_mem: Mem<Integrator>,
    addr: Out<Opaque>,
) -> c_int {
    ida_mem.call(|ida| Ok(addr.set(ida.adjoint()?.tape.current_checkpoint())?))
}

/// Describes every checkpoint, the last first. There is one more than `IDASolveF` counts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetAdjCheckPointsInfo(
    ida_mem: Mem<Integrator>,
    ckpnt: Array<IDAadjCheckPointRec>,
) -> c_int {
    ida_mem.call(|ida| {
        let tape = &ida.adjoint()?.tape;
        let mut records = ckpnt.cells(tape.checkpoints() as usize + 1)?.iter();
        tape.segments(|segment, before| {
            let stride = segment.snapshot.stride;
            if let Some(record) = records.next() {
                record.set(IDAadjCheckPointRec {
                    my_addr: segment.address(),
                    next_addr: before.map_or(Opaque::NULL, |before| before.address()),
                    t0: segment.start,
                    t1: segment.end,
                    nstep: stride.steps,
                    order: stride.order as c_int,
                    step: stride.h,
                });
            }
        });
        Ok(())
    })
}

/// Copies one of the points now held for Hermite interpolation.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetAdjDataPointHermite(
    ida_mem: Mem<Integrator>,
    which: c_int,
    t: Out<Real>,
    yy: N_Vector,
    yd: N_Vector,
) -> c_int {
    ida_mem.call(|ida| Ok(t.set(ida.stored_point(Interpolation::Hermite, which, [yy, yd])?.t)?))
}

/// Copies one of the points now held for polynomial interpolation.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetAdjDataPointPolynomial(
    ida_mem: Mem<Integrator>,
    which: c_int,
    t: Out<Real>,
    order: Out<c_int>,
    y: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        let point = ida.stored_point(Interpolation::Polynomial, which, [y, None])?;
        t.set(point.t)?;
        Ok(order.set(point.order as c_int)?)
    })
}

/// Frees the checkpoints and the backward problems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAAdjFree(ida_mem: Mem<Integrator>) {
    _ = ida_mem.get().map(Integrator::free_adjoint);
}
