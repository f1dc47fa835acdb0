//! Integrals that depend on the sensitivities, such as the quadratures' own.

use std::ffi::{c_int, c_long};

use crate::ida::Integrator;
use crate::ida::callbacks::Vectors;
use crate::runtime::{Array, Mem, Opaque, Out, Real, sunbooleantype};
use crate::vector::{N_Vector, Vector, given};

/// Writes one integrand for each sensitivity to `rhsvalQS`.
pub type IDAQuadSensRhsFn = Option<
    extern "C-unwind" fn(
        Ns: c_int,
        t: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        rrQ: N_Vector,
        rhsvalQS: Vectors,
        user_data: Opaque,
        yytmp: Vector,
        yptmp: Vector,
        tmpQS: Vector,
    ) -> c_int,
>;

/// Adds one integral for each sensitivity. A null `resQS` differences the quadrature function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSensInit(
    ida_mem: Mem<Integrator>,
    resQS: IDAQuadSensRhsFn,
    yQS0: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.init_quadrature_sensitivity(resQS, yQS0))
}

/// Starts these integrals again from new values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSensReInit(
    ida_mem: Mem<Integrator>,
    yQS0: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.quadrature_sensitivity()?.start(yQS0, !ida.is_fresh()))
}

/// Sets a relative tolerance, and one absolute tolerance for each integral.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSensSStolerances(
    ida_mem: Mem<Integrator>,
    reltolQS: Real,
    abstolQS: Array<Real>,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.quadrature_sensitivity()?;
        Ok(part.tolerances.set_scalars(reltolQS, abstolQS.slice(part.lanes.len())?)?)
    })
}

/// Sets a relative tolerance, and a vector of absolute tolerances for each integral.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSensSVtolerances(
    ida_mem: Mem<Integrator>,
    reltolQS: Real,
    abstolQS: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.quadrature_sensitivity()?;
        let absolute = given(abstolQS, part.lanes.len())?;
        Ok(part.tolerances.set_vectors(reltolQS, absolute, part.lanes[0].phi(0))?)
    })
}

/// Derives these tolerances from the quadratures' and the parameters' scales.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSensEEtolerances(ida_mem: Mem<Integrator>) -> c_int {
    ida_mem.call(|ida| {
        ida.quadrature_sensitivity()?.tolerances.set_estimated();
        Ok(())
    })
}

/// Chooses whether these integrals take part in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetQuadSensErrCon(
    ida_mem: Mem<Integrator>,
    errconQS: sunbooleantype,
) -> c_int {
    ida_mem.call(|ida| {
        ida.quadrature_sensitivity()?;
        ida.configure(|s| s.controls_quadrature_sensitivities = errconQS != 0)
    })
}

/// Writes the integrals at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSens(
    ida_mem: Mem<Integrator>,
    tret: Out<Real>,
    yyQSout: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        ida.derivatives(
            ida.active_quadrature_sensitivity()?.lanes.iter(),
            ida.tell_time(tret)?,
            0,
            yyQSout,
        )
    })
}

/// Writes one integral at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSens1(
    ida_mem: Mem<Integrator>,
    tret: Out<Real>,
    is: c_int,
    yyQSret: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        ida.derivative(
            ida.active_quadrature_sensitivity()?.lane(is)?,
            ida.tell_time(tret)?,
            0,
            yyQSret,
        )
    })
}

/// Writes the `k`-th derivative of the integrals at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSensDky(
    ida_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    dkyQS: Array<N_Vector>,
) -> c_int {
    ida_mem
        .call(|ida| ida.derivatives(ida.active_quadrature_sensitivity()?.lanes.iter(), t, k, dkyQS))
}

/// Writes the `k`-th derivative of one integral at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSensDky1(
    ida_mem: Mem<Integrator>,
    t: Real,
    k: c_int,
    is: c_int,
    dkyQS: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.derivative(ida.active_quadrature_sensitivity()?.lane(is)?, t, k, dkyQS))
}

/// The evaluations of the integrands.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSensNumRhsEvals(
    ida_mem: Mem<Integrator>,
    nrhsQSevals: Out<c_long>,
) -> c_int {
    ida_mem
        .call(|ida| Ok(nrhsQSevals.set(ida.quadrature_sensitivity()?.counters.evaluations.get())?))
}

/// The failures of these integrals' error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSensNumErrTestFails(
    ida_mem: Mem<Integrator>,
    nQSetfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        Ok(nQSetfails.set(ida.quadrature_sensitivity()?.counters.error_failures.get())?)
    })
}

/// The evaluations of the integrands, and the failures of their error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSensStats(
    ida_mem: Mem<Integrator>,
    nrhsQSevals: Out<c_long>,
    nQSetfails: Out<c_long>,
) -> c_int {
    ida_mem.call(|ida| {
        let counters = &ida.quadrature_sensitivity()?.counters;
        nrhsQSevals.set(counters.evaluations.get())?;
        Ok(nQSetfails.set(counters.error_failures.get())?)
    })
}

/// Copies the integrals' error weights, if they are under error control.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadSensErrWeights(
    ida_mem: Mem<Integrator>,
    eQSweight: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| {
        let part = ida.quadrature_sensitivity()?;
        let pairs = part.lanes.iter().zip(eQSweight.slice(part.lanes.len())?);
        let mut controlled = pairs.filter(|_| ida.settings().controls_quadrature_sensitivities);
        Ok(controlled.try_for_each(|(lane, &weights)| lane.give_weights(weights))?)
    })
}

/// Removes these integrals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSensFree(ida_mem: Mem<Integrator>) {
    _ = ida_mem.get().map(Integrator::free_quadrature_sensitivity);
}
