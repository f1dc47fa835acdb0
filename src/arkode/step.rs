//! One step: attempts, each shorter than the last, until one passes every test.

use std::ffi::c_int;

use super::adapt::SAME_STEP;
use super::codes::*;
use super::dense::Interpolant;
use super::integrator::Phase;
use super::{Attempt, Error, Integrator, Previous, Result};
use crate::runtime::{Failure, G, Level, Real, log_info};
use crate::solving::statistics::count;

const SCOPE: &str = "ARKodeEvolve";
const BEGIN: &str = "begin-step-attempt";
const END: &str = "end-step-attempt";

/// What an attempt came to.
enum Verdict {
    /// With its error, and the length proposed for the next step.
    Passed(Real, Real),
    /// With the length to try instead.
    Failed(Setback, Real),
}

/// Why an attempt was given up.
#[derive(Clone, Copy)]
pub(super) enum Setback {
    TooLong,
    Diverged,
    RhsRefused,
    InnerFailed,
    Relaxation,
    Constraint,
    Error(Real),
}

/// The failures of the step under way.
#[derive(Default)]
struct Failures {
    solve: c_int,
    relaxation: c_int,
    constraint: c_int,
    error: c_int,
}

impl Integrator {
    /// Takes a step of at most `h_next`.
    #[inline]
    pub(super) fn step(&self) -> Result<()> {
        let (mut failures, mut previous) = (Failures::default(), Previous::None);
        count(&self.counters.attempts);
        self.phase.set(Phase::Attempting);
        loop {
            let (step, t, h) = (self.counters.steps.get() + 1, self.t.get(), self.h_next.get());
            self.h.set(h);
            self.h_reported.set(if self.is_fixed() { self.settings().given_step } else { h });
            log_info!(self.context, SCOPE, BEGIN, "step = {step}, tn = {}, h = {}", G(t), G(h));
            match self.judge_attempt(previous) {
                Ok(Verdict::Passed(error, next)) => return self.accept(error, next),
                Ok(Verdict::Failed(setback, length)) => {
                    previous = self.retry(setback, length, &mut failures)?.unwrap_or(previous);
                }
                Err(error) => {
                    let flag = error.code();
                    log_info!(self.context, SCOPE, END, "status = failed step, kflag = {flag}");
                    return Err(error);
                }
            }
        }
    }

    #[inline]
    fn judge_attempt(&self, previous: Previous) -> Result<Verdict> {
        self.states.has_next_slope.set(false);
        self.t_stage.set(self.t.get());
        if self.dense.kind.get() == Interpolant::Hermite {
            self.derivative()?;
        }
        let failed =
            |setback, factor: Real| Ok(Verdict::Failed(setback, factor * self.h.get().abs()));
        let mut error = match self.stepper.attempt(self, previous)? {
            Attempt::Estimated(error) => error,
            Attempt::Unchecked if self.space().is_finite(self.y_next()) => 0.0,
            Attempt::Unchecked => Real::NAN,
            Attempt::Shorten(factor) => return failed(Setback::TooLong, factor),
            Attempt::Diverged => {
                return failed(Setback::Diverged, self.settings().solve_failure_factor);
            }
            Attempt::InnerFailed => {
                return failed(Setback::InnerFailed, self.settings().solve_failure_factor);
            }
            Attempt::RhsRefused => {
                return failed(Setback::RhsRefused, self.settings().solve_failure_factor);
            }
        };
        if !error.is_finite() {
            return failed(Setback::Error(error), self.settings().min_reduction);
        }
        if self.is_relaxed() && !self.relax(&mut error)? {
            return failed(Setback::Relaxation, self.relaxation.options.get().failure_factor);
        }
        if !self.keeps_constraints(self.y_next())? {
            return failed(Setback::Constraint, self.constraint_retreat()?);
        }
        if self.is_fixed() {
            log_info!(self.context, SCOPE, END, "status = success");
            return Ok(Verdict::Passed(error, self.settings().given_step.abs()));
        }
        let next = self.next_length(error)?;
        if error > 1.0 {
            return Ok(Verdict::Failed(Setback::Error(error), next));
        }
        log_info!(self.context, SCOPE, END, "status = success, dsm = {}", G(error));
        Ok(Verdict::Passed(
            error,
            self.bounded(next.min(self.growth_limit.get() * self.h.get().abs())),
        ))
    }

