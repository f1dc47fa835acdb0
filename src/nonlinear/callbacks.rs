//! The bridge, in both directions, between a [`System`] and the C callbacks of a solver.

#![forbid(unsafe_code)]

use std::ffi::c_int;

use super::solver::*;
use super::{Locate, SUN_NLS_CONTINUE, Setback, System, Task, Trial, Verdict, logs_norms};
use crate::runtime::codes::{SUN_ERR_ARG_CORRUPT, SUN_ERR_NOT_IMPLEMENTED};
use crate::runtime::{Fault, Opaque, Out, Real, sunbooleantype};
use crate::vector::{N_Vector, Vector};

impl NonlinearSolver {
    /// Gives the solver the callbacks of the system that `L` finds at `memory`.
    pub fn attach<L: Locate>(self, memory: Opaque) -> Result<(), Fault> {
        self.check_complete()?;
        let function = if self.is_fixed_point() { map::<L> } else { residual::<L> };
        Fault::check(self.set_system(Some(function))?, "SUNNonlinSolSetSysFn")?;
        let flag = self.set_convergence_test(Some(judge::<L>), memory);
        Fault::check(flag, "SUNNonlinSolSetConvTestFn")?;
        if let Ok(builtin) = self.builtin() {
            builtin.partner.set(memory);
        }
        self.connect_linear::<L>(true, true)
    }

    /// Tells the solver whether the system has a linear setup, and a linear solve.
    pub fn connect_linear<L: Locate>(self, has_setup: bool, has_solve: bool) -> Result<(), Fault> {
        let partnership = self.builtin().map(|builtin| (builtin, builtin.partner.get()));
        let flag = self.set_linear_setup(has_setup.then_some(setup::<L>));
        Fault::check(flag, "SUNNonlinSolSetLSetupFn")?;
        let flag = self.set_linear_solve(has_solve.then_some(solve::<L>));
        Fault::check(flag, "SUNNonlinSolSetLSolveFn")?;
        if let Ok((builtin, partner)) = partnership {
            builtin.partner.set(partner);
        }
        Ok(())
    }

    /// Solves an attached system: by static calls while the solver and all its callbacks are ours.
    #[inline]
    pub fn solve_system(
        self,
        system: &impl System,
        predicted: Vector,
        correction: Vector,
        weights: Vector,
        tolerance: Real,
        needs_setup: bool,
    ) -> Result<(), Setback> {
        if let Some(builtin) = self.partnered_with(system.memory()) {
            return builtin.solve(system, Task { correction, weights, tolerance, needs_setup });
        }
        let solve = self.op(|ops| &ops.solve).ok_or(Setback(SUN_ERR_NOT_IMPLEMENTED))?;
        let [y0, y, w] = [predicted, correction, weights].map(Some);
        Setback::check(solve(Some(self), y0, y, w, tolerance, needs_setup.into(), system.memory()))
    }
}

/// Runs a method of the system at `memory`, at its solver's current iteration.
fn serve<L: Locate>(
    memory: Opaque,
    mut method: impl FnMut(&dyn System, c_int) -> Result<(), Setback>,
) -> c_int {
    L::with_system(memory, &mut |system| {
        Setback::flag(method(system, system.solver().current_iteration()))
    })
}

fn given<T>(argument: Option<T>) -> Result<T, Setback> {
    argument.ok_or(Setback(SUN_ERR_ARG_CORRUPT))
}

extern "C-unwind" fn residual<L: Locate>(y: N_Vector, out: N_Vector, memory: Opaque) -> c_int {
    serve::<L>(memory, |system, iteration| system.residual(iteration, given(y)?, 1.0, given(out)?))
}

extern "C-unwind" fn map<L: Locate>(y: N_Vector, out: N_Vector, memory: Opaque) -> c_int {
    serve::<L>(memory, |system, iteration| system.map(iteration, given(y)?, given(out)?))
}

