//! Backward problems, each known by its index `which`.

use std::ffi::{c_int, c_long};

use super::*;
use crate::adjoint::replay::Variant;
use crate::capi::ida::ida_ls::with_linear;
use crate::ida::Integrator;
use crate::ida::callbacks::Vectors;
use crate::nonlinear::SUNNonlinearSolver;
use crate::runtime::{Array, Mem, Opaque, Out, Real, Required, sunbooleantype};
use crate::vector::{N_Vector, Vector};

/// Writes a backward problem's residual to `rrB`, given the forward solution.
pub type IDAResFnB = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `IDAResFnB`, with the forward sensitivities.
pub type IDAResFnBS = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rrB: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Writes a backward problem's integrands to `rhsvalBQ`, given the forward solution.
pub type IDAQuadRhsFnB = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyB: Vector,
        ypB: Vector,
        rhsvalBQ: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// Like `IDAQuadRhsFnB`, with the forward sensitivities.
pub type IDAQuadRhsFnBS = Option<
    extern "C-unwind" fn(
        tt: Real,
        yy: Vector,
        yp: Vector,
        yyS: Vectors,
        ypS: Vectors,
        yyB: Vector,
        ypB: Vector,
        rhsvalBQ: Vector,
        user_dataB: Opaque,
    ) -> c_int,
>;

/// The body of an export that does to a backward problem what another does to any.
#[track_caller]
fn on_backward(
    ida_mem: Mem<Integrator>,
    which: c_int,
    export: impl FnOnce(Mem<Integrator>) -> c_int,
) -> c_int {
    ida_mem.call(|ida| Ok(export(ida.backward(which)?)))
}

/// Adds a backward problem, and gives its index.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDACreateB(ida_mem: Mem<Integrator>, which: Out<c_int>) -> c_int {
    ida_mem.call(|ida| Ok(which.required("which")?.set(ida.create_backward()?)?))
}

/// Gives a backward problem its residual, and its values at `tB0`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAInitB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    resB: IDAResFnB,
    tB0: Real,
    yyB0: N_Vector,
    ypB0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        ida.backward(which)?.get()?.init_backward(resB.map(Variant::Plain), tB0, yyB0, ypB0)
    })
}

/// Like `IDAInitB`, for a residual that depends on the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAInitBS(
    ida_mem: Mem<Integrator>,
    which: c_int,
    resS: IDAResFnBS,
    tB0: Real,
    yyB0: N_Vector,
    ypB0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        ida.backward(which)?.get()?.init_backward(resS.map(Variant::Sensitive), tB0, yyB0, ypB0)
    })
}

/// Starts a backward problem again from new values.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAReInitB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    tB0: Real,
    yyB0: N_Vector,
    ypB0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        let backward = ida.backward(which)?.get()?;
        backward.role()?.check_start(tB0)?;
        backward.reinit(tB0, yyB0.required("yyB0")?, ypB0.required("ypB0")?)
    })
}

/// Adds quadratures to a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadInitB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    rhsQB: IDAQuadRhsFnB,
    yQB0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        ida.backward(which)?.get()?.init_backward_quadrature(rhsQB.map(Variant::Plain), yQB0)
    })
}

/// Like `IDAQuadInitB`, for integrands that depend on the forward sensitivities.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadInitBS(
    ida_mem: Mem<Integrator>,
    which: c_int,
    rhsQS: IDAQuadRhsFnBS,
    yQB0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| {
        ida.backward(which)?.get()?.init_backward_quadrature(rhsQS.map(Variant::Sensitive), yQB0)
    })
}

/// Corrects a backward problem's initial values, given the forward solution at their time.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDACalcICB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    tout1: Real,
    yy0: N_Vector,
    yp0: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.make_backward_consistent(which, tout1, [yy0, yp0], None))
}

/// Like `IDACalcICB`, given the forward sensitivities too.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDACalcICBS(
    ida_mem: Mem<Integrator>,
    which: c_int,
    tout1: Real,
    yy0: N_Vector,
    yp0: N_Vector,
    yyS0: Array<N_Vector>,
    ypS0: Array<N_Vector>,
) -> c_int {
    ida_mem.call(|ida| ida.make_backward_consistent(which, tout1, [yy0, yp0], Some([yyS0, ypS0])))
}

