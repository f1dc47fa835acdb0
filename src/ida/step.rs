//! One step: predict, correct, test the error, and then choose the next order and size.

use std::ffi::c_int;

use super::callbacks::Callback;
use super::codes::*;
use super::error::Trouble;
use super::formula::Formula;
use super::integrator::{Counters, Stride, count};
use super::run::Run;
use super::selection::{Estimates, Norms};
use super::{Error, Group, History, Result};
use crate::kernels::vector::larger;
use crate::nonlinear::Setback;
use crate::runtime::{G, Level, Real, log_info};
use crate::solving::constraints::Constraints;
use crate::solving::diagnosis::Blame;
use crate::solving::stop_time::has_reached;
use crate::vector::{N_Vector, Vector};

const SCOPE: &str = "IDAStep";

/// One try at a step.
pub(super) struct Attempt {
    pub formula: Formula,
    /// Whether enough equal steps have gone before to estimate the error at the next order.
    pub may_rise: bool,
    pub estimates: Estimates,
}

/// The variables that are corrected and tested together, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    State,
    Quadrature,
    Sensitivity,
    QuadratureSensitivity,
}

impl Stage {
    /// Says in a message which variables failed.
    fn scope(self) -> &'static str {
        match self {
            Self::State => "",
            Self::Quadrature => " for the quadratures",
            Self::Sensitivity => " for the sensitivities",
            Self::QuadratureSensitivity => " for the quadrature sensitivities",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Rejection {
    ErrorTest,
    Solve(Setback),
    /// With the η that should keep the constraints.
    Constraint(Real),
}

pub(super) type Verdict = std::result::Result<(), Rejection>;

impl From<Setback> for Rejection {
    fn from(setback: Setback) -> Self {
        Self::Solve(setback)
    }
}

/// The rejections of the step under way.
#[derive(Default)]
pub(super) struct Failures {
    pub error_tests: c_int,
    solves: c_int,
}

impl Attempt {
    /// Tests vectors that are corrected together, by the largest of their norms.
    #[inline]
    pub fn test<'a>(
        &mut self,
        histories: impl IntoIterator<Item = &'a History>,
        mask: N_Vector,
        scratch: Vector,
    ) -> Verdict {
        let mut worst = Norms::default();
        for history in histories {
            let norms = history.errors(&self.formula, self.may_rise, mask, scratch);
            worst = std::array::from_fn(|i| larger(worst[i], norms[i]));
        }
        if self.estimates.include(&self.formula, worst) {
            Ok(())
        } else {
            Err(Rejection::ErrorTest)
        }
    }
}

impl Run<'_> {
    pub(super) fn step(&self) -> Result<()> {
        let mut failures = Failures::default();
        loop {
            let mut attempt = self.plan()?;
            match self.try_stages(&mut attempt) {
                Ok(()) => {
                    self.accept(&attempt);
                    return Ok(());
                }
                Err((stage, rejection)) => {
                    self.retreat(&attempt, stage, rejection, &mut failures)?
                }
            }
        }
    }

    /// Fits the step within its bounds, and finds its coefficients.
    #[inline]
    fn plan(&self) -> Result<Attempt> {
        let (stride, settings) = (self.stride(), self.settings());
        let order = stride.order.min(settings.max_order);
        let h = settings.bounded(stride.h);
        let h = self.stop.shortened(stride.t, h).unwrap_or(h);
        let t = stride.t + h;
        if !(t.is_finite() && h.is_normal()) {
            let cause = "the step size has left the range of floating-point numbers";
            return Err(self.failure(IDA_ERR_FAIL, cause, None, Blame::Nobody));
        }
        self.stride.update(|stride| Stride { h, order, ..stride });
        self.now.set(self.stop.get().filter(|&stop| has_reached(t, stop, h)).unwrap_or(t));
        log_info!(
            self.context,
            SCOPE,
            "begin-step-attempt",
            "step = {}, tn = {}, h = {}, q = {order}",
            stride.steps + 1,
            G(stride.t),
            G(h)
        );
        let is_steady =
            (h, order) == (stride.last_h, stride.last_order) && stride.equal_steps > order;
        Ok(Attempt {
            formula: match self.is_fresh() {
                true => Formula::first(h),
                false => Formula::new(&stride.mesh, h, order),
            },
            may_rise: is_steady && order < settings.max_order,
            estimates: Estimates::none(order),
        })
    }

