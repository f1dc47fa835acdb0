//! The headers of the built-in nonlinear solvers.

use std::ffi::c_int;

use crate::runtime::{Fault, invalid};

pub mod sunnonlinsol_fixedpoint;
pub mod sunnonlinsol_newton;

fn natural(value: c_int, name: &str) -> Result<usize, Fault> {
    usize::try_from(value).map_err(|_| invalid!("{name} is {value}, but cannot be negative"))
}
