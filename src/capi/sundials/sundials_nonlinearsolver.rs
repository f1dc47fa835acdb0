//! The generic nonlinear solver.
//!
//! ```c before
//! #include <sundials/sundials_context.h>
//! #include <sundials/sundials_errors.h>
//! #include <sundials/sundials_nvector.h>
//!
//! // Programs test for it.
//! #define _SUNNONLINEARSOLVER_H
//! ```

use std::ffi::{c_int, c_long};

use crate::nonlinear::NonlinearSolver;
pub use crate::nonlinear::solver::{
    _generic_SUNNonlinearSolver, _generic_SUNNonlinearSolver_Ops, SUNNonlinSolConvTestFn,
    SUNNonlinSolLSetupFn, SUNNonlinSolLSolveFn, SUNNonlinSolSysFn, SUNNonlinearSolver,
    SUNNonlinearSolver_Ops, SUNNonlinearSolver_Type,
};
pub use crate::nonlinear::{SUN_NLS_CONTINUE, SUN_NLS_CONV_RECVR};
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Fault, Object, Opaque, Out, Real, SUNContext, SUNErrCode, Text, TextMut, construct,
    sunbooleantype,
};
use crate::vector::N_Vector;

/// Makes a solver with no content and an empty table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolNewEmpty(sunctx: SUNContext) -> SUNNonlinearSolver {
    construct(sunctx, |context| NonlinearSolver::with_ops(Default::default(), context))
}

/// Frees a solver and its table, but not its content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolFreeEmpty(NLS: SUNNonlinearSolver) {
    // SAFETY: the caller gives the solver up.
    NLS.inspect(|solver| unsafe { solver.free_shell() });
}

/// Frees a solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolFree(NLS: SUNNonlinearSolver) -> SUNErrCode {
    // SAFETY: the caller gives the solver up.
    NLS.map_or(0, |solver| unsafe { solver.dispose() })
}

/// The form of equation that the solver takes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetType(NLS: SUNNonlinearSolver) -> SUNNonlinearSolver_Type {
    NLS.query(|solver| solver.kind()).unwrap_or(SUNNonlinearSolver_Type::RootFind)
}

/// Readies the solver, once its callbacks are set.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolInitialize(NLS: SUNNonlinearSolver) -> SUNErrCode {
    NLS.call(|solver| Ok(solver.initialize()))
}

/// Lets the solver prepare for a step from `y`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetup(
    NLS: SUNNonlinearSolver,
    y: N_Vector,
    mem: Opaque,
) -> c_int {
    NLS.call(|solver| Ok(solver.op(|ops| &ops.setup).map_or(0, |setup| setup(NLS, y, mem))))
}

/// Solves for `y`, which holds the first guess.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSolve(
    NLS: SUNNonlinearSolver,
    y0: N_Vector,
    y: N_Vector,
    w: N_Vector,
    tol: Real,
    callLSetup: sunbooleantype,
    mem: Opaque,
) -> c_int {
    NLS.call(|solver| {
        let solve = solver.op(|ops| &ops.solve).ok_or(Fault::Unsupported("solve"))?;
        Ok(solve(NLS, y0, y, w, tol, callLSetup, mem))
    })
}

/// Sets the function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetSysFn(
    NLS: SUNNonlinearSolver,
    SysFn: SUNNonlinSolSysFn,
) -> SUNErrCode {
    NLS.call(|solver| solver.set_system(SysFn))
}

/// Sets the function that prepares the linear solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetLSetupFn(
    NLS: SUNNonlinearSolver,
    SetupFn: SUNNonlinSolLSetupFn,
) -> SUNErrCode {
    NLS.call(|solver| Ok(solver.set_linear_setup(SetupFn)))
}

/// Sets the function that solves the linear systems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetLSolveFn(
    NLS: SUNNonlinearSolver,
    SolveFn: SUNNonlinSolLSolveFn,
) -> SUNErrCode {
    NLS.call(|solver| Ok(solver.set_linear_solve(SolveFn)))
}

/// Sets the convergence test, and its last argument.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetConvTestFn(
    NLS: SUNNonlinearSolver,
    CTestFn: SUNNonlinSolConvTestFn,
    ctest_data: Opaque,
) -> SUNErrCode {
    NLS.call(|solver| Ok(solver.set_convergence_test(CTestFn, ctest_data)))
}

/// Limits the iterations of an attempt.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetMaxIters(
    NLS: SUNNonlinearSolver,
    maxiters: c_int,
) -> SUNErrCode {
    NLS.call(|solver| Ok(solver.set_max_iterations(maxiters)))
}

/// The iterations of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumIters(
    NLS: SUNNonlinearSolver,
    niters: Out<c_long>,
) -> SUNErrCode {
    NLS.call(|solver| match solver.op(|ops| &ops.getnumiters) {
        Some(get) => Ok(get(NLS, niters)),
        None => niters.set(0).map(|()| 0),
    })
}

/// The iteration under way, counted from 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetCurIter(
    NLS: SUNNonlinearSolver,
    iter: Out<c_int>,
) -> SUNErrCode {
    NLS.call(|solver| match solver.op(|ops| &ops.getcuriter) {
        Some(get) => Ok(get(NLS, iter)),
        None => iter.set(-1).map(|()| 0),
    })
}

/// The convergence failures of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumConvFails(
    NLS: SUNNonlinearSolver,
    nconvfails: Out<c_long>,
) -> SUNErrCode {
    NLS.call(|solver| match solver.op(|ops| &ops.getnumconvfails) {
        Some(get) => Ok(get(NLS, nconvfails)),
        None => nconvfails.set(0).map(|()| 0),
    })
}

/// Reads the option `max_iters` from the command line, then lets the solver read its own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetOptions(
    NLS: SUNNonlinearSolver,
    NLSid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    NLS.call(|solver| {
        let line = CommandLine { id: NLSid, file_name, argc, argv };
        let flag = line.apply::<Fault>("sunnonlinearsolver", None, |key, values| match key {
            "max_iters" => Ok(Some(solver.set_max_iterations(values.int()?))),
            _ => Ok(None),
        })?;
        let own = solver.op(|ops| &ops.setoptions).filter(|_| flag == 0);
        Ok(own.map_or(flag, |read| read(NLS, NLSid, file_name, argc, argv)))
    })
}
