//! One step: predict, correct, test the error, and then choose the next order and size.

use super::attempt::{Attempt, Rejection, Stage, Verdict};
use super::codes::*;
use super::formula::Formula;
use super::progress::Stride;
use super::retreat::Failures;
use super::run::Run;
use super::selection::Estimates;
use super::{Group, Result};
use crate::runtime::{Level, Real};
use crate::solving::constraints::Constraints;
use crate::solving::diagnosis::Blame;
use crate::solving::stop_time::has_reached;
use crate::vector::{ANY, by_length};

impl Run<'_> {
    #[inline]
    pub(super) fn step(&self, attempt: &mut Attempt) -> Result<()> {
        by_length!(self.state().history.space.unlogged_length(), |N| self
            .try_until_accepted::<N>(attempt))
    }

    #[inline(never)]
    fn try_until_accepted<const N: usize>(&self, attempt: &mut Attempt) -> Result<()> {
        let mut failures = Failures::default();
        loop {
            self.plan(attempt)?;
            if N == ANY && self.context.logs(Level::Info) {
                self.log_attempt();
            }
            match self.try_stages::<N>(attempt) {
                Ok(()) => {
                    if self.has_extras() {
                        self.advance_all(&attempt.formula);
                    } else {
                        self.state().history.advance::<N>(&attempt.formula);
                    }
                    self.accept(attempt);
                    return Ok(());
                }
                Err((stage, rejection)) => {
                    self.retreat(attempt, stage, rejection, &mut failures)?
                }
            }
        }
    }

    /// Fits the step within its bounds, and finds its coefficients.
    #[inline(never)]
    fn plan(&self, attempt: &mut Attempt) -> Result<()> {
        let (stride, settings) = (self.stride(), self.settings());
        let order = stride.order.min(settings.max_order);
        let h = settings.capped(stride.h);
        let h = self.stop.shortened(stride.t, h).unwrap_or(h);
        let t = stride.t + h;
        if !(t.is_finite() && h.is_normal()) {
            let cause = "the step size has left the range of floating-point numbers";
            return Err(self.failure(IDA_ERR_FAIL, cause, None, Blame::Nobody));
        }
        self.stride.update(|stride| Stride { h, order, ..stride });
        self.now.set(self.stop.get().filter(|&stop| has_reached(t, stop, h)).unwrap_or(t));
        let is_steady =
            (h, order) == (stride.last_h, stride.last_order) && stride.equal_steps > order;
        if self.is_fresh() {
            attempt.formula.start(h);
        } else if !is_steady || (attempt.formula.h(), attempt.formula.order) != (h, order) {
            attempt.formula.fit(&self.mesh.get(), h, order);
        }
        attempt.may_rise = is_steady && order < settings.max_order;
        attempt.estimates = Estimates::none(order);
        Ok(())
    }

    #[inline]
    fn try_stages<const N: usize>(
        &self,
        attempt: &mut Attempt,
    ) -> std::result::Result<(), (Stage, Rejection)> {
        let at = |stage| move |rejection| (stage, rejection);
        self.try_state::<N>(attempt).map_err(at(Stage::State))?;
        if self.has_extras() {
            self.try_quadrature(attempt).map_err(at(Stage::Quadrature))?;
            self.try_staggered::<N>(attempt).map_err(at(Stage::Sensitivity))?;
            self.try_quadrature_sensitivity(attempt).map_err(at(Stage::QuadratureSensitivity))?;
        }
        Ok(())
    }

    #[inline]
    fn try_state<const N: usize>(&self, attempt: &mut Attempt) -> Verdict {
        let (state, group) = (self.state(), self.leading_group());
        state.predict::<N>(&attempt.formula);
        if self.sensitivity.is_some() {
            self.predict_sensitivities::<N>(&attempt.formula);
        }
        self.correct::<N>(group, self.adopt_cj(attempt.formula.cj))?;
        if let Some(ratio) = self.constraints.get().and_then(|_| self.keep_constraints()) {
            return Err(Rejection::Constraint(ratio));
        }
        let (mask, scratch) = (self.error_mask(), self.scratch()[0]);
        if group == Group::Joint && self.settings().controls_sensitivities {
            attempt.test::<N>(self.unknowns(group).map(|lane| &lane.history), mask, scratch)?;
        } else {
            attempt.judge(state.history.errors::<N>(attempt.error_test(mask, scratch)))?;
        }
        if self.has_extras() {
            self.apply_corrections(group);
        }
        Ok(())
    }

    #[inline(never)]
    fn try_staggered<const N: usize>(&self, attempt: &mut Attempt) -> Verdict {
        if !self.is_staggered() {
            return Ok(());
        }
        self.call_residual(self.problem.function)?;
        self.correct::<N>(Group::Sensitivities, false)?;
        if self.settings().controls_sensitivities {
            let histories = self.sensitivities().iter().map(|lane| &lane.history);
            attempt.test::<N>(histories, self.error_mask(), self.scratch()[0])?;
        }
        self.apply_corrections(Group::Sensitivities);
        Ok(())
    }

    #[inline(never)]
    fn predict_sensitivities<const N: usize>(&self, formula: &Formula) {
        self.sensitivities().iter().for_each(|lane| lane.predict::<N>(formula));
    }

    fn apply_corrections(&self, group: Group) {
        let space = self.state().history.space.own::<ANY>();
        self.unknowns(group)
            .for_each(|lane| lane.correct(space, *lane.history.correction, self.cj()));
    }

    /// Mends a slight breach of the constraints. For a larger one, returns the η that avoids it.
    #[inline(never)]
    fn keep_constraints(&self) -> Option<Real> {
        self.apply_corrections(Group::State);
        let (y, history) = (*self.state().y, &self.state().history);
        let (space, e, [marks, excess, _]) = (&history.space, *history.correction, self.scratch());
        if self.constraints.hold(space, y, marks) {
            return None;
        }
        let size = self.constraints.excess(space, y, *history.weights, marks, excess);
        if size <= self.settings().newton_tolerance {
            space.linear_sum(1.0, e, -1.0, excess, e);
            return None;
        }
        Some(Constraints::retreat(space, [history.phi(0), y], marks, excess))
    }

    #[inline(never)]
    fn accept(&self, attempt: &Attempt) {
        let Attempt { formula, estimates, may_rise } = attempt;
        let (stride, settings) = (self.stride(), self.settings());
        let Stride { h, order, .. } = stride;
        let has_settled = stride.has_settled || estimates.must_lower || order >= settings.max_order;
        let (next_order, error) = match *may_rise && !estimates.must_lower {
            true => estimates.best(),
            false => estimates.same_or_lower(),
        };
        let (next_order, ratio) = match (has_settled, self.is_fresh()) {
            (true, _) => (next_order, settings.ratios.after_success(next_order, error)),
            (false, true) => (order, 1.0),
            (false, false) => (order + 1, 2.0),
        };
        self.mesh.set(formula.mesh);
        self.now.set(self.stop.end_of_step(self.now.get(), h));
        let repeats = (h, order) == (stride.last_h, stride.last_order);
        self.stride.set(Stride {
            t: self.now.get(),
            steps: stride.steps + 1,
            h: settings.bounded(ratio * h, h),
            order: next_order,
            first_h: stride.first_h,
            last_h: h,
            last_order: order,

            equal_steps: if repeats { stride.equal_steps + 1 } else { 1 },
            has_settled,
            error_constant: formula.error_constant,
        });
        if self.context.logs(Level::Info) {
            self.log_success(attempt, error);
        }
    }

    #[inline(never)]
    fn advance_all(&self, formula: &Formula) {
        self.histories().for_each(|history| history.advance::<ANY>(formula));
    }
}
