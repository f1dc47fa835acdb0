//! The shorter of the steps that Gustafsson's explicit and implicit controllers ask for
//! (ACM Trans. Math. Softw. 17, 1991, and 20, 1994).

#![forbid(unsafe_code)]

use std::ffi::{c_int, c_long};

use super::law::{self, DEFAULT_BIAS, Law, logarithm};
use super::soderlind::elementary;
use super::{_generic_SUNAdaptController, Controller};
use crate::runtime::options::Arguments;
use crate::runtime::{Context, Fault, File, G, Owned, Real};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct ImExGustafsson {
    implicit: [Real; 2],
    explicit: [Real; 2],
    bias: Real,
    /// Of the last accepted step.
    error: Real,
    step: Real,
    is_first: c_int,
}

const DEFAULT: ImExGustafsson = ImExGustafsson {
    implicit: [0.95, 0.95],
    explicit: [0.367, 0.268],
    bias: DEFAULT_BIAS,
    error: 1.0,
    step: 1.0,
    is_first: 1,
};

pub fn new(context: Context) -> Result<Owned<_generic_SUNAdaptController>, Fault> {
    law::controller(context, DEFAULT)
}

/// Sets k1 and k2 of the explicit controller, then those of the implicit one.
pub fn set_gains(controller: Controller, gains: [Real; 4]) -> Result<(), Fault> {
    law::require_finite(&gains)?;
    law::edit(controller, |law: &mut ImExGustafsson| {
        (law.explicit, law.implicit) = ([gains[0], gains[1]], [gains[2], gains[3]]);
    })
}

impl Law for ImExGustafsson {
    const NAME: &str = "ImExGus";
    const SPACE: (c_long, c_long) = (7, 1);

    fn growth(&self, h: Real, power: Real, error: Real) -> Real {
        if self.is_first != 0 {
            return elementary(error, 1.0 / power);
        }
        let level = logarithm(error) / power;
        let trend = level - logarithm(self.error) / power;
        // A rising error shortens the step in both laws. SUNDIALS' manual misprints one sign.
        let growth = |[k1, k2]: [Real; 2]| (-k1 * level - k2 * trend).exp();
        growth(self.explicit).min((h / self.step).abs() * growth(self.implicit))
    }

    fn record(&mut self, h: Real, error: Real) {
        (self.step, self.error, self.is_first) = (h, error, 0);
    }

    fn forget(&mut self) {
        (self.step, self.error, self.is_first) = (DEFAULT.step, DEFAULT.error, 1);
    }

    fn restore_defaults(&mut self) {
        *self = Self { step: self.step, error: self.error, is_first: self.is_first, ..DEFAULT };
    }

    fn bias(&mut self) -> &mut Real {
        &mut self.bias
    }

    fn set_option(
        controller: Controller,
        key: &str,
        values: &mut Arguments,
    ) -> Result<bool, Fault> {
        if key == "params_imexgus" {
            set_gains(
                controller,
                [values.real()?, values.real()?, values.real()?, values.real()?],
            )?;
        }
        Ok(key == "params_imexgus")
    }

    fn write(&self, file: File) {
        writeln!(file, "ImEx Gustafsson SUNAdaptController module:");
        for (part, [k1, k2]) in [('e', self.explicit), ('i', self.implicit)] {
            writeln!(file, "  k1{part} = {}\n  k2{part} = {}", G(k1), G(k2));
        }
        writeln!(file, "  bias factor = {}", G(self.bias));
        writeln!(file, "  previous error = {}\n  previous step = {}", G(self.error), G(self.step));
    }
}
