//! The optional inputs, their defaults, and the ranges that they must lie in.

use std::ffi::c_long;

use super::Kinsol;
use super::callbacks::{Function, KINDampingFn, KINDepthFn};
use super::error::Result;
use super::forcing::Forcing;
use crate::linear::basis::Method;
use crate::runtime::{G, Opaque, Real, UNIT_ROUNDOFF, require};

#[derive(Clone, Copy)]
pub struct Settings {
    pub function: Option<Function>,
    pub data: Opaque,
    pub max_iterations: c_long,
    /// The bound on the scaled residual's maximum norm.
    pub tolerance: Real,
    /// A scaled step below this has stalled.
    pub step_tolerance: Real,
    /// The longest scaled step; 0 for a thousand times the guess.
    pub max_step: Real,
    pub max_short_steps: c_long,
    /// The relative error of F, which sizes difference quotients.
    pub noise: Real,
    pub skips_first_setup: bool,
    /// The iterations that one Jacobian may serve.
    pub setup_interval: c_long,
    pub monitor: Monitor,
    pub forcing: Forcing,
    /// Whether a linear solve may be asked for less than a hundredth of the tolerance.
    pub may_oversolve: bool,
    /// For fixed-point and Picard steps before acceleration starts, or without it.
    pub damping: Real,
    pub returns_newest: bool,
    pub acceleration: Acceleration,
}

/// Renews the Jacobian if the residual has not fallen by a factor ω within an interval.
#[derive(Clone, Copy)]
pub struct Monitor {
    pub is_on: bool,
    pub interval: c_long,
    /// A fixed ω, or 0 for one that grows with the distance from convergence.
    pub constant: Real,
    pub least: Real,
    pub greatest: Real,
}

#[derive(Clone, Copy)]
pub struct Acceleration {
    pub depth: c_long,
    pub delay: c_long,
    pub damping: Real,
    pub method: Method,
    pub choose_damping: KINDampingFn,
    pub choose_depth: KINDepthFn,
}

impl Settings {
    pub(super) fn new() -> Self {
        Self {
            function: None,
            data: Opaque::NULL,
            max_iterations: 200,
            tolerance: UNIT_ROUNDOFF.cbrt(),
            step_tolerance: UNIT_ROUNDOFF.cbrt().powi(2),
            max_step: 0.0,
            max_short_steps: 10,
            noise: UNIT_ROUNDOFF,
            skips_first_setup: false,
            setup_interval: 10,
            monitor: Monitor {
                is_on: true,
                interval: 5,
                constant: 0.0,
                least: 1e-5,
                greatest: 0.9,
            },
            forcing: Forcing::DEFAULT,
            may_oversolve: false,
            damping: 1.0,
            returns_newest: false,
            acceleration: Acceleration {
                depth: 0,
                delay: 0,
                damping: 1.0,
                method: Method::Modified,
                choose_damping: None,
                choose_depth: None,
            },
        }
    }
}

impl Monitor {
    /// ω, for a residual that is `excess` times the tolerance.
    pub(super) fn reduction(self, excess: Real) -> Real {
        if self.constant > 0.0 {
            return self.constant;
        }
        let exponent = (excess - 1.0).max(0.0);
        if exponent > 12.0 { self.greatest } else { self.greatest.min(self.least * exponent.exp()) }
    }
}

/// One of the settings.
type Field<T> = fn(&mut Settings) -> &mut T;

impl Kinsol {
    pub fn settings(&self) -> Settings {
        self.settings.get()
    }

    pub fn configure(&self, change: impl FnOnce(&mut Settings)) -> Result<()> {
        let mut settings = self.settings.get();
        change(&mut settings);
        self.settings.set(settings);
        Ok(())
    }

    /// Sets a count, for which 0 restores the default.
    pub fn set_count(&self, name: &str, value: c_long, field: Field<c_long>) -> Result<()> {
        require!(value >= 0, "{name} is {value}, but cannot be negative");
        self.configure(|settings| *field(settings) = or_default(value, field))
    }

    /// Sets a size, for which 0 restores the default.
    pub fn set_size(&self, name: &str, value: Real, field: Field<Real>) -> Result<()> {
        require!(value >= 0.0, "{name} is {}, but must be positive or 0", G(value));
        self.configure(|settings| *field(settings) = or_default(value, field))
    }

    /// Like [`set_size`](Self::set_size), for a bound that infinity would make meaningless.
    pub fn set_bound(&self, name: &str, value: Real, field: Field<Real>) -> Result<()> {
        require!(!value.is_infinite(), "{name} is {}, but must be finite", G(value));
        self.set_size(name, value, field)
    }

    /// Sets a damping factor, for which 1 or more means none.
    pub fn set_damping(&self, value: Real, field: Field<Real>) -> Result<()> {
        require!(value > 0.0, "the damping factor is {}, but must be positive", G(value));
        self.configure(|settings| *field(settings) = value.min(1.0))
    }

    pub fn set_constant_forcing(&self, eta: Real) -> Result<()> {
        require!((0.0..=1.0).contains(&eta), "eta is {}, but must lie in [0, 1]", G(eta));
        self.set_size("eta", eta, |settings| &mut settings.forcing.constant)
    }

    pub fn set_forcing_parameters(&self, gamma: Real, alpha: Real) -> Result<()> {
        let gamma = or_default(gamma, |settings| &mut settings.forcing.gamma);
        let alpha = or_default(alpha, |settings| &mut settings.forcing.alpha);
        require!(gamma > 0.0 && gamma <= 1.0, "gamma is {}, but must lie in (0, 1]", G(gamma));
        require!(alpha > 1.0 && alpha <= 2.0, "alpha is {}, but must lie in (1, 2]", G(alpha));
        self.configure(|settings| settings.forcing = Forcing { gamma, alpha, ..settings.forcing })
    }

    pub fn set_monitor_range(&self, least: Real, greatest: Real) -> Result<()> {
        let least = or_default(least, |settings| &mut settings.monitor.least);
        let greatest = or_default(greatest, |settings| &mut settings.monitor.greatest);
        require!(
            least > 0.0 && least <= greatest,
            "omega cannot range from {} to {}",
            G(least),
            G(greatest)
        );
        self.configure(|settings| {
            settings.monitor = Monitor { least, greatest, ..settings.monitor }
        })
    }
}

fn or_default<T: Copy + Default + PartialEq>(value: T, field: Field<T>) -> T {
    if value == T::default() { *field(&mut Settings::new()) } else { value }
}
