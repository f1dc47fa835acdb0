//! The content and the table of operations that the Newton and fixed-point solvers share.

use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::ptr::fn_addr_eq;

use super::anderson::{Anderson, Plan};
use super::callbacks::{Callbacks, Foreign};
use super::fixed_point::FixedPoint;
use super::solver::*;
use super::{Bundle, Setback, System, Trial};
use crate::runtime::{
    Context, Fault, Handle, Object, Opaque, Out, Owned, Real, Required, SUNErrCode, require,
    sunbooleantype,
};
use crate::vector::{N_Vector, OwnedVector, Vector};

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
    /// Absent for Newton's method.
    pub fixed_point: Option<FixedPoint>,
}

/// The arguments of one solve.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub correction: Vector,
    pub weights: Vector,
    pub tolerance: Real,
    pub needs_setup: bool,
}

impl Task {
    #[inline]
    pub fn trial(self, iteration: c_int, update: Vector, update_norm: Real) -> Trial {
        let Self { correction, weights, tolerance, .. } = self;
        Trial { iteration, correction, update, update_norm, weights, tolerance }
    }
}

/// Newton's method, for vectors like `template`.
pub fn newton(template: Vector, context: Context) -> Made {
    let ops = _generic_SUNNonlinearSolver_Ops {
        setlsetupfn: Cell::new(Some(set_linear_setup)),
        setlsolvefn: Cell::new(Some(set_linear_solve)),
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
        gettype: Cell::new(Some(kind)),
        initialize: Cell::new(Some(initialize)),
        solve: Cell::new(Some(solve)),
        free: Cell::new(Some(free)),
        setsysfn: Cell::new(Some(set_system)),
        setctestfn: Cell::new(Some(set_convergence_test)),
        setmaxiters: Cell::new(Some(set_max_iterations)),
        getnumiters: Cell::new(Some(iterations)),
        getcuriter: Cell::new(Some(current_iteration)),
        getnumconvfails: Cell::new(Some(failures)),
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
    let content = Handle::allocate(Builtin {
        context,
        callbacks: Cell::default(),
        partner: Cell::default(),
        max_iterations: Cell::new(DEFAULT_MAX_ITERATIONS),
        iteration: Cell::new(0),
        iterations: Cell::new(0),
        failures: Cell::new(0),
        jacobian_is_current: Cell::new(false),
        update: template.duplicate()?,
        fixed_point,
    })?;
    solver.content.set(content.into());
    Ok(solver)
}

impl Builtin {
    #[inline]
    pub(super) fn solve(&self, system: &impl System, task: Task) -> Result<(), Setback> {
        self.iterations.set(0);
        self.failures.set(0);
        match &self.fixed_point {
            None => self.newton(system, task),
            Some(method) => self.fixed_point(method, system, task),
        }
    }

    fn check_callbacks(&self) -> Result<(), Fault> {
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
            || self.op(|ops| &ops.free).is_some_and(|entry| fn_addr_eq(entry, free as Entry<_>))
            || self.op(|ops| &ops.gettype).is_some_and(|entry| fn_addr_eq(entry, kind as Entry<_>));
        // SAFETY: our operations go with our content.
        let content = is_ours.then(|| unsafe { self.content.get().cast() }).flatten();
        content.map(Handle::object).ok_or(Fault::WrongObject("Newton or fixed-point solver"))
    }

    #[inline]
    fn has_our_solve(self) -> bool {
        let ours: extern "C-unwind" fn(_, _, _, _, _, _, _) -> _ = solve;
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

    fn edit_callbacks(self, edit: impl FnOnce(&mut Callbacks)) -> Result<(), Fault> {
        let builtin = self.builtin()?;
        let mut callbacks = builtin.callbacks.get();
        edit(&mut callbacks);
        builtin.callbacks.set(callbacks);
        builtin.partner.set(Opaque::NULL);
        Ok(())
    }
}

type Entry<R> = extern "C-unwind" fn(SUNNonlinearSolver) -> R;

// The three entries that are recognized by address are never inlined, so each has only one.

#[inline(never)]
pub extern "C-unwind" fn kind(solver: SUNNonlinearSolver) -> SUNNonlinearSolver_Type {
    match solver.query(NonlinearSolver::builtin) {
        Some(Builtin { fixed_point: Some(_), .. }) => SUNNonlinearSolver_Type::FixedPoint,
        _ => SUNNonlinearSolver_Type::RootFind,
    }
}

#[inline(never)]
pub extern "C-unwind" fn solve(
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
        let (correction, weights) = (y.required("y")?, w.required("w")?);
        builtin.update.check_like(correction, "y")?;
        builtin.update.check_like(weights, "w")?;
        let system = Foreign { solver, callbacks: builtin.callbacks.get(), memory };
        let needs_setup = needs_setup != 0 && builtin.fixed_point.is_none();
        if needs_setup {
            system.callbacks.setup.required("the linear setup function")?;
        }
        let task = Task { correction, weights, tolerance, needs_setup };
        Ok(Setback::flag(builtin.solve(&system, task)))
    })
}

