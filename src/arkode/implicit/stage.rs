//! Predicting and solving one implicit stage.

use std::ffi::c_int;

use super::equation::{Equation, RHS_REFUSED};
use super::{Predictor, StageSolver};
use crate::arkode::codes::*;
use crate::arkode::dense::MAX_DEGREE;
use crate::arkode::{Attempt, Error, Integrator, Previous, Result};
use crate::nonlinear::Setback;
use crate::pass;
use crate::runtime::{G, Level, Mem, Real, log_info};
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::count;
use crate::vector::{Stretch, Term, Terms, Vector};

/// In lengths of the last step. Beyond this, that step was a sliver before a stop time, and its
/// interpolant would magnify only rounding.
const LONGEST_REACH: Real = 1e5;

fn scope(ark: &Integrator) -> &'static str {
    if ark.stepper.abilities().multirate { "mriStep_Nls" } else { "arkStep_Nls" }
}

/// The equation M (z − base − Σ increment) = Σ load + γ f(t, z).
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub t: Real,
    pub gamma: Real,
    /// It may be `z` itself.
    pub base: Vector,
    pub increment: &'a [Term],
    /// Empty, unless M is fixed and not the identity.
    pub load: &'a [Term],
    /// The first guess, from [`StageSolver::predict`].
    pub predicted: Vector,
    /// f at the first guess, if it is known.
    pub predicted_f: Option<Vector>,
    /// Receives the solution.
    pub z: Vector,
    /// Holds f at each iterate but the last.
    pub f: Vector,
}

/// The vectors of the stage at hand, which a user's solver may ask for.
#[derive(Clone, Copy)]
pub struct Current {
    pub t: Real,
    pub predicted: Vector,
    pub predicted_f: Option<Vector>,
    pub z: Vector,
    pub f: Vector,
    pub known: Vector,
    pub weights: Vector,
    pub residual_weights: Vector,
}

impl StageSolver {
    /// Starts an attempt at a step, or says why it must be given up. Unless it is told how the
    /// `previous` attempt ended, the solver takes a new Jacobian at each setup.
    #[inline]
    pub fn begin(&self, ark: &Integrator, previous: Option<Previous>) -> Result<Option<Attempt>> {
        self.make_ready(ark)?;
        self.previous.set(previous);
        let solver = self.nonlinear()?;
        if solver.op(|ops| &ops.setup).is_none() {
            return Ok(None);
        }
        ark.space().fill(0.0, self.correction.get());
        let flag = solver.setup(self.correction.get(), Mem::of(ark).opaque());
        if flag != 0 {
            let status = "failed nonlinear solver setup";
            log_info!(
                ark.context,
                scope(ark),
                "setup-nonlinear-solver",
                "status = {status}, retval = {flag}"
            );
        }
        Error::check(flag.min(0), ARK_NLS_SETUP_FAIL, "the nonlinear solver's setup", ark.t.get())?;
        Ok((flag > 0).then_some(Attempt::Diverged))
    }

    /// Calls the implicit right-hand side where a failure cannot be recovered from.
    #[inline]
    pub fn evaluate(&self, ark: &Integrator, t: Real, y: Vector, f: Vector) -> Result<()> {
        let Some(rhs) = self.rhs.get() else {
            return Err(Error::IllegalInput("the problem has no implicit right-hand side"));
        };
        count(&self.counters.evaluations);
        ark.call_rhs(rhs, t, y, f)
    }

    /// Whether each stage starts from y_n, with the same f there.
    #[inline]
    pub fn starts_from_known_slope(&self) -> bool {
        let options = self.options();
        options.is_autonomous
            && options.predictor == Predictor::Trivial
            && self.user_predictor.get().is_none()
    }