extern "C-unwind" fn setup<L: Locate>(
    is_bad: sunbooleantype,
    current: Out<sunbooleantype>,
    memory: Opaque,
) -> c_int {
    let mut is_current = false;
    let flag = serve::<L>(memory, |system, _| system.setup(is_bad != 0, &mut is_current));
    current.set_if_given(is_current.into());
    flag
}

extern "C-unwind" fn solve<L: Locate>(b: N_Vector, memory: Opaque) -> c_int {
    serve::<L>(memory, |system, iteration| system.solve(iteration, given(b)?))
}

extern "C-unwind" fn judge<L: Locate>(
    caller: SUNNonlinearSolver,
    y: N_Vector,
    update: N_Vector,
    tolerance: Real,
    weights: N_Vector,
    memory: Opaque,
) -> c_int {
    serve::<L>(memory, |system, iteration| {
        // The attached solver may have passed the test on to another, which does the iterating.
        let iteration = caller.map_or(iteration, NonlinearSolver::current_iteration);
        let (correction, update, weights) = (given(y)?, given(update)?, given(weights)?);
        let update_norm = system.update_norm(update, weights);
        let trial = Trial { iteration, correction, update, update_norm, weights, tolerance };
        match system.judge(trial)? {
            Verdict::Converged => Ok(()),
            Verdict::Continue => Err(Setback(SUN_NLS_CONTINUE)),
        }
    })
}

/// The functions that a built-in solver was given.
#[derive(Clone, Copy, Default)]
pub struct Callbacks {
    pub function: SUNNonlinSolSysFn,
    pub setup: SUNNonlinSolLSetupFn,
    pub solve: SUNNonlinSolLSolveFn,
    pub test: SUNNonlinSolConvTestFn,
    pub test_data: Opaque,
}

/// A system that is known only by its callbacks.
pub struct Foreign {
    pub solver: NonlinearSolver,
    pub callbacks: Callbacks,
    pub memory: Opaque,
    /// Only the test reads them, so they may be null.
    pub weights: N_Vector,
}

impl System for Foreign {
    fn solver(&self) -> NonlinearSolver {
        self.solver
    }

    fn memory(&self) -> Opaque {
        self.memory
    }

    fn residual(
        &self,
        iteration: c_int,
        y: Vector,
        sign: Real,
        out: Vector,
    ) -> Result<(), Setback> {
        self.map(iteration, y, out)?;
        out.space().scale(sign, out, out);
        Ok(())
    }

    fn map(&self, _: c_int, y: Vector, out: Vector) -> Result<(), Setback> {
        Setback::check(given(self.callbacks.function)?(Some(y), Some(out), self.memory))
    }

    fn setup(&self, is_bad: bool, is_current: &mut bool) -> Result<(), Setback> {
        let mut current = (*is_current).into();
        let flag = given(self.callbacks.setup)?(is_bad.into(), Out::to(&mut current), self.memory);
        *is_current = current != 0;
        Setback::check(flag)
    }

    fn solve(&self, _: c_int, b: Vector) -> Result<(), Setback> {
        Setback::check(given(self.callbacks.solve)?(Some(b), self.memory))
    }

    fn judge(&self, trial: Trial) -> Result<Verdict, Setback> {
        let Callbacks { test, test_data, .. } = self.callbacks;
        let (y, update, weights) = (Some(trial.correction), Some(trial.update), self.weights);
        match given(test)?(Some(self.solver), y, update, trial.tolerance, weights, test_data) {
            0 => Ok(Verdict::Converged),
            SUN_NLS_CONTINUE => Ok(Verdict::Continue),
            flag => Err(Setback(flag)),
        }
    }

    /// The test measures for itself, so only the log needs this norm.
    fn update_norm(&self, update: Vector, _: Vector) -> Real {
        let is_logged = self.solver.sunctx.get().is_some_and(|context| logs_norms(context, update));
        self.weights
            .filter(|_| is_logged)
            .map_or(Real::NAN, |w| update.space().wrms_norm(update, w))
    }

    fn advance(&self, correction: Vector, update: Vector, weights: Vector) -> Real {
        update.space().linear_sum(1.0, correction, 1.0, update, correction);
        self.update_norm(update, weights)
    }
}
