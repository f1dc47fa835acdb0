//! Integrals along the solution.

use std::ffi::{c_int, c_long};

use crate::ida::Integrator;
use crate::runtime::{Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::vector::{N_Vector, Vector};

/// Writes the integrands to `rrQ`.
pub type IDAQuadRhsFn = Option<
    extern "C-unwind" fn(
        tres: Real,
        yy: Vector,
        yp: Vector,
        rrQ: Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Adds quadratures to the problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadInit(
    ida_mem: Mem<Integrator>,
    rhsQ: IDAQuadRhsFn,
    yQ0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.init_quadrature(rhsQ.required("rhsQ")?, yQ0.required("yQ0")?))
}

/// Starts the quadratures again from new values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadReInit(ida_mem: Mem<Integrator>, yQ0: N_Vector) -> c_int {
    ida_mem.call(|ida| ida.quadrature()?.start(yQ0.required("yQ0")?, !ida.is_fresh()))
}

/// Sets the quadratures' relative tolerance, and one absolute tolerance for all.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSStolerances(
    ida_mem: Mem<Integrator>,
    reltolQ: Real,
    abstolQ: Real,
) -> c_int {
    ida_mem.call(|ida| Ok(ida.quadrature()?.tolerances.set_scalar(reltolQ, abstolQ)?))
}

/// Sets the quadratures' relative tolerance, and an absolute tolerance for each.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSVtolerances(
    ida_mem: Mem<Integrator>,
    reltolQ: Real,
    abstolQ: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.quadrature()?;
        Ok(part.tolerances.set_vector(
            reltolQ,
            abstolQ.required("abstolQ")?,
            part.history.phi(0),
        )?)
    })
}

/// Chooses whether the quadratures take part in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetQuadErrCon(
    ida_mem: Mem<Integrator>,
    errconQ: sunbooleantype,
) -> c_int {
    ida_mem.call(|ida| {
        ida.quadrature()?;
        ida.configure(|s| s.controls_quadratures = errconQ != 0)
    })
}

/// Writes the quadratures at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuad(
    ida_mem: Mem<Integrator>,
    t: Out<Real>,
    yQout: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.derivative(&ida.quadrature()?.history, ida.tell_time(t)?, 0, yQout))
}

/// Writes the `k`-th derivative of the quadratures at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadDky(
    ida_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    dky: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.derivative(&ida.quadrature()?.history, t, k, dky))
}

/// The calls of the quadrature function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadNumRhsEvals(
    ida_mem: Mem<Integrator>,
    nrhsQevals: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nrhsQevals.set(ida.quadrature()?.counters.evaluations.get())?))
}

/// The failures of the quadratures' error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadNumErrTestFails(
    ida_mem: Mem<Integrator>,
    nQetfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| Ok(nQetfails.set(ida.quadrature()?.counters.error_failures.get())?))
}

/// The calls of the quadrature function, and the failures of its error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadStats(
    ida_mem: Mem<Integrator>,
    nrhsQevals: Out<c_long>,
    nQetfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        let counters = &ida.quadrature()?.counters;
        nrhsQevals.set(counters.evaluations.get())?;
        Ok(nQetfails.set(counters.error_failures.get())?)
    })
}

/// Copies the quadratures' error weights, if they are under error control.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadErrWeights(
    ida_mem: Mem<Integrator>,
    eQweight: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.quadrature()?;
        if ida.settings().controls_quadratures {
            part.history.give_weights(eQweight)?;
        }
        Ok(())
    })
}

/// Removes the quadratures.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadFree(ida_mem: Mem<Integrator>) {
    _ = ida_mem.get().map(Integrator::free_quadrature);
}
