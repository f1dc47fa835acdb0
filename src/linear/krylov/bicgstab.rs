//! Bi-CGSTAB (van der Vorst, 1992).

#![forbid(unsafe_code)]

use super::run::{Flagged, Run};
use crate::vector::Vector;

impl Run<'_> {
    pub(super) fn bicgstab(&self, x: Vector, b: Vector) -> Flagged<()> {
        let (space, [r, shadow, p, v, t, total]) = (self.space, self.vectors());
        let residual = self.first_residual(x, b, r)?;
        let mut rho = space.sum(|block| {
            self.scale(block, residual, r);
            block.dot(r, r)
        });
        if !self.start(rho.sqrt(), residual, x) {
            return Ok(());
        }
        space.pass(|block| {
            block.fill(0.0, total);
            block.copy(r, shadow);
            block.copy(r, p);
            self.stage(block, p);
        });

        loop {
            self.begin_iteration();
            let product = self.apply(p, v)?;
            let alpha = rho
                / space.sum(|block| {
                    self.finish(block, &product, v);
                    block.dot(v, shadow)
                });
            space.pass(|block| {
                block.linear_sum(1.0, r, -alpha, v, r);
                self.stage(block, r);
            });

            let product = self.apply(r, t)?;
            let [along, square] = space.sums(|block| {
                self.finish(block, &product, t);
                [block.dot(t, r), block.dot(t, t)]
            });
            let omega = if square == 0.0 { 0.0 } else { along / square };
            let [square, next_rho] = space.sums(|block| {
                block.combine(&[(1.0, total), (alpha, p), (omega, r)], total);
                block.linear_sum(1.0, r, -omega, t, r);
                [block.dot(r, r), block.dot(r, shadow)]
            });
            self.end_iteration(square.sqrt());
            // A zero here is a breakdown, which the next iteration would divide by.
            if !self.has_turns() || omega == 0.0 || next_rho == 0.0 {
                break;
            }

            let beta = (next_rho / rho) * (alpha / omega);
            space.pass(|block| {
                block.combine(&[(beta, p), (-beta * omega, v), (1.0, r)], p);
                self.stage(block, p);
            });
            rho = next_rho;
        }
        if self.has_gained() { self.correct(&[(1.0, total)], total, x) } else { Ok(()) }
    }
}
