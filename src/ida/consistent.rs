//! Consistent initial values, by a damped Newton iteration on the integrator's own matrix
//! (Brown, Hindmarsh and Petzold, *Consistent initial condition calculation for
//! differential-algebraic systems*, 1998).
//!
//! With cⱼ = 1/h for a small h, a Newton step δ moves the algebraic components of y by δ and the
//! differential components of y′ by cⱼ δ. With cⱼ = 0 it moves all of y.

use super::codes::*;
use super::error::Trouble;
use super::history::zeros;
use super::progress::Stride;
use super::run::Run;
use super::settings::SearchSettings;
use super::unknown::Unknown;
use super::{Error, Group, Result};
use crate::kernels::vector::larger;
use crate::nonlinear::Setback;
use crate::runtime::{Array, Fault, Real, require};
use crate::solving::constraints::Constraints;
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::count;
use crate::solving::stop_time::is_too_close;
use crate::vector::{ANY, N_Vector, Operation, OwnedVector, Space, Vector};

/// The share of the predicted decrease that a line search must achieve.
const SUFFICIENT_DECREASE: Real = 1e-4;

/// What is to be found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknowns {
    /// The algebraic components of y, and the differential components of y′.
    AlgebraicAndRates,
    /// All of y, given y′.
    State,
}

#[derive(Clone, Copy)]
enum Stall {
    /// A callback refused the starting point.
    AtStart(Setback),
    Trouble(Setback),
    Constraint,
    LineSearch,
    Diverged,
    /// The iterations ran out, but were getting somewhere.
    Slow,
}

impl From<Setback> for Stall {
    fn from(setback: Setback) -> Self {
        Self::Trouble(setback)
    }
}

type Progress<T = ()> = std::result::Result<T, Stall>;

/// The search for one group's values.
///
/// An unknown's `predicted` vectors hold the best point so far, and its `y` and `yp` the point
/// under trial. Its correction holds the Newton step from the best point.
struct Search<'a> {
    run: &'a Run<'a>,
    group: Group,
    /// Marks the differential components, unless all of y is sought.
    differential: N_Vector,
    /// The span of time that measures y′, when there is no algebraic component to measure by.
    time_scale: Option<Real>,
    /// The residuals at the trial point, and then the Newton steps from it.
    next_steps: Vec<Vector>,
    settings: SearchSettings,
    space: Space,
}

impl Run<'_> {
    pub fn make_consistent(&self, unknowns: Unknowns, tout: Real) -> Result<()> {
        require!(self.is_fresh(), "initial values can be corrected only before the first step");
        require!(self.linear.is_some(), "IDACalcIC needs a linear solver: call IDASetLinearSolver");
        self.prepare()?;
        let weighed = self.weigh_state().and_then(|()| self.weigh_sensitivities());
        weighed.map_err(|error| self.bad_weights(error))?;
        let (t, space) = (self.stride().t, self.state().history.space);
        let tout = match (unknowns, self.stop.get()) {
            (_, Some(stop)) if tout.is_infinite() => stop,
            // With the rates given, the distance only scales a difference quotient.
            (Unknowns::State, _) if is_too_close(t, tout) => t + t.abs().max(1.0),
            _ => tout,
        };
        let (mut differential, mut time_scale) = (None, None);
        if unknowns == Unknowns::AlgebraicAndRates {
            let id = self.id_for("IDA_YA_YDP_INIT")?;
            id.require(&[Operation::Min])?;
            let least = space.min(id);
            require!(least >= 0.0, "the vector id holds {least}, where 0 or 1 is needed");
            (differential, time_scale) = (Some(id), (least > 0.5).then_some((tout - t).abs()));
        }

        let slope = |lane: &Unknown, mask| lane.history.norm(lane.history.phi(1), mask);
        let others = self.unknowns(self.leading_group()).skip(1).map(|lane| slope(lane, None));
        let h =
            self.cautious_step(tout, others.fold(slope(self.state(), self.error_mask()), larger))?;
        self.stride.update(|stride| Stride { h, ..stride });
        self.newton.tolerance.set(self.settings().search.tolerance);
        self.counters.backtracks.set(0);

        let groups =
            [Some(self.leading_group()), self.is_staggered().then_some(Group::Sensitivities)];
        for group in groups.into_iter().flatten() {
            let storage = self.unknowns(group).map(|lane| zeros(*lane.y));
            let storage = storage.collect::<std::result::Result<Vec<OwnedVector>, Fault>>()?;
            let next_steps = storage.iter().map(|vector| **vector).collect();
            let settings = self.settings().search;
            Search { run: self, group, differential, time_scale, next_steps, settings, space }
                .run()?;
        }
        Ok(())
    }
}