#[inline(never)]
pub extern "C-unwind" fn free(solver: SUNNonlinearSolver) -> SUNErrCode {
    let Some(solver) = solver else { return 0 };
    // SAFETY: the caller gives up a solver whose content, if it has one, is ours.
    unsafe {
        solver.content.get().cast::<Builtin>().inspect(|content| content.free());
        solver.free_shell();
    }
    0
}

pub extern "C-unwind" fn initialize(solver: SUNNonlinearSolver) -> SUNErrCode {
    solver.call(|solver| {
        let builtin = solver.builtin()?;
        builtin.check_callbacks()?;
        builtin.iterations.set(0);
        builtin.failures.set(0);
        builtin.jacobian_is_current.set(false);
        Ok(())
    })
}

pub extern "C-unwind" fn set_system(
    solver: SUNNonlinearSolver,
    f: SUNNonlinSolSysFn,
) -> SUNErrCode {
    solver.call(|solver| {
        f.required("the system function")?;
        solver.edit_callbacks(|callbacks| callbacks.function = f)
    })
}

pub extern "C-unwind" fn set_linear_setup(
    solver: SUNNonlinearSolver,
    setup: SUNNonlinSolLSetupFn,
) -> SUNErrCode {
    solver.call(|solver| solver.edit_callbacks(|callbacks| callbacks.setup = setup))
}

pub extern "C-unwind" fn set_linear_solve(
    solver: SUNNonlinearSolver,
    solve: SUNNonlinSolLSolveFn,
) -> SUNErrCode {
    solver.call(|solver| solver.edit_callbacks(|callbacks| callbacks.solve = solve))
}

pub extern "C-unwind" fn set_convergence_test(
    solver: SUNNonlinearSolver,
    test: SUNNonlinSolConvTestFn,
    data: Opaque,
) -> SUNErrCode {
    solver.call(|solver| {
        test.required("the convergence test")?;
        solver.edit_callbacks(|callbacks| (callbacks.test, callbacks.test_data) = (test, data))
    })
}

pub extern "C-unwind" fn set_max_iterations(
    solver: SUNNonlinearSolver,
    limit: c_int,
) -> SUNErrCode {
    solver.call(|solver| {
        require!(limit >= 1, "the limit on iterations is {limit}, but must be at least 1");
        solver.builtin()?.max_iterations.set(limit);
        Ok(())
    })
}

pub extern "C-unwind" fn iterations(solver: SUNNonlinearSolver, count: Out<c_long>) -> SUNErrCode {
    solver.call(|solver| count.set(solver.builtin()?.iterations.get()))
}

pub extern "C-unwind" fn current_iteration(
    solver: SUNNonlinearSolver,
    iteration: Out<c_int>,
) -> SUNErrCode {
    solver.call(|solver| iteration.set(solver.builtin()?.iteration.get()))
}

pub extern "C-unwind" fn failures(solver: SUNNonlinearSolver, count: Out<c_long>) -> SUNErrCode {
    solver.call(|solver| count.set(solver.builtin()?.failures.get()))
}

pub extern "C-unwind" fn system(
    solver: SUNNonlinearSolver,
    function: Out<SUNNonlinSolSysFn>,
) -> SUNErrCode {
    solver.call(|solver| function.set(solver.builtin()?.callbacks.get().function))
}
