//! Fixed-point iteration, c ← G(c), with or without Anderson's acceleration.

#![forbid(unsafe_code)]

use std::ffi::c_int;

use super::builtin::{Builtin, FixedPoint};
use super::{Setback, System, Task, Verdict};
use crate::linear::basis::Method;
use crate::runtime::{G, log_info};
use crate::vector::{Space, Vector};

const SCOPE: &str = "SUNNonlinSolSolve_FixedPoint";
const END: &str = "end-nonlinear-iterate";

impl FixedPoint {
    /// The iterate after `y`, in the vector for the image, which is free until G is called again.
    #[inline]
    fn next_iterate(&self, space: Space, y: Vector) -> Vector {
        let history = &self.history;
        if history.plan().capacity > 0 {
            history.record(y);
            let damping = if history.depth() > 0 { self.damping.get() } else { 1.0 };
            space.combine(&history.step(y, damping), history.image());
        }
        history.image()
    }
}

impl Builtin {
    pub(super) fn fixed_point(
        &self,
        method: &FixedPoint,
        system: &dyn System,
        task: Task,
    ) -> Result<(), Setback> {
        log_info!(self.context, SCOPE, "nonlinear-solver", "solver = Fixed-Point");
        let space = self.space.with(task.correction);
        method.history.restart(space, Method::Modified);
        let limit = self.max_iterations.get();
        for iteration in 0..limit {
            log_info!(self.context, SCOPE, "begin-nonlinear-iterate", "");
            self.iteration.set(iteration);
            if let Err(Setback(flag)) =
                system.map(iteration, task.correction, method.history.image())
            {
                let status = "failed nonlinear system evaluation";
                log_info!(self.context, SCOPE, END, "status = {status}, retval = {flag}");
                return Err(Setback(flag));
            }
            match self.step(method, system, space, task, iteration) {
                Ok(Verdict::Converged) => {
                    log_info!(self.context, SCOPE, END, "status = success");
                    return Ok(());
                }
                Ok(Verdict::Continue) if iteration + 1 < limit => {
                    log_info!(self.context, SCOPE, END, "status = continue");
                }
                Ok(Verdict::Continue) => break,
                Err(Setback(flag)) => {
                    log_info!(self.context, SCOPE, END, "status = failed, retval = {flag}");
                    self.failures.set(1);
                    return Err(Setback(flag));
                }
            }
        }
        log_info!(self.context, SCOPE, END, "status = failed max iterations");
        self.iteration.set(limit);
        self.failures.set(1);
        Err(Setback::DIVERGED)
    }

    /// Moves to the next iterate, now that G is known at this one, and judges it.
    fn step(
        &self,
        method: &FixedPoint,
        system: &dyn System,
        space: Space,
        task: Task,
        iteration: c_int,
    ) -> Result<Verdict, Setback> {
        let next = method.next_iterate(space, task.correction);
        let norm = system.move_on(space, [task.correction, next, *self.update], task.weights);
        let count = iteration + 1;
        self.iterations.set(count.into());
        let verdict = system.judge(task.trial(iteration, *self.update, norm));
        let label = "nonlinear-iterate";
        log_info!(self.context, SCOPE, label, "cur-iter = {count}, update-norm = {}", G(norm));
        verdict
    }
}
