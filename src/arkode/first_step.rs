//! The size of the first step from a new state.

use super::codes::{ARK_REPTD_RHSFUNC_ERR, ARK_TOO_CLOSE, ARK_UNREC_RHSFUNC_ERR};
use super::{Error, Integrator, Point, Result};
use crate::runtime::{Failure, G, Real, UNIT_ROUNDOFF, require};
use crate::solving::stop_time::is_too_close;
use crate::solving::{step_for_curvature, within_reach};
use crate::vector::Terms;

/// Trials of a step, and of a shorter one when the right-hand side refuses it.
const TRIALS: usize = 4;

impl Integrator {
    pub(super) fn choose_first_step(&self, tout: Real) -> Result<()> {
        let (t, settings) = (self.t.get(), self.settings());
        let mut h = settings.given_step;
        require!(h != 0.0 || !settings.fixed, "the fixed step size is zero");
        require!(
            h == 0.0 || (tout - t) * h >= 0.0,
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
                .filter(|stop| (tout - t) * (tout - stop) > 0.0)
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
        let h = self.stop_time.shortened(t, h).unwrap_or(h);
        [&self.h, &self.h_next, &self.h_first].into_iter().for_each(|step| step.set(h));
        Ok(())
    }

    /// Half the step for which Euler's local error, h²‖y''‖/2, is one.
    /// Brown, Byrne and Hindmarsh, SIAM J. Sci. Stat. Comput. 10 (1989).
    fn estimate_first_step(&self, end: Real) -> Result<Real> {
        let span = end - self.t.get();
        let shortest = 100.0 * UNIT_ROUNDOFF * self.t.get().abs().max(end.abs());
        let longest = within_reach(0.1 * span.abs(), 1.0, self.relative_rate()?);
        let mut h = (shortest * longest).sqrt();
        if longest < shortest {
            return Ok(h.copysign(span));
        }
        let mut accepted = h;
        for trial in 0..TRIALS {
            let Some((tried, curvature)) = self.curvature(h.copysign(span))? else {
                if trial < 2 {
                    let cause = "the right-hand side refused every trial of a first step";
                    return Err(Error::new(ARK_REPTD_RHSFUNC_ERR, cause));
                }
                h = accepted;
                break;
            };
            accepted = tried.abs();
            h = step_for_curvature(curvature, accepted, longest);
            let change = h / accepted;
            if 0.5 < change && change < 2.0 {
                break;
            } else if (1..TRIALS - 1).contains(&trial) && change > 2.0 {
                // Growth after the first trial comes from cancellation in the difference.
                h = accepted;
                break;
            }
        }
        Ok((0.5 * h).clamp(shortest, longest).copysign(span))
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

    /// ‖y''‖ by a difference over `h`, or over a shorter step if the right-hand side refuses that.
    fn curvature(&self, mut h: Real) -> Result<Option<(Real, Real)>> {
        let (t, y, f, slope) = (self.t.get(), self.y_next(), self.f_next()?, self.derivative()?);
        for _ in 0..TRIALS {
            let mut euler = Terms::new();
            self.append_slope(&mut euler, h, slope, t);
            euler.push((1.0, self.y()));
            self.space().combine(&euler, y);
            match self.stepper.rhs(self, t + h, y, f, Point::Other) {
                Ok(()) => {
                    let mut difference = Terms::new();
                    self.append_slope(&mut difference, h.recip(), f, t + h);
                    self.append_slope(&mut difference, -h.recip(), slope, t);
                    return Ok(Some((h, self.error_norm(&difference)?)));
                }
                Err(error) if error.code() == ARK_UNREC_RHSFUNC_ERR => h *= 0.2,
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }
}