    /// A first guess at the stage at time `t`. It may be y_n itself, and must not be written to.
    ///
    /// A stepper whose predictor builds on its own stages gives the `combination`.
    #[inline]
    pub fn predict(
        &self,
        ark: &Integrator,
        t: Real,
        combination: Option<&[Term]>,
    ) -> Result<Vector> {
        let degree = self.extrapolation_degree(ark, t);
        let improve = self.user_predictor.get();
        if degree.is_none() && combination.is_none() && improve.is_none() {
            return Ok(ark.y());
        }
        let predicted = self.prediction.ensure(ark.y())?;
        match (combination, degree) {
            (Some(terms), _) => ark.space().combine(terms, predicted),
            (None, Some(degree)) => ark.extrapolate(t, degree, predicted)?,
            (None, None) => ark.space().copy(ark.y(), predicted),
        }
        let flag = improve.map_or(0, |improve| improve(t, predicted, ark.user_data.get()));
        Error::check(flag, ARK_USER_PREDICT_FAIL, "the stage predictor", t)?;
        Ok(predicted)
    }

    #[inline]
    fn extrapolation_degree(&self, ark: &Integrator, t: Real) -> Option<usize> {
        let reach = || (t - ark.t.get()) / ark.h_last.get();
        match self.options().predictor {
            Predictor::Trivial => None,
            _ if ark.is_first_step() || reach() > LONGEST_REACH => None,
            Predictor::MaximumOrder => Some(MAX_DEGREE),
            Predictor::VariableOrder if reach() <= 0.5 => Some(3),
            Predictor::VariableOrder if reach() <= 0.75 => Some(2),
            Predictor::CutoffOrder if reach() <= 0.5 => Some(MAX_DEGREE),
            Predictor::VariableOrder | Predictor::CutoffOrder => Some(1),
            _ => None,
        }
    }

    /// Solves the stage, or says why the attempt must be given up.
    #[inline]
    pub fn solve(&self, ark: &Integrator, stage: Stage) -> Result<Option<Attempt>> {
        self.make_ready(ark)?;
        let Stage { t, predicted, predicted_f, z, f, .. } = stage;
        let (known, correction, weights) =
            (self.known.get(), self.correction.get(), ark.weights()?);
        let residual_weights = self.residual_weights(ark)?;
        let current = Current { t, predicted, predicted_f, z, f, known, weights, residual_weights };
        self.current.set(Some(current));
        self.gamma.set(stage.gamma);
        if self.linear.get().is_some_and(|linear| linear.has_matrix()) {
            // A matrix for another γ contracts no faster, and no error test would notice.
            self.rate.update(|rate| rate.max((self.gamma_ratio() - 1.0).abs()));
        }
        self.pose(ark, &stage)?;
        ark.log_vector("arkStep_TakeStep_Z", "rhs data", "sdata", known);

        let (solver, tolerance) = (self.nonlinear()?, self.options().tolerance);
        let equation = Equation::new(ark, self, solver, &current, true);
        log_info!(ark.context, scope(ark), "begin-nonlinear-solve", "tol = {}", G(tolerance));
        let needs_setup = equation.is_setup_due();
        let outcome =
            solver.solve_system(&equation, predicted, correction, weights, tolerance, needs_setup);
        self.previous.set(None);
        let (iterations, failures) = solver.counts();
        self.counters.iterations.update(|count| count + iterations);
        self.counters.failures.update(|count| count + failures);
        if ark.context.logs(Level::Vectors) {
            ark.log_vector(scope(ark), "correction", "zcor", correction);
        }

        const END: &str = "end-nonlinear-solve";
        if let Err(Setback(flag)) = outcome {
            log_info!(
                ark.context,
                scope(ark),
                END,
                "status = failed, retval = {flag}, iters = {iterations}"
            );
            return self.give_up(flag, t).map(Some);
        }
        log_info!(ark.context, scope(ark), END, "status = success, iters = {iterations}");
        if !equation.keeps_z_current() {
            ark.space().linear_sum(1.0, predicted, 1.0, correction, z);
        }
        Ok(None)
    }