/// Writes a backward problem's solution at the time of its last output.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    tret: Out<Real>,
    yy: N_Vector,
    yp: N_Vector,
) -> c_int {
    ida_mem.call(|ida| ida.backward(which)?.get()?.give_output(tret, yy, yp))
}

/// `IDAGetConsistentIC` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetConsistentICB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    yyB0: N_Vector,
    ypB0: N_Vector,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDAGetConsistentIC(backward, yyB0, ypB0))
}

/// A backward problem's own integrator, for the getters; null after a failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetAdjIDABmem(
    ida_mem: Mem<Integrator>,
    which: c_int,
) -> Mem<Integrator> {
    let mut backward = Mem::NULL;
    ida_mem.call(|ida| ida.backward(which).map(|found| backward = found));
    backward
}

/// `IDASStolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASStolerancesB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    reltolB: Real,
    abstolB: Real,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASStolerances(backward, reltolB, abstolB))
}

/// `IDASVtolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASVtolerancesB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    reltolB: Real,
    abstolB: N_Vector,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASVtolerances(backward, reltolB, abstolB))
}

/// `IDAQuadReInit` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadReInitB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    yQB0: N_Vector,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDAQuadReInit(backward, yQB0))
}

/// `IDAQuadSStolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSStolerancesB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    reltolQB: Real,
    abstolQB: Real,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDAQuadSStolerances(backward, reltolQB, abstolQB))
}

/// `IDAQuadSVtolerances` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAQuadSVtolerancesB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    reltolQB: Real,
    abstolQB: N_Vector,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDAQuadSVtolerances(backward, reltolQB, abstolQB))
}

/// `IDASetUserData` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetUserDataB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    user_dataB: Opaque,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetUserData(backward, user_dataB))
}

/// `IDASetMaxOrd` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxOrdB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    maxordB: c_int,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetMaxOrd(backward, maxordB))
}

/// `IDASetMaxNumSteps` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxNumStepsB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    mxstepsB: c_long,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetMaxNumSteps(backward, mxstepsB))
}

/// `IDASetInitStep` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetInitStepB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    hinB: Real,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetInitStep(backward, hinB))
}

/// `IDASetMaxStep` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetMaxStepB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    hmaxB: Real,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetMaxStep(backward, hmaxB))
}

/// `IDASetSuppressAlg` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetSuppressAlgB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    suppressalgB: sunbooleantype,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetSuppressAlg(backward, suppressalgB))
}

/// `IDASetId` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetIdB(ida_mem: Mem<Integrator>, which: c_int, idB: N_Vector) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetId(backward, idB))
}

/// `IDASetConstraints` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetConstraintsB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    constraintsB: N_Vector,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetConstraints(backward, constraintsB))
}

/// `IDASetQuadErrCon` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetQuadErrConB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    errconQB: sunbooleantype,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetQuadErrCon(backward, errconQB))
}

/// `IDASetNonlinearSolver` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetNonlinearSolverB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    NLS: SUNNonlinearSolver,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDASetNonlinearSolver(backward, NLS))
}

/// `IDASetJacTimesResFn` for a backward problem. The function's user data is `ida_mem`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDASetJacTimesResFnB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    jtimesResFn: IDAResFn,
) -> c_int {
    on_backward(ida_mem, which, |backward| match IDASetJacTimesResFn(backward, jtimesResFn) {
        0 => with_linear(backward, |linear| linear.set_product_data(ida_mem.opaque())),
        flag => flag,
    })
}

/// `IDAGetQuad` for a backward problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn IDAGetQuadB(
    ida_mem: Mem<Integrator>,
    which: c_int,
    tret: Out<Real>,
    qB: N_Vector,
) -> c_int {
    on_backward(ida_mem, which, |backward| IDAGetQuad(backward, tret, qB))
}
