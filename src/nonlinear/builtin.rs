//! The content that the Newton and fixed-point solvers share.

use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::ptr::fn_addr_eq;

use super::anderson::{Anderson, Plan};
use super::callbacks::Callbacks;
use super::fixed_point::FixedPoint;
use super::operations::*;
use super::solver::*;
use super::{Bundle, Setback, System, Task};
use crate::runtime::{Context, Fault, Handle, Opaque, Owned, Required};
use crate::vector::{OwnedVector, Space, Vector};

type Made = Result<Owned<_generic_SUNNonlinearSolver>, Fault>;

const DEFAULT_MAX_ITERATIONS: c_int = 3;

pub struct Builtin {
    pub(super) context: Context,
    pub(super) callbacks: Cell<Callbacks>,
    /// The memory of the integrator whose own callbacks these all are, or else null.
    pub(super) partner: Cell<Opaque>,
    pub(super) max_iterations: Cell<c_int>,
    pub(super) iteration: Cell<c_int>,
    pub(super) iterations: Cell<c_long>,
    pub(super) failures: Cell<c_long>,
    pub(super) jacobian_is_current: Cell<bool>,
    pub(super) update: OwnedVector,
    /// That of the solver's own vectors.
    pub(super) space: Space,
    /// Absent for Newton's method.
    pub fixed_point: Option<FixedPoint>,
}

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

impl Builtin {
    /// A vector like those that it works on.
    pub fn template(&self) -> Vector {
        *self.update
    }

    #[inline]
    pub(super) fn solve(&self, system: &impl System, task: Task) -> Result<(), Setback> {
        self.iterations.set(0);
        self.failures.set(0);
        match &self.fixed_point {
            None => self.newton(system, task),
            Some(method) => self.fixed_point(method, system, task),
        }
    }

    pub(super) fn check_callbacks(&self) -> Result<(), Fault> {
        let callbacks = self.callbacks.get();
        callbacks.function.required("the system function")?;
        callbacks.test.required("the convergence test")?;
        if self.fixed_point.is_none() {
            callbacks.solve.required("the linear solve function")?;
        }
        Ok(())
    }
}

impl NonlinearSolver {
    /// The content of a built-in solver, which a user may have given some other operations.
    pub fn builtin<'a>(self) -> Result<&'a Builtin, Fault> {
        let is_ours = self.has_our_solve()
            || self
                .op(|ops| &ops.free)
                .is_some_and(|entry| fn_addr_eq(entry, SUNNonlinSolFree_Newton as Entry<_>))
            || self
                .op(|ops| &ops.gettype)
                .is_some_and(|entry| fn_addr_eq(entry, SUNNonlinSolGetType_Newton as Entry<_>));
        // SAFETY: our operations go with our content.
        let content = is_ours.then(|| unsafe { self.content.get().cast() }).flatten();
        content.map(Handle::object).ok_or(Fault::WrongObject("Newton or fixed-point solver"))
    }

    #[inline]
    fn has_our_solve(self) -> bool {
        let ours: extern "C-unwind" fn(_, _, _, _, _, _, _) -> _ = SUNNonlinSolSolve_Newton;
        self.op(|ops| &ops.solve).is_some_and(|entry| fn_addr_eq(entry, ours))
    }

    /// The content, if `solve` is still ours.
    #[inline]
    fn unaltered<'a>(self) -> Option<&'a Builtin> {
        // SAFETY: our `solve` goes with our content.
        self.has_our_solve().then(|| unsafe { self.content.get().cast() })?.map(Handle::object)
    }

    /// The content, if nothing but our own code lies between it and the integrator at `memory`.
    #[inline]
    pub(super) fn partnered_with<'a>(self, memory: Opaque) -> Option<&'a Builtin> {
        self.unaltered().filter(|builtin| builtin.partner.get() == memory)
    }

    #[inline]
    pub(super) fn builtin_counts(self) -> Option<(c_long, c_long)> {
        self.unaltered().map(|builtin| (builtin.iterations.get(), builtin.failures.get()))
    }

    pub(super) fn edit_callbacks(self, edit: impl FnOnce(&mut Callbacks)) -> Result<(), Fault> {
        let builtin = self.builtin()?;
        let mut callbacks = builtin.callbacks.get();
        edit(&mut callbacks);
        builtin.callbacks.set(callbacks);
        builtin.partner.set(Opaque::NULL);
        Ok(())
    }
}

type Entry<R> = extern "C-unwind" fn(SUNNonlinearSolver) -> R;
