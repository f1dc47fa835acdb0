//! Newton's iteration: when it stops, and when it renews its Jacobian.

use std::ffi::{c_int, c_long};

use super::Strategy;
use super::direction::Direction;
use super::error::*;
use super::run::Run;
use crate::runtime::Real;
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::count;

/// This many steps of the greatest length in a row suggest that there is no root to reach.
const MOST_LONG_STEPS: usize = 5;

/// An inexact iteration renews its preconditioner after a relative step longer than this.
const FAR: Real = 1.5;

/// Where the residual monitor last looked.
struct Mark {
    iteration: c_long,
    norm: Real,
}

impl Run<'_> {
    pub(super) fn newton(&self) -> Result<c_int> {
        let (solver, guess) = (self.solver, self.current.get().u);
        if let Some(constraints) = self.constraints {
            let marks = self.scratch[0];
            if !self.space.check_constraints(constraints, guess, marks) {
                let blame = Blame::Weighted { x: marks, weights: marks };
                return Err(self.fail(
                    KIN_ILL_INPUT,
                    "the initial guess breaks a constraint",
                    None,
                    blame,
                ));
            }
        }
        let longest = match solver.settings().max_step {
            0.0 => 1000.0 * self.space.wl2_norm(guess, self.u_scale),
            given => given,
        }
        .max(1.0);
        let Some(mut norm) = self.begin()? else { return Ok(KIN_INITIAL_GUESS_OK) };
        let mut direction = Direction::new(self)?;
        let mut mark = Mark { iteration: 0, norm };
        let mut long_steps = 0;

        loop {
            count(&solver.progress.iterations);
            let mut is_new_start = direction.is_overdue();
            let step = loop {
                let model = direction.find(norm, norm)?;
                match self.take_step(&direction, norm, model, longest)? {
                    Some(step) => break step,
                    None if direction.is_stale() => direction.wants_setup = true,
                    None => return self.stall(),
                }
                is_new_start = true;
            };
            direction.adapt(norm, step.norm, step.model);
            norm = step.norm;
            self.exchange();
            solver.progress.norm.set(norm);

            let (at, settings) = (self.current.get(), solver.settings());
            let residual = self.stopping_norm(at.f, "KINStop");
            self.log_iteration("KINSol");
            if residual <= settings.tolerance {
                return Ok(KIN_SUCCESS);
            }
            let length = self.relative_change();
            let is_tiny = length <= settings.step_tolerance;
            if is_tiny && !direction.is_stale() {
                return Ok(KIN_STEP_LT_STPTOL);
            }
            self.check_limit(at.f)?;
            long_steps = if step.length > 0.99 * longest { long_steps + 1 } else { 0 };
            self.check_course(long_steps)?;

            direction.wants_setup = is_tiny
                || if direction.is_inexact() {
                    length > FAR
                } else {
                    self.monitor(&direction, &mut mark, norm, is_new_start)
                };
        }
    }

    /// The relative length of the step that was just taken, as far as it changed u.
    fn relative_change(&self) -> Real {
        let u = self.current.get().u;
        self.space.linear_sum(1.0, u, -1.0, self.trial.get().u, self.step);
        self.relative_length(self.step, u)
    }

    /// The end, when even a current Jacobian gives no step.
    fn stall(&self) -> Result<c_int> {
        if self.strategy == Strategy::Newton {
            return Ok(KIN_STEP_LT_STPTOL);
        }
        let cause = "the line search found no step that reduces the residual";
        Err(self.unconverged(KIN_LINESEARCH_NONCONV, cause, self.current.get().f))
    }

    fn check_course(&self, long_steps: usize) -> Result<()> {
        let f = self.current.get().f;
        if self.solver.progress.short_steps.get() > self.solver.settings().max_short_steps {
            let cause = "too many line searches have failed the beta condition";
            return Err(self.unconverged(KIN_LINESEARCH_BCFAIL, cause, f));
        }
        if long_steps == MOST_LONG_STEPS {
            let cause =
                "five steps in a row had the greatest length that KINSetMaxNewtonStep allows";
            return Err(self.unconverged(KIN_MXNEWT_5X_EXCEEDED, cause, f));
        }
        Ok(())
    }

    /// Whether the next iteration of a direct solver needs a new Jacobian.
    fn monitor(
        &self,
        direction: &Direction,
        mark: &mut Mark,
        norm: Real,
        is_new_start: bool,
    ) -> bool {
        let (settings, iteration) = (self.solver.settings(), self.solver.progress.iterations.get());
        if !settings.monitor.is_on {
            // Unwatched, a Jacobian serves only the iteration that made it.
            return direction.wants_setup;
        }
        if iteration - mark.iteration.max(direction.last_setup) < settings.monitor.interval {
            if is_new_start {
                mark.norm = norm;
            }
            return false;
        }
        mark.iteration = iteration;
        let is_slow = norm > settings.monitor.reduction(norm / settings.tolerance) * mark.norm;
        if !is_slow {
            mark.norm = norm;
        }
        is_slow
    }
}
