//! What follows a rejected attempt: a shorter step, or a failure that explains itself.

use std::ffi::c_int;

use super::Result;
use super::attempt::{Attempt, Rejection, Stage};
use super::callbacks::Callback;
use super::error::Trouble;
use super::progress::{Counters, Stride};
use super::run::Run;
use crate::nonlinear::Setback;
use crate::runtime::Real;
use crate::solving::statistics::count;

/// No limit ends a step before it has fallen back on order 1.
const LEAST_ERROR_TESTS: c_int = 3;

/// The rejections of the step under way.
#[derive(Default)]
pub(super) struct Failures {
    pub error_tests: c_int,
    solves: c_int,
}

impl Run<'_> {
    /// Shortens the step after a rejection, or gives up.
    #[cold]
    pub(super) fn retreat(
        &self,
        attempt: &Attempt,
        stage: Stage,
        rejection: Rejection,
        failures: &mut Failures,
    ) -> Result<()> {
        let (Stride { t, h, order, .. }, settings) = (self.stride(), self.settings());
        let counters = self.counters_of(stage);
        let mut unsolved = |setback: Setback, ratio: Real| {
            count(&counters.solve_failures);
            failures.solves += 1;
            // Steps that creep up to a fault end within a rounding of it.
            let is_against_fault = !self.is_fresh() && t + h != t && t + ratio * h == t;
            let is_shortest = h.abs() <= 1.000001 * settings.min_step || is_against_fault;
            match failures.solves >= settings.max_convergence_failures || is_shortest {
                _ if !setback.is_recoverable() => Err(self.fatal(setback)),
                true => Err(self.unsolvable(stage, Trouble::of(setback), failures.solves)),
                false => {
                    self.note_obstacle(Trouble::of(setback));
                    Ok((order, ratio))
                }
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
                    times if times >= settings.max_error_failures.max(LEAST_ERROR_TESTS) => {
                        Err(self.inaccurate(stage, times))
                    }
                    times => Ok(settings.ratios.after_rejection(&attempt.estimates, times)),
                }
            }
        };
        self.log_rejection(attempt, stage, rejection, failures, &next);
        let error_constant = attempt.formula.error_constant;
        self.stride.update(|stride| Stride { error_constant, ..stride });
        let (order, ratio) = next?;
        let h = settings.bounded(ratio * h, h);
        self.stride.update(|stride| Stride { h, order, has_settled: true, ..stride });
        Ok(())
    }

    /// Remembers a callback that refused an attempt or spoilt it, in case the steps never get past.
    fn note_obstacle(&self, trouble: Trouble) {
        let is_spoilt = || !self.state().history.space.is_finite(*self.problem.residual);
        let spoiler = || is_spoilt().then_some(Callback::Residual.name());
        if let Some(callback) = trouble.callback().or_else(spoiler) {
            self.obstacle.set(Some((self.now.get(), callback)));
        }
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
}
