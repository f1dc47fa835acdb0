//! The product Ã v = S₁ P₁⁻¹ A P₂⁻¹ S₂⁻¹ v.
//!
//! Its first and last parts are offered block by block, so that they join a method's own passes.

#![forbid(unsafe_code)]

use std::ffi::c_int;

use super::run::{Flagged, Run, judge};
use super::{Operators, SUN_PREC_LEFT, SUN_PREC_RIGHT};
use crate::kernels::vector::map_each;
use crate::linear::operator::{Difference, Differencing, Length};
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

    /// The first part of Ã v, unless a probe will take it along.
    pub fn stage(&self, block: &Block, v: Vector) {
        if self.prober().is_none() {
            self.unscale(block, v, self.staged(v));
        }
    }

    /// What takes the difference quotients, and S₂.
    fn prober(&self) -> Option<(&dyn Differencing, Vector)> {
        self.differencing.zip(self.operators.right_scale)
    }

    /// v ← factor v, and then the first part of Ã v.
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
                self.unscale(block, v, self.staged(v));
            }
        });
    }

    /// Takes Ã v as far as a callback is needed, for a `v` that has been staged.
    pub fn apply(&self, v: Vector, w: Vector) -> Flagged<Product> {
        if let Some(prober) = self.prober() {
            let norm = self.space.dot(v, v).sqrt();
            if norm.is_normal() {
                return self.probe(prober, v, Length::Known(norm), w);
            }
            self.space.pass(|block| self.unscale(block, v, self.staged(v)));
        }
        self.apply_operators(v, w)
    }

    /// The same for a `v` that lacks the factor which gives it length 1, and is not staged.
    #[inline]
    pub fn normalize_and_apply(&self, factor: Real, v: Vector, w: Vector) -> Flagged<Product> {
        if let Some(prober) = self.prober() {
            return self.probe(prober, v, Length::OneAfter(factor), w);
        }
        self.normalize_and_stage(factor, v);
        self.apply_operators(v, w)
    }

    /// Leaves the product in `spare` or in the scratch vector.
    fn apply_operators(&self, v: Vector, spare: Vector) -> Flagged<Product> {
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
        Ok(Product::Unscaled(current))
    }

    #[inline]
    fn probe(
        &self,
        (differencing, scale): (&dyn Differencing, Vector),
        v: Vector,
        length: Length,
        w: Vector,
    ) -> Flagged<Product> {
        let (flag, difference) = differencing.probe(v, length, w);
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