impl Search<'_> {
    fn unknowns(&self) -> impl Iterator<Item = &Unknown> {
        self.run.unknowns(self.group)
    }

    /// Converges twice, since the first answer changes the weights.
    fn run(&self) -> Result<()> {
        let run = self.run;
        for _ in 0..2 {
            let outcome = self.try_step_sizes();
            if self.differential.is_some() {
                run.stride.update(|stride| Stride { last_h: stride.h, ..stride });
            }
            outcome.map_err(|stall| self.explain(stall))?;
            for lane in self.unknowns() {
                self.space.copy(*lane.predicted_y, lane.history.phi(0));
                self.space.copy(*lane.predicted_yp, lane.history.phi(1));
            }
            let weighed = run.weigh_state().and_then(|()| run.weigh_sensitivities());
            weighed.map_err(|error| run.failure(IDA_BAD_EWT, error, None, Blame::Nobody))?;
        }
        Ok(())
    }

    /// A smaller h makes the integrator's matrix more like the true Jacobian of this problem.
    fn try_step_sizes(&self) -> Progress {
        let run = self.run;
        let mut tries_left =
            if self.differential.is_some() { self.settings.max_step_sizes } else { 1 };
        let mut starts_over = true;
        loop {
            for lane in self.unknowns().filter(|_| starts_over) {
                self.space.copy(lane.history.phi(0), *lane.predicted_y);
                self.space.copy(lane.history.phi(1), *lane.predicted_yp);
            }
            run.newton.cj.set(if self.differential.is_some() { 1.0 / run.stride().h } else { 0.0 });
            run.newton.cj_at_setup.set(run.cj());
            let Err(stall) = self.try_jacobians() else { return Ok(()) };
            count(&run.counters_for(self.group).solve_failures);
            tries_left -= 1;
            let is_fatal = matches!(stall, Stall::Trouble(setback) if !setback.is_recoverable());
            if tries_left == 0 || is_fatal || matches!(stall, Stall::AtStart(_)) {
                return Err(stall);
            }
            starts_over = !matches!(stall, Stall::Slow);
            run.stride.update(|stride| Stride { h: 0.1 * stride.h, ..stride });
        }
    }

    fn try_jacobians(&self) -> Progress {
        let (run, is_staggered) = (self.run, self.group == Group::Sensitivities);
        for lane in self.unknowns() {
            self.space.copy(*lane.predicted_y, *lane.y);
            self.space.copy(*lane.predicted_yp, *lane.yp);
        }
        for jacobians in 0..self.settings.max_jacobians {
            self.evaluate(jacobians == 0).map_err(Stall::AtStart)?;
            // Staggered sensitivities first try the state's last Jacobian.
            if run.needs_setup() && (jacobians > 0 || !is_staggered) {
                run.set_up(self.group)?;
            }
            match self.iterate() {
                Err(Stall::Slow) => {}
                outcome => return outcome,
            }
        }
        Err(Stall::Slow)
    }

    /// The residuals at the trial point. The state's is kept, and needed anew only if it `moved`.
    fn evaluate(&self, moved: bool) -> std::result::Result<(), Setback> {
        let (run, mut residuals) = (self.run, &self.next_steps[..]);
        if self.group != Group::Sensitivities {
            if moved {
                count(&run.counters.evaluations);
                run.call_residual(run.problem.function)?;
            }
            self.space.copy(*run.problem.residual, residuals[0]);
            residuals = &residuals[1..];
        }
        if residuals.is_empty() {
            Ok(())
        } else {
            run.call_sensitivity_residual(Array::of_shared(residuals))
        }
    }

    /// Turns the residuals into Newton steps, whose size measures how far off the trial point is.
    fn distance(&self) -> Progress<Real> {
        let mut norm = 0.0;
        for (lane, &step) in self.unknowns().zip(&self.next_steps) {
            self.run.solve_linear(lane.history.space.own::<ANY>(), lane, step)?;
            norm = larger(norm, lane.history.norm(step, None));
        }
        Ok(norm * self.time_scale.map_or(1.0, |span| span * self.run.cj().abs()))
    }

    fn iterate(&self) -> Progress {
        let first = self.distance()?;
        let (mut distance, mut rate) = (first, 0.0);
        for _ in 0..self.settings.max_iterations {
            for (lane, &step) in self.unknowns().zip(&self.next_steps) {
                self.space.copy(step, *lane.history.correction);
            }
            if distance <= self.settings.tolerance || !distance.is_finite() {
                break;
            }
            count(&self.run.counters_for(self.group).iterations);
            let shorter = self.line_search(distance)?;
            (rate, distance) = (shorter / distance, shorter);
        }
        if distance <= self.settings.tolerance {
            Ok(())
        } else if distance.is_finite() && (rate <= 0.9 || distance < 0.1 * first) {
            Err(Stall::Slow)
        } else {
            Err(Stall::Diverged)
        }
    }

    /// Moves the best point along the Newton step by Armijo's rule, and returns its new distance.
    fn line_search(&self, distance: Real) -> Progress<Real> {
        let mut length = self.allowed_length(distance)?;
        for _ in 0..self.settings.max_backtracks {
            self.unknowns().for_each(|lane| self.try_point(lane, length));
            self.evaluate(true)?;
            let trial = self.distance()?;
            let goal = distance * distance * (1.0 - 2.0 * SUFFICIENT_DECREASE * length);
            if trial * trial <= goal || !self.settings.uses_line_search {
                for lane in self.unknowns() {
                    self.space.copy(*lane.y, *lane.predicted_y);
                    self.space.copy(*lane.yp, *lane.predicted_yp);
                }
                return Ok(trial);
            }
            if length * distance < self.settings.smallest_update {
                break;
            }
            length *= 0.5;
            count(&self.run.counters.backtracks);
        }
        Err(Stall::LineSearch)
    }

    /// How much of the Newton step keeps the constraints.
    fn allowed_length(&self, distance: Real) -> Progress<Real> {
        let (run, state, [marks, scratch, _]) = (self.run, self.run.state(), self.run.scratch());
        if self.group == Group::Sensitivities || run.constraints.get().is_none() {
            return Ok(1.0);
        }
        self.try_point(state, 1.0);
        if run.constraints.hold(&self.space, *state.y, marks) {
            return Ok(1.0);
        }
        let (start, end) = (*state.predicted_y, *state.y);
        let length = 0.99 * Constraints::fraction_allowed(&self.space, start, end, marks, scratch);
        if length * distance > self.settings.smallest_update {
            Ok(length)
        } else {
            Err(Stall::Constraint)
        }
    }

    /// Puts the trial point `length` of the way along the Newton step.
    fn try_point(&self, lane: &Unknown, length: Real) {
        let (step, y, yp, cj) = (*lane.history.correction, *lane.y, *lane.yp, self.run.cj());
        self.space.pass(|block| match self.differential {
            Some(differential) => {
                block.product(differential, step, yp);
                block.linear_sum(1.0, step, -1.0, yp, y);
                block.linear_sum(1.0, *lane.predicted_yp, -cj * length, yp, yp);
                block.linear_sum(1.0, *lane.predicted_y, -length, y, y);
            }
            None => block.linear_sum(1.0, *lane.predicted_y, -length, step, y),
        });
    }

    #[cold]
    fn explain(&self, stall: Stall) -> Error {
        let run = self.run;
        let blame = Run::blame_correction(&run.state().history);
        let (code, cause, callback, blame): (_, String, _, _) = match stall {
            Stall::AtStart(setback) | Stall::Trouble(setback) if !setback.is_recoverable() => {
                return run.fatal(setback);
            }
            Stall::AtStart(setback) => {
                let trouble = Trouble::of(setback);
                let cause = format!("{} refused the starting point", trouble.subject());
                (IDA_FIRST_RES_FAIL, cause, trouble.callback(), Blame::Nobody)
            }
            Stall::Trouble(setback) => {
                let trouble = Trouble::of(setback);
                let cause = format!("{} kept failing{}", trouble.subject(), run.linear_trouble());
                (IDA_NO_RECOVERY, cause, trouble.callback(), Blame::Nobody)
            }
            Stall::Constraint => {
                (IDA_CONSTR_FAIL, "the constraints bar the way".into(), None, blame)
            }
            Stall::LineSearch => {
                (IDA_LINESEARCH_FAIL, "the line search stalled".into(), None, blame)
            }
            Stall::Diverged | Stall::Slow => {
                (IDA_CONV_FAIL, "the iteration did not converge".into(), None, blame)
            }
        };
        run.unsolved(
            code,
            format!("no consistent initial values were found: {cause}"),
            callback,
            blame,
        )
    }
}
