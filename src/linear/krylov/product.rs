//! The product Ã v = S₁ P₁⁻¹ A P₂⁻¹ S₂⁻¹ v.
//!
//! Its first and last parts are offered block by block, so that they join a method's own passes.

#![forbid(unsafe_code)]

use std::ffi::c_int;

use super::run::{Flagged, Run, judge};
use super::{Operators, SUN_PREC_LEFT, SUN_PREC_RIGHT};
use crate::kernels::vector::map_each;
use crate::linear::operator::Difference;
use crate::linear::solver::*;
use crate::runtime::Real;
use crate::vector::{Block, Vector};

/// Ã v, short of the arithmetic that [`Run::finish`] does.
pub enum Product {
    /// It lacks only S₁.
    Unscaled(Vector),
    /// The function has been evaluated along v / scale.
    Probed { v: Vector, scale: Vector, difference: Difference },
}

impl Run<'_> {
    pub fn multiply(&self, v: Vector, product: Vector) -> Flagged<()> {
        let Operators { multiply, multiply_data, .. } = self.operators;
        let multiply = multiply.ok_or(SUNLS_ATIMES_NULL)?;
        self.judge_product(multiply(multiply_data, Some(v), Some(product)))
    }

    fn judge_product(&self, flag: c_int) -> Flagged<()> {
        self.operator_flag.set(flag);
        judge(flag, SUNLS_ATIMES_FAIL_REC, SUNLS_ATIMES_FAIL_UNREC)
    }

    pub fn precondition(&self, side: c_int, r: Vector, z: Vector) -> Flagged<()> {
        let Operators { precondition, precondition_data: data, .. } = self.operators;
        let flag =
            precondition.ok_or(SUNLS_PSOLVE_NULL)?(data, Some(r), Some(z), self.tolerance, side);
        self.operator_flag.set(flag);
        judge(flag, SUNLS_PSOLVE_FAIL_REC, SUNLS_PSOLVE_FAIL_UNREC)
    }

    pub fn has_left_scale(&self) -> bool {
        self.operators.left_scale.is_some()
    }

    /// z = S₁ x
    pub fn scale(&self, block: &Block, x: Vector, z: Vector) {
        match self.operators.left_scale {
            Some(scale) => block.product(scale, x, z),
            None => block.copy(x, z),
        }
    }

    /// z = S₂⁻¹ x
    pub fn unscale(&self, block: &Block, x: Vector, z: Vector) {
        match self.operators.right_scale {
            Some(scale) => block.quotient(x, scale, z),
            None => block.copy(x, z),
        }
    }

    /// Where [`stage`](Self::stage) leaves S₂⁻¹ v. A preconditioner is given a copy, which it may
    /// spoil.
    fn staged(&self, v: Vector) -> Vector {
        let is_plain = self.operators.right_scale.is_none() && !self.preconditions_right;
        if is_plain { v } else { self.scratch }
    }

    /// The first part of Ã v.
    pub fn stage(&self, block: &Block, v: Vector) {
        self.unscale(block, v, self.staged(v));
    }

    /// v ← factor v, and then [`stage`](Self::stage).
    pub fn normalize_and_stage(&self, factor: Real, v: Vector) {
        let cells = |block: &Block| block.cells([v, self.operators.right_scale?, self.scratch]);
        self.space.pass(|block| match cells(block) {
            Some([v, scale, staged]) => {
                map_each([v, scale], [v, staged], move |[v, scale]| {
                    [factor * v, factor * v / scale]
                });
            }
            None => {
                block.scale(factor, v, v);
                self.stage(block, v);
            }
        });
    }

    /// The middle of Ã v, for a `v` that has been staged. Returns the vector, `spare` or the
    /// scratch one, that [`scale`](Self::scale) turns into the product.
    pub fn apply(&self, v: Vector, spare: Vector) -> Flagged<Vector> {
        let other = |vector| if vector == spare { self.scratch } else { spare };
        let mut current = self.staged(v);
        if self.preconditions_right {
            self.precondition(SUN_PREC_RIGHT, current, spare)?;
            current = spare;
        }
        self.multiply(current, other(current))?;
        current = other(current);
        if self.preconditions_left {
            self.precondition(SUN_PREC_LEFT, current, other(current))?;
            current = other(current);
        }
        Ok(current)
    }

    /// Scales v to length 1 by the factor, and takes Ã v as far as a callback is needed.
    #[inline]
    pub fn normalize_and_apply(&self, factor: Real, v: Vector, w: Vector) -> Flagged<Product> {
        let (Some(differencing), Some(scale)) = (self.differencing, self.operators.right_scale)
        else {
            self.normalize_and_stage(factor, v);
            return self.apply(v, w).map(Product::Unscaled);
        };
        let (flag, difference) = differencing.normalize_and_probe(factor, v, w);
        self.judge_product(flag)?;
        if !self.preconditions_left {
            return Ok(Product::Probed { v, scale, difference });
        }
        self.space.pass(|block| difference.product(block, v, scale, w));
        self.precondition(SUN_PREC_LEFT, w, self.scratch)?;
        Ok(Product::Unscaled(self.scratch))
    }

    /// The last part of Ã v, which it leaves in w.
    #[inline]
    pub fn finish(&self, block: &Block, product: &Product, w: Vector) {
        match *product {
            Product::Unscaled(x) => self.scale(block, x, w),
            Product::Probed { v, scale, difference }
                if self.operators.left_scale == Some(scale) =>
            {
                difference.scaled_product(block, v, scale, w);
            }
            Product::Probed { v, scale, difference } => {
                difference.product(block, v, scale, w);
                self.scale(block, w, w);
            }
        }
    }
}
