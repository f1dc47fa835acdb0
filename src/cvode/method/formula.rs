//! The coefficients and error constants of one step.

use super::{Family, MAX_ORDER, PastSteps, Polynomial};
use crate::runtime::Real;

/// Σ 1/j for j up to the index: -α₀ of the BDF of that order.
const HARMONIC: [Real; 7] =
    [0.0, 1.0, 3.0 / 2.0, 11.0 / 6.0, 25.0 / 12.0, 137.0 / 60.0, 49.0 / 20.0];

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
}

impl Formula {
    #[inline]
    pub fn new(family: Family, order: usize, step: Real, past: &PastSteps) -> Self {
        let mut inverse_nodes = [1.0; MAX_ORDER + 1];
        let mut span = step;
        for (age, inverse) in inverse_nodes[1..=order].iter_mut().enumerate() {
            span += past.get(age);
            *inverse = step / span;
        }
        let corrector = Polynomial::power(0);
        let mut formula = Self { family, order, inverse_nodes, corrector, error_constant: 0.0 };
        match family {
            Family::Adams => formula.complete_adams(),
            Family::Bdf => formula.complete_bdf(),
        }
        formula
    }

    /// Λ′ vanishes at the q - 1 latest nodes, and Λ at the latest.
    fn complete_adams(&mut self) {
        let slope = self.vanishing_at(self.order - 1);
        let scale = 1.0 / slope.moment(0);
        self.corrector = slope.antiderivative(1.0, scale);
        self.error_constant = slope.moment(1) * scale * self.inverse_node(self.order);
    }

    /// Λ vanishes at the q - 1 latest nodes, and at the ξ* that fixes Λ′(0) = -α₀.
    #[inline]
    fn complete_bdf(&mut self) {
        let q = self.order;
        for i in 1..q {
            self.corrector.multiply(1.0, self.inverse_node(i));
        }
        self.corrector.multiply(1.0, self.inverse_free_node());
        let a = self.unevenness(q);
        self.error_constant = (a / (HARMONIC[q] * (1.0 + q as Real * a))).abs();
    }

    #[inline]
    pub fn order(&self) -> usize {
        self.order
    }

    /// 1/Λ′(0), which is βₙ,₀: γ = βh.
    #[inline]
    pub fn beta(&self) -> Real {
        match self.family {
            Family::Adams => 1.0 / self.corrector.coefficients()[1],
            Family::Bdf => 1.0 / HARMONIC[self.order],
        }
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
                let spread = self.inverse_free_node() / self.corrector.leading();
                (spread * self.unevenness(q - 1) / HARMONIC[q - 1]).abs()
            }
        }
    }

    /// The local error at order q + 1 would be this times Δₙ - rΔₙ₋₁, where r undoes the change
    /// in step size and in `correction_scale`.
    #[inline]
    pub fn higher_error_constant(&self) -> Real {
        let q = self.order;
        match self.family {
            Family::Adams => {
                self.vanishing_at(q).moment(1)
                    / (self.vanishing_at(q - 1).moment(0) * (q + 1) as Real)
            }
            Family::Bdf => {
                let scale = (1.0 + q as Real * self.unevenness(q)) * self.inverse_node(q + 1);
                (self.unevenness(q + 1) / (scale * (q + 2) as Real * HARMONIC[q + 1])).abs()
            }
        }
    }

    /// Δₙ is about this times z_{q+1}.
    #[inline]
    pub fn correction_scale(&self) -> Real {
        let q = self.order;
        let numerator = match self.family {
            Family::Adams => 1.0,
            Family::Bdf => (1.0 + q as Real * self.unevenness(q)) * self.inverse_free_node(),
        };
        (numerator / (self.corrector.leading() * self.inverse_node(q))).abs()
    }

    /// The polynomial that moves yₙ and none of the q values before it: how a projection enters
    /// the array.
    pub fn projector(&self) -> Polynomial {
        self.vanishing_at(self.order)
    }

    /// Π (1 + x/ξᵢ) over the `count` latest nodes.
    fn vanishing_at(&self, count: usize) -> Polynomial {
        let mut product = Polynomial::power(0);
        self.inverse_nodes[..count].iter().for_each(|&inverse| product.multiply(1.0, inverse));
        product
    }

    #[inline]
    fn inverse_node(&self, i: usize) -> Real {
        self.inverse_nodes[i - 1]
    }

    /// 1/ξ*
    #[inline]
    fn inverse_free_node(&self) -> Real {
        HARMONIC[self.order] - self.inverse_nodes[..self.order - 1].iter().sum::<Real>()
    }

    /// 1 + α₀ - α̂₀ of the BDF of order `k`: one when the steps are equal.
    #[inline]
    fn unevenness(&self, k: usize) -> Real {
        1.0 + self.inverse_nodes[..k].iter().sum::<Real>() - HARMONIC[k]
    }
}
