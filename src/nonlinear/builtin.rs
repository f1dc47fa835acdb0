//! The content that the Newton and fixed-point solvers share.

use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::ptr::fn_addr_eq;

use super::anderson::Anderson;
use super::callbacks::Callbacks;
use super::operations::*;
use super::solver::*;
use super::{Setback, System, Task};
use crate::runtime::{Context, Fault, Handle, Opaque, Real, Required};
use crate::vector::{OwnedVector, Space, Vector};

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

pub struct FixedPoint {
    pub(super) history: Anderson,
    /// β, which applies to accelerated steps only.
    pub damping: Cell<Real>,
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
