//! Creating, running and freeing the integrator.

use std::ffi::{c_int, c_long};

use crate::cvode::codes::Dialect;
use crate::cvode::{Cvode, Kind};
use crate::runtime::is_loaded;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, SUNContext, TextMut};
use crate::vector::{N_Vector, Vector};

/// Evaluates f(t, y). A positive flag asks for a shorter step, and a negative one ends the run.
pub type CVRhsFn =
    Option<extern "C-unwind" fn(t: Real, y: Vector, ydot: Vector, user_data: Opaque) -> c_int>;

/// Evaluates the event functions.
pub type CVRootFn =
    Option<extern "C-unwind" fn(t: Real, y: Vector, gout: Array<Real>, user_data: Opaque) -> c_int>;

/// Forms the error weights of y.
pub type CVEwtFn =
    Option<extern "C-unwind" fn(y: N_Vector, ewt: N_Vector, user_data: Opaque) -> c_int>;

/// Looks at the integrator between steps.
pub type CVMonitorFn = Option<extern "C-unwind" fn(cvode_mem: Opaque, user_data: Opaque) -> c_int>;

/// CVODE's, if the program has loaded that library and not CVODES.
fn dialect() -> Dialect {
    let is_plain = is_loaded("libsundials_cvode.so") && !is_loaded("libsundials_cvodes.so");
    if is_plain { Dialect::Cvode } else { Dialect::Cvodes }
}

/// Creates an integrator with the methods `CV_ADAMS` or `CV_BDF`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeCreate(lmm: c_int, sunctx: SUNContext) -> Mem<Cvode> {
    Mem::create(sunctx, |context| Ok(Mem::new(Cvode::new(lmm, dialect(), context)?)?))
}

/// Sets the problem and its initial values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeInit(
    cvode_mem: Mem<Cvode>,
    f: CVRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.init(f.required("f")?, t0, y0.required("y0")?))
}

/// Starts anew from other initial values, with the same options and cleared counters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeReInit(cvode_mem: Mem<Cvode>, t0: Real, y0: N_Vector) -> c_int {
    cvode_mem.call(|cv| cv.reinit(t0, y0))
}

/// Continues at another problem size, from past values and slopes at that size.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeResizeHistory(
    cvode_mem: Mem<Cvode>,
    t_hist: Array<Real>,
    y_hist: Array<N_Vector>,
    f_hist: Array<N_Vector>,
    num_y_hist: c_int,
    num_f_hist: c_int,
) -> c_int {
    cvode_mem.call(|cv| cv.resize(t_hist, (y_hist, num_y_hist), (f_hist, num_f_hist)))
}

/// Sets a relative and an absolute tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSStolerances(
    cvode_mem: Mem<Cvode>,
    reltol: Real,
    abstol: Real,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.problem()?;
        Ok(cv.tolerances.set_scalar(reltol, abstol)?)
    })
}

/// Sets a relative tolerance, and an absolute one for each component.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSVtolerances(
    cvode_mem: Mem<Cvode>,
    reltol: Real,
    abstol: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        let template = cv.problem()?.template();
        Ok(cv.tolerances.set_vector(reltol, abstol.required("abstol")?, template)?)
    })
}

/// Takes the error weights from a function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeWFtolerances(cvode_mem: Mem<Cvode>, efun: CVEwtFn) -> c_int {
    cvode_mem.call(|cv| {
        cv.problem()?;
        cv.tolerances.set_function(efun.required("efun")?);
        Ok(())
    })
}

/// Looks for the roots of `nrtfn` event functions; none switches that off.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeRootInit(cvode_mem: Mem<Cvode>, nrtfn: c_int, g: CVRootFn) -> c_int {
    cvode_mem.call(|cv| cv.set_events(nrtfn, g))
}

/// Integrates to `tout`, or for one step towards it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVode(
    cvode_mem: Mem<Cvode>,
    tout: Real,
    yout: N_Vector,
    tret: Out<Real>,
    itask: c_int,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.problem()?;
        cv.solve(tout, itask, (tret.required("tret")?, yout.required("yout")?), None)
    })
}

/// Adds a nonlinear solver's correction to the predicted state.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeComputeState(
    cvode_mem: Mem<Cvode>,
    ycor: N_Vector,
    y: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.problem()?.state.write_corrected(0, ycor, y))
}

/// The k-th derivative of the solution at a time within the last step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetDky(
    cvode_mem: Mem<Cvode>,
    t: Real,
    k: c_int,
    dky: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.derivative(Kind::State, 0, t, k, dky))
}

/// The name of a return code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(dialect().flag_name(flag))
}

/// Frees the integrator, and sets the pointer to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeFree(cvode_mem: Out<Mem<Cvode>>) {
    cvode_mem.take().free();
}
