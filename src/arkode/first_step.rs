//! The size of the first step from a new state.

use super::codes::{ARK_REPTD_RHSFUNC_ERR, ARK_TOO_CLOSE, ARK_UNREC_RHSFUNC_ERR};
use super::{Error, Integrator, Point, Result};
use crate::runtime::{Failure, G, Real, require};
use crate::solving::first_step;
use crate::solving::stop_time::{are_opposed, is_too_close};
use crate::vector::Terms;

impl Integrator {
    pub(super) fn choose_first_step(&self, tout: Real) -> Result<()> {
        let (t, settings) = (self.t.get(), self.settings());
        let mut h = settings.given_step;
        require!(h != 0.0 || !settings.fixed, "the fixed step size is zero");
        require!(
            !are_opposed(tout - t, h),
            "a step of {} from t = {} leads away from tout = {}",
            G(h),
            G(t),
            G(tout)
        );
        let is_first = h == 0.0 || self.counters.steps.get() == 0;
        self.growth_limit.set(if is_first {
            settings.max_first_growth
        } else {
            settings.max_growth
        });
        if h == 0.0 {
            let end = self
                .stop_time
                .get()
                .filter(|&stop| are_opposed(tout - t, stop - tout))
                .unwrap_or(tout);
            if is_too_close(t, end) {
                let cause = format!("tout = {} is too near t = {} to choose a step", G(end), G(t));
                return Err(Error::new(ARK_TOO_CLOSE, cause));
            }
            require!(end.is_finite(), "no first step can be chosen toward tout = {}", G(end));
            self.h.set(end - t);
            h = match self.stepper.first_step(self, tout)? {
                Some(h) => h,
                None => self.estimate_first_step(end)?,
            };
        }
        let h = self.bounded(h.abs()).copysign(h);
        let h = self.within_stop_time(h)?;
        [&self.h, &self.h_next, &self.h_first].into_iter().for_each(|step| step.set(h));
        Ok(())
    }

    fn estimate_first_step(&self, end: Real) -> Result<Real> {
        let (t, speed) = (self.t.get(), self.relative_rate()?);
        let is_refusal = |error: &Error| error.code() == ARK_UNREC_RHSFUNC_ERR;
        match first_step::estimate((t, end), speed, |h| self.curvature(h), is_refusal) {
            Err(error) if is_refusal(&error) => {
                let cause = "the right-hand side refused every trial of a first step";
                Err(Error::new(ARK_REPTD_RHSFUNC_ERR, cause))
            }
            size => Ok(size?.copysign(end - t)),
        }
    }

    /// The largest |y'| / (|y|/10 + tolerance) of any component.
    fn relative_rate(&self) -> Result<Real> {
        let mut slope = Terms::new();
        self.append_slope(&mut slope, 1.0, self.derivative()?, self.t.get());
        let (space, room, rate) = (self.space(), self.y_next(), self.f_next()?);
        self.weigh(self.y(), room)?;
        space.inverse(room, room);
        space.abs(self.y(), rate);
        space.linear_sum(0.1, rate, 1.0, room, room);
        space.combine(&slope, rate);
        space.quotient(rate, room, rate);
        let largest = space.max_norm(rate);
        if largest.is_finite() { Ok(largest) } else { Err(self.explain_first_slope()) }
    }

    /// ‖y''‖ by a difference over `h`.
    fn curvature(&self, h: Real) -> Result<Real> {
        let (t, y, f, slope) = (self.t.get(), self.y_next(), self.f_next()?, self.derivative()?);
        let mut euler = Terms::new();
        self.append_slope(&mut euler, h, slope, t);
        euler.push((1.0, self.y()));
        self.space().combine(&euler, y);
        self.stepper.rhs(self, t + h, y, f, Point::Other)?;
        let mut difference = Terms::new();
        self.append_slope(&mut difference, h.recip(), f, t + h);
        self.append_slope(&mut difference, -h.recip(), slope, t);
        self.error_norm(&difference)
    }
}
