//! One slow step: the stages of a plan, in turn.

use super::plan::{Combination, Forcing, Part, Plan, Stage};
use super::{MriStep, adapters};
use crate::arkode::codes::{ARK_INNERTOOUTER_FAIL, ARK_OUTERTOINNER_FAIL};
use crate::arkode::{Attempt, Error, Indexed, Integrator, Previous, Result, implicit};
use crate::runtime::{Array, Failure, G, Printf, Real, log_info};
use crate::solving::statistics::count;
use crate::vector::{Terms, Vector};

const FAST_SCOPE: &str = "mriStep_StageERKFast";

/// Which state the inner stepper holds, so that it is reset only when it needs another.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Unknown,
    Start,
    LastStage,
}

/// `Some` ends the attempt early.
type Setback = Option<Attempt>;

pub(super) struct Step<'a> {
    mri: &'a MriStep,
    ark: &'a Integrator,
    plan: &'a Plan,
    previous: Previous,
    position: Position,
    is_steered: bool,
}

impl<'a> Step<'a> {
    pub fn new(mri: &'a MriStep, ark: &'a Integrator, plan: &'a Plan, previous: Previous) -> Self {
        let carries_on = mri.inner_step.take() == Some(ark.counters.steps.get());
        let position =
            if carries_on && ark.is_fixed() { Position::Start } else { Position::Unknown };
        Self { mri, ark, plan, previous, position, is_steered: mri.is_steered(ark) }
    }

    pub fn attempt(mut self) -> Result<Attempt> {
        let Self { mri, ark, plan, .. } = self;
        if self.is_steered {
            mri.inner.steer(ark.t.get(), mri.tolerance_factor.get() * ark.relative_tolerance())?;
        }
        self.logged("stage", (0, -2, 0.0), |step| step.first_stage())?;
        if mri.slow.has(Part::Implicit)
            && let Some(setback) = mri.slow.solver.begin(ark, None)?
        {
            return Ok(setback);
        }
        for group in plan.stages.chunk_by(|a, b| a.group == b.group) {
            if let Some(setback) = self.group(group)? {
                return Ok(setback);
            }
        }
        if self.position == Position::LastStage && ark.keeps_result() {
            mri.inner_step.set(Some(ark.counters.steps.get() + 1));
        }
        ark.log_vector(self.plan.scope, "updated solution", "ycur", ark.y_next());
        if !plan.is_embedded {
            return Ok(Attempt::Unchecked);
        }
        let error = mri.error.get();
        ark.space().linear_sum(1.0, ark.y_next(), -1.0, error, error);
        ark.error_norm(&[(1.0, error)]).map(Attempt::Estimated)
    }

    fn first_stage(&self) -> Result<Setback> {
        let Self { mri, ark, .. } = self;
        ark.log_vector(self.plan.scope, "slow stage", "z_0", ark.y());
        if self.previous == Previous::None && !ark.has_derivative() {
            mri.slow.begin(ark)?;
        }
        self.plan.slopes_at(0).for_each(|(position, part)| self.log_slope(position, part, 0));
        Ok(None)
    }

    fn group(&mut self, stages: &[Stage]) -> Result<Setback> {
        let (context, scope, group) = (self.ark.context, self.plan.scope, stages[0].group);
        if let Some(number) = group {
            log_info!(context, scope, "begin-group", "group = {number}");
        }
        let mut outcomes = stages.iter().map(|stage| {
            let label = if stage.is_aside { "compute-embedding" } else { "stage" };
            self.logged(label, (stage.row, stage.kind, stage.end), |step| step.stage(stage))
        });
        let outcome = outcomes.find(|outcome| !matches!(outcome, Ok(None))).unwrap_or(Ok(None));
        if group.is_some() {
            self.log_end("group", &outcome);
        }
        outcome
    }

