//! The functions that a user supplies. Each returns 0, or a positive number if a shorter step may
//! help, or a negative one to end the run.

use std::ffi::c_int;

use crate::runtime::{Array, Opaque, Real};
use crate::vector::{N_Vector, Vector};

/// One vector for each sensitivity.
pub type Vectors = Array<Vector>;

/// (t, y, y′, out, data): the residual F, or the integrand of the quadratures.
pub type Function = extern "C-unwind" fn(Real, Vector, Vector, Vector, Opaque) -> c_int;

/// (t, y, y′, g, data)
pub type RootFunction = extern "C-unwind" fn(Real, Vector, Vector, Array<Real>, Opaque) -> c_int;

/// (count, t, y, y′, F, s, s′, out, data, three scratch vectors)
pub type SensitivityResidual = extern "C-unwind" fn(
    c_int,
    Real,
    Vector,
    Vector,
    Vector,
    Vectors,
    Vectors,
    Vectors,
    Opaque,
    Vector,
    Vector,
    Vector,
) -> c_int;

/// (count, t, y, y′, s, s′, integrand, out, data, three scratch vectors)
pub type SensitivityIntegrand = extern "C-unwind" fn(
    c_int,
    Real,
    Vector,
    Vector,
    Vectors,
    Vectors,
    N_Vector,
    Vectors,
    Opaque,
    Vector,
    Vector,
    Vector,
) -> c_int;

/// Which of them is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callback {
    Residual,
    Integrand,
    SensitivityResidual,
    SensitivityIntegrand,
}

impl Callback {
    pub fn name(self) -> &'static str {
        match self {
            Self::Residual => "the residual function",
            Self::Integrand => "the quadrature function",
            Self::SensitivityResidual => "the sensitivity residual function",
            Self::SensitivityIntegrand => "the quadrature sensitivity function",
        }
    }
}
