//! The mass matrix as a step sees it, and the weights of residuals, which have the units of M y.

use std::ffi::c_int;

use super::StageSolver;
use crate::arkode::codes::*;
use crate::arkode::{Error, Integrator, Result};
use crate::linear::LinearSolver;
use crate::matrix::Matrix;
use crate::runtime::{File, G, Reading, Real};
use crate::solving::diagnosis::Blame;
use crate::solving::linear::{self, MassPoint, MassSolver, Outcome};
use crate::solving::weights::{Absolute, Tolerances};
use crate::vector::Vector;

/// M at one time.
pub struct Mass<'a> {
    ark: &'a Integrator,
    stages: &'a StageSolver,
    solver: Reading<'a, MassSolver>,
    at: MassPoint,
}

impl Mass<'_> {
    #[inline]
    pub fn is_fixed(&self) -> bool {
        !self.solver.is_time_dependent()
    }

    /// Evaluates and factors the matrix, if that is due.
    pub fn setup(&self) -> Result<()> {
        let scratch = [self.ark.scratch(0)?, self.ark.scratch(1)?, self.ark.scratch(2)?];
        self.insist(self.solver.setup(self.at, scratch), ARK_MASSSETUP_FAIL)
    }

    /// `product = M v`.
    pub fn multiply(&self, v: Vector, product: Vector) -> Result<()> {
        self.insist(self.solver.multiply(self.at, v, product), ARK_MASSMULT_FAIL)
    }

    /// Overwrites `b` with M⁻¹ b; false if that failed, but a shorter step may help.
    pub fn try_solve(&self, b: Vector) -> Result<bool> {
        let outcome = self.solve_in_place(b)?;
        Ok(outcome.map_err(|error| self.failure(ARK_MASSSOLVE_FAIL, error))? == Outcome::Done)
    }

    pub fn solve(&self, b: Vector) -> Result<()> {
        self.insist(self.solve_in_place(b)?, ARK_MASSSOLVE_FAIL)
    }

    fn solve_in_place(&self, b: Vector) -> Result<linear::Result<Outcome>> {
        let weights = (self.stages.residual_weights(self.ark)?, self.ark.weights()?);
        Ok(self.solver.solve(
            self.at,
            self.ark.space(),
            b,
            weights,
            self.stages.options().tolerance,
        ))
    }

    /// Judges work that a shorter step cannot help.
    fn insist(&self, outcome: linear::Result<Outcome>, code: c_int) -> Result<()> {
        match outcome {
            Ok(Outcome::Done) => Ok(()),
            Ok(Outcome::Recoverable) => {
                Err(self.failure(code, self.solver.trouble().unwrap_or_default()))
            }
            Err(error) => Err(self.failure(code, error)),
        }
    }

    #[cold]
    fn failure(&self, code: c_int, cause: impl std::fmt::Display) -> Error {
        let cause = format!("with the mass matrix for t = {}, {cause}", G(self.at.t));
        self.ark.failure(code, cause, self.solver.troubled_callback(), Blame::Nobody)
    }
}

impl StageSolver {
    pub fn attach_mass(
        &self,
        ark: &Integrator,
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
        is_time_dependent: bool,
    ) -> linear::Result<()> {
        let mass = MassSolver::new(solver, matrix, is_time_dependent, ark.y(), ark.context)?;
        self.mass.replace(Some(mass));
        self.renew_linear();
        ark.problem_changed();
        Ok(())
    }

    pub fn mass_solver(&self) -> linear::Result<Reading<'_, MassSolver>> {
        self.mass.get().ok_or(linear::Error::NoMassSolver)
    }

    /// M(t), unless it is the identity.
    #[inline]
    pub fn mass_at<'a>(&'a self, ark: &'a Integrator, t: Real) -> Option<Mass<'a>> {
        let at = MassPoint { t, data: ark.user_data.get() };
        Some(Mass { ark, stages: self, solver: self.mass.get()?, at })
    }

    pub(super) fn prepare_mass(&self, ark: &Integrator, is_new_problem: bool) -> Result<()> {
        let Some(mass) = self.mass_at(ark, ark.t.get()) else { return Ok(()) };
        if is_new_problem || !mass.solver.is_initialized() {
            let outcome = mass.solver.initialize(ark.y());
            outcome.map_err(|error| Error::new(ARK_MASSINIT_FAIL, error.to_string()))?;
        }
        mass.setup()
    }

    /// Gives residuals tolerances of their own.
    pub fn set_residual_tolerances(
        &self,
        set: impl FnOnce(&Tolerances) -> Result<()>,
    ) -> Result<()> {
        self.weighed_step.set(None);
        set(&self.residual_tolerances)
    }

    pub fn write_tolerances(&self, file: File) {
        match self.residual_tolerances.absolute() {
            Absolute::Unset => {}
            Absolute::Scalar(bound) => {
                writeln!(file, "  Absolute residual tolerance = {}", G(bound))
            }
            Absolute::PerComponent => writeln!(file, "  Vector-valued residual absolute tolerance"),
            Absolute::Function(_) => writeln!(file, "  User provided residual weight function"),
        }
    }

    /// The weights of M y_n, which are the error weights unless residuals have their own tolerances.
    #[inline]
    pub fn residual_weights(&self, ark: &Integrator) -> Result<Vector> {
        if self.residual_tolerances.is_set() {
            self.own_residual_weights(ark)
        } else {
            ark.weights()
        }
    }

    /// Writes the weights of residuals in the attempt under way, or in the last step.
    pub fn report_residual_weights(&self, ark: &Integrator, out: Vector) -> Result<()> {
        if !self.residual_tolerances.is_set() {
            return ark.report_weights(out);
        }
        let last = self.residual_weights.peek().filter(|_| self.weighed_step.get().is_some());
        ark.space().with(out).copy(last.map_or_else(|| self.residual_weights(ark), Ok)?, out);
        Ok(())
    }

    fn own_residual_weights(&self, ark: &Integrator) -> Result<Vector> {
        let (tolerances, step) = (&self.residual_tolerances, Some(ark.counters.steps.get()));
        let weights = self.residual_weights.ensure(ark.y())?;
        if self.weighed_step.get() == step {
            return Ok(weights);
        }
        let mut weighed = ark.y();
        let is_computed = !matches!(tolerances.absolute(), Absolute::Function(_));
        if let Some(mass) = self.mass_at(ark, ark.t.get()).filter(|_| is_computed) {
            mass.multiply(ark.y(), weights)?;
            weighed = weights;
        }
        tolerances.set_relative(ark.relative_tolerance());
        tolerances.weigh(&ark.space(), weighed, weights, ark.user_data.get()).map_err(|error| {
            Error::new(ARK_ILL_INPUT, format!("at t = {}, for residuals, {error}", G(ark.t.get())))
        })?;
        self.weighed_step.set(step);
        Ok(weights)
    }
}
