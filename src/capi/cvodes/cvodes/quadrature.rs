//! Quadratures and their sensitivities.

use std::ffi::{c_int, c_long};

use crate::capi::cvode::cvode::outputs::in_turn;
use crate::cvode::{Cvode, Kind};
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::vector::{N_Vector, Vector, given};

/// Evaluates the integrands of the quadratures.
pub type CVQuadRhsFn =
    Option<extern "C-unwind" fn(t: Real, y: Vector, yQdot: Vector, user_data: Opaque) -> c_int>;

/// Evaluates the integrands of the quadratures that depend on the sensitivities.
pub type CVQuadSensRhsFn = Option<
    extern "C-unwind" fn(
        Ns: c_int,
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yQdot: N_Vector,
        yQSdot: Array<Vector>,
        user_data: Opaque,
        tmp: Vector,
        tmpQ: Vector,
    ) -> c_int,
>;

/// Adds quadratures to the problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadInit(
    cvode_mem: Mem<Cvode>,
    fQ: CVQuadRhsFn,
    yQ0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.init_quadrature(fQ.required("fQ")?, yQ0.required("yQ0")?))
}

/// Gives the quadratures new values, and clears their counters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadReInit(cvode_mem: Mem<Cvode>, yQ0: N_Vector) -> c_int {
    cvode_mem.call(|cv| cv.reinit_quadrature(yQ0))
}

/// Sets the quadratures' relative and absolute tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSStolerances(
    cvode_mem: Mem<Cvode>,
    reltolQ: Real,
    abstolQ: Real,
) -> c_int {
    cvode_mem.call(|cv| Ok(cv.quadrature()?.tolerances.set_scalar(reltolQ, abstolQ)?))
}

/// Sets a relative tolerance, and an absolute one for each quadrature.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSVtolerances(
    cvode_mem: Mem<Cvode>,
    reltolQ: Real,
    abstolQ: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.quadrature()?;
        Ok(part.tolerances.set_vector(reltolQ, abstolQ.required("abstolQ")?, part.group.scratch)?)
    })
}

/// Chooses whether the quadratures take part in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetQuadErrCon(
    cvode_mem: Mem<Cvode>,
    errconQ: sunbooleantype,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.settings.controlled[Kind::Quadrature as usize].set(errconQ != 0);
        Ok(())
    })
}

/// The quadratures at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuad(
    cvode_mem: Mem<Cvode>,
    tret: Out<Real>,
    yQout: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        tret.set(cv.reported.get())?;
        cv.derivative(Kind::Quadrature, 0, cv.reported.get(), 0, yQout)
    })
}

/// The k-th derivative of the quadratures at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadDky(
    cvode_mem: Mem<Cvode>,
    t: Real,
    k: c_int,
    dky: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.derivative(Kind::Quadrature, 0, t, k, dky))
}

/// The calls of the quadratures' right-hand side.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadNumRhsEvals(
    cvode_mem: Mem<Cvode>,
    nfQevals: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nfQevals.set(cv.quadrature()?.group.evaluations.get())?))
}

/// The error tests that the quadratures failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadNumErrTestFails(
    cvode_mem: Mem<Cvode>,
    nQetfails: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nQetfails.set(cv.quadrature()?.group.error_failures.get())?))
}

/// Copies the quadratures' error weights, if they are in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadErrWeights(
    cvode_mem: Mem<Cvode>,
    eQweight: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.quadrature()?;
        if cv.is_controlled(Kind::Quadrature) {
            part.group.write_weights(0, eQweight)
        } else {
            Ok(())
        }
    })
}

/// The quadratures' counters together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadStats(
    cvode_mem: Mem<Cvode>,
    nfQevals: Out<c_long>,
    nQetfails: Out<c_long>,
) -> c_int {
    in_turn(&[&|| CVodeGetQuadNumRhsEvals(cvode_mem, nfQevals), &|| {
        CVodeGetQuadNumErrTestFails(cvode_mem, nQetfails)
    }])
}

/// Removes the quadratures.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadFree(cvode_mem: Mem<Cvode>) {
    _ = cvode_mem.get().inspect(|cv| cv.quadrature.clear());
}

/// Adds the quadratures' sensitivities; without a function, by difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSensInit(
    cvode_mem: Mem<Cvode>,
    fQS: CVQuadSensRhsFn,
    yQS0: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.init_quadrature_sensitivity(fQS, yQS0))
}