    #[inline]
    fn try_stages(&self, attempt: &mut Attempt) -> std::result::Result<(), (Stage, Rejection)> {
        let at = |stage| move |rejection| (stage, rejection);
        self.try_state(attempt).map_err(at(Stage::State))?;
        if self.has_extras() {
            self.try_quadrature(attempt).map_err(at(Stage::Quadrature))?;
            self.try_staggered(attempt).map_err(at(Stage::Sensitivity))?;
            self.try_quadrature_sensitivity(attempt).map_err(at(Stage::QuadratureSensitivity))?;
        }
        Ok(())
    }

    #[inline]
    fn try_state(&self, attempt: &mut Attempt) -> Verdict {
        let (state, group) = (self.state(), self.leading_group());
        state.predict(&attempt.formula);
        self.sensitivities().iter().for_each(|lane| lane.predict(&attempt.formula));
        self.correct(group, self.adopt_cj(attempt.formula.cj))?;
        if let Some(ratio) = self.constraints.get().and_then(|_| self.keep_constraints()) {
            return Err(Rejection::Constraint(ratio));
        }
        let (mask, scratch) = (self.error_mask(), self.scratch()[0]);
        if group == Group::Joint && self.settings().controls_sensitivities {
            attempt.test(self.unknowns(group).map(|lane| &lane.history), mask, scratch)?;
        } else {
            attempt.test([&state.history], mask, scratch)?;
        }
        if self.has_extras() {
            self.apply_corrections(group);
        }
        Ok(())
    }

    fn try_staggered(&self, attempt: &mut Attempt) -> Verdict {
        if !self.is_staggered() {
            return Ok(());
        }
        self.call_residual(self.problem.function)?;
        self.correct(Group::Sensitivities, false)?;
        if self.settings().controls_sensitivities {
            let histories = self.sensitivities().iter().map(|lane| &lane.history);
            attempt.test(histories, self.error_mask(), self.scratch()[0])?;
        }
        self.apply_corrections(Group::Sensitivities);
        Ok(())
    }

    fn apply_corrections(&self, group: Group) {
        self.unknowns(group).for_each(|lane| lane.correct(*lane.history.correction, self.cj()));
    }

