//! The table of operations. Its entries bear SPGMR's names, and serve all five solvers.

use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::ptr::fn_addr_eq;

use super::{Krylov, Method};
use crate::linear::solver::*;
use crate::matrix::SUNMatrix;
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Context, Fault, Handle, Object, Opaque, Out, Owned, Real, Required, SUNErrCode, Text,
    TextMut, sunbooleantype, sunindextype,
};
use crate::vector::{N_Vector, Vector};

/// A solver for vectors like `template`.
pub fn new(
    method: Method,
    template: Vector,
    sides: c_int,
    limit: c_int,
    context: Context,
) -> Result<Owned<_generic_SUNLinearSolver>, Fault> {
    let ops = _generic_SUNLinearSolver_Ops {
        gettype: Cell::new(Some(SUNLinSolGetType_SPGMR)),
        getid: Cell::new(Some(SUNLinSolGetID_SPGMR)),
        setatimes: Cell::new(Some(SUNLinSolSetATimes_SPGMR)),
        setpreconditioner: Cell::new(Some(SUNLinSolSetPreconditioner_SPGMR)),
        setscalingvectors: Cell::new(Some(SUNLinSolSetScalingVectors_SPGMR)),
        setzeroguess: Cell::new(Some(SUNLinSolSetZeroGuess_SPGMR)),
        initialize: Cell::new(Some(SUNLinSolInitialize_SPGMR)),
        setup: Cell::new(Some(SUNLinSolSetup_SPGMR)),
        solve: Cell::new(Some(SUNLinSolSolve_SPGMR)),
        numiters: Cell::new(Some(SUNLinSolNumIters_SPGMR)),
        resnorm: Cell::new(Some(SUNLinSolResNorm_SPGMR)),
        lastflag: Cell::new(Some(SUNLinSolLastFlag_SPGMR)),
        space: Cell::new(Some(SUNLinSolSpace_SPGMR)),
        resid: Cell::new(Some(SUNLinSolResid_SPGMR)),
        free: Cell::new(Some(SUNLinSolFree_SPGMR)),
        setoptions: Cell::new(Some(set_options)),
    };
    let solver = LinearSolver::with_operations(ops, context)?;
    let content = Krylov::new(method, template, sides, limit, context)?;
    solver.content.set(Handle::allocate(content)?.into());
    Ok(solver)
}

/// The content of a Krylov solver, which a user may have given some other operations.
#[inline]
fn content<'a>(solver: LinearSolver) -> Result<&'a Krylov, Fault> {
    let options: extern "C-unwind" fn(_, _, _, _, _) -> _ = set_options;
    let free: extern "C-unwind" fn(_) -> _ = SUNLinSolFree_SPGMR;
    let is_ours = solver.op(|ops| &ops.free).is_some_and(|entry| fn_addr_eq(entry, free))
        || solver.op(|ops| &ops.setoptions).is_some_and(|entry| fn_addr_eq(entry, options));
    // SAFETY: our operations go with our content.
    let content = is_ours.then(|| unsafe { solver.content.get().cast() }).flatten();
    content.map(Handle::object).ok_or(Fault::WrongObject("Krylov solver"))
}

impl LinearSolver {
    /// Our own Krylov solver, unless an operation that a solve needs has been replaced.
    #[inline]
    pub fn krylov<'a>(self) -> Option<&'a Krylov> {
        let solve: extern "C-unwind" fn(_, _, _, _, _) -> _ = SUNLinSolSolve_SPGMR;
        let declare: extern "C-unwind" fn(_, _) -> _ = SUNLinSolSetZeroGuess_SPGMR;
        let scale: extern "C-unwind" fn(_, _, _) -> _ = SUNLinSolSetScalingVectors_SPGMR;
        let is_whole = fn_addr_eq(self.op(|ops| &ops.solve)?, solve)
            && fn_addr_eq(self.op(|ops| &ops.setzeroguess)?, declare)
            && fn_addr_eq(self.op(|ops| &ops.setscalingvectors)?, scale);
        is_whole.then(|| content(self).ok())?
    }
}

#[inline(never)]
extern "C-unwind" fn set_options(
    S: SUNLinearSolver,
    id: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    S.call(|solver| {
        let krylov = content(solver)?;
        CommandLine { id, file_name, argc, argv }.apply(OPTIONS_ID, None, |key, values| {
            Ok(Some(match (key, krylov.method.has_basis()) {
                ("prec_type", _) => SUNLinSol_SPGMRSetPrecType(S, values.int()?),
                ("gs_type", true) => SUNLinSol_SPGMRSetGSType(S, values.int()?),
                ("max_restarts", true) => SUNLinSol_SPGMRSetMaxRestarts(S, values.int()?),
                ("maxl", false) => SUNLinSol_SPBCGSSetMaxl(S, values.int()?),
                _ => return Ok(None),
            }))
        })
    })
}

/// Chooses the sides to precondition on: one of the `SUN_PREC_` constants.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPGMRSetPrecType(
    S: SUNLinearSolver,
    pretype: c_int,
) -> SUNErrCode {
    S.call(|solver| content(solver)?.set_sides(pretype))
}

/// Chooses `SUN_MODIFIED_GS`, the default, or `SUN_CLASSICAL_GS`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPGMRSetGSType(S: SUNLinearSolver, gstype: c_int) -> SUNErrCode {
    S.call(|solver| content(solver)?.set_orthogonalization(gstype))
}

