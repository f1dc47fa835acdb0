//! The corrector equation of a step, Δ + β z₁ - γ f(t, z₀ + Δ) = 0, and the iteration on it.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::codes::{CV_LSETUP_FAIL, CV_LSOLVE_FAIL, CV_NLS_SETUP_FAIL};
use super::{Equation, Kind, Run, SolveCounts};
use crate::nonlinear::{NonlinearSolver, Setback, System, Trial, Verdict};
use crate::runtime::{Mem, Opaque, Real};
use crate::solving::linear::{self, Cause, Outcome, Point, Request, SQRT_ROUNDOFF, Substitution};
use crate::solving::statistics::count;
use crate::vector::{ANY, Own, Space, Stretch, Vector, sum};

/// How fast the estimate of the rate of convergence may fall.
const RATE_MEMORY: Real = 0.3;
/// The growth of the updates that counts as divergence.
const DIVERGENCE: Real = 2.0;

/// The state of the iteration, which a user's solver reaches through callbacks.
#[derive(Default)]
pub struct Iteration {
    /// The one being solved, and for [`Equation::Single`] the sensitivity.
    pub equation: Cell<Equation>,
    pub lane: Cell<usize>,
    /// Whether a step is under way, so that the iterate is the current state.
    pub is_active: Cell<bool>,
    /// Whether the next evaluation is at the values that the prediction left.
    pub(super) is_at_prediction: Cell<bool>,
    pub beta: Cell<Real>,
    pub gamma: Cell<Real>,
    pub(super) tolerance: Cell<Real>,
    /// γ and the number of steps at the last linear setup, and γ now over γ then.
    setup_gamma: Cell<Real>,
    setup_step: Cell<c_long>,
    gamma_ratio: Cell<Real>,
    /// The next attempt must set the linear solver up, or a setup must not reuse its Jacobian.
    pub(super) wants_setup: Cell<bool>,
    pub(super) wants_new_jacobian: Cell<bool>,
    /// Until an iteration of this attempt sets it up. The state's may be one that never does.
    is_setup_due: Cell<bool>,
    /// The rates of convergence of the state and of staggered sensitivities.
    pub(super) rates: [Cell<Real>; 2],
    last_update: Cell<Real>,
    /// The norm of the converged correction, if the convergence test came by it.
    pub(super) correction_norm: Cell<Option<Real>>,
}

impl Iteration {
    /// The rate R bounds the remaining error by R times the last update.
    #[inline]
    pub(super) fn judge(&self, trial: &Trial, is_staggered: bool) -> Result<Verdict, Setback> {
        let rate = &self.rates[usize::from(is_staggered)];
        let (size, last) = (trial.update_norm, self.last_update.replace(trial.update_norm));
        if trial.iteration > 0 {
            rate.set((RATE_MEMORY * rate.get()).max(size / last));
        }
        let has_converged = size * rate.get().min(1.0) <= trial.tolerance;
        self.correction_norm.set((has_converged && trial.iteration == 0).then_some(size));
        if has_converged {
            Ok(Verdict::Converged)
        } else if size.is_finite() && (trial.iteration <= 0 || size <= DIVERGENCE * last) {
            Ok(Verdict::Continue)
        } else {
            Err(Setback::DIVERGED)
        }
    }

    /// γ, β and a sign, as a lane's residual takes them.
    #[inline]
    pub(super) fn coefficients(&self, sign: Real) -> [Real; 3] {
        [self.gamma.get(), self.beta.get(), sign]
    }
}

