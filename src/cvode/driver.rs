//! The loop of steps, and the reasons to leave it: an output time, a root, a stop time, a limit.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::adjoint::Recording;
use super::codes::*;
use super::explain::NO_SUSPECTS;
use super::group::Ending;
use super::method::Formula;
use super::settings::is_one_step;
use super::{Cvode, Error, Kind, Result, Run};
use crate::runtime::{Array, G, Mem, Out, Real, UNIT_ROUNDOFF, log_warning, require};
use crate::solving::diagnosis::Blame;
use crate::solving::roots::{Path, Sample};
use crate::solving::statistics::count;
use crate::solving::stop_time::{MOST_IDLE_STEPS, fuzz, has_reached};
use crate::solving::weights::Absolute;
use crate::vector::{ANY, Vector};

/// Where a call ends, and the flag that says why.
#[derive(Clone, Copy)]
struct Arrival {
    t: Real,
    flag: c_int,
    /// The last step ended there, so there is nothing to interpolate.
    is_step_end: bool,
}

impl Cvode {
    /// `CVode`, which records its steps if given a tape. Even a failure reports a time and a state.
    pub fn solve(
        &self,
        tout: Real,
        task: c_int,
        (t, y): (Out<Real>, Vector),
        tape: Option<&Recording>,
    ) -> Result<c_int> {
        self.run(|run| {
            let is_goal = !is_one_step(task)?;
            let space = run.state.space_with(y)?;
            let outcome = self.context.timed("CVode", || run.advance(tout, is_goal, y, tape));
            let mut arrival = outcome.as_ref().map_or(run.step_end(), |arrival| *arrival);
            // `CVodeF` reports an output time that is also the stop time as the former.
            let is_output = is_goal && has_reached(arrival.t, tout, run.now.h.get());
            if arrival.flag == CV_TSTOP_RETURN && tape.is_some() && is_output {
                arrival = Arrival { t: tout, flag: CV_SUCCESS, ..arrival };
            }
            let at = if arrival.is_step_end { run.now.t.get() } else { arrival.t };
            self.interpolate(run.y, space, at, 0, y);
            self.reported.set(arrival.t);
            t.set_if_given(arrival.t);
            outcome.map(|_| arrival.flag)
        })
    }
}

