//! The start of a run: the first derivatives, and the size of the first step.

use super::codes::{CV_ILL_INPUT, CV_TOO_CLOSE};
use super::group::Ending;
use super::history::Lane;
use super::{Error, Family, Group, Result, Run, each_lane};
use crate::nonlinear::Setback;
use crate::runtime::{G, Real, Reduction, require};
use crate::solving::diagnosis::Blame;
use crate::solving::first_step;
use crate::solving::stop_time::{are_opposed, has_reached, is_too_close};
use crate::vector::{ANY, Stretch, pass};

impl Run<'_> {
    /// Readies the first step towards `tout`.
    pub(super) fn start(&self, tout: Real) -> Result<()> {
        let t0 = self.now.t.get();
        self.solvers.linear_ready.set(false);
        self.prepare()?;
        self.constraints.admit(&self.state.space, self.y.z[0], self.state.scratch)?;
        self.weigh()?;
        self.evaluate_at_origin(Ending::AtFirstCall)?;
        let given = self.settings.first_step.get();
        require!(
            !are_opposed(tout - t0, given),
            "the first step {} leads away from tout",
            G(given)
        );
        let direction = if tout == t0 { given } else { tout - t0 };
        if given == 0.0 && is_too_close(t0, tout) {
            return Err(too_close(t0, tout));
        }
        self.stop_time.check_ahead(t0, direction)?;
        self.start_history(1.0);
        let size = if given == 0.0 {
            let stop = self.stop_time.get().filter(|&stop| has_reached(tout, stop, direction));
            self.estimate_first_step(stop.unwrap_or(tout))?
        } else {
            given.abs()
        };
        self.now.next_step.set(size.max(self.settings.min_step.get()).copysign(direction));
        self.rescale(self.next_step());
        self.now.first_step.set(self.now.h.get());
        self.roots.restart();
        Ok(())
    }

    /// Evaluates every rate at the current solution. A recoverable failure means `ending`.
    pub(super) fn evaluate_at_origin(&self, ending: Ending) -> Result<()> {
        for group in self.groups {
            group.lanes.iter().for_each(|lane| group.space.copy(lane.z[0], lane.value));
            let outcome = self.evaluate(group.kind, self.now.t.get());
            outcome.map_err(|setback| self.callback_failure(setback, ending))?;
            // On other vectors this would cost a reduction; their steps fail soon enough.
            if group.space.reduces_cheaply() && self.state.space.reduces_cheaply() {
                self.check_origin(group, ending)?;
            }
        }
        Ok(())
    }

    fn check_origin(&self, group: &Group, ending: Ending) -> Result<()> {
        if let Some(value) = group.non_finite(|lane| lane.value) {
            let cause = format!("the {} are not finite", group.kind.unknowns());
            return Err(self.failure(CV_ILL_INPUT, cause, (None, Blame::NonFinite(value))));
        }
        group.non_finite(|lane| lane.rate).map_or(Ok(()), |rate| {
            let suspects = (Some(group.kind.callback()), Blame::NonFinite(rate));
            let cause = format!("{} is not finite", group.kind.callback());
            Err(self.failure(group.kind.code(ending), cause, suspects))
        })
    }

    /// A stop time may leave an Adams method a step so short that, while the steps grow again, their
    /// clustered nodes would amplify errors unseen. Order 1 may not suit a smallest step.
    pub(super) fn restart_after_sliver(&self) {
        const SLIVER: Real = 1e-3;
        let (past, order) = (&self.progress.past, self.now.order.get());
        let is_dwarfed_by = |age: usize| past.get(0).abs() < SLIVER * past.get(age).abs();
        if self.family == Family::Adams
            && self.settings.min_step.get() == 0.0
            && (2..order).any(|age| is_dwarfed_by(age - 1))
        {
            self.start_history_from_slope();
        }
    }

    /// Goes back to order 1 in mid-run, for want of a usable history.
    pub(super) fn restart_history(&self) -> Result<()> {
        self.weigh()?;
        self.evaluate_at_origin(Ending::AtFirstCall)?;
        let (t, h) = (self.now.t.get(), self.now.h.get());
        self.start_history(1.0);
        // A step that suited a higher order may be too long for the error test to cut down. An
        // estimate is at most a tenth of the way to its goal.
        let far = t + 10.0 * h;
        let goal = self.stop_time.get().filter(|&stop| has_reached(far, stop, h)).unwrap_or(far);
        let estimate =
            if is_too_close(t, goal) { Ok(h.abs()) } else { self.estimate_first_step(goal) };
        let size = estimate.as_ref().map_or(h.abs(), |&size| size);
        self.rescale(size.min(h.abs()).copysign(h));
        estimate.map(drop)
    }

    /// Makes the arrays those of order 1 for this step size, from the rates just evaluated.
    pub(super) fn start_history(&self, step: Real) {
        each_lane!(self, ANY, |part, lane| part.scaled(step, lane.rate, lane.z[1]));
        self.now.h.set(step);
        self.start_history_from_slope();
    }

    /// The same at the present step size, from the slope that the arrays hold.
    pub(super) fn start_history_from_slope(&self) {
        self.now.next_step.set(self.now.h.get());
        self.now.earlier_scale.set(0.0);
        self.set_order(1);
        self.lacks_history.set(false);
    }

    /// The arrays hold y′.
    fn estimate_first_step(&self, goal: Real) -> Result<Real> {
        let t0 = self.now.t.get();
        if is_too_close(t0, goal) {
            return Err(too_close(t0, goal));
        }
        let speed =
            self.largest_controlled(|group| group.largest(|lane| relative_speed(group, lane)));
        let size = first_step::estimate(
            (t0, goal),
            speed,
            |h| self.curvature(h),
            |setback| setback.is_recoverable(),
        );
        size.map_err(|setback| self.callback_failure(setback, Ending::Repeated))
    }

    /// ‖y″‖ from the derivative after an Euler step.
    fn curvature(&self, step: Real) -> std::result::Result<Real, Setback> {
        let needs_all =
            self.quadrature_sensitivity.is_some_and(|part| self.is_controlled(part.group.kind));
        for group in self.groups.iter().filter(|group| needs_all || self.is_controlled(group.kind))
        {
            for lane in &group.lanes {
                pass!(group.space, |part| part.add_scaled(lane.z[0], step, lane.z[1], lane.value));
            }
            self.evaluate(group.kind, self.now.t.get() + step)?;
        }
        let change = self.largest_controlled(|group| {
            group.largest_norm_of_sum::<ANY>(-1.0, |lane| [lane.rate, lane.z[1]])
        });
        Ok(change / step.abs())
    }
}

/// The inverse of the time in which some component changes by a tenth, and its tolerance.
fn relative_speed(group: &Group, lane: &Lane) -> Real {
    let (room, size) = (group.scratch, lane.value);
    group.space.reduce(Reduction::Max, |block| {
        block.inverse(lane.weights, room);
        block.abs(lane.z[0], size);
        block.linear_sum(0.1, size, 1.0, room, room);
        block.quotient(lane.z[1], room, room);
        block.max_norm(room)
    })
}

fn too_close(t0: Real, goal: Real) -> Error {
    let message = format!("{} is too close to the initial time {} to step towards", G(goal), G(t0));
    Error::Coded(CV_TOO_CLOSE, message)
}