/// Allows this many restarts; a negative number allows none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPGMRSetMaxRestarts(
    S: SUNLinearSolver,
    maxrs: c_int,
) -> SUNErrCode {
    S.call(|solver| content(solver).map(|krylov| krylov.max_restarts.set(maxrs.max(0))))
}

/// Limits the iterations of a solve; 0 or less restores the default of 5.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSol_SPBCGSSetMaxl(S: SUNLinearSolver, maxl: c_int) -> SUNErrCode {
    S.call(|solver| content(solver)?.set_max_iterations(maxl))
}

/// Returns `SUNLINEARSOLVER_ITERATIVE`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetType_SPGMR(_S: SUNLinearSolver) -> SUNLinearSolver_Type {
    SUNLinearSolver_Type::SUNLINEARSOLVER_ITERATIVE
}

/// Which of the Krylov solvers this is.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID_SPGMR(S: SUNLinearSolver) -> SUNLinearSolver_ID {
    match S.read(content).map(|krylov| krylov.method) {
        Some(Method::Gmres) => SUNLinearSolver_ID::SUNLINEARSOLVER_SPGMR,
        Some(Method::FlexibleGmres) => SUNLinearSolver_ID::SUNLINEARSOLVER_SPFGMR,
        Some(Method::BiCgStab) => SUNLinearSolver_ID::SUNLINEARSOLVER_SPBCGS,
        Some(Method::Tfqmr) => SUNLinearSolver_ID::SUNLINEARSOLVER_SPTFQMR,
        Some(Method::ConjugateGradients) => SUNLinearSolver_ID::SUNLINEARSOLVER_PCG,
        None => SUNLinearSolver_ID::SUNLINEARSOLVER_CUSTOM,
    }
}

/// Clears the last flag.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolInitialize_SPGMR(S: SUNLinearSolver) -> SUNErrCode {
    S.call(|solver| content(solver).map(|krylov| krylov.last_flag.set(0)))
}

/// Sets the function that multiplies by A, and its first argument.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetATimes_SPGMR(
    S: SUNLinearSolver,
    A_data: Opaque,
    ATimes: SUNATimesFn,
) -> SUNErrCode {
    S.call(|solver| {
        content(solver)?.edit(|with| (with.multiply, with.multiply_data) = (ATimes, A_data));
        Ok(())
    })
}

/// Sets the preconditioner's functions, and their first argument.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetPreconditioner_SPGMR(
    S: SUNLinearSolver,
    P_data: Opaque,
    Pset: SUNPSetupFn,
    Psol: SUNPSolveFn,
) -> SUNErrCode {
    S.call(|solver| {
        content(solver)?.edit(|with| {
            (with.prepare, with.precondition, with.precondition_data) = (Pset, Psol, P_data)
        });
        Ok(())
    })
}

/// Sets the diagonal scalings of the residual and of the solution; NULL is the identity.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetScalingVectors_SPGMR(
    S: SUNLinearSolver,
    s1: N_Vector,
    s2: N_Vector,
) -> SUNErrCode {
    S.call(|solver| {
        content(solver)?.edit(|with| (with.left_scale, with.right_scale) = (s1, s2));
        Ok(())
    })
}

/// Says whether the next solve, and only that, starts from zero.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetZeroGuess_SPGMR(
    S: SUNLinearSolver,
    onoff: sunbooleantype,
) -> SUNErrCode {
    S.call(|solver| content(solver).map(|krylov| krylov.guess_is_zero.set(onoff != 0)))
}

/// Prepares the preconditioner.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetup_SPGMR(S: SUNLinearSolver, _A: SUNMatrix) -> c_int {
    S.call(|solver| content(solver).map(|krylov| krylov.setup()))
}

/// Improves `x` until the scaled, preconditioned residual has a 2-norm within `tol`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSolve_SPGMR(
    S: SUNLinearSolver,
    _A: SUNMatrix,
    x: N_Vector,
    b: N_Vector,
    tol: Real,
) -> c_int {
    S.call(|solver| content(solver)?.solve((x.required("x")?, b.required("b")?), tol, None, None))
}

/// The iterations of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolNumIters_SPGMR(S: SUNLinearSolver) -> c_int {
    S.read(content).map_or(0, |krylov| krylov.iterations.get())
}

/// The norm of the residual that the last solve ended with.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolResNorm_SPGMR(S: SUNLinearSolver) -> Real {
    S.read(content).map_or(0.0, |krylov| krylov.residual_norm.get())
}

/// The preconditioned residual, after a solve that took no iterations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolResid_SPGMR(S: SUNLinearSolver) -> N_Vector {
    S.read(content).map(|krylov| *krylov.work[0])
}

/// What the last setup or solve returned.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolLastFlag_SPGMR(S: SUNLinearSolver) -> sunindextype {
    S.read(content).map_or(-1, |krylov| krylov.last_flag.get() as sunindextype)
}

/// The numbers of reals and of integers in the workspace.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSpace_SPGMR(
    S: SUNLinearSolver,
    lenrwLS: Out<c_long>,
    leniwLS: Out<c_long>,
) -> SUNErrCode {
    S.call(|solver| {
        let (reals, integers) = content(solver)?.workspace();
        lenrwLS.set(reals).and(leniwLS.set(integers))
    })
}

/// Frees the solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolFree_SPGMR(S: SUNLinearSolver) -> SUNErrCode {
    let Some(solver) = S else { return 0 };
    // SAFETY: the caller gives up a solver whose content, if it has one, is ours.
    unsafe {
        solver.content.get().cast::<Krylov>().inspect(|content| content.free());
        solver.free_empty();
    }
    0
}
