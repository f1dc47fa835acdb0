//! What the integrator carries from step to step, and what it counts.

use std::cell::Cell;
use std::ffi::c_long;

use crate::runtime::Real;
use crate::solving::linear;

/// Where the run stands, and how it will go on.
#[derive(Clone, Copy, Default)]
pub struct Stride {
    pub t: Real,
    pub steps: c_long,
    pub h: Real,
    pub order: usize,
    pub first_h: Real,
    pub last_h: Real,
    /// 0 before the first step.
    pub last_order: usize,

    /// How many steps in a row have had the last one's size and order.
    pub(super) equal_steps: usize,
    /// Whether the start is over, during which each step doubles its size and raises its order.
    pub(super) has_settled: bool,
    /// Turns the last correction into its local error.
    pub(super) error_constant: Real,
}

/// What Newton's iteration carries from one solve to the next.
#[derive(Default)]
pub(super) struct Newton {
    pub cj: Cell<Real>,
    pub cj_at_setup: Cell<Real>,
    /// ρ / (1 − ρ) for the rate of convergence ρ: the state's, then the staggered sensitivities'.
    pub error_per_update: [Cell<Real>; 2],
    pub first_update: Cell<Real>,
    pub tolerance: Cell<Real>,
    pub must_set_up: Cell<bool>,
    pub linear_is_initialized: Cell<bool>,
    /// What the linear solver said of a fatal failure.
    pub linear_complaint: Cell<Option<linear::Error>>,
}

/// The work done on one group of variables.
#[derive(Default)]
pub struct Counters {
    pub evaluations: Cell<c_long>,
    pub setups: Cell<c_long>,
    pub iterations: Cell<c_long>,
    pub iteration_failures: Cell<c_long>,
    /// Attempts at a step that failed before the error test.
    pub solve_failures: Cell<c_long>,
    pub error_failures: Cell<c_long>,
    pub backtracks: Cell<c_long>,
}

impl Counters {
    pub(super) fn reset(&self) {
        self.evaluations.set(0);
        self.setups.set(0);
        self.iterations.set(0);
        self.iteration_failures.set(0);
        self.solve_failures.set(0);
        self.error_failures.set(0);
        self.backtracks.set(0);
    }
}
