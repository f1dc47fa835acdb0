//! The signs that a step's result must keep.

use super::{Integrator, Result};
use crate::runtime::Real;
use crate::solving::constraints::Constraints;
use crate::vector::{N_Vector, Vector};

impl Integrator {
    pub fn set_constraints(&self, constraints: N_Vector) -> Result<()> {
        if constraints.is_some() {
            self.require_adaptive()?;
        }
        Ok(self.constraints.set(constraints, self.y())?)
    }

    /// Leaves a 1 in `scratch(0)` for each constraint that `y` breaks.
    #[inline(always)]
    pub(super) fn keeps_constraints(&self, y: Vector) -> Result<bool> {
        Ok(self.constraints.get().is_none()
            || self.constraints.hold(&self.space(), y, self.scratch(0)?))
    }

    /// The factor for a step whose result breaks a constraint.
    pub(super) fn constraint_retreat(&self) -> Result<Real> {
        let (marks, scratch) = (self.scratch(0)?, self.scratch(1)?);
        Ok(Constraints::retreat(&self.space(), [self.y(), self.y_next()], marks, scratch))
    }
}
