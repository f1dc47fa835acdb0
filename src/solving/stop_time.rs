//! The time that an integrator must not step past, and comparisons of times.

use std::cell::Cell;
use std::ffi::c_long;

use super::with_value;
use crate::runtime::{Fault, G, Real, UNIT_ROUNDOFF, require};

/// After this many steps in a row that leave t as it is, the step size is taken to have underflowed.
/// A relaxation oscillator can need a few thousand to cross a jump that is shorter than t's rounding.
pub const MOST_IDLE_STEPS: c_long = 20_000;

/// Times near `t` that differ by less than this count as equal, at step size `h`.
#[inline]
pub fn fuzz(t: Real, h: Real) -> Real {
    100.0 * UNIT_ROUNDOFF * (t.abs() + h.abs())
}

/// By how much a user's stepper may miss the `end`, having added up many steps from the `start`.
pub fn drift(start: Real, end: Real) -> Real {
    fuzz(start, end) + UNIT_ROUNDOFF.sqrt() * (end - start).abs()
}

/// Whether `t` is at or past `mark`, going the way of `h`. Unlike a product, it cannot underflow.
#[inline]
pub fn has_reached(t: Real, mark: Real, h: Real) -> bool {
    if h < 0.0 { t <= mark } else { t >= mark }
}

/// Whether `a` and `b` have opposite signs, even where their product would underflow.
#[inline]
pub fn are_opposed(a: Real, b: Real) -> bool {
    (a < 0.0 && b > 0.0) || (a > 0.0 && b < 0.0)
}

/// Whether `t` lies strictly between `a` and `b`.
#[inline]
pub fn is_between(t: Real, a: Real, b: Real) -> bool {
    are_opposed(t - a, t - b)
}

/// Whether a stop time is to be reported rather than `tout`, up to the rounding of a step `(t, h)`.
#[inline]
pub fn comes_first(stop: Real, tout: Option<Real>, t: Real, h: Real) -> bool {
    tout.is_none_or(|tout| has_reached(tout + fuzz(t, h).copysign(h), stop, h))
}

/// Whether an interval is too short to choose a first step in.
pub fn is_too_close(t0: Real, tout: Real) -> bool {
    tout == t0 || (tout - t0).abs() < 2.0 * UNIT_ROUNDOFF * t0.abs().max(tout.abs())
}

#[derive(Default)]
pub struct StopTime(Cell<Option<Real>>);

impl StopTime {
    #[inline]
    pub fn get(&self) -> Option<Real> {
        self.0.get()
    }

    /// `position` is the time and step size of an integrator that has taken a step.
    pub fn set(&self, stop: Real, position: Option<(Real, Real)>) -> Result<(), Fault> {
        require!(!stop.is_nan(), "the stop time is NaN");
        if let Some((t, h)) = position {
            require!(
                h == 0.0 || has_reached(stop, t, h),
                "the stop time {} lies behind the current time {}",
                G(stop),
                G(t)
            );
        }
        self.0.set(Some(stop));
        Ok(())
    }

    /// Removes the stop time, and returns it.
    #[inline]
    pub fn clear(&self) -> Option<Real> {
        self.0.take()
    }

    /// Puts back what [`Self::get`] gave.
    #[inline]
    pub fn restore(&self, stop: Option<Real>) {
        self.0.set(stop);
    }

    /// Runs `work` under another stop time.
    pub fn replaced_by<R>(&self, stop: Option<Real>, work: impl FnOnce() -> R) -> R {
        with_value(&self.0, stop, work)
    }

    /// Before a first step: the stop time must lie strictly ahead.
    pub fn check_ahead(&self, t: Real, direction: Real) -> Result<(), Fault> {
        if let Some(stop) = self.get() {
            require!(
                !has_reached(t, stop, direction),
                "the stop time {} is not ahead of the current time {}",
                G(stop),
                G(t)
            );
        }
        Ok(())
    }

    /// The stop time, if `t` is there up to rounding.
    #[inline]
    pub fn reached(&self, t: Real, h: Real) -> Option<Real> {
        self.get().filter(|stop| (t - stop).abs() <= fuzz(t, h))
    }

    /// Removes and returns the stop time, if `t` is there and `tout` does not come before it.
    #[inline]
    pub fn arrive(&self, t: Real, h: Real, tout: Option<Real>) -> Option<Real> {
        self.reached(t, h).filter(|&stop| stop.is_finite() && comes_first(stop, tout, t, h))?;
        self.clear()
    }

    /// Where an accepted step ends. Left a rounding short of the stop time, it would miss an event
    /// there, and a call for output there would step on.
    #[inline]
    pub fn end_of_step(&self, t: Real, h: Real) -> Real {
        self.reached(t, h).filter(|stop| stop.is_finite()).unwrap_or(t)
    }

    /// The step that ends just short of the stop time, if `h` would pass it.
    #[inline]
    pub fn shortened(&self, t: Real, h: Real) -> Option<Real> {
        let stop = self.get().filter(|&stop| !has_reached(stop, t + h, h))?;
        Some((stop - t) * (1.0 - 4.0 * UNIT_ROUNDOFF))
    }
}
