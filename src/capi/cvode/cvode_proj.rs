//! Projection onto an invariant manifold.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::cvode::Cvode;
use crate::runtime::{Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::vector::{N_Vector, Vector};

/// Finds the correction that brings `ycur` onto the manifold, and projects `err` if it is given.
pub type CVProjFn = Option<
    extern "C-unwind" fn(
        t: Real,
        ycur: Vector,
        corr: Vector,
        epsProj: Real,
        err: N_Vector,
        user_data: Opaque,
    ) -> c_int,
>;

/// Projects the steps of a BDF with this function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetProjFn(cvode_mem: Mem<Cvode>, pfun: CVProjFn) -> c_int {
    cvode_mem.call(|cv| cv.set_projector(pfun.required("pfun")?))
}

/// Chooses whether the error estimate is projected too.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetProjErrEst(cvode_mem: Mem<Cvode>, onoff: sunbooleantype) -> c_int {
    cvode_mem.call(|cv| {
        cv.projection()?.projects_error.set(onoff != 0);
        Ok(())
    })
}

/// Sets the steps between projections; 0 for never.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetProjFrequency(cvode_mem: Mem<Cvode>, proj_freq: c_long) -> c_int {
    cvode_mem.call(|cv| {
        cv.projection()?.set_interval(proj_freq);
        Ok(())
    })
}

/// Sets the most failed projections in one step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxNumProjFails(cvode_mem: Mem<Cvode>, max_fails: c_int) -> c_int {
    cvode_mem.call(|cv| {
        cv.projection()?.set_max_failures(max_fails);
        Ok(())
    })
}

/// Sets the tolerance that the projection function is given.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetEpsProj(cvode_mem: Mem<Cvode>, eps: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.projection()?.set_tolerance(eps);
        Ok(())
    })
}

/// Sets the step ratio after a failed projection.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetProjFailEta(cvode_mem: Mem<Cvode>, eta: Real) -> c_int {
    cvode_mem.call(|cv| {
        cv.projection()?.set_retry_ratio(eta);
        Ok(())
    })
}

/// The calls of the projection function.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumProjEvals(cvode_mem: Mem<Cvode>, nproj: Out<c_long>) -> c_int {
    cvode_mem.call(|cv| Ok(nproj.set(cv.projection()?.evaluations.get())?))
}

/// The failed projections.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetNumProjFails(cvode_mem: Mem<Cvode>, nprf: Out<c_long>) -> c_int {
    cvode_mem.call(|cv| Ok(nprf.set(cv.projection()?.failures.get())?))
}
