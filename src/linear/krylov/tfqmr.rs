//! Transpose-free QMR (Freund, 1993): conjugate gradients squared, smoothed in half steps.

#![forbid(unsafe_code)]

use std::mem::take;

use super::SUN_PREC_LEFT;
use super::run::{Flagged, Run};
use crate::runtime::Real;
use crate::vector::Vector;

/// After a fall by this factor, the mean of two residuals says too little of the one between them
/// for a solve to end there.
const COLLAPSE: Real = 1e-4;

/// The quasi-minimal iterate, and the scalars of its recurrence.
struct Smoother {
    total: Vector,
    direction: Vector,
    /// The norm of the quasi-residual.
    tau: Real,
    /// θ² η of the last half step.
    carry: Real,
}

impl Run<'_> {
    pub(super) fn tfqmr(&self, x: Vector, b: Vector) -> Flagged<()> {
        let (space, [r, first, u, p, q, v, spare, total, direction]) = (self.space, self.vectors());
        let residual = self.first_residual(x, b, r)?;
        let mut rho = space.sum(|block| {
            self.scale(block, residual, first);
            block.dot(first, first)
        });
        let mut norm = rho.sqrt();
        if !self.start(norm, residual, x) {
            return Ok(());
        }
        space.pass(|block| {
            [total, direction].into_iter().for_each(|z| block.fill(0.0, z));
            [r, u, p].into_iter().for_each(|z| block.copy(first, z));
            self.stage(block, p);
        });
        let mut smoother = Smoother { total, direction, tau: norm, carry: 0.0 };
        let mut repeats_right_side = self.preconditions_left;

        loop {
            self.begin_iteration();
            let product = self.apply(p, v)?;
            let alpha = rho
                / space.sum(|block| {
                    self.finish(block, &product, v);
                    block.dot(v, first)
                });
            space.pass(|block| {
                block.linear_sum(1.0, u, -alpha, v, q);
                block.linear_sum(1.0, u, 1.0, q, v);
                self.stage(block, v);
            });
            let product = self.apply(v, spare)?;
            let [square, next_rho] = space.sums(|block| {
                self.finish(block, &product, spare);
                block.linear_sum(1.0, r, -alpha, spare, r);
                [block.dot(r, r), block.dot(r, first)]
            });

            let between = (norm * square.sqrt()).sqrt();
            let has_collapsed = square.sqrt() < COLLAPSE * norm;
            norm = square.sqrt();
            for (y, weight, margin) in [(u, between, 1.0), (q, norm, Real::sqrt(2.0))] {
                self.half_step(&mut smoother, y, weight, alpha);
                self.solver.residual_norm.set(margin * smoother.tau);
                if self.goes_on() {
                    if take(&mut repeats_right_side) {
                        self.precondition_again(b, spare, v)?;
                    }
                    self.solver.residual_norm.set(self.true_norm(total, first, spare)?);
                } else if has_collapsed {
                    continue;
                }
                if !self.goes_on() {
                    break;
                }
            }
            self.end_iteration(self.solver.residual_norm.get());
            if !self.has_turns() || next_rho == 0.0 {
                break;
            }

            let beta = next_rho / rho;
            space.pass(|block| {
                block.linear_sum(1.0, r, beta, q, u);
                block.combine(&[(beta * beta, p), (beta, q), (1.0, u)], p);
                self.stage(block, p);
            });
            rho = next_rho;
        }
        if self.has_gained() { self.correct(&[(1.0, total)], total, x) } else { Ok(()) }
    }

    /// Moves the iterate along `y`, whose residual has about the norm `weight`, and stages it.
    fn half_step(&self, smoother: &mut Smoother, y: Vector, weight: Real, alpha: Real) {
        let Smoother { total, direction, tau, carry } = *smoother;
        let theta = if weight == 0.0 { 0.0 } else { weight / tau };
        let cosine = 1.0 / theta.hypot(1.0);
        let eta = cosine * cosine * alpha;
        self.space.pass(|block| {
            block.linear_sum(1.0, y, carry / alpha, direction, direction);
            block.linear_sum(1.0, total, eta, direction, total);
            self.stage(block, total);
        });
        smoother.tau = tau * theta * cosine;
        smoother.carry = theta * theta * eta;
    }

    /// SUNDIALS forms P₁⁻¹ b anew for its first true residual. Freund's method has no need of that,
    /// but the call is a tenth of the preconditioner solves, which programs report and compare.
    fn precondition_again(&self, b: Vector, copy: Vector, out: Vector) -> Flagged<()> {
        self.space.copy(b, copy);
        self.precondition(SUN_PREC_LEFT, copy, out)
    }

    /// ‖r̃ − Ã x̃‖, for an x̃ that has been staged.
    fn true_norm(&self, total: Vector, first: Vector, spare: Vector) -> Flagged<Real> {
        let product = self.apply(total, spare)?;
        let square = self.space.sum(|block| {
            self.finish(block, &product, spare);
            block.linear_sum(1.0, first, -1.0, spare, spare);
            block.dot(spare, spare)
        });
        Ok(square.sqrt())
    }
}
