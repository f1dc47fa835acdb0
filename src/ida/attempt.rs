//! One try at a step: its formula, its error estimates, and the ways in which it can fail.

use super::History;
use super::formula::Formula;
use super::history::ErrorTest;
use super::selection::{Estimates, Norms};
use crate::nonlinear::Setback;
use crate::runtime::Real;
use crate::vector::{N_Vector, Vector};

/// It is kept for the next try, whose formula is often the same.
#[derive(Default)]
pub(super) struct Attempt {
    pub formula: Formula,
    /// Whether enough equal steps have gone before to estimate the error at the next order.
    pub may_rise: bool,
    pub estimates: Estimates,
}

/// The variables that are corrected and tested together, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    State,
    Quadrature,
    Sensitivity,
    QuadratureSensitivity,
}

#[derive(Clone, Copy)]
pub(super) enum Rejection {
    ErrorTest,
    Solve(Setback),
    /// With the η that should keep the constraints.
    Constraint(Real),
}

pub(super) type Verdict = std::result::Result<(), Rejection>;

impl From<Setback> for Rejection {
    fn from(setback: Setback) -> Self {
        Self::Solve(setback)
    }
}

impl Attempt {
    /// Tests vectors that are corrected together, by the largest of their norms.
    pub fn test<'a, const N: usize>(
        &mut self,
        histories: impl IntoIterator<Item = &'a History>,
        mask: N_Vector,
        scratch: Vector,
    ) -> Verdict {
        self.judge(History::largest_errors::<N>(histories, self.error_test(mask, scratch)))
    }

    #[inline(always)]
    pub fn error_test(&self, mask: N_Vector, scratch: Vector) -> ErrorTest<'_> {
        ErrorTest { formula: &self.formula, may_rise: self.may_rise, mask, scratch }
    }

    #[inline(always)]
    pub fn judge(&mut self, norms: Norms) -> Verdict {
        if self.estimates.include(&self.formula, norms) {
            Ok(())
        } else {
            Err(Rejection::ErrorTest)
        }
    }
}
