//! The error weights of a step, formed only where something needs them.

use super::codes::{ARK_ILL_INPUT, ARK_TOO_MUCH_ACC};
use super::integrator::Phase;
use super::{Integrator, Result};
use crate::runtime::{Real, UNIT_ROUNDOFF};
use crate::solving::diagnosis::Blame;
use crate::solving::weights::{Absolute, WeightFn};
use crate::vector::{Term, Vector, Weighting};

impl Integrator {
    pub(super) fn set_default_tolerances(&self) -> Result<()> {
        self.set_scalar_tolerances(1e-4, 1e-9)
    }

    pub fn set_scalar_tolerances(&self, relative: Real, absolute: Real) -> Result<()> {
        self.weights_are_current.set(false);
        Ok(self.tolerances.set_scalar(relative, absolute)?)
    }

    pub fn set_vector_tolerances(&self, relative: Real, absolute: Vector) -> Result<()> {
        self.weights_are_current.set(false);
        Ok(self.tolerances.set_vector(relative, absolute, self.y())?)
    }

    pub fn set_weight_function(&self, function: WeightFn) -> Result<()> {
        self.weights_are_current.set(false);
        self.tolerances.set_function(function);
        Ok(())
    }

    pub fn relative_tolerance(&self) -> Real {
        self.tolerances.relative()
    }

    pub fn set_relative_tolerance(&self, relative: Real) {
        self.weights_are_current.set(false);
        self.tolerances.set_relative(relative);
    }

    /// The error weights of `y()`.
    #[inline]
    pub fn weights(&self) -> Result<Vector> {
        let weights = self.states.filled(&self.weights)?;
        if !self.weights_are_current.get() {
            self.weigh(self.y(), weights)?;
            self.weights_are_current.set(true);
        }
        Ok(weights)
    }

    pub(super) fn weigh(&self, y: Vector, weights: Vector) -> Result<()> {
        let outcome =
            self.tolerances.weigh(&self.space().with(weights), y, weights, self.user_data.get());
        outcome.map_err(|cause| self.failure(ARK_ILL_INPUT, cause, None, Blame::Nobody))
    }

    /// The same weights, without a vector to hold them where that is possible.
    #[inline]
    pub fn weighting(&self) -> Result<Weighting> {
        match self.tolerances.unstored(&self.space(), self.y()) {
            Some(formed) if !self.weights_are_current.get() => Ok(formed),
            _ => self.weights().map(Weighting::Stored),
        }
    }

    /// Gives up the stored weights if norms can do without them, and lets their vector serve as
    /// `scratch(0)`.
    pub(super) fn spare_weights(&self) {
        if self.tolerances.unstored(&self.space(), self.y()).is_some() {
            self.weights_are_current.set(false);
            if self.states.scratch[0].peek().is_none() {
                self.weights.swap(&self.states.scratch[0]);
            }
        }
    }

    /// The weighted norm of a combination, in one pass. Off the host it uses `scratch(2)`.
    #[inline]
    pub fn error_norm(&self, terms: &[Term]) -> Result<Real> {
        let space = self.space();
        let scratch = if space.is_host() { self.y_next() } else { self.scratch(2)? };
        Ok(if terms.is_empty() {
            0.0
        } else {
            space.wrms_norm_of(terms, self.weighting()?, scratch)
        })
    }

    /// Writes the weights that judge the attempt under way, or judged the last step.
    pub fn report_weights(&self, out: Vector) -> Result<()> {
        match self.states.y_before().filter(|_| self.phase.get() == Phase::Settled) {
            Some(before) => self.weigh(before, out),
            None => self.weights().map(|weights| self.space().with(out).copy(weights, out)),
        }
    }

    /// Refuses tolerances that give no weights, or that rounding alone would break.
    #[inline]
    pub(super) fn check_tolerances(&self) -> Result<()> {
        // Since w |y| ≤ 1/rtol, ordinary tolerances need no look at the solution.
        let is_ordinary = self.tolerances.is_plain() && self.relative_tolerance() >= UNIT_ROUNDOFF;
        let is_function = matches!(self.tolerances.absolute(), Absolute::Function(_));
        if is_ordinary || !(self.estimates_error() || is_function) {
            return Ok(());
        }
        let (x, weights) = (self.y(), self.weights()?);
        let rounding = UNIT_ROUNDOFF * self.space().wrms_norm(x, weights);
        if rounding > 1.0 && !self.is_fixed() {
            self.tolerance_scale.set(2.0 * rounding);
            let cause = format!("the tolerances are below rounding, by a factor of {rounding:.1e}");
            return Err(self.failure(
                ARK_TOO_MUCH_ACC,
                cause,
                None,
                Blame::Weighted { x, weights },
            ));
        }
        Ok(())
    }
}