    fn stage(&mut self, stage: &Stage) -> Result<Setback> {
        let (ark, t) = (self.ark, self.time(stage.end));
        let from = if stage.restarts { ark.y() } else { ark.y_next() };
        let z = if stage.is_embedding { self.mri.error.get() } else { ark.y_next() };
        ark.t_stage.set(t);
        if from != z {
            ark.space().copy(from, z);
        }
        if let Some(forcing) = &stage.forcing {
            self.set_forcing(self.time(stage.start), forcing);
        }
        if stage.advances() && !self.advance(stage, z)? {
            return Ok(Some(Attempt::InnerFailed));
        }
        if let Some(setback) = self.correct(stage, z)? {
            return Ok(Some(setback));
        }

        if stage.is_aside {
            ark.log_vector(self.plan.scope, "embedded solution", "y_embedded", z);
        } else {
            ark.log_vector(self.plan.scope, "slow stage", Indexed("z", stage.row), z);
        }
        let is_postprocessed = ark.postprocesses_stages() && !stage.is_idle() && !stage.is_aside;
        if is_postprocessed {
            ark.postprocess_stage(t, z)?;
        }
        let is_corrected = is_postprocessed || stage.is_corrected();
        if stage.is_embedding {
            self.position = if stage.advances() { Position::Unknown } else { self.position };
        } else if is_corrected || (stage.restarts && !stage.advances()) {
            self.position = Position::Unknown;
        }
        self.evaluate_slopes(stage, z).map(|()| None)
    }

    fn set_forcing(&self, shift: Real, forcing: &Forcing) {
        let (ark, inner) = (self.ark, self.mri.inner);
        // Powers without weights are spared the inner stepper, unless a callback may fill them.
        let may_be_filled = self.mri.before_inner.get().is_some();
        let highest = forcing.coefficients.iter().rposition(|sum| may_be_filled || !sum.is_empty());
        let terms = highest.map_or(0, |k| k + 1);
        inner.shape_forcing(shift, self.time(forcing.end) - shift, terms);
        for (k, (sum, &r)) in
            forcing.coefficients.iter().zip(&inner.coefficients().vectors).enumerate()
        {
            let mut terms = Terms::new();
            self.append(&mut terms, 1.0, sum);
            ark.space().combine(&terms, r);
            ark.log_vector("mriStep_ComputeInnerForcing", "forcing", Indexed("forcing", k), r);
        }
    }

    /// Solves the fast problem of a stage in `z`. Returns false if a shorter step should be tried.
    fn advance(&mut self, stage: &Stage, z: Vector) -> Result<bool> {
        let Self { mri, ark, .. } = *self;
        let (start, end, inner) = (self.time(stage.start), self.time(stage.end), mri.inner);
        let needed = if stage.restarts { Position::Start } else { Position::LastStage };
        if std::mem::replace(&mut self.position, Position::LastStage) != needed {
            inner.reset(start, z)?;
        }
        if let Some(before) = mri.before_inner.get() {
            let forcing = &inner.coefficients().vectors;
            let flag =
                before(start, Array::of_vectors(forcing), forcing.len() as _, ark.user_data.get());
            Error::check(flag, ARK_OUTERTOINNER_FAIL, "the pre-inner function", start)?;
        }
        if mri.before_inner.get().is_some() || mri.after_inner.get().is_some() {
            adapters::note_change(inner);
        }

        log_info!(ark.context, FAST_SCOPE, "begin-fast-steps", "");
        let outcome = inner.evolve(start, end, z);
        match inner.last_flag.get() {
            0 => log_info!(ark.context, FAST_SCOPE, "end-fast-steps", "status = success"),
            flag => {
                log_info!(
                    ark.context,
                    FAST_SCOPE,
                    "end-fast-steps",
                    "status = failed, retval = {flag}"
                )
            }
        }
        if !outcome? {
            count(&mri.inner_failures);

            return Ok(false);
        }

        if self.is_steered && !stage.is_embedding {
            mri.inner_error.set(inner.accumulated_error(end)? / ark.relative_tolerance());
            let error = Printf::new(c"%e", mri.inner_error.get());
            log_info!(ark.context, FAST_SCOPE, "accumulated-fast-error", "inner_dsm = {error}");
        }
        if let Some(after) = mri.after_inner.get() {
            let flag = after(end, z, ark.user_data.get());
            Error::check(flag, ARK_INNERTOOUTER_FAIL, "the post-inner function", end)?;
        }
        Ok(true)
    }