    /// Forms the known part of the equation, and starts from the prediction.
    #[inline]
    fn pose(&self, ark: &Integrator, stage: &Stage) -> Result<()> {
        let (space, known, correction) = (ark.space(), self.known.get(), self.correction.get());
        let Stage { base, predicted, z, .. } = *stage;
        let mut terms = Terms::new();
        let is_rebased = base != predicted || self.mass.is_set();
        if is_rebased {
            self.rebase(ark, stage, &mut terms)?;
        }
        let terms = if is_rebased { &terms } else { stage.increment };
        pass!(space, |part| {
            part.combined(terms, known);
            part.assign(
                [predicted],
                [correction, z],
                |[predicted]| [0.0, predicted],
                |block| {
                    block.fill(0.0, correction);
                    block.copy(predicted, z);
                },
            );
        });
        Ok(())
    }

    /// The terms of the known part, for any prediction and any mass matrix.
    fn rebase(&self, ark: &Integrator, stage: &Stage, terms: &mut Terms) -> Result<()> {
        if stage.base != stage.predicted {
            terms.extend([(1.0, stage.base), (-1.0, stage.predicted)]);
        }
        terms.extend_from_slice(stage.increment);
        if let Some(mass) = self.mass_at(ark, stage.t).filter(|mass| mass.is_fixed()) {
            let (change, known) = (self.correction.get(), self.known.get());
            ark.space().combine(terms, change);
            mass.multiply(change, known)?;
            terms.clear();
            terms.push((1.0, known));
            terms.extend_from_slice(stage.load);
        }
        Ok(())
    }

    /// γ over its value at the last setup.
    #[inline]
    pub(super) fn gamma_ratio(&self) -> Real {
        self.last_setup.get().map_or(1.0, |last| self.gamma.get() / last.gamma)
    }

    #[cold]
    fn give_up(&self, flag: c_int, t: Real) -> Result<Attempt> {
        let callback = "the nonlinear solver";
        match (flag, self.failure.take()) {
            (RHS_REFUSED, _) => Ok(Attempt::RhsRefused),
            (1.., _) => Ok(Attempt::Diverged),
            (_, Some(failure)) => Err(failure),
            (_, None) => Err(Error::Callback { code: ARK_NLS_OP_ERR, callback, t, flag }),
        }
    }

    /// A stage that was altered no longer satisfies the equation from which its slope would follow.
    #[inline]
    pub fn deduces_rhs(&self, ark: &Integrator) -> bool {
        self.options().deduces_rhs && !ark.postprocesses_stages()
    }

    /// Writes the slope that the equation of the stage just solved implies: f, or M⁻¹ f if M varies.
    pub fn deduce(&self, ark: &Integrator, f: Vector) -> Result<()> {
        let (stage, scale) = (self.current()?, self.gamma.get().recip());
        let mut change = self.correction.get();
        if let Some(mass) = self.mass_at(ark, stage.t).filter(|mass| mass.is_fixed()) {
            mass.multiply(change, f)?;
            change = f;
        }
        ark.space().linear_sum(scale, change, -scale, stage.known, f);
        Ok(())
    }

    #[inline]
    pub fn current(&self) -> Result<Current> {
        match self.current.get() {
            Some(current) => Ok(current),
            None => Err(Error::IllegalInput("no implicit stage is being solved")),
        }
    }

    /// The γ of the latest stage.
    pub fn gamma(&self) -> Real {
        self.gamma.get()
    }

    /// What is known of why the last stage did not converge: a clause, a callback and components.
    pub fn evidence(&self) -> (Option<String>, Option<&'static str>, Blame) {
        let Some(stage) = self.current.get() else { return (None, None, Blame::Nobody) };
        let space = stage.f.space().local();
        if space.is_host() && space.is_finite(stage.z) && !space.is_finite(stage.f) {
            const RHS: &str = "the implicit right-hand side";
            return (Some(format!("{RHS} is not finite")), Some(RHS), Blame::NonFinite(stage.f));
        }
        let linear = self.linear.get().map(|linear| (linear.trouble(), linear.troubled_callback()));
        let mass = self.mass.get().map(|mass| (mass.trouble(), mass.troubled_callback()));
        let (trouble, callback) =
            linear.into_iter().chain(mass).find(|found| found.0.is_some()).unwrap_or_default();
        (trouble, callback, Blame::Weighted { x: self.correction.get(), weights: stage.weights })
    }
}
