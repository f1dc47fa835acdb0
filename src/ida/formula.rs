//! Backward differentiation formulas in fixed-leading-coefficient form, on modified divided
//! differences φ. The notation is that of Brenan, Campbell and Petzold, *Numerical Solution of
//! Initial-Value Problems in Differential-Algebraic Equations*, section 5.2, counted from zero.

use crate::runtime::Real;
use crate::solving::HARMONIC;

pub const MAX_ORDER: usize = 5;

/// One number for each difference φ₀ … φ₅.
pub type PerDifference = [Real; MAX_ORDER + 1];

/// How far back the earlier mesh points lie: ψⱼ = tₙ − tₙ₋ⱼ₋₁.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mesh(pub PerDifference);

impl Mesh {
    /// The mesh before the first step, on which φ₀ = y and φ₁ = y′.
    pub const INITIAL: Self = Self([1.0; MAX_ORDER + 1]);

    pub fn uniform(h: Real) -> Self {
        Self(std::array::from_fn(|j| (j + 1) as Real * h))
    }

    /// The weights of φ₀ … φ_degree in a derivative of the interpolant at tₙ + `offset`.
    pub fn interpolation(&self, offset: Real, degree: usize, derivative: usize) -> PerDifference {
        self.interpolation_up_to(offset, degree, derivative)[1]
    }

    /// The same for the derivative before too, which comes first.
    #[inline]
    pub fn interpolation_up_to(
        &self,
        offset: Real,
        degree: usize,
        derivative: usize,
    ) -> [PerDifference; 2] {
        let psi = &self.0;
        // Newton's basis cⱼ₊₁ = cⱼ (offset + ψⱼ₋₁) / ψⱼ, differentiated by Leibniz' rule.
        let [mut lower, mut weights] = [PerDifference::default(); 2];
        for d in 0..derivative + 1 {
            lower = weights;
            weights[0] = if d == 0 { 1.0 } else { 0.0 };
            let mut distance = offset;
            for j in 0..degree {
                weights[j + 1] = (weights[j] * distance + d as Real * lower[j]) / psi[j];
                distance = offset + psi[j];
            }
        }
        [lower, weights]
    }
}

/// The coefficients of one step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Formula {
    pub order: usize,
    /// The mesh as it will be once the step is accepted.
    pub mesh: Mesh,
    /// φ*ⱼ = βⱼ φⱼ are the differences on that mesh, and their sum predicts y.
    pub beta: PerDifference,
    /// The products γⱼ βⱼ, with which the sum of the φⱼ predicts y′.
    pub slope: PerDifference,
    /// σⱼ ‖φⱼ₊₁‖ estimates the error of a step at order j.
    pub sigma: PerDifference,
    /// cⱼ = −αₛ / h: a correction of y by e corrects y′ by cⱼ e.
    pub cj: Real,
    /// Turns the norm of the correction into the larger of the truncation and interpolation errors.
    pub error_constant: Real,
}

impl Formula {
    /// Backward Euler from [`Mesh::INITIAL`], as though a step of the same size had gone before.
    pub fn start(&mut self, h: Real) {
        self.fit(&Mesh::uniform(h), h, 1);
        (self.beta[1], self.slope[1]) = (h, 1.0);
    }

    /// Becomes the formula for a step from the mesh `past`.
    #[inline]
    pub fn fit(&mut self, Mesh(past): &Mesh, h: Real, order: usize) {
        let Self { mesh: Mesh(psi), beta, slope, sigma, .. } = self;
        (psi[0], beta[0], sigma[0]) = (h, 1.0, 1.0);
        let (mut alpha, mut alpha_sum, inverse_h) = (1.0, 0.0, 1.0 / h);
        for j in 1..order.min(MAX_ORDER) + 1 {
            alpha_sum += alpha;
            psi[j] = past[j - 1] + h;
            beta[j] = beta[j - 1] * (psi[j - 1] / past[j - 1]);
            slope[j] = alpha_sum * inverse_h * beta[j];
            alpha = h / psi[j];
            sigma[j] = j as Real * sigma[j - 1] * alpha;
        }
        (self.order, self.cj) = (order, HARMONIC[order] * inverse_h);
        self.error_constant = (alpha + alpha_sum - HARMONIC[order]).abs().max(alpha);
    }

    /// The step size that it was fitted to.
    #[inline]
    pub fn h(&self) -> Real {
        self.mesh.0[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mesh and the modified divided differences of `f` at `times`, newest first.
    fn history(f: impl Fn(Real) -> Real, times: &[Real]) -> (Mesh, PerDifference) {
        let (mut mesh, mut phi) = (Mesh::default(), PerDifference::default());
        let mut table: Vec<Real> = times.iter().map(|&t| f(t)).collect();
        let mut scale = 1.0;
        phi[0] = table[0];
        for j in 1..times.len() {
            let slope = |i: usize| (table[i] - table[i + 1]) / (times[i] - times[i + j]);
            table = (0..table.len() - 1).map(slope).collect();
            mesh.0[j - 1] = times[0] - times[j];
            scale *= mesh.0[j - 1];
            phi[j] = scale * table[0];
        }
        (mesh, phi)
    }

    fn fitted(past: &Mesh, h: Real, order: usize) -> Formula {
        let mut formula = Formula::default();
        formula.fit(past, h, order);
        formula
    }

    const TIMES: [Real; 6] = [1.0, 0.9, 0.65, 0.6, 0.3, 0.1];

    #[test]
    fn the_predictor_is_exact_for_polynomials_of_its_order() {
        for order in 1..=MAX_ORDER {
            let n = order as i32;
            let (mesh, phi) = history(|t| t.powi(n), &TIMES[..=order]);
            let Formula { beta, slope, .. } = fitted(&mesh, 0.2, order);
            let y: Real = (0..=order).map(|j| beta[j] * phi[j]).sum();
            let rate: Real = (0..=order).map(|j| slope[j] * phi[j]).sum();
            assert!((y - Real::powi(1.2, n)).abs() < 1e-12);
            assert!((rate - n as Real * Real::powi(1.2, n - 1)).abs() < 1e-11);
        }
    }

    #[test]
    fn equal_steps_give_the_classical_constants() {
        for order in 1..=MAX_ORDER {
            let formula = fitted(&Mesh::uniform(0.5), 0.5, order);
            let classical = 1.0 / (order + 1) as Real;
            assert!((formula.error_constant - classical).abs() < 1e-15);
            assert!((formula.sigma[order] - classical).abs() < 1e-15);
            assert!((formula.cj - formula.slope[order]).abs() < 1e-14);
        }
    }

    #[test]
    fn every_derivative_of_a_quintic_is_interpolated_exactly() {
        let (mesh, phi) = history(|t| t.powi(5), &TIMES);
        let mut factor = 1.0;
        for d in 0..=MAX_ORDER {
            let weights = mesh.interpolation(-0.04, MAX_ORDER, d);
            let value: Real = weights.iter().zip(phi).map(|(w, phi)| w * phi).sum();
            assert!((value - factor * Real::powi(0.96, 5 - d as i32)).abs() < 1e-9);
            factor *= (5 - d) as Real;
        }
    }
}
