//! What follows a failed attempt at a step: a shorter one, a lower order, or the end of the run.

use std::ffi::c_int;

use super::codes::CV_ERR_FAILURE;
use super::group::Ending;
use super::method::Candidate;
use super::{Equation, Kind, Result, Run};
use crate::nonlinear::Setback;
use crate::runtime::{G, Level, Real, log_debug};
use crate::solving::statistics::count;
use crate::solving::stop_time::fuzz;

/// The failed error tests that are met by a shorter step alone.
const TRUSTED_ESTIMATES: c_int = 3;
/// The steps that stay at order 1 after the history has been given up.
const WAIT_AFTER_RESTART: usize = 10;
/// The attempts in which the steps may grow back to the smallest size, after one has failed below it.
const MOST_LAPSES: usize = 200;

#[derive(Clone, Copy)]
pub(super) enum Rejection {
    /// No correction was found for this kind of unknown.
    Solve(Kind, Setback),
    /// Only this fraction of the correction keeps the constraints.
    Constraints(Real),
    /// The projection function returned this.
    Projection(c_int),
    /// The local error is too large.
    Error(Kind, Real),
}

/// The failures within one step.
#[derive(Default)]
pub(super) struct Tries {
    solves: [c_int; 4],
    errors: [c_int; 4],
    projections: c_int,
    /// The order that was given up for a last try at order 1.
    full_order: Option<usize>,
    pub has_failed: bool,
    /// The present attempt includes a projection.
    pub is_projected: bool,
}

impl Tries {
    /// Forgives the failures of a kind of unknown that has now passed its test.
    #[inline]
    pub fn pass(&mut self, kind: Kind) {
        (self.solves[kind as usize], self.errors[kind as usize]) = (0, 0);
    }

    /// Counts a failure, and returns how many of its sort there have been.
    fn note(&mut self, rejection: Rejection) -> c_int {
        self.has_failed = true;
        let tally = match rejection {
            Rejection::Solve(kind, _) => &mut self.solves[kind as usize],
            Rejection::Constraints(_) => &mut self.solves[Kind::State as usize],
            Rejection::Projection(_) => &mut self.projections,
            Rejection::Error(kind, _) => &mut self.errors[kind as usize],
        };
        *tally += 1;
        *tally
    }
}

