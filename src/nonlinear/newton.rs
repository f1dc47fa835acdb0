//! Newton's method on a Jacobian that may be old: F′ δ = −F(c), then c ← c + δ.

#![forbid(unsafe_code)]

use super::builtin::Builtin;
use super::{Setback, System, Task, Verdict};
use crate::runtime::{G, log_info};

const SCOPE: &str = "SUNNonlinSolSolve_Newton";

impl Builtin {
    /// Iterates, and starts again on a new Jacobian if an old one may be why it failed.
    #[inline]
    pub(super) fn newton(&self, system: &impl System, task: Task) -> Result<(), Setback> {
        let log = system.may_log().then_some(self.context);
        log_info!(log, SCOPE, "nonlinear-solver", "solver = Newton");
        let mut is_retry = false;
        let setback = loop {
            log_info!(log, SCOPE, "begin-nonlinear-iterate", "");
            self.iteration.set(0);
            if let Err(setback) = self.linearize(system, task, is_retry) {
                break setback;
            }
            let Err(setback) = self.converge(system, task) else {
                log_info!(log, SCOPE, "end-nonlinear-iterate", "status = success");
                self.jacobian_is_current.set(false);
                return Ok(());
            };
            let can_renew = self.callbacks.get().setup.is_some() && !self.jacobian_is_current.get();
            if is_retry || !can_renew || !setback.is_recoverable() {
                break setback;
            }
            log_info!(log, SCOPE, "end-nonlinear-iterate", "status = continue");
            self.failures.set(self.failures.get() + 1);
            task.correction.space().fill(0.0, task.correction);
            is_retry = true;
        };
        let flag = setback.0;
        log_info!(log, SCOPE, "end-nonlinear-iterate", "status = failure, retval = {flag}");
        self.failures.set(self.failures.get() + 1);
        Err(setback)
    }

    /// Evaluates the first residual, then sets the linear solver up if that is due.
    #[inline]
    fn linearize(&self, system: &impl System, task: Task, is_retry: bool) -> Result<(), Setback> {
        system.residual(0, task.correction, -1.0, *self.update)?;
        if !(is_retry || task.needs_setup) {
            return Ok(());
        }
        let mut is_current = self.jacobian_is_current.get();
        let outcome = system.setup(is_retry, &mut is_current);
        self.jacobian_is_current.set(is_current);
        outcome
    }

    #[inline]
    fn converge(&self, system: &impl System, task: Task) -> Result<(), Setback> {
        let (update, log) = (*self.update, system.may_log().then_some(self.context));
        let mut iteration = 0;
        loop {
            self.iterations.set(self.iterations.get() + 1);
            system.solve(iteration, update)?;
            let norm = system.advance(task.correction, update, task.weights);
            let verdict = system.judge(task.trial(iteration, update, norm));
            iteration += 1;
            self.iteration.set(iteration);
            log_info!(
                log,
                SCOPE,
                "nonlinear-iterate",
                "cur-iter = {iteration}, total-iters = {}, update-norm = {}",
                self.iterations.get(),
                G(norm)
            );
            if verdict? == Verdict::Converged {
                return Ok(());
            }
            if iteration >= self.max_iterations.get() {
                return Err(Setback::DIVERGED);
            }
            log_info!(log, SCOPE, "end-nonlinear-iterate", "status = continue");
            log_info!(log, SCOPE, "begin-nonlinear-iterate", "");
            system.residual(iteration, task.correction, -1.0, update)?;
        }
    }
}
