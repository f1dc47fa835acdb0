//! The driver's options, with their defaults.

use std::ffi::{c_int, c_long};

use super::callbacks::{PostprocessFn, StabilityFn};
use crate::runtime::{Opaque, Real};

/// What `ARKodeSetDefaults` restores. Factors are ratios of a step to the one before it.
#[derive(Clone, Copy)]
pub struct Settings {
    /// In one call to evolve; negative for no limit.
    pub max_steps: c_long,
    pub max_stall_warnings: c_int,
    pub max_error_failures: c_int,
    pub max_solve_failures: c_int,
    pub max_constraint_failures: c_int,
    /// The first step, or every step if `fixed`; zero to have it estimated.
    pub given_step: Real,
    pub fixed: bool,
    pub min_step: Real,
    pub max_step: Real,
    pub interpolate_stop_time: bool,
    pub compensated_sums: bool,

    pub safety: Real,
    pub max_first_growth: Real,
    pub max_growth: Real,
    pub min_reduction: Real,
    /// The largest factor once a step has failed the error test `few_error_failures` times.
    pub error_failure_factor: Real,
    pub few_error_failures: c_int,
    pub solve_failure_factor: Real,
    /// A factor between these leaves the step as it is.
    pub dead_band: (Real, Real),
    pub stability: Option<(StabilityFn, Opaque)>,
    pub stability_fraction: Real,
    pub controller_order: ControllerOrder,
    pub order_adjustment: c_int,
}

/// Whose order the controller is told.
#[derive(Clone, Copy)]
pub enum ControllerOrder {
    Embedding,
    Method,
    Lower,
}

pub const DEFAULTS: Settings = Settings {
    max_steps: 500,
    max_stall_warnings: 10,
    max_error_failures: 7,
    max_solve_failures: 10,
    max_constraint_failures: 10,
    given_step: 0.0,
    fixed: false,
    min_step: 0.0,
    max_step: Real::INFINITY,
    interpolate_stop_time: false,
    compensated_sums: false,
    safety: 0.9,
    max_first_growth: 1e4,
    max_growth: 20.0,
    min_reduction: 0.1,
    error_failure_factor: 0.3,
    few_error_failures: 2,
    solve_failure_factor: 0.25,
    dead_band: (1.0, 1.0),
    stability: None,
    stability_fraction: 0.5,
    controller_order: ControllerOrder::Embedding,
    order_adjustment: 0,
};

/// The user's callbacks after each stage and each step, which outlast `ARKodeSetDefaults`.
#[derive(Clone, Copy, Default)]
pub struct Postprocessing {
    pub stage: Option<PostprocessFn>,
    pub step: Option<PostprocessFn>,
}
