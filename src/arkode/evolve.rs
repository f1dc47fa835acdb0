//! The main loop: step until an output time, a stop time or a root.

use std::ffi::{c_int, c_long};

use super::codes::*;
use super::integrator::Phase;
use super::settings::Settings;
use super::{Error, Integrator, Result, Start};
use crate::runtime::{Failure, G, Real, log_warning, require};
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::count;
use crate::solving::stop_time::{MOST_IDLE_STEPS, comes_first, fuzz, has_reached};
use crate::vector::Vector;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    Normal,
    OneStep,
}

/// What ended a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrival {
    Output,
    StopTime,
    Root,
}

impl Arrival {
    pub fn code(self) -> c_int {
        match self {
            Self::Output => ARK_SUCCESS,
            Self::StopTime => ARK_TSTOP_RETURN,
            Self::Root => ARK_ROOT_RETURN,
        }
    }
}

/// Where a call ends, and how its solution is had.
struct Ending {
    arrival: Arrival,
    t: Real,
    interpolated: bool,
}

impl Integrator {
    pub fn set_stop_time(&self, stop: Real) -> Result<()> {
        let position = (self.counters.steps.get() > 0).then(|| (self.t.get(), self.h.get()));
        Ok(self.stop_time.set(stop, position)?)
    }

    pub fn clear_stop_time(&self) {
        self.stop_time.clear();
    }

    /// After a failed step, `yout` and `tret` get the last solution that was accepted.
    pub fn evolve(&self, tout: Real, yout: Vector, tret: &mut Real, task: Task) -> Result<Arrival> {
        self.evolve_or_lend(tout, yout, tret, task, false).map(|(arrival, _)| arrival)
    }

    /// Also returns the vector that holds the solution. If it `may_lend`, that is `y()` itself
    /// where a copy of it would have gone to `yout`.
    pub(super) fn evolve_or_lend(
        &self,
        tout: Real,
        yout: Vector,
        tret: &mut Real,
        task: Task,
        may_lend: bool,
    ) -> Result<(Arrival, Vector)> {
        *tret = self.t.get();
        self.like_y(yout, "yout")?;
        require!(!tout.is_nan(), "tout is NaN");
        self.prepare(tout, task)?;

        let ending = self.run((task == Task::Normal).then_some(tout));
        let ending =
            ending.and_then(|ending| self.complete_stages(ending.arrival).map(|()| ending));
        if self.phase.get() == Phase::Attempting {
            self.phase.set(Phase::Failed);
        }
        self.t_stage.set(self.t.get());
        let ending = ending.and_then(|ending| match ending.interpolated {
            true => self.interpolated_output(ending.t, yout).map(|()| ending),
            false => Ok(ending),
        });
        *tret = ending.as_ref().map_or(self.t.get(), |ending| ending.t);
        self.t_returned.set(*tret);
        match ending {
            Ok(Ending { interpolated: true, .. }) => {}
            Ok(Ending { arrival, .. }) if may_lend => return Ok((arrival, self.y())),
            _ => self.space().with(yout).copy(self.y(), yout),
        }
        match ending {
            Ok(ending) => Ok((ending.arrival, yout)),
            Err(error) => Err(self.give_up(error)),
        }
    }

    /// A slope that was kept may be what spoilt the step, and the user may yet mend its cause.
    #[cold]
    fn give_up(&self, error: Error) -> Error {
        if !matches!(error.code(), ARK_TOO_MUCH_WORK | ARK_ILL_INPUT) {
            self.problem_changed();
        }
        self.diagnosed(error)
    }

    /// Evaluates a last stage that was put off, so that the caller counts whole steps. At a stop
    /// time it stays put off: that is where splitting and multirate methods reset their parts.
    #[inline]
    fn complete_stages(&self, arrival: Arrival) -> Result<()> {
        let is_owed = || self.stepper.explicit().is_some_and(|method| method.defers_last(self));
        if arrival != Arrival::StopTime && !self.is_first_step() && is_owed() {
            self.derivative()?;
        }
        Ok(())
    }

    /// The interpolant may call the right-hand side where no step has tested it.
    fn interpolated_output(&self, t: Real, yout: Vector) -> Result<()> {
        self.dense_output(t, 0, yout)?;
        let is_finite = &self.states.has_finite_interpolant;
        is_finite.update(|is_known| is_known || self.space().with(yout).is_finite(yout));
        if is_finite.get() {
            return Ok(());
        }
        self.states.has_slope.set(false);
        let (cause, blame) = ("the interpolated solution is not finite", Blame::NonFinite(yout));
        Err(self.failure(ARK_RHSFUNC_FAIL, cause, Some("the right-hand side"), blame))
    }

    /// Readies the method, and for a new state also the interpolant and the first step.
    #[inline]
    fn prepare(&self, tout: Real, task: Task) -> Result<()> {
        let (t, start) = (self.t.get(), self.start.get());
        if start.is_some() {
            let has_direction = self.h_first.get() != 0.0 || self.is_fixed();
            self.stop_time
                .check_ahead(t, if has_direction { self.direction() } else { tout - t })?;
            require!(
                self.keeps_constraints(self.y())?,
                "the state at t = {} breaks a constraint",
                G(t)
            );
        }
        let lacks_estimate = || self.estimates_error() && self.method.get().embedding_order == 0;
        if start.is_some() || self.method_is_stale.get() || lacks_estimate() {
            self.method.set(self.stepper.prepare(self, start.unwrap_or(Start::Reset), tout)?);
            self.method_is_stale.set(false);
            self.method_is_new.set(true);
        }
        require!(
            !lacks_estimate(),
            "a method with no error estimate needs a fixed step, and cannot accumulate errors"
        );
        if start.is_none() {
            return Ok(());
        }
        require!(
            !self.settings().interpolate_stop_time || self.interpolant_degree().is_some(),
            "interpolating at the stop time needs dense output"
        );
        self.leave_last_step()?;
        self.phase.set(Phase::Settled);
        if self.h_first.get() == 0.0 {
            self.choose_first_step(tout).map_err(|error| self.give_up(error))?;
        }
        let h = self.h.get();
        require!(
            task == Task::OneStep || has_reached(tout + fuzz(t, h).copysign(h), t, h),
            "tout = {} lies behind t = {}; ARKodeSetStepDirection turns the integrator round",
            G(tout),
            G(t)
        );
        Ok(())
    }

