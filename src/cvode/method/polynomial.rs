//! Polynomials of low degree, built factor by factor.

use super::MAX_ORDER;
use crate::runtime::Real;

/// 1/j, for j from 1.
pub const RECIPROCAL: [Real; MAX_ORDER + 4] = {
    let (mut values, mut j) = ([0.0; MAX_ORDER + 4], 1);
    while j < values.len() {
        values[j] = 1.0 / j as Real;
        j += 1;
    }
    values
};

#[derive(Clone, Copy, Debug)]
pub struct Polynomial {
    coefficients: [Real; MAX_ORDER + 2],
    degree: usize,
}

impl Polynomial {
    /// xᵈᵉᵍʳᵉᵉ
    #[inline]
    pub fn power(degree: usize) -> Self {
        let mut coefficients = [0.0; MAX_ORDER + 2];
        coefficients[degree] = 1.0;
        Self { coefficients, degree }
    }

    /// Multiplies by `constant + slope·x`.
    #[inline(always)]
    pub fn multiply(&mut self, constant: Real, slope: Real) {
        self.degree += 1;
        let c = &mut self.coefficients;
        c[self.degree] = slope * c[self.degree - 1];
        for j in (1..self.degree).rev() {
            c[j] = constant * c[j] + slope * c[j - 1];
        }
        c[0] *= constant;
    }

    /// From the constant term up.
    #[inline]
    pub fn coefficients(&self) -> &[Real] {
        &self.coefficients[..=self.degree]
    }

    #[inline]
    pub fn leading(&self) -> Real {
        self.coefficients[self.degree]
    }

    pub fn at(&self, x: Real) -> Real {
        self.coefficients().iter().rev().fold(0.0, |sum, c| sum * x + c)
    }

    /// ∫₋₁⁰ |x|ᵏ p(x) dx
    #[inline(always)]
    pub fn moment(&self, k: usize) -> Real {
        let term =
            |(i, c): (usize, &Real)| if i % 2 == 0 { *c } else { -c } * RECIPROCAL[i + k + 1];
        self.coefficients().iter().enumerate().map(term).sum()
    }

    /// `constant + scale·∫₀ˣ p`
    #[inline(always)]
    pub fn antiderivative(&self, constant: Real, scale: Real) -> Self {
        let mut result = Self::power(self.degree + 1);
        result.coefficients[0] = constant;
        for (i, c) in self.coefficients().iter().enumerate() {
            result.coefficients[i + 1] = scale * (c * RECIPROCAL[i + 1]);
        }
        result
    }
}
