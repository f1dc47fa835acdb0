//! Operations on any solver of A x = b.
//!
//! ```c before
//! #include <stdio.h>
//! #include <stdlib.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sundials/sundials_nvector.h>
//!
//! // Programs test for it.
//! #define _SUNLINEARSOLVER_H
//! ```

use std::ffi::{c_int, c_long};

use crate::linear::LinearSolver;
pub use crate::linear::{
    _generic_SUNLinearSolver, _generic_SUNLinearSolver_Ops, SUNLS_ATIMES_FAIL_REC,
    SUNLS_ATIMES_FAIL_UNREC, SUNLS_ATIMES_NULL, SUNLS_CONV_FAIL, SUNLS_GS_FAIL, SUNLS_LUFACT_FAIL,
    SUNLS_PACKAGE_FAIL_REC, SUNLS_PSET_FAIL_REC, SUNLS_PSET_FAIL_UNREC, SUNLS_PSOLVE_FAIL_REC,
    SUNLS_PSOLVE_FAIL_UNREC, SUNLS_PSOLVE_NULL, SUNLS_QRFACT_FAIL, SUNLS_QRSOL_FAIL,
    SUNLS_RECOV_FAILURE, SUNLS_RES_REDUCED, SUNLinearSolver, SUNLinearSolver_ID,
    SUNLinearSolver_Ops, SUNLinearSolver_Type,
};
use crate::linear::{SUNATimesFn, SUNPSetupFn, SUNPSolveFn};
use crate::matrix::SUNMatrix;
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Fault, Object, Opaque, Out, SUNContext, SUNErrCode, Text, TextMut, construct,
    sunbooleantype, sunindextype, sunrealtype,
};
use crate::vector::N_Vector;

/// Makes a solver with no content and an empty table, for a new kind to fill in.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolNewEmpty(sunctx: SUNContext) -> SUNLinearSolver {
    construct(sunctx, |context| LinearSolver::with_operations(Default::default(), context))
}

/// Frees the solver and its table, but not its content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolFreeEmpty(S: SUNLinearSolver) {
    // SAFETY: the caller gives the solver up.
    S.inspect(|solver| unsafe { solver.free_empty() });
}

/// Tells whether the solver needs a matrix, and whether it is exact.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetType(S: SUNLinearSolver) -> SUNLinearSolver_Type {
    S.query(|solver| solver.kind().ok_or(Fault::Unsupported("SUNLinearSolver gettype")))
        .unwrap_or(SUNLinearSolver_Type(-1))
}

/// Tells which implementation the solver is.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID(S: SUNLinearSolver) -> SUNLinearSolver_ID {
    S.query(|solver| Ok(solver.id())).unwrap_or(SUNLinearSolver_ID::SUNLINEARSOLVER_CUSTOM)
}

/// Gives a matrix-free solver the product with A.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetATimes(
    S: SUNLinearSolver,
    A_data: Opaque,
    ATimes: SUNATimesFn,
) -> SUNErrCode {
    S.call(|solver| Ok(solver.set_a_times(A_data, ATimes)))
}

/// Gives an iterative solver its preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetPreconditioner(
    S: SUNLinearSolver,
    P_data: Opaque,
    Pset: SUNPSetupFn,
    Psol: SUNPSolveFn,
) -> SUNErrCode {
    S.call(|solver| Ok(solver.set_preconditioner(P_data, Pset, Psol)))
}

/// Sets the diagonal scalings of the equations and of the unknowns; NULL stands for none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetScalingVectors(
    S: SUNLinearSolver,
    s1: N_Vector,
    s2: N_Vector,
) -> SUNErrCode {
    S.call(|solver| Ok(solver.set_scaling_vectors(s1, s2)))
}

/// Takes the options `LSid.key value` from a command line: `zero_guess`, and the solver's own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetOptions(
    S: SUNLinearSolver,
    LSid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    S.call(|solver| solver.set_options(CommandLine { id: LSid, file_name, argc, argv }))
}

/// Says whether the next solve starts from x = 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetZeroGuess(
    S: SUNLinearSolver,
    onoff: sunbooleantype,
) -> SUNErrCode {
    S.call(|solver| Ok(solver.set_zero_guess(onoff != 0)))
}

/// Makes the solver ready, once its options are set.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolInitialize(S: SUNLinearSolver) -> SUNErrCode {
    S.call(|solver| Ok(solver.initialize()))
}

/// Prepares for solves with a new matrix: factors it, or sets up the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetup(S: SUNLinearSolver, A: SUNMatrix) -> c_int {
    S.call(|solver| Ok(solver.setup(A)))
}

/// Solves A x = b; an iterative solver stops at a residual of `tol`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSolve(
    S: SUNLinearSolver,
    A: SUNMatrix,
    x: N_Vector,
    b: N_Vector,
    tol: sunrealtype,
) -> c_int {
    S.call(|solver| {
        let solve =
            solver.op(|ops| &ops.solve).ok_or(Fault::Unsupported("SUNLinearSolver solve"))?;
        Ok(solve(S, A, x, b, tol))
    })
}

/// The number of iterations in the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolNumIters(S: SUNLinearSolver) -> c_int {
    S.query(|solver| Ok(solver.iterations())).unwrap_or(0)
}

/// The norm of the residual after the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolResNorm(S: SUNLinearSolver) -> sunrealtype {
    S.query(|solver| Ok(solver.residual_norm())).unwrap_or(0.0)
}

/// The solver's own vector that holds the preconditioned residual, or NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolResid(S: SUNLinearSolver) -> N_Vector {
    S.query(|solver| Ok(solver.residual()))?
}

/// The solver's own account of its last failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolLastFlag(S: SUNLinearSolver) -> sunindextype {
    S.query(|solver| Ok(solver.last_flag())).unwrap_or(-1)
}

/// Counts the reals and the integers that the solver stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSpace(
    S: SUNLinearSolver,
    lenrwLS: Out<c_long>,
    leniwLS: Out<c_long>,
) -> SUNErrCode {
    S.call(|solver| match solver.op(|ops| &ops.space) {
        Some(space) => Ok(space(S, lenrwLS, leniwLS)),
        None => lenrwLS.set(0).and(leniwLS.set(0)).map(|()| 0),
    })
}

/// Frees the solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolFree(S: SUNLinearSolver) -> SUNErrCode {
    // SAFETY: the caller gives the solver up.
    S.map_or(0, |solver| unsafe { solver.end() })
}
