//! The coefficients and error constants of one step.

use super::polynomial::RECIPROCAL;
use super::{Family, MAX_ORDER, PastSteps, Polynomial};
use crate::runtime::Real;
use crate::solving::HARMONIC;

/// The formula of order q for a step of size h after the given past steps.
///
/// With Δₙ = yₙ - yₙ⁽⁰⁾, the step corrects the predicted array by Δₙ·Λ(x).
#[derive(Clone, Debug)]
pub struct Formula {
    family: Family,
    order: usize,
    /// 1/ξ₁, …, 1/ξ_{q+1}
    inverse_nodes: [Real; MAX_ORDER + 1],
    /// Λ, with Λ(0) = 1.
    pub corrector: Polynomial,
    /// The local error is this times Δₙ.
    pub error_constant: Real,
    /// 1/Λ′(0), which is βₙ,₀: γ = βh.
    pub beta: Real,
    /// Of a BDF: 1/ξ*, and 1 + α₀ - α̂₀, which is one when the steps are equal.
    inverse_free_node: Real,
    unevenness: Real,
}

impl Formula {
    /// A formula that is yet to be [fitted](Self::fit) to a step.
    pub fn new(family: Family) -> Self {
        Self {
            family,
            order: 0,
            inverse_nodes: [1.0; MAX_ORDER + 1],
            corrector: Polynomial::power(0),
            error_constant: 0.0,
            beta: 0.0,
            inverse_free_node: 0.0,
            unevenness: 0.0,
        }
    }

    #[inline(never)]
    pub fn fit(&mut self, order: usize, step: Real, past: &PastSteps) {
        // With the order a constant, the loops unroll and the polynomial stays in registers.
        match (self.family, order) {
            (Family::Adams, 2) => self.fit_adams(2, step, past),
            (Family::Adams, 3) => self.fit_adams(3, step, past),
            (Family::Adams, 4) => self.fit_adams(4, step, past),
            (Family::Adams, 5) => self.fit_adams(5, step, past),
            (Family::Adams, 6) => self.fit_adams(6, step, past),
            (Family::Adams, _) => self.fit_adams(order, step, past),
            (Family::Bdf, 1) => self.fit_bdf(1, step, past),
            (Family::Bdf, 2) => self.fit_bdf(2, step, past),
            (Family::Bdf, 3) => self.fit_bdf(3, step, past),
            (Family::Bdf, 4) => self.fit_bdf(4, step, past),
            (Family::Bdf, _) => self.fit_bdf(5, step, past),
        }
    }

    #[inline(always)]
    fn place_nodes(&mut self, order: usize, step: Real, past: &PastSteps) {
        self.order = order;
        self.inverse_nodes[0] = 1.0;
        let mut span = step;
        for age in 0..order {
            span += past.get(age);
            self.inverse_nodes[age + 1] = step / span;
        }
    }

    /// Λ′ vanishes at the q - 1 latest nodes, and Λ at the latest.
    #[inline(always)]
    fn fit_adams(&mut self, q: usize, step: Real, past: &PastSteps) {
        self.place_nodes(q, step, past);
        let slope = self.vanishing_at(q - 1);
        self.beta = slope.moment(0);
        let scale = 1.0 / self.beta;
        self.corrector = slope.antiderivative(1.0, scale);
        self.error_constant = slope.moment(1) * scale * self.inverse_node(q);
    }

    /// Λ vanishes at the q - 1 latest nodes, and at the ξ* that fixes Λ′(0) = -α₀.
    #[inline(always)]
    fn fit_bdf(&mut self, q: usize, step: Real, past: &PastSteps) {
        self.place_nodes(q, step, past);
        let (mut corrector, mut free) = (Polynomial::power(0), HARMONIC[q]);
        for i in 1..q {
            corrector.multiply(1.0, self.inverse_node(i));
            free -= self.inverse_node(i);
        }
        corrector.multiply(1.0, free);
        let a = 1.0 + self.inverse_node(q) - free;
        self.corrector = corrector;
        self.error_constant = (a / (HARMONIC[q] * (1.0 + q as Real * a))).abs();
        self.beta = 1.0 / HARMONIC[q];
        (self.inverse_free_node, self.unevenness) = (free, a);
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.order
    }

    /// The local error at order q - 1 would be this times z_q.
    #[inline]
    pub fn lower_error_constant(&self) -> Real {
        let q = self.order;
        match self.family {
            Family::Adams => {
                let slope = self.vanishing_at(q - 2);
                q as Real * slope.moment(1) / slope.leading()
            }
            Family::Bdf => {
                let spread = self.inverse_free_node / self.corrector.leading();
                let unevenness = self.unevenness - self.inverse_node(q) + RECIPROCAL[q];
                (spread * unevenness / HARMONIC[q - 1]).abs()
            }
        }
    }

    /// The local error at order q + 1 would be this times Δₙ - rΔₙ₋₁, where r undoes the change
    /// in step size and in `correction_scale`.
    #[inline]
    pub fn higher_error_constant(&self) -> Real {
        let q = self.order;
        match self.family {
            Family::Adams => self.vanishing_at(q).moment(1) / (self.beta * (q + 1) as Real),
            Family::Bdf => {
                let scale = (1.0 + q as Real * self.unevenness) * self.inverse_node(q + 1);
                let unevenness = self.unevenness + self.inverse_node(q + 1) - RECIPROCAL[q + 1];
                (unevenness / (scale * (q + 2) as Real * HARMONIC[q + 1])).abs()
            }
        }
    }

    /// Δₙ is about this times z_{q+1}.
    #[inline]
    pub fn correction_scale(&self) -> Real {
        let q = self.order;
        let numerator = match self.family {
            Family::Adams => (q + 1) as Real / q as Real,
            Family::Bdf => (1.0 + q as Real * self.unevenness) * self.inverse_free_node,
        };
        (numerator / (self.corrector.leading() * self.inverse_node(q))).abs()
    }

    /// The polynomial that moves yₙ and none of the q values before it: how a projection enters
    /// the array.
    pub fn projector(&self) -> Polynomial {
        self.vanishing_at(self.order)
    }

    /// Π (1 + x/ξᵢ) over the `count` latest nodes.
    #[inline(always)]
    fn vanishing_at(&self, count: usize) -> Polynomial {
        let mut product = Polynomial::power(0);
        self.inverse_nodes[..count].iter().for_each(|&inverse| product.multiply(1.0, inverse));
        product
    }

    #[inline]
    fn inverse_node(&self, i: usize) -> Real {
        self.inverse_nodes[i - 1]
    }
}
