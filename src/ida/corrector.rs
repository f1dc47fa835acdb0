//! Newton's iteration for the correction: its Jacobian's age, and when it stops.

use super::callbacks::{Callback, Function};
use super::equation::{Coupled, StateEquation};
use super::error::{Attempted, Trouble};
use super::run::Run;
use super::solvers::Group;
use super::unknown::Unknown;
use crate::nonlinear::{Setback, Trial, Verdict};
use crate::runtime::{Level, Mem, Real};
use crate::solving::linear::{self, Cause, Interface, Outcome, Request};
use crate::solving::statistics::count;
use crate::vector::{ANY, Own, Vector};

/// An iteration that converges at a slower rate than this is abandoned.
const SLOWEST_RATE: Real = 0.9;
/// ρ / (1 − ρ), as assumed on a new Jacobian and after a change of cⱼ.
const ERROR_PER_UPDATE_FRESH: Real = 20.0;
const ERROR_PER_UPDATE_STALE: Real = 100.0;

impl Run<'_> {
    /// Takes up a new cⱼ, and says whether the Jacobian is then too old.
    #[inline]
    pub(super) fn adopt_cj(&self, cj: Real) -> bool {
        let (newton, settings) = (&self.newton, self.settings());
        let has_changed = newton.cj.replace(cj) != cj;
        newton.tolerance.set(settings.newton_tolerance);
        if self.is_fresh() {
            self.note_setup();
            return self.needs_setup();
        }
        if !self.needs_setup() {
            newton.cj_at_setup.set(cj);
            return false;
        }
        if has_changed {
            newton.error_per_update.iter().for_each(|factor| factor.set(ERROR_PER_UPDATE_STALE));
        }
        let (new, old) = (cj.abs(), newton.cj_at_setup.get().abs());
        newton.must_set_up.get() || new < settings.cj_drift * old || settings.cj_drift * new > old
    }

    fn note_setup(&self) {
        self.newton.cj_at_setup.set(self.cj());
        self.newton.error_per_update.iter().for_each(|factor| factor.set(ERROR_PER_UPDATE_FRESH));
    }

    /// Solves for the corrections of a group, which start at 0.
    #[inline(always)]
    pub(super) fn correct<const N: usize>(&self, group: Group, needs_setup: bool) -> Attempted {
        let is_logged = N == ANY && group != Group::Sensitivities && self.context.logs(Level::Info);
        if is_logged {
            self.log_solve_begun();
        }
        let (solver, tolerance) = (self.corrector(group).solver(), self.newton.tolerance.get());
        let state = StateEquation::<N>::new(self);
        let outcome = if group == Group::State {
            let Unknown { predicted_y, history, .. } = self.state();
            let (e, weights) = (*history.correction, *history.weights);
            Trouble::NonlinearSetup.check(solver.setup(e, Mem::of(&**self).opaque()))?;
            solver.solve_system(&state, **predicted_y, e, weights, tolerance, needs_setup)
        } else {
            Coupled { state, group, solver }.correct(tolerance, needs_setup)
        };
        let (counters, (iterations, failures)) = (self.counters_for(group), solver.counts());
        counters.iterations.update(|sum| sum + iterations);
        counters.iteration_failures.update(|sum| sum + failures);
        if is_logged {
            self.log_solve_ended(outcome, iterations);
        }
        outcome
    }

    /// Evaluates the residual at the state's `y` and `yp`.
    #[inline]
    pub(super) fn call_residual(&self, function: Function) -> Attempted {
        let (state, residual) = (self.state(), *self.problem.residual);
        let flag = function(self.now.get(), *state.y, *state.yp, residual, self.callback_data());
        Trouble::Callback(Callback::Residual).check(flag)
    }

    /// Renews the Jacobian or preconditioner at the state's `y` and `yp`.
    #[inline(never)]
    pub(super) fn set_up(&self, group: Group) -> Attempted {
        let Some(linear) = &self.linear else { return Ok(()) };
        count(&self.counters_for(group).setups);
        self.note_setup();
        let outcome = linear.setup(self, Cause::Fresh, self.scratch(), &mut true);
        self.newton.must_set_up.set(!matches!(outcome, Ok(Outcome::Done)));
        self.judge_linear(Trouble::LinearSetup, outcome)
    }

    /// Overwrites `b` with the solution of the Newton system, in the weights of an unknown.
    #[inline(always)]
    pub(super) fn solve_linear<const N: usize>(
        &self,
        space: Own<N>,
        unknown: &Unknown,
        b: Vector,
    ) -> Attempted {
        let Some(linear) = &self.linear else { return Err(Trouble::LinearSolve.setback(false)) };
        // In the search for a steady state both are 0.
        let (new, old) = (self.cj(), self.newton.cj_at_setup.get());
        let ratio = if new == old { 1.0 } else { new / old };
        if let Some(quick) = linear.substitution(space, ratio) {
            quick.solve(space, b);
            return Ok(());
        }
        let (weights, tolerance) = (*unknown.history.weights, self.newton.tolerance.get());
        self.solve_by(linear, b, Request { weights, tolerance, ratio, first: false })
    }

    #[inline(never)]
    fn solve_by(&self, linear: &Interface, b: Vector, request: Request) -> Attempted {
        self.judge_linear(Trouble::LinearSolve, linear.solve(self, b, request))
    }

    fn judge_linear(&self, trouble: Trouble, outcome: linear::Result<Outcome>) -> Attempted {
        match outcome {
            Ok(Outcome::Done) => Ok(()),
            Ok(Outcome::Recoverable) => Err(trouble.setback(true)),
            Err(error) => {
                self.newton.linear_complaint.set(Some(error));
                Err(trouble.setback(false))
            }
        }
    }

    /// Bounds the remaining error by ρ / (1 − ρ) times the last update, at the observed rate ρ.
    #[inline]
    pub(super) fn judge_update(&self, group: Group, trial: Trial) -> Result<Verdict, Setback> {
        let Trial { iteration, update_norm: update, tolerance, .. } = trial;
        let is_staggered = group == Group::Sensitivities;
        let factor = &self.newton.error_per_update[usize::from(is_staggered)];
        if !update.is_finite() {
            return Err(Setback::DIVERGED);
        } else if iteration <= 0 {
            self.newton.first_update.set(update);
            let noise = if is_staggered { 1e-4 } else { 1e-8 };
            if update <= noise * tolerance {
                return Ok(Verdict::Converged);
            }
        } else {
            let shrinkage = update / self.newton.first_update.get();
            let rate = match iteration {
                1 => shrinkage,
                2 => shrinkage.sqrt(),
                _ => shrinkage.powf(1.0 / Real::from(iteration)),
            };
            if rate > SLOWEST_RATE {
                return Err(Setback::DIVERGED);
            }
            factor.set(rate / (1.0 - rate));
        }
        Ok(if factor.get() * update <= tolerance { Verdict::Converged } else { Verdict::Continue })
    }
}
