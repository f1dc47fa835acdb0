//! Bringing the matrix or the preconditioner up to date.

use super::backend::Kind;
use super::difference::{Differences, Scratch};
use super::error::Flag;
use super::system::Linearization;
use super::{Cause, Interface, Linearized, MassPoint, Outcome, Package, Point, Result, System};
use crate::linear::operator::Reply;
use crate::matrix::{Matrix, SUNMatrix_ID};
use crate::solving::statistics::count;
use crate::vector::Vector;

const JACOBIAN_FLAGS: (Flag, Flag) = (Flag::JacobianFailed, Flag::JacobianRefused);

impl Interface {
    /// Prepares to solve at the system's point, and says whether its Jacobian data are of that
    /// point. The `scratch` vectors are lent to the user's callbacks.
    pub fn setup(
        &self,
        system: &dyn System,
        cause: Cause,
        scratch: [Vector; 3],
        is_current: &mut bool,
    ) -> Result<Outcome> {
        self.backend.trouble.set(None);
        if self.backend.kind == Kind::Embedded {
            return self.backend.judge(0);
        }
        let at = &system.point();
        let subject = &Linearization { system, at, space: system.space() };
        let may_reuse = self.may_reuse_at(at, cause);
        if let Some(mass) = system.mass() {
            let outcome = mass.setup(MassPoint { t: at.t, data: at.data }, scratch);
            self.backend.last_flag.set(mass.last_flag());
            if outcome? == Outcome::Recoverable {
                return Ok(Outcome::Recoverable);
            }
        }
        if !self.is_ode() {
            // IDA's getters show a callback the evaluation under way.
            self.note_linearization(at, false);
        }
        self.may_reuse.set(may_reuse);
        self.renewed.set((!may_reuse).into());
        let Some(matrix) = self.backend.matrix else {
            let outcome = self.visit.during(subject, || self.backend.setup(None));
            let was_renewed = self.renewed.get() != 0;
            if was_renewed || !self.is_ode() {
                self.note_linearization(at, matches!(outcome, Ok(Outcome::Done)));
            }
            if was_renewed && self.is_ode() {
                count(&self.counters.preconditioner_setups);
            }
            *is_current = was_renewed || !may_reuse;
            return outcome;
        };
        let outcome = self.form_matrix(subject, matrix, scratch);
        *is_current = self.renewed.get() != 0;
        if *is_current {
            count(&self.counters.jacobians);
            self.note_linearization(at, matches!(outcome, Ok(Outcome::Done)));
        }
        match outcome? {
            Outcome::Done => self.visit.during(subject, || self.backend.setup(Some(matrix))),
            Outcome::Recoverable => Ok(Outcome::Recoverable),
        }
    }

    fn may_reuse_at(&self, at: &Point, cause: Cause) -> bool {
        let options = self.options.get();
        let is_young = at.step - self.linearized.get().step < options.jacobian_lifetime;
        let is_blameless = match cause {
            Cause::Routine => true,
            Cause::Stalled { ratio } => (ratio - 1.0).abs() >= options.gamma_drift,
            Cause::Fresh => false,
        };
        self.is_ode() && self.is_linearized.get() && is_young && is_blameless
    }

    fn note_linearization(&self, at: &Point, is_whole: bool) {
        self.linearized.set(Linearized { t: at.t, step: at.step, gamma: at.gamma });
        self.is_linearized.set(is_whole);
    }