impl Run<'_> {
    /// Sets the equation up for an attempt, and decides whether the linear solver is due a setup.
    #[inline]
    pub(super) fn pose_equation(&self, beta: Real, tolerance: Real) {
        let (iteration, settings) = (&self.iteration, &self.settings);
        let gamma = beta * self.now.h.get();
        iteration.beta.set(beta);
        iteration.gamma.set(gamma);
        iteration.tolerance.set(tolerance);
        if self.now.steps.get() == 0 {
            iteration.setup_gamma.set(gamma);
        }
        let ratio = gamma / iteration.setup_gamma.get();
        iteration.gamma_ratio.set(ratio);
        if !self.has_setup() {
            iteration.rates.iter().for_each(|rate| rate.set(1.0));
            return iteration.is_setup_due.set(false);
        }
        let is_due = iteration.wants_setup.take()
            || iteration.wants_new_jacobian.get()
            || self.now.steps.get() - iteration.setup_step.get() >= settings.setup_interval.get()
            || (ratio - 1.0).abs() > settings.max_gamma_drift.get();
        iteration.is_setup_due.set(is_due);
    }

    /// Runs the solver of `system`. The vectors are the prediction, the correction and its weights.
    #[inline]
    pub(super) fn iterate(
        &self,
        system: &impl System,
        [predicted, correction, weights]: [Vector; 3],
        counts: &SolveCounts,
    ) -> Result<(), Setback> {
        let solver = system.solver();
        match solver.setup(correction, system.memory()) {
            0 => {}
            1.. => return Err(Setback::DIVERGED),
            _ => return Err(Setback(CV_NLS_SETUP_FAIL)),
        }
        // A setup may move the correction from zero.
        self.iteration.is_at_prediction.set(solver.op(|ops| &ops.setup).is_none());
        self.iteration.correction_norm.set(None);
        let (tolerance, needs_setup) =
            (self.iteration.tolerance.get(), self.iteration.is_setup_due.get());
        let outcome =
            solver.solve_system(system, predicted, correction, weights, tolerance, needs_setup);
        let (iterations, failures) = solver.counts();
        counts.iterations.update(|total| total + iterations);
        counts.failures.update(|total| total + failures);
        outcome
    }

    /// Evaluates f for the iteration, at the state's `value`.
    #[inline(always)]
    pub(super) fn evaluate_iterate(&self) -> Result<(), Setback> {
        count(&self.state.evaluations);
        let rhs = self.problem.iteration_rhs.get();
        Kind::State.check(rhs(self.now.t.get(), self.y.value, self.y.rate, self.user_data.get()))
    }

    pub(super) fn setup_linear(&self, is_bad: bool, is_current: &mut bool) -> Result<(), Setback> {
        let iteration = &self.iteration;
        let outcome = if let Some(linear) = self.linear {
            // A first attempt may be far too long, and its Jacobian taken far from the solution.
            let is_first_step = self.now.steps.get() == 0;
            let cause = match (iteration.wants_new_jacobian.get() || is_first_step, is_bad) {
                (true, _) => Cause::Fresh,
                (_, true) => Cause::Stalled { ratio: iteration.gamma_ratio.get() },
                _ => Cause::Routine,
            };
            let outcome = linear.setup(self, cause, self.problem.scratch(), is_current);
            self.read_outcome(outcome, CV_LSETUP_FAIL)
        } else {
            *is_current = true;
            self.diagonal.map_or(Err(Setback(CV_LSETUP_FAIL)), |diagonal| diagonal.setup(self))
        };
        count(&self.counters.setups);
        iteration.is_setup_due.set(false);
        iteration.wants_new_jacobian.set(outcome.is_err());
        iteration.setup_gamma.set(iteration.gamma.get());
        iteration.setup_step.set(self.now.steps.get());
        iteration.gamma_ratio.set(1.0);
        iteration.rates.iter().for_each(|rate| rate.set(1.0));
        outcome
    }

    /// The quick way to solve with the iteration matrix, if there is one.
    #[inline(always)]
    pub(super) fn substitution<const N: usize>(&self, space: Own<N>) -> Option<Substitution<N>> {
        self.linear?.substitution(space, self.iteration.gamma_ratio.get())
    }

    #[inline(never)]
    pub(super) fn solve_in_general(
        &self,
        m: c_int,
        b: Vector,
        weights: Vector,
    ) -> Result<(), Setback> {
        let Some(linear) = self.linear else {
            let diagonal = self.diagonal.ok_or(Setback(CV_LSOLVE_FAIL))?;
            return diagonal.solve(self, b);
        };
        let (tolerance, ratio) = (self.iteration.tolerance.get(), self.iteration.gamma_ratio.get());
        let request = Request { weights, tolerance, ratio, first: m == 0 };
        self.read_outcome(linear.solve(self, b, request), CV_LSOLVE_FAIL)
    }

    #[inline(always)]
    fn read_outcome(
        &self,
        outcome: Result<Outcome, linear::Error>,
        code: c_int,
    ) -> Result<(), Setback> {
        match outcome {
            Ok(Outcome::Done) => Ok(()),
            Ok(Outcome::Recoverable) => Err(Setback::DIVERGED),
            Err(error) => {
                self.solvers.linear_error.replace(Some(error));
                Err(Setback(code))
            }
        }
    }
}