    /// Suits the interpolant and the first slope to the method and the problem now in force.
    #[inline]
    fn leave_last_step(&self) -> Result<()> {
        if !self.method_is_new.take() {
            return Ok(());
        }
        if self.problem_is_new.take() {
            self.states.has_slope.set(false);
        }
        let is_full = self.stepper.abilities().interpolates_fully;
        let order = if is_full { c_int::MAX } else { self.method.get().order };
        self.states.deepen(self.dense.prepare(order))
    }

    /// Steps until there is something to return. Without an output time, that is each step.
    #[inline]
    fn run(&self, tout: Option<Real>) -> Result<Ending> {
        if let Some(ending) = self.pending_ending(tout)? {
            return Ok(ending);
        }
        self.leave_last_step()?;
        let (mut taken, mut idle): (c_long, c_long) = (0, 0);
        loop {
            if taken == self.settings().max_steps {
                return Err(self.explain_too_much_work(tout));
            }
            self.check_tolerances()?;
            let Settings { fixed, given_step, max_step, .. } = self.settings();
            let planned = match self.h_next.get() {
                _ if fixed => given_step,
                h if h.abs() > max_step => max_step.copysign(h),
                h => h,
            };
            self.h_next.set(self.within_stop_time(planned)?);
            idle = if self.t.get() + self.h_next.get() == self.t.get() { idle + 1 } else { 0 };
            if idle > 0 {
                self.judge_stall(idle)?;
            }
            self.step()?;
            taken += 1;

            if self.roots.is_on()
                && let Some(t) = self.root_in_step(tout)?
            {
                return Ok(Ending { arrival: Arrival::Root, t, interpolated: true });
            } else if let Some(ending) = self.ending_by_time(tout, true) {
                return Ok(ending);
            }
        }
    }

    /// What is left to return from the last step.
    #[inline]
    fn pending_ending(&self, tout: Option<Real>) -> Result<Option<Ending>> {
        if self.roots.is_on()
            && let Some(t) = self.pending_root(tout)?
        {
            return Ok(Some(Ending { arrival: Arrival::Root, t, interpolated: true }));
        } else if self.is_first_step() {
            return Ok(None);
        }
        let (t, h) = (self.t.get(), self.h.get());
        if let Some(tout) = tout.filter(|_| self.interpolant_degree().is_some()) {
            let earliest = t - self.h_last.get() - fuzz(t, self.h_last.get()).copysign(h);
            require!(
                has_reached(tout, earliest, h),
                "tout = {} lies behind the last step",
                G(tout)
            );
        }
        Ok(self.ending_by_time(tout, (t - self.t_returned.get()).abs() > fuzz(t, h)))
    }

    #[inline]
    fn ending_by_time(&self, tout: Option<Real>, is_unseen: bool) -> Option<Ending> {
        let (t, h) = (self.t.get(), self.h.get());
        let is_dense = self.interpolant_degree().is_some();
        if let Some(stop) = self.stop_time.get() {
            let is_there = (t - stop).abs() <= fuzz(t, h);
            // Relaxation may stretch a step past the stop time.
            let is_past = !is_there && has_reached(t, stop, h);
            if (is_there || is_past) && comes_first(stop, tout, t, h) {
                self.stop_time.clear();
                let interpolated = is_dense && (is_past || self.settings().interpolate_stop_time);
                let t = if is_past && !is_dense { t } else { stop };
                return Some(Ending { arrival: Arrival::StopTime, t, interpolated });
            } else if !is_there && !is_past {
                self.h_next.update(|h| self.stop_time.shortened(t, h).unwrap_or(h));
            }
        }
        let (t, interpolated) = match tout {
            Some(tout) if has_reached(t, tout, h) => {
                if is_dense {
                    (tout, true)
                } else {
                    (t, false)
                }
            }
            None if is_unseen => (t, false),
            _ => return None,
        };
        self.h_reported.set(self.h_next.get());
        Some(Ending { arrival: Arrival::Output, t, interpolated })
    }

    #[inline]
    pub(super) fn within_stop_time(&self, h: Real) -> Result<Real> {
        let h = self.stop_time.shortened(self.t.get(), h).unwrap_or(h);
        require!(h.is_finite() || !self.is_fixed(), "an infinite fixed step needs a stop time");
        Ok(h)
    }

    /// A step too short to change the time is borne for a while, as in crossing a sudden change.
    #[cold]
    fn judge_stall(&self, in_a_row: c_long) -> Result<(), Error> {
        let h = self.h_next.get();
        if self.is_fixed() || !h.is_normal() || in_a_row > MOST_IDLE_STEPS {
            let cause = format!("a step of {} no longer advances the time", G(h));
            return Err(self.failure(ARK_ERR_FAILURE, cause, None, self.blame_local_errors()));
        }
        count(&self.counters.stalls);
        if self.counters.stalls.get() <= self.settings().max_stall_warnings.into() {
            let (t, h) = (G(self.t.get()), G(h));
            log_warning!(
                self.context,
                "ARKodeEvolve",
                "a step of {h} is too short to change t = {t}"
            );
        }
        Ok(())
    }
}
