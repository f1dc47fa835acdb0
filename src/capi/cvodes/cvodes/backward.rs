//! The backward problems.

use std::ffi::{c_int, c_long};

use super::quadrature::*;
use crate::adjoint::replay::Variant;
use crate::capi::cvode::cvode::{options::*, solver::*};
use crate::capi::cvode::cvode_ls::with_linear;
use crate::capi::cvode::cvode_ls::{CVLS_ILL_INPUT, CVLS_MEM_NULL};
use crate::cvode::adjoint::bridge::Callbacks;
use crate::cvode::codes::{CV_ILL_INPUT, CV_MEM_NULL};
use crate::cvode::{Cvode, Error};
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::vector::{N_Vector, Vector};

/// Evaluates a backward problem's right-hand side.
pub type CVRhsFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yB: Vector,
        yBdot: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVRhsFnB`, with the forward sensitivities.
pub type CVRhsFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        yBdot: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Evaluates the integrands of a backward problem's quadratures.
pub type CVQuadRhsFnB = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yB: Vector,
        qBdot: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `CVQuadRhsFnB`, with the forward sensitivities.
pub type CVQuadRhsFnBS = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yS: Array<Vector>,
        yB: Vector,
        qBdot: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// The body of an export that applies another, `apply`, to a backward problem's solver.
#[track_caller]
pub(crate) fn with_backward<F>(mem: Mem<Cvode>, which: c_int, codes: Codes, apply: F) -> c_int
where
    F: FnOnce(Mem<Cvode>, &Callbacks) -> c_int,
{
    let flag = mem.call_named::<F, Error, _>(|cv| {
        let problem = cv.backward(which)?;
        Ok(apply(problem.solver, &problem.callbacks))
    });
    match (codes, flag) {
        (Codes::Linear, CV_MEM_NULL) => CVLS_MEM_NULL,
        (Codes::Linear, CV_ILL_INPUT) => CVLS_ILL_INPUT,
        _ => flag,
    }
}

/// Whose numbers an export's flags follow. The diagonal solver's agree with the linear interface's.
pub(crate) enum Codes {
    Integrator,
    Linear,
}

/// Adds a backward problem, and tells its index.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeCreateB(
    cvode_mem: Mem<Cvode>,
    lmmB: c_int,
    which: Out<c_int>,
) -> c_int {
    cvode_mem.call(|cv| Ok(which.required("which")?.set(cv.create_backward(lmmB)?)?))
}

/// Sets a backward problem and its final values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    fB: CVRhsFnB,
    tB0: Real,
    yB0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.backward(which)?.init(Variant::Plain(fB.required("fB")?), tB0, yB0.required("yB0")?)
    })
}

/// Adds quadratures to a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    fQB: CVQuadRhsFnB,
    yQB0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        let rhs = Variant::Plain(fQB.required("fQB")?);
        cv.backward(which)?.init_quadrature(rhs, yQB0.required("yQB0")?)
    })
}

/// Sets a backward problem that reads the forward sensitivities and its final values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeInitBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    fB: CVRhsFnBS,
    tB0: Real,
    yB0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.backward(which)?.init(Variant::Sensitive(fB.required("fB")?), tB0, yB0.required("yB0")?)
    })
}

/// Adds quadratures to a backward problem that reads the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadInitBS(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    fQB: CVQuadRhsFnBS,
    yQB0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| {
        let rhs = Variant::Sensitive(fQB.required("fQB")?);
        cv.backward(which)?.init_quadrature(rhs, yQB0.required("yQB0")?)
    })
}

/// Starts a backward problem anew.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeReInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    tB0: Real,
    yB0: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| cv.backward(which)?.reinit(tB0, yB0))
}

/// Sets the pointer that a backward problem's callbacks receive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetUserDataB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    user_dataB: Opaque,
) -> c_int {
    cvode_mem.call(|cv| {
        cv.backward(which)?.user_data.set(user_dataB);
        Ok(())
    })
}

/// `CVodeSStolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSStolerancesB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    reltolB: Real,
    abstolB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSStolerances(solver, reltolB, abstolB)
    })
}

/// `CVodeSVtolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSVtolerancesB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    reltolB: Real,
    abstolB: N_Vector,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSVtolerances(solver, reltolB, abstolB)
    })
}

/// `CVodeQuadReInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadReInitB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    yQB0: N_Vector,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| CVodeQuadReInit(solver, yQB0))
}

/// `CVodeQuadSStolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSStolerancesB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    reltolQB: Real,
    abstolQB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeQuadSStolerances(solver, reltolQB, abstolQB)
    })
}

/// `CVodeQuadSVtolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeQuadSVtolerancesB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    reltolQB: Real,
    abstolQB: N_Vector,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeQuadSVtolerances(solver, reltolQB, abstolQB)
    })
}

/// `CVodeSetMaxOrd` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxOrdB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    maxordB: c_int,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| CVodeSetMaxOrd(solver, maxordB))
}

/// `CVodeSetMaxNumSteps` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxNumStepsB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    mxstepsB: c_long,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSetMaxNumSteps(solver, mxstepsB)
    })
}

/// `CVodeSetStabLimDet` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetStabLimDetB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    stldetB: sunbooleantype,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSetStabLimDet(solver, stldetB)
    })
}

/// `CVodeSetInitStep` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetInitStepB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    hinB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| CVodeSetInitStep(solver, hinB))
}

/// `CVodeSetMinStep` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMinStepB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    hminB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| CVodeSetMinStep(solver, hminB))
}

/// `CVodeSetMaxStep` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetMaxStepB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    hmaxB: Real,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| CVodeSetMaxStep(solver, hmaxB))
}

/// `CVodeSetConstraints` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetConstraintsB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    constraintsB: N_Vector,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSetConstraints(solver, constraintsB)
    })
}

/// `CVodeSetQuadErrCon` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetQuadErrConB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    errconQB: sunbooleantype,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSetQuadErrCon(solver, errconQB)
    })
}

/// `CVodeSetNonlinearSolver` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetNonlinearSolverB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    NLS: SUNNonlinearSolver,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        CVodeSetNonlinearSolver(solver, NLS)
    })
}

/// `CVodeGetQuad` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetQuadB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    tBret: Out<Real>,
    qB: N_Vector,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| CVodeGetQuad(solver, tBret, qB))
}

/// `CVodeSetJacTimesRhsFn` for a backward problem. The function's user data is `cvode_mem`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetJacTimesRhsFnB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    jtimesRhsFn: CVRhsFn,
) -> c_int {
    with_backward(cvode_mem, which, Codes::Linear, |solver, _| {
        match CVodeSetJacTimesRhsFn(solver, jtimesRhsFn) {
            0 => with_linear(solver, |linear| linear.set_product_data(cvode_mem.opaque())),
            flag => flag,
        }
    })
}

/// A backward problem's last output, and its time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetB(
    cvode_mem: Mem<Cvode>,
    which: c_int,
    tBret: Out<Real>,
    yB: N_Vector,
) -> c_int {
    cvode_mem.call(|cv| Ok(tBret.set(cv.backward(which)?.write_output(yB)?)?))
}

/// A backward problem's own integrator, for the functions that have no B form.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeGetAdjCVodeBmem(cvode_mem: Mem<Cvode>, which: c_int) -> Mem<Cvode> {
    let mut found = Mem::NULL;
    with_backward(cvode_mem, which, Codes::Integrator, |solver, _| {
        found = solver;
        0
    });
    found
}