/// `correction += update`, and the norm of the update.
#[inline(always)]
pub(super) fn apply_update<const N: usize>(
    space: Own<N>,
    [correction, update, weights]: [Vector; 3],
) -> Real {
    sum!(space, |part| part.add_and_measure(correction, update, weights)).sqrt()
}

impl linear::System for Run<'_> {
    fn space(&self) -> Space {
        self.state.space
    }

    fn point(&self) -> Point {
        Point {
            t: self.now.t.get(),
            y: self.y.value,
            yp: None,
            f: self.y.rate,
            gamma: self.iteration.gamma.get(),
            h: self.now.h.get(),
            step: self.now.steps.get(),
            weights: self.y.weights,
            residual_weights: self.y.weights,
            constraints: self.constraints.get(),
            relative_increment: SQRT_ROUNDOFF,
            data: self.user_data.get(),
        }
    }

    fn evaluate(&self, at: &Point, y: Vector, _: Option<Vector>, value: Vector) -> c_int {
        (self.problem.rhs)(at.t, y, value, at.data)
    }
}

/// The equation for the state alone.
pub(super) struct StateEquation<'a, const N: usize> {
    run: &'a Run<'a>,
    space: Own<'a, N>,
}

impl<'a, const N: usize> StateEquation<'a, N> {
    #[inline(always)]
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run, space: run.state.space.own() }
    }

    /// Evaluates f at the prediction plus `correction`.
    #[inline(always)]
    fn evaluate(&self, correction: Vector) -> Result<(), Setback> {
        if !self.run.iteration.is_at_prediction.take() {
            self.run.y.form_value(self.space, correction);
        }
        self.run.evaluate_iterate()
    }
}

impl<const N: usize> System for StateEquation<'_, N> {
    #[inline(always)]
    fn may_log(&self) -> bool {
        N == ANY
    }

    #[inline(always)]
    fn solver(&self) -> NonlinearSolver {
        self.run.solvers.get(Equation::State)
    }

    #[inline(always)]
    fn memory(&self) -> Opaque {
        Mem::of(self.run.cvode).opaque()
    }

    #[inline(always)]
    fn residual(
        &self,
        _: c_int,
        correction: Vector,
        sign: Real,
        out: Vector,
    ) -> Result<(), Setback> {
        let Self { run, space } = *self;
        self.evaluate(correction)?;
        run.y.residual(space, run.iteration.coefficients(sign), correction, out);
        Ok(())
    }

    fn map(&self, _: c_int, correction: Vector, out: Vector) -> Result<(), Setback> {
        let Self { run, space } = *self;
        self.evaluate(correction)?;
        let [gamma, beta, _] = run.iteration.coefficients(1.0);
        run.y.implied_correction(space, gamma, beta, out);
        Ok(())
    }

    fn setup(&self, jacobian_is_bad: bool, is_current: &mut bool) -> Result<(), Setback> {
        self.run.setup_linear(jacobian_is_bad, is_current)
    }

    #[inline(always)]
    fn solve(&self, iteration: c_int, b: Vector) -> Result<(), Setback> {
        match self.run.substitution(self.space) {
            Some(quick) => quick.solve(self.space, b),
            None => self.run.solve_in_general(iteration, b, self.run.y.weights)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn judge(&self, trial: Trial) -> Result<Verdict, Setback> {
        self.run.iteration.judge(&trial, false)
    }

    #[inline(always)]
    fn advance(&self, correction: Vector, update: Vector, weights: Vector) -> Real {
        apply_update(self.space, [correction, update, weights])
    }

    fn move_on(
        &self,
        space: Space,
        [correction, next, update]: [Vector; 3],
        weights: Vector,
    ) -> Real {
        sum!(space, |part| part.replace_and_measure(correction, next, update, weights)).sqrt()
    }
}