    /// Mends a slight breach of the constraints. For a larger one, returns the η that avoids it.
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
        let fraction = Constraints::fraction_allowed(space, history.phi(0), y, marks, excess);
        Some((0.9 * fraction).clamp(0.1, 0.9))
    }

    #[inline]
    fn accept(&self, attempt: &Attempt) {
        let Attempt { formula, estimates, may_rise } = attempt;
        let (stride, settings) = (self.stride(), self.settings());
        let Stride { h, order, .. } = stride;
        if self.has_extras() {
            self.histories().for_each(|history| history.advance(formula));
        } else {
            self.state().history.advance(formula);
        }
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
        let repeats = (h, order) == (stride.last_h, stride.last_order);
        self.stride.set(Stride {
            t: self.now.get(),
            steps: stride.steps + 1,
            h: settings.bounded(ratio * h),
            order: next_order,
            first_h: stride.first_h,
            last_h: h,
            last_order: order,
            mesh: formula.mesh,
            equal_steps: if repeats { stride.equal_steps + 1 } else { 1 },
            has_settled,
            error_constant: formula.error_constant,
        });
        if self.context.logs(Level::Info) || self.context.logs(Level::Debug) {
            self.log_success(attempt, error);
        }
    }

    /// Shortens the step after a rejection, or gives up.
    fn retreat(
        &self,
        attempt: &Attempt,
        stage: Stage,
        rejection: Rejection,
        failures: &mut Failures,
    ) -> Result<()> {
        let (Stride { h, order, .. }, settings) = (self.stride(), self.settings());
        let counters = self.counters_of(stage);
        let mut unsolved = |setback: Setback, ratio: Real| {
            count(&counters.solve_failures);
            failures.solves += 1;
            let is_shortest = h.abs() <= 1.000001 * settings.min_step;
            match failures.solves >= settings.max_convergence_failures || is_shortest {
                _ if !setback.is_recoverable() => Err(self.fatal(setback)),
                true => Err(self.unsolvable(stage, Trouble::of(setback), failures.solves)),
                false => Ok((order, ratio)),
            }
        };
        let next = match rejection {
            Rejection::Solve(setback) => {
                unsolved(setback, settings.ratios.after_convergence_failure)
            }
            Rejection::Constraint(ratio) => unsolved(Trouble::Constraint.setback(true), ratio),
            Rejection::ErrorTest => {
                count(&counters.error_failures);
                failures.error_tests += 1;
                match failures.error_tests {
                    times if times >= settings.max_error_failures => {
                        Err(self.inaccurate(stage, times))
                    }
                    times => Ok(settings.ratios.after_rejection(&attempt.estimates, times)),
                }
            }
        };
        self.log_rejection(attempt, stage, rejection, failures, &next);
        let (order, ratio) = next?;
        self.stride.update(|stride| Stride { h: ratio * h, order, has_settled: true, ..stride });
        Ok(())
    }

    fn counters_of(&self, stage: Stage) -> &Counters {
        let own = match stage {
            Stage::State => None,
            Stage::Quadrature => self.quadrature.as_ref().map(|part| &part.counters),
            Stage::Sensitivity => self.sensitivity.as_ref().map(|part| &part.counters),
            Stage::QuadratureSensitivity => {
                self.quadrature_sensitivity.as_ref().map(|part| &part.counters)
            }
        };
        own.unwrap_or(&self.counters)
    }

    /// The history of a stage whose correction is largest.
    fn worst_of(&self, stage: Stage) -> &History {
        let candidates: Vec<&History> = match stage {
            Stage::State => Vec::new(),
            Stage::Quadrature => self.quadrature.iter().map(|part| &part.history).collect(),
            Stage::Sensitivity => self.sensitivities().iter().map(|lane| &lane.history).collect(),
            Stage::QuadratureSensitivity => {
                self.quadrature_sensitivity.iter().flat_map(|part| &part.lanes).collect()
            }
        };
        let size = |history: &History| history.norm(*history.correction, None).abs();
        let worst = candidates.into_iter().max_by(|a, b| size(a).total_cmp(&size(b)));
        worst.unwrap_or(&self.state().history)
    }

    #[cold]
    fn inaccurate(&self, stage: Stage, times: c_int) -> Error {
        let cause = format!("the error test{} failed {times} times{}", stage.scope(), self.hint());
        self.failure(IDA_ERR_FAIL, cause, None, Self::blame_correction(self.worst_of(stage)))
    }

    #[cold]
    fn unsolvable(&self, stage: Stage, trouble: Trouble, times: c_int) -> Error {
        let (history, residual) = (self.worst_of(stage), *self.problem.residual);
        let (code, subject) = (trouble.persistent_code(), trouble.subject());
        let cause =
            format!("{subject} failed {times} times{}{}", stage.scope(), self.linear_trouble());
        if trouble.callback().is_none() && !self.state().history.space.is_finite(residual) {
            let cause = format!("{cause}, as the residual is not finite");
            return self.failure(code, cause, Some(Callback::Residual), Blame::NonFinite(residual));
        }
        let blame = match trouble {
            Trouble::Iteration => Self::blame_correction(history),
            Trouble::Callback(_) => Blame::NonFinite(*history.correction),
            Trouble::Constraint => {
                Blame::Weighted { x: self.scratch()[1], weights: *history.weights }
            }
            _ => Blame::Nobody,
        };
        self.failure(code, cause + self.hint(), trouble.callback(), blame)
    }

    fn hint(&self) -> &'static str {
        if self.is_fresh() { " (are the initial values consistent? See IDACalcIC)" } else { "" }
    }
}
