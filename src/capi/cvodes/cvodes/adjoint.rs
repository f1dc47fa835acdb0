//! The recorded forward run, and the backward sweep.

use std::ffi::{c_int, c_long};

use crate::adjoint::replay::Interpolation;
use crate::cvode::Cvode;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required};
use crate::vector::N_Vector;

/// A checkpoint of the forward run.
#[repr(C)]
pub struct CVadjCheckPointRec {
    pub my_addr: Opaque,
    pub next_addr: Opaque,
    pub t0: Real,
    pub t1: Real,
    pub nstep: c_long,
    pub order: c_int,
    pub step: Real,
}

/// Prepares to record the forward run, with a checkpoint every so many steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeAdjInit(
    cvode_mem: Mem<Cvode>,
    steps: c_long,
    interp: c_int,
) -> c_int {
    cvode_mem.call(|cv| cv.init_adjoint(steps, interp))
}

/// Forgets the recorded run, and keeps the backward problems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeAdjReInit(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.adjoint()?.tape.clear();
        Ok(())
    })
}

/// Removes the recorded run and the backward problems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeAdjFree(cvode_mem: Mem<Cvode>) {
    _ = cvode_mem.get().inspect(|cv| cv.adjoint.clear());
}

/// Like `CVode`, but records the run, and tells how many checkpoints follow the first.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeF(
    cvode_mem: Mem<Cvode>,
    tout: Real,
    yout: N_Vector,
    tret: Out<Real>,
    itask: c_int,
    ncheckPtr: Out<c_int>,
) -> c_int {
    cvode_mem.call(|cv| {
        let tape = &cv.adjoint()?.tape;
        let output = (tret.required("tret")?, yout.required("yout")?);
        let outcome = cv.solve(tout, itask, output, Some(tape));
        ncheckPtr.set_if_given(tape.checkpoints());
        outcome
    })
}

/// Integrates the backward problems to `tBout`, or for one step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeB(cvode_mem: Mem<Cvode>, tBout: Real, itaskB: c_int) -> c_int {
    cvode_mem.call(|cv| cv.solve_backward(tBout, itaskB))
}

/// Leaves the forward sensitivities out of the record.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetAdjNoSensi(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.adjoint()?.tape.omit_sensitivities();
        Ok(())
    })
}

/// The forward solution, at a time between the checkpoints now in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetAdjY(cvode_mem: Mem<Cvode>, t: Real, y: N_Vector) -> c_int {
    cvode_mem.call(|cv| cv.write_forward_state(t, y.required("y")?))
}

/// Describes every checkpoint, the latest first.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetAdjCheckPointsInfo(
    cvode_mem: Mem<Cvode>,
    ckpnt: Array<CVadjCheckPointRec>,
) -> c_int {
    cvode_mem.call(|cv| {
        let tape = &cv.adjoint()?.tape;
        let mut places = ckpnt.cells(tape.checkpoints() as usize + 1)?.iter();
        tape.segments(|segment, before| {
            let position = segment.snapshot.position();
            let record = CVadjCheckPointRec {
                my_addr: segment.address(),
                next_addr: before.map_or(Opaque::NULL, |before| before.address()),
                t0: segment.start,
                t1: segment.end,
                nstep: position.steps.get(),
                order: position.order.get() as c_int,
                step: position.h.get(),
            };
            if let Some(place) = places.next() {
                place.set(record);
            }
        });
        Ok(())
    })
}

/// Copies a point that is stored for Hermite interpolation.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetAdjDataPointHermite(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    t: Out<Real>,
    y: N_Vector,
    yd: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| Ok(t.set(cv.stored_point(Interpolation::Hermite, which, [y, yd])?.t)?))
}

/// Copies a point that is stored for polynomial interpolation.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetAdjDataPointPolynomial(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    t: Out<Real>,
    order: Out<c_int>,
    y: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        let point = cv.stored_point(Interpolation::Polynomial, which, [y, None])?;
        Ok(t.set(point.t).and(order.set(point.order as c_int))?)
    })
}

/// The address of the checkpoint now in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetAdjCurrentCheckPoint(
    cvode_mem: Mem<Cvode>,
    addr: Out<Opaque>,
) -> c_int {
    cvode_mem.call(|cv| Ok(addr.set(cv.adjoint()?.tape.current_checkpoint())?))
}
