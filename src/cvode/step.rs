//! One step: predict, correct, test the error, and either accept or try again.

use super::corrector::StateEquation;
use super::joint::JointEquation;
use super::method::Formula;
use super::recovery::{Rejection, Tries};
use super::sensitivity::Sensitivity;
use super::{Equation, Group, Kind, Result, Run, each_lane};
use crate::kernels::vector::larger;
use crate::nonlinear::Setback;
use crate::runtime::{G, Level, Real, log_debug, log_info};
use crate::solving::constraints::Constraints;
use crate::solving::statistics::count;
use crate::solving::stop_time::has_reached;
use crate::vector::{ANY, by_length};

/// The local error of an attempt, or why the attempt failed.
type Attempt<T = Real> = std::result::Result<T, Rejection>;

impl Run<'_> {
    /// `formula` is that of the step before, or a new one.
    #[inline(always)]
    pub(super) fn step(&self, formula: &mut Formula) -> Result<()> {
        self.apply_plan();
        let (start, mut tries) = (self.now.t.get(), Tries::default());
        while let Err(rejection) =
            by_length!(self.length, |N| self.attempt::<N>(formula, &mut tries))
        {
            self.now.error_constant.set(formula.error_constant);
            self.retract(start);
            self.recover(rejection, &mut tries)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn attempt<const N: usize>(&self, formula: &mut Formula, tries: &mut Tries) -> Attempt<()> {
        let now = self.now;
        let (h, order) = (now.h.get(), now.order.get());
        log_info!(
            self.log::<N>(),
            "cvStep",
            "begin-step-attempt",
            "step = {}, tn = {}, h = {}, q = {}",
            now.steps.get() + 1,
            G(now.t.get()),
            G(now.h.get()),
            now.order.get()
        );
        // Once all the steps that it looks back on are equal, the formula stays as it is.
        if now.steady_steps.get() <= order || formula.order() != order {
            formula.fit(order, h, &self.progress.past);
        }
        self.predict::<N>();
        self.iteration.is_active.set(true);
        let outcome = self.correct::<N>(formula, tries);
        self.iteration.is_active.set(false);
        let error = outcome?;
        log_info!(
            self.log::<N>(),
            "cvStep",
            "end-step-attempt",
            "status = success, dsm = {}",
            G(error)
        );
        self.accept::<N>(formula, tries);
        self.plan::<N>(formula, error, tries.has_failed);
        Ok(())
    }

    #[inline(always)]
    fn predict<const N: usize>(&self) {
        let (h, order) = (self.now.h.get(), self.now.order.get());
        let t = self.now.t.get() + h;
        self.now.t.set(self.stop_time.get().filter(|&stop| has_reached(t, stop, h)).unwrap_or(t));
        each_lane!(self, N, |part, lane| lane.predict(part, order));
        if N == ANY && self.context.logs(Level::Vectors) {
            self.log_predictions();
        }
    }

    #[cold]
    fn retract(&self, start: Real) {
        self.now.t.set(start);
        let order = self.now.order.get();
        each_lane!(self, ANY, |part, lane| lane.retract(part, order));
    }

    /// Finds every lane's correction, and returns the largest local error.
    #[inline(always)]
    fn correct<const N: usize>(&self, formula: &Formula, tries: &mut Tries) -> Attempt {
        let tolerance = self.settings.convergence_share.get() / formula.error_constant;
        self.pose_equation(formula.beta, tolerance);
        let mut norm = self.correct_state::<N>()?;
        if self.constraints.get().is_some() {
            self.enforce_constraints(tolerance)?;
        }
        if let Some(projection) = self.projection.get() {
            tries.is_projected = projection.is_due(self.now);
            if tries.is_projected
                && let Some(projected) = projection.project(self)?
            {
                norm = larger(projected, self.simultaneous_norm::<N>());
            }
        }
        let error = self.test_error::<N>(Kind::State, norm * formula.error_constant)?;
        if self.groups.len() == 1 {
            return Ok(error);
        }
        tries.pass(Kind::State);
        Ok(error.max(self.correct_dependents::<N>(formula.error_constant)?))
    }

    #[inline(always)]
    fn test_error<const N: usize>(&self, kind: Kind, error: Real) -> Attempt {
        log_debug!(
            self.log::<N>(),
            "cvDoErrorTest",
            "error-test",
            "step = {}, h = {}, dsm = {}",
            self.now.steps.get(),
            G(self.now.h.get()),
            G(error)
        );
        if error <= 1.0 { Ok(error) } else { Err(Rejection::Error(kind, error)) }
    }

    /// Solves for the state, with any simultaneous sensitivities. Returns the correction's norm.
    #[inline(always)]
    fn correct_state<const N: usize>(&self) -> Attempt {
        let (y, counts) = (self.y, &self.solve_counts);
        let before = counts.iterations.get();
        log_info!(
            self.log::<N>(),
            "cvNls",
            "begin-nonlinear-solve",
            "tol = {}",
            G(self.iteration.tolerance.get())
        );
        let outcome = match self.sensitivity {
            Some(part) if self.is_simultaneous() => self.correct_simultaneous::<N>(part),
            _ => {
                self.iteration.equation.set(Equation::State);
                let vectors = [y.z[0], y.correction, y.weights];
                self.iterate(&StateEquation::<N>::new(self), vectors, counts)
            }
        };
        if N == ANY && self.context.logs(Level::Info) {
            self.log_solve(outcome, counts.iterations.get() - before);
        }
        outcome.map_err(|setback| Rejection::Solve(Kind::State, setback))?;
        Ok(match self.iteration.correction_norm.get() {
            Some(known) => known,
            None => self.state.norm::<N>(y.correction, y.weights),
        })
    }

    /// Leaves as the correction's norm that of the lanes in the error test.
    #[inline(never)]
    fn correct_simultaneous<const N: usize>(
        &self,
        part: &Sensitivity,
    ) -> std::result::Result<(), Setback> {
        self.iteration.equation.set(Equation::Simultaneous);
        self.iterate(&JointEquation::<N>::new(self, part), part.bundles(), &self.solve_counts)?;
        let joint = || larger(self.state.correction_norm::<N>(), part.group.correction_norm::<N>());
        let (norm, is_controlled) =
            (&self.iteration.correction_norm, self.is_controlled(Kind::Sensitivity));
        norm.set(is_controlled.then(|| norm.get().unwrap_or_else(joint)));
        Ok(())
    }

    /// The norm of the corrections of sensitivities that share the state's error test, or 0.
    #[inline(never)]
    fn simultaneous_norm<const N: usize>(&self) -> Real {
        let is_tested = self.is_simultaneous() && self.is_controlled(Kind::Sensitivity);
        self.sensitivity.filter(|_| is_tested).map_or(0.0, |part| part.group.correction_norm::<N>())
    }

    /// Moves a state that barely breaks the constraints back inside them.
    #[inline(never)]
    fn enforce_constraints(&self, tolerance: Real) -> Attempt<()> {
        let (y, space, [excess, marks, _]) = (self.y, &self.state.space, self.problem.scratch());
        y.form_value(space.own::<ANY>(), y.correction);
        if self.constraints.hold(space, y.value, marks) {
            return Ok(());
        }
        if self.constraints.excess(space, y.value, y.weights, marks, excess) > tolerance {
            let allowed = Constraints::fraction_allowed(space, y.z[0], y.value, marks, excess);
            return Err(Rejection::Constraints(allowed));
        }
        // In this order, z₀ + Δ is exactly 0 where the state is put on the boundary.
        space.pass(|block| {
            block.linear_sum(1.0, y.value, -1.0, excess, y.value);
            block.linear_sum(1.0, y.value, -1.0, y.z[0], y.correction);
        });
        Ok(())
    }

    /// Corrects the groups that follow from the state, and returns their largest local error.
    #[inline(never)]
    fn correct_dependents<const N: usize>(&self, error_constant: Real) -> Attempt {
        self.y.form_value(self.state.space.own::<N>(), self.y.correction);
        let mut largest: Real = 0.0;
        for group in &self.groups[1..] {
            let lost = |setback| Rejection::Solve(group.kind, setback);
            let mut known = None;
            match self.sensitivity.filter(|_| group.kind == Kind::Sensitivity) {
                None => self.correct_explicitly(group).map_err(lost)?,
                Some(part) if part.method.get() == Equation::Simultaneous => continue,
                Some(part) => known = self.correct_staggered::<N>(part).map_err(lost)?,
            }
            if self.is_controlled(group.kind) {
                let norm = known.unwrap_or_else(|| group.correction_norm::<N>());
                largest = largest.max(self.test_error::<N>(group.kind, norm * error_constant)?);
            }
        }
        Ok(largest)
    }

    /// A quadrature's right-hand side does not depend on it, so it needs no iteration.
    fn correct_explicitly(&self, group: &Group) -> std::result::Result<(), Setback> {
        if let Some(part) = self.sensitivity.filter(|_| group.kind == Kind::QuadratureSensitivity) {
            let Group { lanes, space, .. } = &part.group;
            lanes.iter().for_each(|lane| lane.form_value(space.own::<ANY>(), lane.correction));
        }
        self.evaluate(group.kind, self.now.t.get())?;
        let [gamma, beta, _] = self.iteration.coefficients(1.0);
        for lane in &group.lanes {
            lane.implied_correction(group.space.own::<ANY>(), gamma, beta, lane.correction);
        }
        Ok(())
    }

    /// Returns the norm of the corrections, if the iteration came by it.
    fn correct_staggered<const N: usize>(
        &self,
        part: &Sensitivity,
    ) -> std::result::Result<Option<Real>, Setback> {
        self.evaluate(Kind::State, self.now.t.get())?;
        self.iteration.equation.set(part.method.get());
        if part.method.get() == Equation::Staggered {
            self.iterate(&JointEquation::<N>::new(self, part), part.bundles(), &part.counts[0])?;
            return Ok(self.iteration.correction_norm.get());
        }
        for (i, (lane, counts)) in part.group.lanes.iter().zip(&part.counts).enumerate() {
            self.iteration.lane.set(i);
            let vectors = [lane.z[0], lane.correction, lane.weights];
            self.iterate(&JointEquation::<N>::new(self, part), vectors, counts)?;
        }
        Ok(None)
    }

    /// z ← z + Δₙ·Λ
    #[inline(always)]
    fn accept<const N: usize>(&self, formula: &Formula, tries: &Tries) {
        let now = self.now;
        let (h, order) = (now.h.get(), formula.order());
        now.t.set(self.stop_time.end_of_step(now.t.get(), h));
        count(&now.steps);
        now.last_step.set(h);
        now.last_order.set(order);
        now.error_constant.set(formula.error_constant);
        now.steady_steps.update(|steps| steps + 1);
        now.wait.update(|wait| wait - 1);
        self.progress.past.push(h, order);
        let l = formula.corrector.coefficients();
        each_lane!(self, N, |part, lane| lane.add(part, l, lane.correction));
        if tries.is_projected {
            self.projection.get().inspect(|projection| projection.apply(self, formula));
        }
        log_debug!(
            self.log::<N>(),
            "cvCompleteStep",
            "return",
            "nst = {}, nscon = {}",
            now.steps.get(),
            now.steady_steps.get()
        );
    }
}
