//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), for a symmetric system.
//!
//! Scaling does not change the iterates, so it enters only the norm ‖S₁ (b − A x)‖.

#![forbid(unsafe_code)]

use super::SUN_PREC_LEFT;
use super::run::{Flagged, Run};
use crate::runtime::Real;
use crate::vector::{Block, Vector};

impl Run<'_> {
    pub(super) fn conjugate_gradients(&self, x: Vector, b: Vector) -> Flagged<()> {
        let (space, r, [p, product, preconditioned]) = (self.space, self.scratch, self.vectors());
        let scaled = if self.has_left_scale() { product } else { r };
        let square_of_residual = |block: &Block| {
            self.scale(block, r, scaled);
            block.dot(scaled, scaled)
        };
        let residual = self.first_residual(x, b, p)?;
        let mut square = space.sum(|block| {
            block.copy(residual, r);
            square_of_residual(block)
        });
        if !self.start(square.sqrt(), r, x) {
            return Ok(());
        }
        if self.guess_is_zero {
            space.fill(0.0, x);
        }

        let z = if self.preconditions_right { preconditioned } else { r };
        let mut last_rho: Option<Real> = None;
        while self.has_turns() {
            if z != r {
                self.precondition(SUN_PREC_LEFT, r, z)?;
            }
            let rho = if z == scaled { square } else { space.dot(r, z) };
            match last_rho.replace(rho) {
                Some(last) => space.linear_sum(1.0, z, rho / last, p, p),
                None => space.copy(z, p),
            }

            self.begin_iteration();
            self.multiply(p, product)?;
            let alpha = rho / space.dot(product, p);
            if !alpha.is_finite() {
                // A is not definite along p. The iterate so far stands.
                break;
            }
            square = space.sum(|block| {
                block.linear_sum(1.0, x, alpha, p, x);
                block.linear_sum(1.0, r, -alpha, product, r);
                square_of_residual(block)
            });
            self.end_iteration(square.sqrt());
        }
        Ok(())
    }
}