    /// z ← z + H Σ wⱼ fⱼ + H γ fI(t, z)
    fn correct(&self, stage: &Stage, z: Vector) -> Result<Setback> {
        if !stage.is_corrected() {
            return Ok(None);
        }
        let (ark, h) = (self.ark, self.ark.h.get());
        let mut known = Terms::from_slice(&[(1.0, z)]);
        self.append(&mut known, h, &stage.update);
        let Some(diagonal) = stage.diagonal else {
            ark.space().combine(&known, z);
            return Ok(None);
        };
        if !self.mri.slow.has(Part::Explicit) {
            ark.forcing.append(&mut known, [(h * diagonal, self.time(stage.end))]);
        }
        let (solver, t) = (&self.mri.slow.solver, self.time(stage.end));
        let predicted = solver.predict(ark, t, None)?;
        ark.log_vector(self.plan.scope, "predictor", "zpred", predicted);
        let (gamma, f) = (h * diagonal, self.mri.spare.ensure(ark.y())?);
        let equation = implicit::Stage {
            t,
            gamma,
            base: z,
            increment: &known[1..],
            load: &[],
            predicted,
            predicted_f: None,
            z,
            f,
        };
        solver.solve(ark, equation)
    }

    fn evaluate_slopes(&self, stage: &Stage, z: Vector) -> Result<()> {
        let (slow, t) = (&self.mri.slow, self.time(stage.end));
        for (position, part) in self.plan.slopes_at(stage.row) {
            if part == Part::Implicit
                && stage.diagonal.is_some()
                && slow.solver.deduces_rhs(self.ark)
            {
                slow.solver.deduce(self.ark, slow.slope(position))?;
            } else {
                slow.evaluate(self.ark, part, t, z, slow.slope(position))?;
            }
            self.log_slope(position, part, stage.row);
        }
        Ok(())
    }

    /// Appends `factor` times a combination of slopes. When this is itself an inner method, the
    /// forcing from outside belongs to the first slow part, and is added here rather than to it.
    fn append(&self, terms: &mut Terms, factor: Real, combination: &Combination) {
        let (slow, slopes) = (&self.mri.slow, &self.plan.slopes);
        terms.extend(combination.iter().map(|&(weight, at)| (factor * weight, slow.slope(at))));
        let forced = combination.iter().filter(|&&(_, at)| slopes[at].part == slopes[0].part);
        let nodes = forced.map(|&(weight, at)| (factor * weight, self.time(slopes[at].time)));
        self.ark.forcing.append(terms, nodes);
    }

    fn time(&self, fraction: Real) -> Real {
        self.ark.t.get() + fraction * self.ark.h.get()
    }

    fn logged(
        &mut self,
        label: &str,
        (row, kind, end): (usize, std::ffi::c_int, Real),
        work: impl FnOnce(&mut Self) -> Result<Setback>,
    ) -> Result<Setback> {
        let (scope, t) = (self.plan.scope, G(self.time(end)));
        log_info!(
            self.ark.context,
            scope,
            &format!("begin-{label}"),
            "stage = {row}, stage type = {kind}, tcur = {t}"
        );
        let outcome = work(self);
        self.log_end(label, &outcome);
        outcome
    }

    fn log_end(&self, label: &str, outcome: &Result<Setback>) {
        let status = || match outcome {
            Ok(None) => "success".into(),
            Ok(Some(_)) => "failed stage computation, retval = 5".into(),
            Err(error) => format!("failed stage computation, retval = {}", error.code()),
        };
        log_info!(
            self.ark.context,
            self.plan.scope,
            &format!("end-{label}"),
            "status = {}",
            status()
        );
    }

    fn log_slope(&self, position: usize, part: Part, row: usize) {
        let (label, name) = match part {
            Part::Explicit => ("slow explicit RHS", "Fse"),
            Part::Implicit => ("slow implicit RHS", "Fsi"),
        };
        self.ark.log_vector(
            self.plan.scope,
            label,
            Indexed(name, row),
            self.mri.slow.slope(position),
        );
    }
}
