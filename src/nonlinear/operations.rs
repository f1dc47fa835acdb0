//! The table of operations. Its entries bear Newton's names, and serve both built-in solvers.

#![allow(non_snake_case)]

use std::ffi::{c_int, c_long};

use super::builtin::Builtin;
use super::callbacks::Foreign;
use super::solver::*;
use super::{Setback, Task};
use crate::runtime::{Object, Opaque, Out, Real, Required, SUNErrCode, require, sunbooleantype};
use crate::vector::N_Vector;

/// The form of equation that the solver takes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetType_Newton(
    solver: SUNNonlinearSolver,
) -> SUNNonlinearSolver_Type {
    match solver.query(NonlinearSolver::builtin) {
        Some(Builtin { fixed_point: Some(_), .. }) => SUNNonlinearSolver_Type::FixedPoint,
        _ => SUNNonlinearSolver_Type::RootFind,
    }
}

/// Solves for `y`, which holds the first guess.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSolve_Newton(
    solver: SUNNonlinearSolver,
    _predicted: N_Vector,
    y: N_Vector,
    w: N_Vector,
    tolerance: Real,
    needs_setup: sunbooleantype,
    memory: Opaque,
) -> c_int {
    solver.call(|solver| {
        let builtin = solver.builtin()?;
        builtin.check_callbacks()?;
        let correction = y.required("y")?;
        let weights = w.unwrap_or(correction);
        builtin.update.check_like(correction, "y")?;
        builtin.update.check_like(weights, "w")?;
        let system = Foreign { solver, callbacks: builtin.callbacks.get(), memory, weights: w };
        let needs_setup = needs_setup != 0 && builtin.fixed_point.is_none();
        if needs_setup {
            system.callbacks.setup.required("the linear setup function")?;
        }
        let task = Task { correction, weights, tolerance, needs_setup };
        Ok(Setback::flag(builtin.solve(&system, task)))
    })
}

/// Frees the solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolFree_Newton(solver: SUNNonlinearSolver) -> SUNErrCode {
    let Some(solver) = solver else { return 0 };
    // SAFETY: the caller gives up a solver whose content, if it has one, is ours.
    unsafe {
        solver.content.get().cast::<Builtin>().inspect(|content| content.free());
        solver.free_shell();
    }
    0
}

/// Checks the callbacks and clears the counters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolInitialize_Newton(solver: SUNNonlinearSolver) -> SUNErrCode {
    solver.call(|solver| {
        let builtin = solver.builtin()?;
        builtin.check_callbacks()?;
        builtin.iterations.set(0);
        builtin.failures.set(0);
        builtin.jacobian_is_current.set(false);
        Ok(())
    })
}

/// Sets the function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetSysFn_Newton(
    solver: SUNNonlinearSolver,
    f: SUNNonlinSolSysFn,
) -> SUNErrCode {
    solver.call(|solver| {
        f.required("the system function")?;
        solver.edit_callbacks(|callbacks| callbacks.function = f)
    })
}

/// Sets the function that prepares the linear solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetLSetupFn_Newton(
    solver: SUNNonlinearSolver,
    setup: SUNNonlinSolLSetupFn,
) -> SUNErrCode {
    solver.call(|solver| solver.edit_callbacks(|callbacks| callbacks.setup = setup))
}

/// Sets the function that solves the linear systems.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetLSolveFn_Newton(
    solver: SUNNonlinearSolver,
    solve: SUNNonlinSolLSolveFn,
) -> SUNErrCode {
    solver.call(|solver| solver.edit_callbacks(|callbacks| callbacks.solve = solve))
}

/// Sets the convergence test, and its last argument.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetConvTestFn_Newton(
    solver: SUNNonlinearSolver,
    test: SUNNonlinSolConvTestFn,
    data: Opaque,
) -> SUNErrCode {
    solver.call(|solver| {
        test.required("the convergence test")?;
        solver.edit_callbacks(|callbacks| (callbacks.test, callbacks.test_data) = (test, data))
    })
}

/// Limits the iterations of an attempt.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolSetMaxIters_Newton(
    solver: SUNNonlinearSolver,
    limit: c_int,
) -> SUNErrCode {
    solver.call(|solver| {
        require!(limit >= 1, "the limit on iterations is {limit}, but must be at least 1");
        solver.builtin()?.max_iterations.set(limit);
        Ok(())
    })
}

/// The iterations of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumIters_Newton(
    solver: SUNNonlinearSolver,
    count: Out<c_long>,
) -> SUNErrCode {
    solver.call(|solver| count.set(solver.builtin()?.iterations.get()))
}

/// The iteration under way, counted from 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetCurIter_Newton(
    solver: SUNNonlinearSolver,
    iteration: Out<c_int>,
) -> SUNErrCode {
    solver.call(|solver| iteration.set(solver.builtin()?.iteration.get()))
}

/// The convergence failures of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetNumConvFails_Newton(
    solver: SUNNonlinearSolver,
    count: Out<c_long>,
) -> SUNErrCode {
    solver.call(|solver| count.set(solver.builtin()?.failures.get()))
}

/// The function F or G.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNNonlinSolGetSysFn_Newton(
    solver: SUNNonlinearSolver,
    function: Out<SUNNonlinSolSysFn>,
) -> SUNErrCode {
    solver.call(|solver| function.set(solver.builtin()?.callbacks.get().function))
}
