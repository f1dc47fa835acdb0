//! The options that steer the steps, with their defaults and allowed ranges.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::codes::{CV_NORMAL, CV_ONE_STEP};
use super::method::{Family, StepFactors};
use super::{Cvode, Result};
use crate::runtime::{Real, require};

#[derive(Clone)]
pub struct Settings {
    pub max_order: Cell<usize>,
    /// Negative for no limit.
    pub max_steps: Cell<c_long>,
    pub max_stall_warnings: Cell<c_int>,
    pub detects_instability: Cell<bool>,
    /// Zero to estimate it.
    pub first_step: Cell<Real>,
    pub min_step: Cell<Real>,
    pub max_step: Cell<Real>,
    pub factors: StepFactors,
    pub max_error_failures: Cell<c_int>,
    pub max_solve_failures: Cell<c_int>,
    /// The nonlinear iteration's share of the local error tolerance.
    pub convergence_share: Cell<Real>,
    /// The most steps, and the largest relative change in γ, between linear setups.
    pub setup_interval: Cell<c_long>,
    pub max_gamma_drift: Cell<Real>,
    pub monitor_interval: Cell<c_long>,
    /// Whether each [`Kind`](super::Kind) of unknown takes part in the error test.
    pub controlled: [Cell<bool>; 4],
}

impl Settings {
    pub fn new(family: Family) -> Self {
        Self {
            max_order: Cell::new(family.max_order()),
            max_steps: Cell::new(500),
            max_stall_warnings: Cell::new(10),
            detects_instability: Cell::new(false),
            first_step: Cell::new(0.0),
            min_step: Cell::new(0.0),
            max_step: Cell::new(Real::INFINITY),
            factors: StepFactors::default(),
            max_error_failures: Cell::new(7),
            max_solve_failures: Cell::new(10),
            convergence_share: Cell::new(0.1),
            setup_interval: Cell::new(20),
            max_gamma_drift: Cell::new(0.3),
            monitor_interval: Cell::new(0),
            controlled: [true, false, false, false].map(Cell::new),
        }
    }
}

/// Whether a step ratio shortens the step.
pub fn shrinks(ratio: Real) -> bool {
    0.0 < ratio && ratio < 1.0
}

impl Cvode {
    /// Sets an option to `value` if that is `usable`, and otherwise to its default.
    pub fn set_or_default<T: Copy>(
        &self,
        option: fn(&Settings) -> &Cell<T>,
        value: T,
        usable: bool,
    ) -> Result<()> {
        let default = option(&Settings::new(self.family)).get();
        option(&self.settings).set(if usable { value } else { default });
        Ok(())
    }

    pub fn set_max_order(&self, order: c_int) -> Result<()> {
        require!(order > 0, "the highest order must be positive, not {order}");
        let order = self.family.max_order().min(order as usize);
        if let Some(room) = self.problem.get().map(|problem| problem.state.capacity) {
            require!(order <= room, "the history has room for order {room} only, not {order}");
        }
        self.settings.max_order.set(order);
        Ok(())
    }

    pub fn set_stability_detection(&self, on: bool) -> Result<()> {
        require!(!on || self.family == Family::Bdf, "stability limits are detected for BDF only");
        self.settings.detects_instability.set(on);
        Ok(())
    }

    pub fn set_first_step(&self, step: Real) -> Result<()> {
        require!(step.is_finite(), "the first step {step} is not finite");
        self.settings.first_step.set(step);
        Ok(())
    }

    pub fn set_min_step(&self, step: Real) -> Result<()> {
        let max = self.settings.max_step.get();
        require!(step >= 0.0 && step.is_finite(), "{step} cannot be the smallest step size");
        require!(step <= max, "the smallest step size {step} exceeds the largest, {max}");
        self.settings.min_step.set(step);
        Ok(())
    }

    pub fn set_max_step(&self, step: Real) -> Result<()> {
        let min = self.settings.min_step.get();
        require!(step >= 0.0, "{step} cannot be the largest step size");
        require!(
            step == 0.0 || step >= min,
            "the largest step size {step} is below the smallest, {min}"
        );
        self.set_or_default(|settings| &settings.max_step, step, step > 0.0)
    }

    pub fn set_setup_interval(&self, steps: c_long) -> Result<()> {
        require!(steps >= 0, "the number of steps between setups, {steps}, is negative");
        self.set_or_default(|settings| &settings.setup_interval, steps, steps > 0)
    }

    pub fn set_monitor_interval(&self, steps: c_long) -> Result<()> {
        require!(steps >= 0, "the number of steps between monitor calls, {steps}, is negative");
        self.settings.monitor_interval.set(steps);
        Ok(())
    }
}

pub(super) fn is_one_step(task: c_int) -> Result<bool> {
    require!(
        task == CV_NORMAL || task == CV_ONE_STEP,
        "the task {task} is neither CV_NORMAL nor CV_ONE_STEP"
    );
    Ok(task == CV_ONE_STEP)
}
