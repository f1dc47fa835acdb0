//! `IDASolve`: steps until there is something to report.

use std::ffi::c_int;

use super::Result;
use super::adjoint::Tape;
use super::attempt::Attempt;
use super::codes::*;
use super::progress::Stride;
use super::run::Run;
use crate::runtime::{G, LARGEST_ROOT, Real, UNIT_ROUNDOFF, require};
use crate::solving::diagnosis::Blame;
use crate::solving::first_step::within_reach;
use crate::solving::stop_time::{MOST_IDLE_STEPS, fuzz, has_reached, is_too_close};
use crate::solving::weights::Absolute;

/// How far a solve is to go.
#[derive(Clone, Copy)]
pub struct Task {
    pub tout: Real,
    /// To return after one step. Only the first step then needs `tout`, for its size and sign.
    pub one_step: bool,
}

/// The flag to return, and the time that it is about.
type Arrival = (c_int, Real);

impl Run<'_> {
    /// Solves, and sets the time `reported`. After a failed step that is the last good one.
    pub fn solve(&self, task: Task, tape: Option<&Tape>) -> Result<c_int> {
        self.start(task)?;
        let outcome = self.march(task, tape);
        self.now.set(self.stride().t);
        self.reported.set(outcome.as_ref().map_or(self.stride().t, |arrival| arrival.1));
        outcome.map(|arrival| arrival.0)
    }

    fn start(&self, Task { tout, one_step }: Task) -> Result<()> {
        let needs_tout = self.is_fresh() || !one_step;
        let gives_only_direction = one_step && self.settings().first_step != 0.0;
        let may_be_infinite = gives_only_direction || self.stop.get().is_some();
        let is_bounded = tout.is_finite() || (tout.is_infinite() && may_be_infinite);
        require!(is_bounded || !needs_tout, "the output time is {tout}");
        self.prepare()?;
        if self.admit_initial_values()? {
            self.adjoint.get().inspect(|adjoint| adjoint.tape.end_segment());
            self.start_over()?;
        }
        if self.is_fresh() {
            self.choose_first_step(tout)
        } else {
            let (start, end) = self.last_step();
            require!(
                one_step || self.is_interpolable(tout),
                "the output time {} lies behind the last step, from {} to {}",
                G(tout),
                G(start),
                G(end)
            );
            Ok(())
        }
    }

    /// Completes the histories that have only initial values, and says whether that was amid a run.
    pub(super) fn admit_initial_values(&self) -> Result<bool> {
        if !self.has_extras() {
            return Ok(false);
        }
        self.start_integrals()?;
        let joins = !self.is_fresh() && self.histories().any(|history| history.is_initial.get());
        if joins {
            self.histories().for_each(|history| history.join(&self.mesh.get()));
        }
        Ok(joins)
    }

    /// Goes back to order 1 and a short step, for the sake of a history that is only a line.
    fn start_over(&self) -> Result<()> {
        let Stride { t, h, last_h, .. } = self.stride();
        self.weigh().map_err(|error| self.bad_weights(error))?;
        let size = within_reach(0.001 * last_h.abs(), 0.5, self.controlled_norm(1) / last_h.abs());
        let h = self.settings().bounded(size.max(fuzz(t, 0.0)).min(h.abs()).copysign(h), h);
        self.stride.update(|stride| Stride { h, order: 1, has_settled: false, ..stride });
        Ok(())
    }

    /// A thousandth of the interval, or less so that ‖h y′‖ ≤ 1/2.
    pub(super) fn cautious_step(&self, tout: Real, slope_norm: Real) -> Result<Real> {
        let t = self.stride().t;
        require!(
            tout.is_finite() && !is_too_close(t, tout),
            "the output time {} is no usable distance from the initial time {}",
            G(tout),
            G(t)
        );
        let history = &self.state().history;
        if !slope_norm.is_finite() {
            let culprit = history.phi(history.space.is_finite(history.phi(0)).into());
            let cause = "the initial values are not finite";
            return Err(self.failure(IDA_ILL_INPUT, cause, None, Blame::NonFinite(culprit)));
        }
        Ok(within_reach(0.001 * (tout - t).abs(), 0.5, slope_norm).copysign(tout - t))
    }

    fn choose_first_step(&self, tout: Real) -> Result<()> {
        let (t, settings) = (self.stride().t, self.settings());
        self.stop.check_ahead(t, tout - t)?;
        self.weigh().map_err(|error| self.bad_weights(error))?;
        let horizon = self.stop.get().filter(|_| tout.is_infinite()).unwrap_or(tout);
        // With a first step given, an infinite time says only which way to go.
        let horizon = if horizon.is_infinite() && settings.first_step != 0.0 {
            LARGEST_ROOT.copysign(horizon)
        } else {
            horizon
        };
        let estimate = self.cautious_step(horizon, self.controlled_norm(1))?;
        let h = if settings.first_step == 0.0 { estimate } else { settings.first_step };
        require!(h * estimate.signum() > 0.0, "the first step {} leads away from tout", G(h));
        let h = settings.bounded(h, Real::INFINITY);
        let h = self.stop.shortened(t, h).unwrap_or(h);
        self.stride.update(|stride| Stride {
            h,
            first_h: h,
            order: 1,
            has_settled: false,
            ..stride
        });
        // The initial values may have been corrected since an earlier try.
        self.roots.restart();
        Ok(())
    }

    fn march(&self, task: Task, tape: Option<&Tape>) -> Result<Arrival> {
        if self.roots.needs_start() {
            self.roots.start(self, self.reported.get())?;
        } else if let Some(t) = self.roots.resume(self)? {
            return Ok((IDA_ROOT_RETURN, t));
        }
        let tout = (!task.one_step).then_some(task.tout);
        let (mut taken, mut idle, attempt) = (0, 0, &mut Attempt::default());
        let mut watch = self.watch_iterative_solves();
        loop {
            if !self.is_fresh()
                && let Some(arrival) = self.arrival(tout)?
            {
                return Ok(arrival);
            }
            if taken == self.settings().max_steps || idle == MOST_IDLE_STEPS {
                return Err(self.gave_up(task.tout, taken, idle));
            }
            let before = self.stride().t;
            if !self.is_fresh() {
                self.weigh().map_err(|error| self.bad_weights(error))?;
            }
            watch.take_if(|since| self.warns_of_failures(since));
            self.check_accuracy()?;
            match tape {
                Some(tape) => self.recorded_step(tape, attempt)?,
                None => self.step(attempt)?,
            }
            taken += 1;
            idle = if self.stride().t == before { idle + 1 } else { 0 };
        }
    }

    /// What the last step has reached that the user has not yet seen, earliest first.
    #[inline]
    fn arrival(&self, tout: Option<Real>) -> Result<Option<Arrival>> {
        let Stride { t, h, steps, .. } = self.stride();
        if self.roots.is_on() {
            if let Some(root) = self.roots.search(self, tout)? {
                return Ok(Some((IDA_ROOT_RETURN, root)));
            }
            if steps == 1 {
                self.roots.warn_of_dormant(self.context, "IDASolve");
            }
        }
        if let Some(stop) = self.stop.arrive(t, h, tout) {
            return Ok(Some((IDA_TSTOP_RETURN, stop)));
        }
        Ok(match tout {
            Some(tout) => has_reached(t, tout, h).then_some((IDA_SUCCESS, tout)),
            None => (!has_reached(self.reported.get(), t, h)).then_some((IDA_SUCCESS, t)),
        })
    }

    /// Refuses tolerances that rounding alone would break.
    #[inline]
    fn check_accuracy(&self) -> Result<()> {
        // The norm of a variable is at most 1 / rtol, so it seldom needs taking.
        if self.finest_tolerance() > UNIT_ROUNDOFF {
            return Ok(());
        }
        let history = &self.state().history;
        let excess = UNIT_ROUNDOFF * self.controlled_norm(0);
        if excess > 1.0 {
            self.tolerance_excess.set(10.0 * excess);
            // The sensitivities or the integrals may be the ones at fault.
            let is_state = UNIT_ROUNDOFF * history.norm(history.phi(0), self.error_mask()) > 1.0;
            let blame = match is_state {
                true => Blame::Weighted { x: history.phi(0), weights: *history.weights },
                false => Blame::Nobody,
            };
            let cause = "the tolerances ask for more accuracy than rounding allows";
            return Err(self.failure(IDA_TOO_MUCH_ACC, cause, None, blame));
        }
        Ok(())
    }

    /// The least relative tolerance in the error test; 0 if a user's function forms the weights.
    #[inline]
    fn finest_tolerance(&self) -> Real {
        let is_custom = matches!(self.tolerances.absolute(), Absolute::Function(_));
        let state = if is_custom { 0.0 } else { self.tolerances.relative() };
        if !self.has_extras() {
            return state;
        }
        let sensitivity =
            self.sensitivity.as_ref().filter(|_| self.settings().controls_sensitivities);
        let own = sensitivity.map_or(state, |part| part.tolerances.relative(state));
        state.min(own).min(self.finest_integral_tolerance())
    }
}
