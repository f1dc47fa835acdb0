//! The scalar options, with their defaults and their allowed ranges.

use std::ffi::{c_int, c_long};

use super::formula::MAX_ORDER;
use super::selection::RatioBounds;
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF, require};
use crate::solving::sensitivity::Differencing;

#[derive(Clone, Copy)]
pub struct Settings {
    pub max_order: usize,
    /// For one call; negative for no limit.
    pub max_steps: c_long,
    /// 0 to estimate it.
    pub first_step: Real,
    pub min_step: Real,
    pub max_step: Real,
    pub ratios: RatioBounds,
    pub max_error_failures: c_int,
    pub max_convergence_failures: c_int,
    pub newton_tolerance: Real,
    /// The Jacobian is renewed once cⱼ has changed by more than this factor, or its inverse.
    pub cj_drift: Real,
    pub suppresses_algebraic: bool,
    pub controls_sensitivities: bool,
    pub controls_quadratures: bool,
    pub controls_quadrature_sensitivities: bool,
    pub differencing: Differencing,
    pub search: SearchSettings,
}

/// The options of the search for consistent initial values.
#[derive(Clone, Copy)]
pub struct SearchSettings {
    pub tolerance: Real,
    pub max_step_sizes: c_int,
    pub max_jacobians: c_int,
    pub max_iterations: c_int,
    pub max_backtracks: c_int,
    pub uses_line_search: bool,
    pub smallest_update: Real,
}

const MAX_STEPS: c_long = 500;
const CJ_CHANGE: Real = 0.25;

impl Default for Settings {
    fn default() -> Self {
        Self {
            max_order: MAX_ORDER,
            max_steps: MAX_STEPS,
            first_step: 0.0,
            min_step: 0.0,
            max_step: Real::INFINITY,
            ratios: RatioBounds::DEFAULT,
            max_error_failures: 10,
            max_convergence_failures: 10,
            newton_tolerance: 0.33,
            cj_drift: drift(CJ_CHANGE),
            suppresses_algebraic: false,
            controls_sensitivities: false,
            controls_quadratures: false,
            controls_quadrature_sensitivities: false,
            differencing: Differencing::default(),
            search: SearchSettings {
                tolerance: 0.01 * 0.33,
                max_step_sizes: 5,
                max_jacobians: 4,
                max_iterations: 10,
                max_backtracks: 100,
                uses_line_search: true,
                smallest_update: UNIT_ROUNDOFF.powf(2.0 / 3.0),
            },
        }
    }
}

fn drift(change: Real) -> Real {
    (1.0 - change) / (1.0 + change)
}

fn or_default(is_allowed: bool, value: Real, default: Real) -> Real {
    if is_allowed { value } else { default }
}

fn fraction_or(value: Real, default: Real) -> Real {
    or_default(value > 0.0 && value < 1.0, value, default)
}

impl Settings {
    /// Checks an option that must be positive.
    pub fn positive<T>(value: T, name: &str) -> Result<T, Fault>
    where
        T: Default + PartialOrd + std::fmt::Display,
    {
        require!(value > T::default(), "{name} must be positive, not {value}");
        Ok(value)
    }

    pub fn set_max_steps(&mut self, steps: c_long) {
        self.max_steps = if steps == 0 { MAX_STEPS } else { steps };
    }

    pub fn set_first_step(&mut self, h: Real) -> Result<(), Fault> {
        require!(h.is_finite(), "the first step must be finite, not {h}");
        self.first_step = h;
        Ok(())
    }

    pub fn set_min_step(&mut self, h: Real) -> Result<(), Fault> {
        require!(h >= 0.0 && h.is_finite(), "the smallest step must be finite and not negative");
        self.min_step = h;
        Ok(())
    }

    pub fn set_max_step(&mut self, h: Real) -> Result<(), Fault> {
        require!(h >= 0.0, "the largest step must be a number not below 0, not {h}");
        self.max_step = or_default(h > 0.0, h, Real::INFINITY);
        Ok(())
    }

    pub fn set_cj_change(&mut self, change: Real) {
        self.cj_drift = drift(or_default((0.0..1.0).contains(&change), change, CJ_CHANGE));
    }

    /// `h`, or the largest step if that is shorter.
    #[inline]
    pub fn capped(&self, h: Real) -> Real {
        if h.abs() > self.max_step { self.max_step.copysign(h) } else { h }
    }

    /// `h`, brought within the bounds on its size. The lower one only limits a reduction from the
    /// step `before`.
    #[inline]
    pub fn bounded(&self, h: Real, before: Real) -> Real {
        let least = self.min_step.min(before.abs());
        self.capped(if h.abs() < least { least.copysign(h) } else { h })
    }
}

/// A value out of range selects the default.
impl RatioBounds {
    pub fn set_kept(&mut self, above: Real, below: Real) {
        self.keep_above = or_default((0.0..=1.0).contains(&above), above, Self::DEFAULT.keep_above);
        self.keep_below = or_default(below >= 1.0, below, Self::DEFAULT.keep_below);
    }

    pub fn set_largest(&mut self, ratio: Real) {
        self.largest = or_default(ratio > 1.0, ratio, Self::DEFAULT.largest);
    }

    pub fn set_smallest(&mut self, ratio: Real) {
        self.smallest = fraction_or(ratio, Self::DEFAULT.smallest);
    }

    pub fn set_mildest_cut(&mut self, ratio: Real) {
        self.mildest_cut = fraction_or(ratio, Self::DEFAULT.mildest_cut);
    }

    pub fn set_after_error_failure(&mut self, ratio: Real) {
        self.after_error_failure = fraction_or(ratio, Self::DEFAULT.after_error_failure);
    }

    pub fn set_after_convergence_failure(&mut self, ratio: Real) {
        self.after_convergence_failure =
            fraction_or(ratio, Self::DEFAULT.after_convergence_failure);
    }
}