    /// Counts a setback and sets up the next attempt, unless that is hopeless. Returns what the
    /// stepper must know of it.
    #[cold]
    fn retry(
        &self,
        setback: Setback,
        mut length: Real,
        failures: &mut Failures,
    ) -> Result<Option<Previous>> {
        let (settings, counters, h) = (self.settings(), &self.counters, self.h.get().abs());
        let again = |failures: &mut c_int, limit: c_int| {
            *failures += 1;
            *failures < limit
        };
        let (may_retry, previous) = match setback {
            Setback::TooLong => (true, None),
            Setback::Diverged | Setback::RhsRefused | Setback::InnerFailed => {
                if !matches!(setback, Setback::InnerFailed) {
                    count(&counters.solve_failures);
                }
                self.growth_limit.set(1.0);
                (
                    again(&mut failures.solve, settings.max_solve_failures),
                    Some(Previous::SolveFailure),
                )
            }
            Setback::Relaxation => {
                (again(&mut failures.relaxation, self.relaxation.options.get().max_failures), None)
            }
            Setback::Constraint => {
                count(&counters.constraint_failures);
                let limit = settings.max_constraint_failures;
                (again(&mut failures.constraint, limit), Some(Previous::SolveFailure))
            }
            Setback::Error(_) => {
                count(&counters.error_test_failures);
                self.growth_limit.set(1.0);
                let may_retry = again(&mut failures.error, settings.max_error_failures);
                let is_repeated = failures.error >= settings.few_error_failures;
                length =
                    length.min(if is_repeated { settings.error_failure_factor * h } else { h });
                (may_retry, Some(Previous::ErrorTestFailure))
            }
        };
        let is_shortest = settings.fixed || h <= settings.min_step * (1.0 + SAME_STEP);
        let shorter = length.max(settings.min_step).copysign(self.h.get());
        // The step after it will be no longer, and beyond a power of two the times lie further apart.
        let end = self.t.get() + shorter;
        let stalls = end == self.t.get() || end + shorter == end;
        // Only a finite error may still be mended by steps that leave the time as it is.
        let is_at_wall = stalls && !matches!(setback, Setback::Error(error) if error.is_finite());
        let is_hopeless = !may_retry || is_shortest || is_at_wall;
        self.log_setback(setback, is_hopeless);
        if is_hopeless {
            return Err(self.explain(setback, may_retry));
        }
        if !matches!(setback, Setback::TooLong) {
            count(&counters.attempts);
        }
        self.h_next.set(shorter);
        Ok(previous)
    }

    #[inline]
    fn accept(&self, error: Real, next_length: Real) -> Result<()> {
        let h = self.h.get();
        let t = self.stop_time.end_of_step(self.time_after(h), h);
        self.t_stage.set(t);
        if let Some(postprocess) = self.postprocessing.get().step {
            let flag = postprocess(t, self.y_next(), self.user_data.get());
            Error::check(flag, ARK_POSTPROCESS_STEP_FAIL, "the step postprocessor", t)?;
            self.states.has_next_slope.set(false);
        }
        if let Some(scheme) = self.tape.scheme.get() {
            self.record_on_tape(scheme, t)?;
        }
        self.record_step(error)?;
        self.accumulation.add(h, error);

        let is_hermite = self.dense.kind.get() == Interpolant::Hermite;
        self.states.advance(t, is_hermite || self.method.get().rereads_derivative);
        self.weights_are_current.set(false);
        count(&self.counters.steps);
        self.phase.set(Phase::Settled);
        self.start.set(None);
        self.t.set(t);
        self.h_last.set(h);
        self.h_next.set(next_length.copysign(h));
        self.growth_limit.set(self.settings().max_growth);
        Ok(())
    }

    /// t + h, by Kahan's summation if the user asked for it.
    #[inline]
    fn time_after(&self, h: Real) -> Real {
        let t = self.t.get();
        if !self.settings().compensated_sums {
            return t + h;
        }
        let increment = h - self.t_rounding.get();
        let sum = t + increment;
        self.t_rounding.set((sum - t) - increment);
        sum
    }

    /// Log readers know the positive flags, and this spelling of "relaxation".
    fn log_setback(&self, setback: Setback, is_final: bool) {
        if !self.context.logs(Level::Info) {
            return;
        }
        let (what, flag) = match setback {
            Setback::TooLong => ("step".into(), 11),
            Setback::Diverged | Setback::RhsRefused | Setback::InnerFailed => ("step".into(), 3),
            Setback::Relaxation => ("relaxtion".into(), 5),
            Setback::Constraint => ("constraints".into(), 10),
            Setback::Error(error) => (format!("error test, dsm = {}", G(error)), 5),
        };
        let flag = if is_final { setback.code(self.is_fixed()) } else { flag };
        log_info!(self.context, SCOPE, END, "status = failed {what}, kflag = {flag}");
    }
}

impl Setback {
    /// What evolve returns when it gives up.
    pub fn code(self, is_fixed: bool) -> c_int {
        match self {
            Self::RhsRefused if !is_fixed => ARK_REPTD_RHSFUNC_ERR,
            Self::Diverged | Self::RhsRefused | Self::InnerFailed => ARK_CONV_FAILURE,
            Self::Relaxation => ARK_RELAX_FAIL,
            Self::Constraint => ARK_CONSTR_FAIL,
            Self::TooLong | Self::Error(_) => ARK_ERR_FAILURE,
        }
    }
}
