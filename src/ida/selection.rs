//! The choice of the next order and step size (Brenan, Campbell and Petzold, section 5.2.3).
//!
//! With E(k) the error that a step of order k would have made, T(k) = (k + 1) E(k) estimates
//! ‖hᵏ⁺¹ y⁽ᵏ⁺¹⁾‖. The order follows the requirement that these terms decrease with k.

use super::formula::Formula;

use crate::runtime::Real;
use crate::solving::power;

/// The norms of the differences φₖ₊₁, φₖ, φₖ₋₁ and φₖ₊₂ that a step of order k would leave.
pub type Norms = [Real; 4];

/// The errors estimated for a step of order k, each the largest over the controlled variables.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimates {
    pub order: usize,
    /// What the error test bounds by 1.
    pub tested: Real,
    /// E(k), E(k − 1) and E(k − 2)
    pub error: Real,
    pub error_below: Real,
    pub error_two_below: Real,
    /// T(k + 1), which is known only after a run of equal steps.
    pub term_above: Real,
    /// Whether the terms have stopped decreasing, so that the order must fall.
    pub must_lower: bool,
}

impl Estimates {
    /// The estimates before any variable has been looked at.
    pub fn none(order: usize) -> Self {
        Self { order, ..Self::default() }
    }

    /// Takes in a group of variables, and says whether it passes the error test.
    #[inline(always)]
    pub fn include(&mut self, formula: &Formula, norms: Norms) -> bool {
        let k = self.order;
        let error =
            |down: usize| if down < k { formula.sigma[k - down] * norms[down] } else { 0.0 };
        let dominates = error(0) > self.error || error(1) > self.error_below || self.error == 0.0;
        let raise =
            |largest: &mut Real, x: Real| *largest = if x < *largest { *largest } else { x };
        raise(&mut self.tested, formula.error_constant * norms[0]);
        raise(&mut self.error, error(0));
        raise(&mut self.error_below, error(1));
        raise(&mut self.error_two_below, error(2));
        raise(&mut self.term_above, norms[3]);
        let (here, below) = (term(k, self.error), term(k - 1, self.error_below));
        self.must_lower |= dominates
            && match k {
                1 => false,
                2 => below <= 0.5 * here,
                _ => below <= here && term(k - 2, self.error_two_below) <= here,
            };
        self.tested <= 1.0
    }

    /// The next order and its error, when a higher one is out of the question.
    #[inline]
    pub fn same_or_lower(&self) -> (usize, Real) {
        if self.must_lower { (self.order - 1, self.error_below) } else { (self.order, self.error) }
    }

    /// The next order and its error, when T(k + 1) is known.
    #[inline]
    pub fn best(&self) -> (usize, Real) {
        let (k, above) = (self.order, self.term_above);
        let (here, below) = (term(k, self.error), term(k - 1, self.error_below));
        if k > 1 && below <= here.min(above) {
            (k - 1, self.error_below)
        } else if above < if k == 1 { 0.5 * here } else { here } {
            (k + 1, above / (k + 2) as Real)
        } else {
            (k, self.error)
        }
    }
}

/// T(k) from E(k).
#[inline]
pub fn term(order: usize, error: Real) -> Real {
    Real::from(order as i32 + 1) * error
}

/// Bounds on η, the ratio of a new step size to the old.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RatioBounds {
    /// The step size is kept while η lies between these two.
    pub keep_above: Real,
    pub keep_below: Real,
    pub largest: Real,
    pub smallest: Real,
    /// A reduction goes at least this far.
    pub mildest_cut: Real,
    pub after_error_failure: Real,
    pub after_convergence_failure: Real,
}

impl RatioBounds {
    pub const DEFAULT: Self = Self {
        keep_above: 1.0,
        keep_below: 2.0,
        largest: 2.0,
        smallest: 0.5,
        mildest_cut: 0.9,
        after_error_failure: 0.25,
        after_convergence_failure: 0.25,
    };

    /// η after an accepted step.
    #[inline(always)]
    pub fn after_success(&self, order: usize, error: Real) -> Real {
        // Comparing powers spares nearly every step the root in `ideal_ratio`.
        let excess = |ratio: Real| padded(error) * power(ratio, order + 1);
        if excess(self.keep_below) <= 1.0 {
            if excess(self.largest) <= 1.0 { self.largest } else { ideal_ratio(order, error) }
        } else if excess(self.keep_above) < 1.0 {
            1.0
        } else {
            ideal_ratio(order, error).min(self.mildest_cut).max(self.smallest)
        }
    }

    /// The order and η with which to repeat a step that has failed the error test `failures` times.
    pub fn after_rejection(&self, estimates: &Estimates, failures: i32) -> (usize, Real) {
        let (order, error) = estimates.same_or_lower();
        let least = self.after_error_failure;
        match failures {
            1 => (order, (0.9 * ideal_ratio(order, error)).min(self.mildest_cut).max(least)),
            2 => (order, least),
            _ => (1, least),
        }
    }
}

/// Twice the error, kept away from zero.
fn padded(error: Real) -> Real {
    2.0 * error + 1e-4
}

/// The η that would bring the error to half the tolerance.
fn ideal_ratio(order: usize, error: Real) -> Real {
    padded(error).powf(-1.0 / (order + 1) as Real)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comparing_powers_agrees_with_taking_the_root() {
        let wide = RatioBounds { keep_above: 0.8, largest: 5.0, ..RatioBounds::DEFAULT };
        for bounds in [RatioBounds::DEFAULT, wide] {
            for (order, i) in (1..=5).flat_map(|order| (0..400).map(move |i| (order, i))) {
                let error = 1e-6 * Real::powi(1.047, i);
                let expected = match ideal_ratio(order, error) {
                    ideal if ideal >= bounds.keep_below => ideal.min(bounds.largest),
                    ideal if ideal > bounds.keep_above => 1.0,
                    ideal => ideal.clamp(bounds.smallest, bounds.mildest_cut),
                };
                assert_eq!(bounds.after_success(order, error), expected);
            }
        }
    }

    #[test]
    fn the_order_moves_towards_the_smaller_term() {
        let best = |error_below, term_above| {
            Estimates { error: 0.1, error_below, term_above, ..Estimates::none(3) }.best().0
        };
        assert_eq!([best(0.5, 0.2), best(0.5, 0.6), best(0.1, 0.6)], [4, 3, 2]);
    }
}
