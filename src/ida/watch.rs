//! The warning that nearly all solves fail, which points to a poor preconditioner.

use std::ffi::c_long;

use super::run::Run;
use crate::runtime::{G, log_warning};

/// The counts at some moment of a run with an iterative linear solver.
pub(super) struct Tally {
    steps: c_long,
    nonlinear_failures: c_long,
    linear_solves: c_long,
    linear_failures: c_long,
}

impl Run<'_> {
    /// The counts as they are now, if the linear solver is iterative.
    #[inline]
    pub(super) fn watch_iterative_solves(&self) -> Option<Tally> {
        let linear = self.linear.as_ref().filter(|linear| linear.is_iterative())?;
        Some(Tally {
            steps: self.stride().steps,
            nonlinear_failures: self.counters.solve_failures.get(),
            linear_solves: self.counters.iterations.get(),
            linear_failures: linear.counters.failures.get(),
        })
    }

    /// Warns, and says so, if failures have come to more than nine tenths of the work since `then`.
    #[inline(never)]
    pub(super) fn warns_of_failures(&self, then: &Tally) -> bool {
        let Some(now) = self.watch_iterative_solves() else { return false };
        let (steps, solves) = (now.steps - then.steps, now.linear_solves - then.linear_solves);
        let nonlinear = now.nonlinear_failures - then.nonlinear_failures;
        let linear = now.linear_failures - then.linear_failures;
        let is_poor =
            steps > 0 && solves > 0 && (10 * nonlinear > 9 * steps || 10 * linear > 9 * solves);
        if is_poor {
            log_warning!(
                self.context,
                "IDASolve",
                "solves fail often: {nonlinear} nonlinear ones in {steps} steps, and {linear} linear \
                 ones in {solves} iterations, up to t = {}. A better preconditioner or a larger \
                 Krylov space may help",
                G(self.stride().t)
            );
        }
        is_poor
    }
}
