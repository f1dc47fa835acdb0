//! The setters of the driver's options. A value out of range mostly restores the default.

use super::codes::ARK_STEP_DIRECTION_ERR;
use super::settings::{DEFAULTS, Settings};
use super::{Error, Integrator, Result};
use crate::runtime::{G, Real, require};

/// The value if it is `allowed`, and otherwise the default.
pub fn or_default(value: Real, allowed: bool, default: Real) -> Result<Real> {
    require!(!value.is_nan(), "the value is NaN");
    Ok(if allowed { value } else { default })
}

impl Integrator {
    #[inline]
    pub fn settings(&self) -> Settings {
        self.settings.get()
    }

    pub fn configure(&self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.settings.get();
        change(&mut settings);
        self.settings.set(settings);
    }

    pub fn require_adaptive(&self) -> Result<()> {
        if self.stepper.abilities().adaptive {
            Ok(())
        } else {
            Err(Error::Unsupported("adaptive steps"))
        }
    }

    /// Changes an option that only adaptive steppers have.
    pub fn tune(&self, change: impl FnOnce(&mut Settings)) -> Result<()> {
        self.require_adaptive().map(|()| self.configure(change))
    }

    /// Sets one of their factors to a value that is `allowed`, or else to its default.
    pub fn tune_factor(
        &self,
        field: fn(&mut Settings) -> &mut Real,
        value: Real,
        allowed: bool,
    ) -> Result<()> {
        let value = or_default(value, allowed, *field(&mut { DEFAULTS }))?;
        self.tune(|settings| *field(settings) = value)
    }

    /// Sets one of their counts to a positive value, or else to its default.
    pub fn tune_count(&self, field: fn(&mut Settings) -> &mut i32, value: i32) -> Result<()> {
        let value = if value > 0 { value } else { *field(&mut { DEFAULTS }) };
        self.tune(|settings| *field(settings) = value)
    }

    pub fn set_defaults(&self) -> Result<()> {
        self.settings.set(DEFAULTS);
        self.stop_time.clear();
        self.set_default_tolerances()?;
        if self.stepper.abilities().adaptive {
            self.set_controller(None)?;
        }
        self.stepper.set_defaults(self)
    }

    /// Zero asks for adaptive steps, and infinity for one step to each stop time.
    pub fn set_fixed_step(&self, h: Real) -> Result<()> {
        require!(!h.is_nan(), "the step size is NaN");
        self.give_step(h)?;
        self.configure(|settings| settings.fixed = h != 0.0);
        Ok(())
    }

    /// Zero asks for an estimate. It takes effect when the state is next set, or at once
    /// on a fixed step.
    pub fn set_first_step(&self, h: Real) -> Result<()> {
        require!(h.is_finite(), "the step size is {}", G(h));
        self.give_step(h)
    }

    fn give_step(&self, h: Real) -> Result<()> {
        if h == 0.0 {
            self.require_adaptive()?;
        }
        self.configure(|settings| settings.given_step = h);
        self.h_first.set(0.0);
        self.reset_controller()
    }

    pub fn set_step_bounds(&self, min: Real, max: Real) -> Result<()> {
        self.require_adaptive()?;
        let (min, max) =
            (or_default(min, min > 0.0, 0.0)?, or_default(max, max > 0.0, Real::INFINITY)?);
        require!(min <= max && min.is_finite(), "no step lies between {} and {}", G(min), G(max));
        self.tune(|settings| (settings.min_step, settings.max_step) = (min, max))
    }

    /// A number with the sign of the steps, or zero while that is open.
    pub fn direction(&self) -> Real {
        if self.is_fixed() || self.h.get() == 0.0 {
            self.settings().given_step
        } else {
            self.h.get()
        }
    }

    pub fn set_direction(&self, direction: Real) -> Result<()> {
        require!(!direction.is_nan(), "the direction is NaN");
        if self.start.get().is_none() {
            let cause = "the direction can change only before the first step, or after a reset";
            return Err(Error::new(ARK_STEP_DIRECTION_ERR, cause));
        }
        let present = self.direction();
        if direction != 0.0 && present != 0.0 && (direction < 0.0) != (present < 0.0) {
            self.h.set(-present);
            self.h_first.set(0.0);
            self.configure(|settings| {
                settings.given_step = if settings.fixed { -present } else { 0.0 }
            });
            self.reset_controller()?;
        }
        self.stepper.set_direction(self, direction)
    }
}
