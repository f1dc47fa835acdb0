//! The choice of the next step size and order. η is the ratio of the new step to the old.

use super::MAX_ORDER;
use crate::runtime::Real;
use crate::solving::power;
use std::cell::Cell;
use std::ffi::{c_int, c_long};

/// Keeps η finite when the error vanishes.
const FLOOR: Real = 1e-6;

/// An order to take the next step with, and the error that it would have made in the last.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub order: usize,
    /// The error times a safety factor.
    biased_error: Real,
}

impl Candidate {
    /// The present order, or the one below.
    #[inline]
    pub fn new(order: usize, error: Real) -> Self {
        Self { order, biased_error: 6.0 * error }
    }

    /// The order above the present, whose estimate is trusted less.
    #[inline]
    pub fn higher(order: usize, error: Real) -> Self {
        Self { order, biased_error: 10.0 * error }
    }

    /// The η that brings the biased error to one.
    #[inline]
    pub fn ratio(self) -> Real {
        1.0 / (self.biased_error.powf(1.0 / (self.order + 1) as Real) + FLOOR)
    }
}

/// The user's bounds on η.
#[derive(Clone, Debug)]
pub struct StepFactors {
    /// Between these two, the step size stays as it is.
    keep_above: Cell<Real>,
    keep_below: Cell<Real>,
    /// For each order, the biased error at which η is `keep_below`. Most steps keep their size,
    /// and these decide so without taking a root.
    worthwhile: [Cell<Real>; MAX_ORDER + 1],
    pub max_after_first_step: Cell<Real>,
    pub max_early: Cell<Real>,
    /// How many steps count as early.
    pub early_steps: Cell<c_long>,
    pub max: Cell<Real>,
    pub min: Cell<Real>,
    pub min_after_error: Cell<Real>,
    pub max_after_errors: Cell<Real>,
    /// From which failed error test on `max_after_errors` applies.
    pub repeated_errors: Cell<c_int>,
    pub after_failed_solve: Cell<Real>,
}

const KEEP_BELOW: Real = 1.5;

fn worthwhile(ratio: Real) -> [Real; MAX_ORDER + 1] {
    std::array::from_fn(|order| 1.0 / power(ratio, order + 1))
}

impl Default for StepFactors {
    fn default() -> Self {
        Self {
            keep_above: Cell::new(0.0),
            keep_below: Cell::new(KEEP_BELOW),
            worthwhile: worthwhile(KEEP_BELOW).map(Cell::new),
            max_after_first_step: Cell::new(1e4),
            max_early: Cell::new(10.0),
            early_steps: Cell::new(10),
            max: Cell::new(10.0),
            min: Cell::new(0.1),
            min_after_error: Cell::new(0.1),
            max_after_errors: Cell::new(0.2),
            repeated_errors: Cell::new(2),
            after_failed_solve: Cell::new(0.25),
        }
    }
}

impl StepFactors {
    /// Sets the band in which the step size stays. A bound on the wrong side of 1 means its default.
    pub fn keep_between(&self, low: Real, high: Real) {
        self.keep_above.set(if (0.0..=1.0).contains(&low) { low } else { 0.0 });
        self.keep_below.set(if high >= 1.0 { high } else { KEEP_BELOW });
        let errors = worthwhile(self.keep_below.get());
        self.worthwhile.iter().zip(errors).for_each(|(place, error)| place.set(error));
    }

    /// The order that allows the longest step, and its η; the earlier candidate wins a tie.
    /// `None` when η falls in the band where a change is not worth its cost.
    #[inline(always)]
    pub fn best(&self, same: Candidate, others: [Option<Candidate>; 2]) -> Option<(usize, Real)> {
        let (keep_above, keep_below) = (self.keep_above.get(), self.keep_below.get());
        let mut best = (same.order, -1.0);
        for candidate in [Some(same), others[0], others[1]] {
            if let Some(candidate) = candidate
                && (keep_above > 0.0
                    || candidate.biased_error <= self.worthwhile[candidate.order].get())
            {
                let ratio = candidate.ratio();
                if ratio > best.1 {
                    best = (candidate.order, ratio);
                }
            }
        }
        Some(best).filter(|&(_, ratio)| (0.0..=keep_above).contains(&ratio) || ratio >= keep_below)
    }

    /// The largest η once `steps` steps are done.
    #[inline]
    pub fn growth_limit(&self, steps: c_long) -> Real {
        match steps - 1 {
            0 => self.max_after_first_step.get(),
            before if before <= self.early_steps.get() => self.max_early.get(),
            _ => self.max.get(),
        }
    }

    /// η for another attempt after the error test failed for the `failures`-th time.
    pub fn after_error(&self, failed: Candidate, failures: c_int) -> Real {
        // `max` drops a NaN, so an error that is no number cuts the step as far as is allowed.
        let ratio = failed.ratio().max(self.min_after_error.get());
        if failures >= self.repeated_errors.get() {
            ratio.min(self.max_after_errors.get())
        } else {
            ratio
        }
    }
}