    /// Forms the package's A in `matrix`, from the saved Jacobian if that may be reused.
    fn form_matrix(
        &self,
        subject: &Linearization,
        matrix: Matrix,
        scratch: [Vector; 3],
    ) -> Result<Outcome> {
        let (backend, at) = (&self.backend, subject.at);
        let mass = subject.system.mass().and_then(|mass| mass.matrix());
        if let Some(function) = self.options.get().linear_system {
            let flag =
                function.call(at, (matrix, mass), self.may_reuse.get(), &self.renewed, scratch);
            return backend.callback("the linear-system function", flag, JACOBIAN_FLAGS);
        }
        if !self.is_ode() {
            return self.evaluate_jacobian(subject, matrix, scratch);
        }
        let saved = self.storage_for_jacobian(matrix)?;
        // A user's function is given the matrix that the user attached.
        let is_in_matrix = !self.may_reuse.get() && self.options.get().jacobian.is_some();
        if !self.may_reuse.get() {
            let target = if is_in_matrix { matrix } else { saved };
            if self.evaluate_jacobian(subject, target, scratch)? == Outcome::Recoverable {
                return Ok(Outcome::Recoverable);
            }
        }
        let (from, to) = if is_in_matrix { (matrix, saved) } else { (saved, matrix) };
        backend.matrix_call(match mass {
            Some(mass) => from.copy_to(to).and_then(|()| matrix.scale_add(-at.gamma, mass)),
            None if is_in_matrix => {
                from.copy_to(to).and_then(|()| matrix.scale_add_identity(-at.gamma))
            }
            None => matrix.set_identity_plus(-at.gamma, saved),
        })?;
        Ok(Outcome::Done)
    }

    pub(super) fn storage_for_jacobian(&self, like: Matrix) -> Result<Matrix> {
        if let Some(saved) = self.saved() {
            return Ok(saved);
        }
        let saved = like.duplicate()?;
        Ok(**self.saved_jacobian.get_or_init(|| saved))
    }

    fn evaluate_jacobian(
        &self,
        subject: &Linearization,
        jacobian: Matrix,
        scratch: [Vector; 3],
    ) -> Result<Outcome> {
        let Some(function) = self.options.get().jacobian else {
            let flag = self.difference_jacobian(subject, jacobian, scratch)?;
            return self.backend.callback(self.differenced_name(), flag, JACOBIAN_FLAGS);
        };
        // An iterative solver's matrix may carry what the user keeps from one call to the next.
        if !self.is_iterative() {
            self.backend.matrix_call(jacobian.zero())?;
        }
        let flag = function.call(subject.at, jacobian, scratch);
        self.backend.callback("the Jacobian function", flag, JACOBIAN_FLAGS)
    }

    pub(super) fn differenced_name(&self) -> &'static str {
        match self.backend.package {
            Package::Arkode | Package::Cvode => "the differenced right-hand side",
            Package::Ida => "the differenced residual function",
            Package::Kinsol => "the differenced system function",
        }
    }

    fn difference_jacobian(
        &self,
        subject: &Linearization,
        jacobian: Matrix,
        scratch: [Vector; 3],
    ) -> Result<std::ffi::c_int> {
        self.check_differencing(jacobian)?;
        let evaluate = |y, yp, value| {
            count(&self.counters.evaluations);
            subject.system.evaluate(subject.at, y, yp, value)
        };
        let [y, value, yp] = scratch;
        let scratch = Scratch { y, yp, value, increments: self.backend.solution.get() };
        let differences = |size| {
            Differences::new(
                self.backend.package,
                subject.space,
                *subject.at,
                size,
                scratch,
                &evaluate,
            )
        };
        Ok(if let Some(sparsity) = self.sparsity.get() {
            sparsity.fill(&differences(sparsity.size()), jacobian)?
        } else if jacobian.id() == SUNMatrix_ID::SUNMATRIX_DENSE {
            let dense = jacobian.dense()?;
            differences(dense.columns()).fill_dense(dense)?
        } else {
            if self.backend.matrix == Some(jacobian) {
                self.backend.matrix_call(jacobian.zero())?;
            }
            let band = jacobian.band()?;
            differences(band.size).fill_band(band, (band.upper, band.lower))?
        })
    }

    pub(super) fn set_preconditioner_up(&self, subject: &Linearization) -> Reply {
        if !self.is_ode() {
            count(&self.counters.preconditioner_setups);
        }
        let may_reuse = self.may_reuse.get();
        let (name, flag) = match self.band.get() {
            Some(band) => {
                ("the band preconditioner", band.setup(subject, may_reuse, &self.renewed)?)
            }
            None => {
                let preconditioner = self.options.get().preconditioner;
                (
                    "the preconditioner setup",
                    preconditioner.setup(subject.at, may_reuse, &self.renewed),
                )
            }
        };
        Ok(self.backend.watch(name, flag))
    }
}