impl Run<'_> {
    #[inline(never)]
    fn advance(
        &self,
        tout: Real,
        is_goal: bool,
        y: Vector,
        tape: Option<&Recording>,
    ) -> Result<Arrival> {
        let adjoint = self.adjoint.get();
        adjoint.as_ref().map_or(Ok(()), |adjoint| adjoint.tape.give_back(self))?;
        let (goal, is_first) = (is_goal.then_some(tout), self.now.steps.get() == 0);
        let is_bounded = tout.is_finite() || self.stop_time.get().is_some_and(Real::is_finite);
        let gives_only_direction = !is_goal && self.settings.first_step.get() != 0.0;
        require!(
            ((is_bounded || gives_only_direction) && !tout.is_nan()) || !(is_goal || is_first),
            "the output time {} is not finite",
            G(tout)
        );
        if is_first {
            self.start(tout)?;
            self.roots.start(self, self.now.t.get())?;
        } else if let Some(arrival) = self.resume(goal)? {
            return Ok(arrival);
        } else if self.lacks_history.get() {
            adjoint.inspect(|adjoint| adjoint.tape.end_segment());
            self.restart_history()?;
        } else {
            self.restart_after_sliver();
        }
        // Weights from a relative tolerance keep every norm below its inverse.
        let mut controlled = self.groups.iter().filter(|group| self.is_controlled(group.kind));
        let may_be_too_fine =
            controlled.any(|group| self.relative_tolerance(group.kind) < UNIT_ROUNDOFF);
        self.tolerance_factor.set(1.0);
        let (mut taken, mut formula) = (0, Formula::new(self.family));
        loop {
            self.check_limits(taken, tout, may_be_too_fine)?;
            if let Some(tape) = tape {
                tape.before_step(self, self.stop_time.get())?;
            }
            self.step(&mut formula)?;
            taken += 1;
            if let Some(tape) = tape {
                tape.after_step(self)?;
            }
            if self.monitor.get().is_some() {
                self.call_monitor(y)?;
            }
            if let Some(arrival) = self.arrival_after_step(goal)? {
                self.check_quadratures()?;
                return Ok(arrival);
            }
        }
    }

    fn step_end(&self) -> Arrival {
        Arrival { t: self.now.t.get(), flag: CV_SUCCESS, is_step_end: true }
    }

    /// Whatever is still to be reported from within the last step.
    fn resume(&self, goal: Option<Real>) -> Result<Option<Arrival>> {
        let (t, h) = self.position();
        self.prepare()?;
        let has_unreported = (t - self.reported.get()).abs() > fuzz(t, h);
        if self.roots.needs_start() {
            self.roots.start(self, self.reported.get())?;
        }
        if let Some(t) = self.roots.pending(self, goal)? {
            return Ok(Some(Arrival { t, flag: CV_ROOT_RETURN, is_step_end: false }));
        }
        if let Some(tout) = goal.filter(|&tout| has_reached(t, tout, h)) {
            require!(
                self.covers(tout),
                "the output time {} lies behind the last step, which began at {}",
                G(tout),
                G(t - self.now.last_step.get())
            );
        }
        let step_end = (goal.is_none() && has_unreported).then(|| self.step_end());
        Ok(self.arrival_at_time(goal).or(step_end))
    }

    #[inline]
    fn arrival_after_step(&self, goal: Option<Real>) -> Result<Option<Arrival>> {
        if self.roots.is_on() {
            if let Some(t) = self.roots.search(self, goal)? {
                return Ok(Some(Arrival { t, flag: CV_ROOT_RETURN, is_step_end: false }));
            }
            if self.now.steps.get() == 1 {
                self.roots.warn_of_dormant(self.context, "CVode");
            }
        }
        Ok(self.arrival_at_time(goal).or_else(|| goal.is_none().then(|| self.step_end())))
    }

    /// The stop time or the output time, whichever the steps reached first.
    #[inline]
    fn arrival_at_time(&self, goal: Option<Real>) -> Option<Arrival> {
        let (t, h) = self.position();
        if let Some(stop) = self.stop_time.arrive(t, h, goal) {
            let is_step_end = !self.interpolates_stop.get();
            return Some(Arrival { t: stop, flag: CV_TSTOP_RETURN, is_step_end });
        }
        let tout = goal.filter(|&tout| has_reached(t, tout, h))?;
        Some(Arrival { t: tout, flag: CV_SUCCESS, is_step_end: false })
    }

    /// Renews the weights, and checks that another step may and can be taken.
    #[inline(always)]
    pub(super) fn check_limits(
        &self,
        taken: c_long,
        tout: Real,
        may_be_too_fine: bool,
    ) -> Result<()> {
        if self.now.steps.get() > 0 {
            self.weigh()?;
        }
        let limit = self.settings.max_steps.get();
        if taken >= limit && limit > 0 {
            return Err(self.too_much_work(limit, tout));
        }
        if may_be_too_fine {
            self.check_accuracy()?;
        }
        if self.now.lapses.get() > 0 {
            self.check_lapses()?;
        }
        let (t, h) = self.position();
        if t + h == t || !(t + h).is_finite() {
            return self.note_stall();
        }
        self.counters.stalls_in_a_row.set(0);
        Ok(())
    }

    #[cold]
    fn too_much_work(&self, limit: c_long, tout: Real) -> Error {
        let cause = format!("the {limit} steps allowed in one call did not reach {}", G(tout));
        self.failure(CV_TOO_MUCH_WORK, cause, self.state.suspects())
    }

    fn check_accuracy(&self) -> Result<()> {
        let size = self.largest_controlled(|group| group.largest_norm::<ANY>(|lane| lane.z[0]));
        let excess = UNIT_ROUNDOFF * size;
        if excess.is_nan() {
            let suspects = (None, Blame::NonFinite(self.y.weights));
            return Err(self.failure(CV_ILL_INPUT, "the error weights are not finite", suspects));
        }
        self.tolerance_factor.set(if excess > 1.0 { 2.0 * excess } else { 1.0 });
        if excess > 1.0 {
            let cause =
                format!("the tolerances are {} times finer than rounding allows", G(excess));
            let blame = Blame::Weighted { x: self.y.z[0], weights: self.y.weights };
            return Err(self.failure(CV_TOO_MUCH_ACC, cause, (None, blame)));
        }
        Ok(())
    }

    /// The relative tolerance behind a group's weights; 0 if a user's function forms them.
    fn relative_tolerance(&self, kind: Kind) -> Real {
        let is_custom = matches!(self.tolerances.absolute(), Absolute::Function(_));
        let state = if is_custom { 0.0 } else { self.tolerances.relative() };
        let quadrature = self.quadrature.map_or(0.0, |part| part.tolerances.relative());
        match kind {
            Kind::State => state,
            Kind::Quadrature => quadrature,
            Kind::Sensitivity => {
                self.sensitivity.map_or(0.0, |part| part.tolerances.relative(state))
            }
            Kind::QuadratureSensitivity => {
                self.quadrature_sensitivity.map_or(0.0, |part| part.tolerances.relative(quadrature))
            }
        }
    }

    #[cold]
    fn note_stall(&self) -> Result<()> {
        let ((t, h), counters) = (self.position(), &self.counters);
        if !(t + h).is_finite() {
            return Err(self.failure(
                CV_TOO_MUCH_WORK,
                "the time is about to overflow",
                NO_SUSPECTS,
            ));
        }
        count(&counters.stalls);
        count(&counters.stalls_in_a_row);
        let left = c_long::from(self.settings.max_stall_warnings.get()) - counters.stalls.get();
        if left >= 0 {
            let last = if left == 0 { "; this is the last such warning" } else { "" };
            log_warning!(
                self.context,
                "CVode",
                "a step of {} does not change t = {}{last}",
                G(h),
                G(t)
            );
        }
        if counters.stalls_in_a_row.get() <= MOST_IDLE_STEPS {
            return Ok(());
        }
        counters.stalls_in_a_row.set(0);
        let cause = format!("{MOST_IDLE_STEPS} steps in a row were too short to change t");
        Err(self.failure(CV_TOO_MUCH_WORK, cause, self.state.suspects()))
    }

    /// No norm sees the quadratures that are left out of the error test.
    fn check_quadratures(&self) -> Result<()> {
        let is_unseen = |kind: Kind| kind != Kind::Sensitivity && !self.is_controlled(kind);
        for group in self.groups.iter().filter(|group| is_unseen(group.kind)) {
            let value = group.non_finite(|lane| lane.z[0]);
            if self.state.scratch.on_any_rank(value.is_some(), group.scratch) {
                let cause = format!("the {} are no longer finite", group.kind.unknowns());
                let suspects =
                    (Some(group.kind.callback()), value.map_or(Blame::Nobody, Blame::NonFinite));
                return Err(self.failure(group.kind.code(Ending::Unrecoverable), cause, suspects));
            }
        }
        Ok(())
    }

    /// A monitor may look for the solution in the caller's output vector.
    fn call_monitor(&self, y: Vector) -> Result<()> {
        let is_due =
            self.now.steps.get().checked_rem(self.settings.monitor_interval.get()) == Some(0);
        if let Some(monitor) = self.monitor.get().filter(|_| is_due) {
            self.state.space_with(y)?.copy(self.y.z[0], y);
            monitor(Mem::of(self.cvode).opaque(), self.user_data.get());
        }
        Ok(())
    }
}

impl Path for Run<'_> {
    type Error = Error;

    #[inline]
    fn position(&self) -> (Real, Real) {
        (self.now.t.get(), self.now.h.get())
    }

    fn events(&self, t: Real, sample: Sample, g: &[Cell<Real>]) -> Result<c_int> {
        let ((origin, h), y, space) = (self.position(), self.y, self.state.space);
        match sample {
            Sample::Interpolated => self.interpolate(y, space, t, 0, y.value),
            Sample::Tangent => space.linear_sum(1.0, y.z[0], (t - origin) / h, y.z[1], y.value),
        }
        let events = self.events.get();
        Ok(events.map_or(0, |events| events(t, y.value, Array::of(g), self.user_data.get())))
    }
}