/// Gives the quadrature sensitivities new values, and switches them on.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSensReInit(
    cvode_mem: Mem<Cvode>,
    yQS0: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.reinit_quadrature_sensitivity(yQS0))
}

/// Sets a relative tolerance, and an absolute one for each of the quadrature sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSensSStolerances(
    cvode_mem: Mem<Cvode>,
    reltolQS: Real,
    abstolQS: Array<Real>,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.stored_quadrature_sensitivity()?;
        Ok(part.tolerances.set_scalars(reltolQS, abstolQS.slice(part.group.lanes.len())?)?)
    })
}

/// Sets a relative tolerance, and a vector of absolute ones for each of the quadrature sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSensSVtolerances(
    cvode_mem: Mem<Cvode>,
    reltolQS: Real,
    abstolQS: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        let part = cv.stored_quadrature_sensitivity()?;
        let absolute = given(abstolQS, part.group.lanes.len())?;
        Ok(part.tolerances.set_vectors(reltolQS, absolute, part.group.scratch)?)
    })
}

/// Estimates the tolerances of the quadrature sensitivities from the parameters' scales.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSensEEtolerances(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call(|cv| {
        cv.stored_quadrature_sensitivity()?.tolerances.set_estimated();
        Ok(())
    })
}

/// The quadrature sensitivities at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSens(
    cvode_mem: Mem<Cvode>,
    tret: Out<Real>,
    yQSout: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        tret.set(cv.reported.get())?;
        cv.derivatives(Kind::QuadratureSensitivity, cv.reported.get(), 0, yQSout)
    })
}

/// One of the quadrature sensitivities at the time of the last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSens1(
    cvode_mem: Mem<Cvode>,
    tret: Out<Real>,
    is: c_int,
    yQSout: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        tret.set(cv.reported.get())?;
        cv.derivative(Kind::QuadratureSensitivity, is, cv.reported.get(), 0, yQSout)
    })
}

/// The k-th derivatives of the quadrature sensitivities at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSensDky(
    cvode_mem: Mem<Cvode>,
    t: Real,
    k: c_int,
    dkyA: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| cv.derivatives(Kind::QuadratureSensitivity, t, k, dkyA))
}

/// The k-th derivative of one of the quadrature sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSensDky1(
    cvode_mem: Mem<Cvode>,
    t: Real,
    k: c_int,
    is: c_int,
    dky: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.derivative(Kind::QuadratureSensitivity, is, t, k, dky))
}

/// The evaluations of the right-hand side of the quadrature sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSensNumRhsEvals(
    cvode_mem: Mem<Cvode>,
    nfQSevals: Out<c_long>,
) -> c_int {
    cvode_mem.call(|cv| Ok(nfQSevals.set(cv.quadrature_sensitivity()?.group.evaluations.get())?))
}

/// The error tests that the quadrature sensitivities failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSensNumErrTestFails(
    cvode_mem: Mem<Cvode>,
    nQSetfails: Out<c_long>,
) -> c_int {
    cvode_mem
        .call(|cv| Ok(nQSetfails.set(cv.quadrature_sensitivity()?.group.error_failures.get())?))
}

/// Copies the error weights of the quadrature sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSensErrWeights(
    cvode_mem: Mem<Cvode>,
    eQSweight: Array<N_Vector>,
) -> c_int {
    cvode_mem.call(|cv| {
        let group = &cv.quadrature_sensitivity()?.group;
        if cv.is_controlled(group.kind) {
            group.each(eQSweight, |i, out| group.write_weights(i, out))
        } else {
            Ok(())
        }
    })
}

/// Chooses whether the quadrature sensitivities take part in the error test.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetQuadSensErrCon(
    cvode_mem: Mem<Cvode>,
    errconQS: sunbooleantype,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.stored_quadrature_sensitivity()?;
        cv.settings.controlled[Kind::QuadratureSensitivity as usize].set(errconQS != 0);
        Ok(())
    })
}

/// The counters of the quadrature sensitivities together.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadSensStats(
    cvode_mem: Mem<Cvode>,
    nfQSevals: Out<c_long>,
    nQSetfails: Out<c_long>,
) -> c_int {
    in_turn(&[&|| CVodeGetQuadSensNumRhsEvals(cvode_mem, nfQSevals), &|| {
        CVodeGetQuadSensNumErrTestFails(cvode_mem, nQSetfails)
    }])
}

/// Removes the quadrature sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSensFree(cvode_mem: Mem<Cvode>) {
    _ = cvode_mem.get().inspect(|cv| cv.quadrature_sensitivity.clear());
}