impl Run<'_> {
    /// Prepares another attempt, unless there have been too many.
    #[cold]
    pub(super) fn recover(&self, rejection: Rejection, tries: &mut Tries) -> Result<()> {
        let (settings, h) = (&self.settings, self.now.h.get());
        let failures = tries.note(rejection);
        self.count_rejection(rejection);
        let (ratio, limit) = match rejection {
            Rejection::Solve(_, Setback(..0)) | Rejection::Projection(..0) => (0.0, 0),
            Rejection::Solve(..) => {
                (settings.factors.after_failed_solve.get(), settings.max_solve_failures.get())
            }
            Rejection::Constraints(allowed) => {
                // A fraction outside (0, 1) means that the prediction itself broke a constraint.
                let ratio = if allowed < 1.0 { (0.9 * allowed).max(0.1) } else { 0.1 };
                (ratio, settings.max_solve_failures.get())
            }
            Rejection::Projection(_) => self.projection.get().map_or((0.0, 0), |p| p.retry()),
            Rejection::Error(_, error) if failures <= TRUSTED_ESTIMATES => {
                let failed = Candidate::new(self.now.order.get(), error);
                (settings.factors.after_error(failed, failures), settings.max_error_failures.get())
            }
            Rejection::Error(..) => {
                (settings.factors.min_after_error.get(), settings.max_error_failures.get())
            }
        };
        let smallest = self.smallest_retry();
        let is_shortest = h.abs() <= smallest * 1.000001;
        // Across a jump, order 1 may pass where the step can shrink no more.
        let tries_order_one =
            is_shortest && matches!(rejection, Rejection::Error(..)) && self.now.order.get() > 1;
        let is_final =
            failures >= limit || (is_shortest && !tries_order_one) || self.is_at_wall(rejection);
        if self.context.logs(Level::Info) {
            self.log_rejection(rejection, is_final);
        }
        if is_final {
            // The columns above are untouched, and output within the last step needs them.
            tries.full_order.inspect(|&order| self.set_order(order));
            return Err(self.give_up(rejection, failures));
        } else if tries_order_one {
            tries.full_order = Some(self.now.order.get());
            self.iteration.wants_setup.set(true);
            self.start_history_from_slope();
            return Ok(());
        }
        let step = (ratio * h.abs()).max(smallest).copysign(h);
        if !matches!(rejection, Rejection::Error(..)) {
            self.iteration.wants_new_jacobian.set(true);
        } else if self.distrust_history(failures, step)? {
            return Ok(());
        }
        self.rescale(step);
        Ok(())
    }

    /// Steps that are still growing towards the smallest size may be cut like any others.
    fn smallest_retry(&self) -> Real {
        if self.is_below_smallest() {
            self.now.lapses.update(|lapses| lapses + 1);
            return Real::MIN_POSITIVE;
        }
        self.settings.min_step.get().max(Real::MIN_POSITIVE)
    }

    fn is_below_smallest(&self) -> bool {
        self.now.h.get().abs() < 0.999999 * self.settings.min_step.get()
    }

    /// After such a cut, the steps must soon reach the smallest size.
    #[cold]
    pub(super) fn check_lapses(&self) -> Result<()> {
        let lapses = if self.is_below_smallest() { self.now.lapses.get() + 1 } else { 0 };
        self.now.lapses.set(lapses % MOST_LAPSES);
        if lapses < MOST_LAPSES {
            return Ok(());
        }
        let cause = "the steps fail to grow back to the smallest size allowed";
        Err(self.failure(CV_ERR_FAILURE, cause, self.state.suspects()))
    }

    /// Whether a right-hand side has no value even a rounding ahead. Shorter steps would only stall.
    pub(super) fn is_at_wall(&self, rejection: Rejection) -> bool {
        self.now.h.get().abs() <= fuzz(self.now.t.get(), 0.0)
            && match rejection {
                Rejection::Solve(_, setback) if Kind::behind(setback).is_some() => true,
                Rejection::Solve(kind, _) => self.broken_group(kind).is_some(),
                Rejection::Error(_, error) => !error.is_finite(),
                _ => false,
            }
    }

    /// After repeated errors the higher derivatives are not to be believed. Returns whether the
    /// arrays were built anew for `step`.
    fn distrust_history(&self, failures: c_int, step: Real) -> Result<bool> {
        self.iteration.wants_setup.set(true);
        let (is_trusted, ratio) = (failures <= TRUSTED_ESTIMATES, G(step / self.now.h.get()));
        let restarts = !is_trusted && self.now.order.get() == 1;
        let label = match (is_trusted, restarts) {
            (true, _) => "new-step-eta",
            (_, false) => "new-step-eta-mxnef1",
            (_, true) => "new-step-eta-mxnef1-q1",
        };
        log_debug!(self.context, "cvDoErrorTest", label, "eta = {ratio}");
        if restarts {
            self.evaluate_at_origin(Ending::BeyondRecovery)?;
            self.start_history(step);
            self.now.wait.set(WAIT_AFTER_RESTART);
        } else if !is_trusted {
            self.lower_order();
        }
        Ok(restarts)
    }

    fn count_rejection(&self, rejection: Rejection) {
        match (rejection, self.sensitivity) {
            (Rejection::Error(kind, _), _) => count(&self.group(kind).error_failures),
            (Rejection::Solve(Kind::Sensitivity, _), Some(part)) => {
                let is_single = part.method.get() == Equation::Single;
                count(
                    &part.counts[if is_single { self.iteration.lane.get() } else { 0 }].lost_steps,
                );
            }
            (Rejection::Projection(_), _) => {}
            _ => count(&self.solve_counts.lost_steps),
        }
    }
}
