//! Makes the Newton and fixed-point solvers.

use std::cell::Cell;
use std::ffi::c_int;

use super::Bundle;
use super::anderson::{Anderson, Plan};
use super::builtin::{Builtin, FixedPoint};
use super::operations::*;
use super::solver::*;
use crate::runtime::{Context, Fault, Handle, Owned};
use crate::vector::Vector;

type Made = Result<Owned<_generic_SUNNonlinearSolver>, Fault>;

const DEFAULT_MAX_ITERATIONS: c_int = 3;

/// Newton's method, for vectors like `template`.
pub fn newton(template: Vector, context: Context) -> Made {
    let ops = _generic_SUNNonlinearSolver_Ops {
        setlsetupfn: Cell::new(Some(SUNNonlinSolSetLSetupFn_Newton)),
        setlsolvefn: Cell::new(Some(SUNNonlinSolSetLSolveFn_Newton)),
        ..common_ops()
    };
    assemble(ops, template, None, context)
}

/// Newton's method, for a [`Bundle`] of `count` vectors like `template`.
pub fn newton_sens(count: usize, template: Vector, context: Context) -> Made {
    newton(*Bundle::wrap(&vec![template; count])?, context)
}

/// Fixed-point iteration, accelerated over the last `depth` steps.
pub fn fixed_point(template: Vector, depth: usize, context: Context) -> Made {
    let history = Anderson::new(template, Plan { capacity: depth, ..Plan::default() })?;
    assemble(common_ops(), template, Some(FixedPoint { history, damping: Cell::new(1.0) }), context)
}

/// Fixed-point iteration, for a [`Bundle`] of `count` vectors like `template`.
pub fn fixed_point_sens(count: usize, template: Vector, depth: usize, context: Context) -> Made {
    fixed_point(*Bundle::wrap(&vec![template; count])?, depth, context)
}

fn common_ops() -> _generic_SUNNonlinearSolver_Ops {
    _generic_SUNNonlinearSolver_Ops {
        gettype: Cell::new(Some(SUNNonlinSolGetType_Newton)),
        initialize: Cell::new(Some(SUNNonlinSolInitialize_Newton)),
        solve: Cell::new(Some(SUNNonlinSolSolve_Newton)),
        free: Cell::new(Some(SUNNonlinSolFree_Newton)),
        setsysfn: Cell::new(Some(SUNNonlinSolSetSysFn_Newton)),
        setctestfn: Cell::new(Some(SUNNonlinSolSetConvTestFn_Newton)),
        setmaxiters: Cell::new(Some(SUNNonlinSolSetMaxIters_Newton)),
        getnumiters: Cell::new(Some(SUNNonlinSolGetNumIters_Newton)),
        getcuriter: Cell::new(Some(SUNNonlinSolGetCurIter_Newton)),
        getnumconvfails: Cell::new(Some(SUNNonlinSolGetNumConvFails_Newton)),
        ..Default::default()
    }
}

fn assemble(
    ops: _generic_SUNNonlinearSolver_Ops,
    template: Vector,
    fixed_point: Option<FixedPoint>,
    context: Context,
) -> Made {
    let solver = NonlinearSolver::with_ops(ops, context)?;
    let update = template.duplicate()?;
    let content = Handle::allocate(Builtin {
        context,
        callbacks: Cell::default(),
        partner: Cell::default(),
        max_iterations: Cell::new(DEFAULT_MAX_ITERATIONS),
        iteration: Cell::new(0),
        iterations: Cell::new(0),
        failures: Cell::new(0),
        jacobian_is_current: Cell::new(false),
        space: update.space(),
        update,
        fixed_point,
    })?;
    solver.content.set(content.into());
    Ok(solver)
}
