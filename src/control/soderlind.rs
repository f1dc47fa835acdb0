//! Söderlind's family of digital filters (ACM Trans. Math. Softw. 29, 2003):
//!
//! `h' = h_n ε_n^(-k1/q) ε_{n-1}^(-k2/q) ε_{n-2}^(-k3/q) (h_n/h_{n-1})^k4 (h_{n-1}/h_{n-2})^k5`,
//!
//! for errors ε that go as `h^q`. The classical controllers are among them.

#![forbid(unsafe_code)]

use std::ffi::{c_int, c_long};

use super::law::{self, DEFAULT_BIAS, Law, logarithm};
use super::{_generic_SUNAdaptController, Controller};
use crate::runtime::options::Arguments;
use crate::runtime::{Context, Fault, File, G, Owned, Real};

/// k1 to k5.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Gains(pub [Real; 5]);

impl Gains {
    pub const I: Gains = Gains::pid(1.0, 0.0, 0.0);
    pub const PI: Gains = Gains::pid(0.8, -0.31, 0.0);
    pub const PID: Gains = Gains::pid(0.58, -0.21, 0.1);
    pub const EXPLICIT_GUSTAFSSON: Gains = Gains::explicit_gustafsson(0.367, 0.268);
    pub const IMPLICIT_GUSTAFSSON: Gains = Gains::implicit_gustafsson(0.98, 0.95);
    pub const H0211: Gains = Gains([0.5, 0.5, 0.0, -0.5, 0.0]);
    pub const H0321: Gains = Gains([1.25, 0.5, -0.75, 0.25, 0.75]);
    pub const H211: Gains = Gains([0.25, 0.25, 0.0, -0.25, 0.0]);
    pub const H312: Gains = Gains([0.125, 0.25, 0.125, -0.375, -0.125]);

    pub const fn pid(k1: Real, k2: Real, k3: Real) -> Gains {
        Gains([k1, k2, k3, 0.0, 0.0])
    }

    /// Gustafsson, ACM Trans. Math. Softw. 17 (1991).
    pub const fn explicit_gustafsson(k1: Real, k2: Real) -> Gains {
        Gains([k1 + k2, -k2, 0.0, 0.0, 0.0])
    }

    /// Gustafsson, ACM Trans. Math. Softw. 20 (1994).
    pub const fn implicit_gustafsson(k1: Real, k2: Real) -> Gains {
        Gains([k1 + k2, -k2, 0.0, 1.0, 0.0])
    }

    /// How many earlier steps the filter reads.
    fn memory(self) -> c_int {
        match self.0 {
            [_, 0.0, 0.0, 0.0, 0.0] => 0,
            [_, _, 0.0, _, 0.0] => 1,
            _ => 2,
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Soderlind {
    gains: Gains,
    bias: Real,
    /// Of the accepted steps, latest first.
    errors: [Real; 2],
    steps: [Real; 2],
    /// How many of those are known, up to `memory`.
    known: c_int,
    memory: c_int,
}

pub fn new(context: Context, gains: Gains) -> Result<Owned<_generic_SUNAdaptController>, Fault> {
    let (errors, steps, memory) = ([1.0; 2], [1.0; 2], gains.memory());
    law::controller(
        context,
        Soderlind { gains, bias: DEFAULT_BIAS, errors, steps, known: 0, memory },
    )
}

pub fn set_gains(controller: Controller, gains: Gains) -> Result<(), Fault> {
    law::require_finite(&gains.0)?;
    law::edit(controller, |law: &mut Soderlind| (law.gains, law.memory) = (gains, gains.memory()))
}

/// `error^-exponent`, which is never NaN for an error of zero.
pub fn elementary(error: Real, exponent: Real) -> Real {
    error.clamp(Real::MIN_POSITIVE, Real::MAX).powf(-exponent)
}

impl Law for Soderlind {
    const NAME: &str = "Soderlind";
    const SPACE: (c_long, c_long) = (10, 2);

    #[inline]
    fn growth(&self, h: Real, power: Real, error: Real) -> Real {
        let Gains([k1, k2, k3, k4, k5]) = self.gains;
        if self.known < self.memory {
            return elementary(error, 1.0 / power);
        }
        if self.memory == 0 {
            return elementary(error, k1 / power);
        }
        let term = |gain: Real, x: Real| if gain == 0.0 { 0.0 } else { gain * logarithm(x.abs()) };
        let errors = term(k1, error) + term(k2, self.errors[0]) + term(k3, self.errors[1]);
        let ratios = term(k4, h / self.steps[0]) + term(k5, self.steps[0] / self.steps[1]);
        (ratios - errors / power).exp()
    }

    fn record(&mut self, h: Real, error: Real) {
        self.errors = [error, self.errors[0]];
        self.steps = [h, self.steps[0]];
        self.known = self.known.max(self.memory.min(self.known + 1));
    }

    fn forget(&mut self) {
        (self.errors, self.steps, self.known) = ([1.0; 2], [1.0; 2], 0);
    }

    fn restore_defaults(&mut self) {
        (self.gains, self.memory, self.bias) = (Gains::H0321, Gains::H0321.memory(), DEFAULT_BIAS);
    }

    fn bias(&mut self) -> &mut Real {
        &mut self.bias
    }

    fn set_option(
        controller: Controller,
        key: &str,
        values: &mut Arguments,
    ) -> Result<bool, Fault> {
        let mut k = || values.real();
        let gains = match key {
            "params_soderlind" => Gains([k()?, k()?, k()?, k()?, k()?]),
            "params_pid" => Gains::pid(k()?, k()?, k()?),
            "params_pi" => Gains::pid(k()?, k()?, 0.0),
            "params_i" => Gains::pid(k()?, 0.0, 0.0),
            "params_expgus" => Gains::explicit_gustafsson(k()?, k()?),
            "params_impgus" => Gains::implicit_gustafsson(k()?, k()?),
            _ => return Ok(false),
        };
        set_gains(controller, gains).map(|()| true)
    }

    fn write(&self, file: File) {
        writeln!(file, "Soderlind SUNAdaptController module:");
        for (number, gain) in (1..).zip(self.gains.0) {
            writeln!(file, "  k{number} = {}", G(gain));
        }
        writeln!(file, "  bias factor = {}", G(self.bias));
        for (what, [last, before]) in [("error", self.errors), ("step", self.steps)] {
            writeln!(file, "  previous {what} = {}", G(last));
            writeln!(file, "  previous-previous {what} = {}", G(before));
        }
        writeln!(file, "  firststeps = {}\n  historysize = {}", self.known, self.memory);
    }
}
