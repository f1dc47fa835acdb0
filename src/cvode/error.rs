//! What can go wrong, and the code for each.

use std::ffi::c_int;

use super::Kind;
use super::codes::*;
use crate::adjoint::replay::ReplayError;
use crate::runtime::{Failure, Fault};
use crate::solving::roots::RootError;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error(transparent)]
    Root(#[from] RootError),
    #[error(transparent)]
    Replay(#[from] ReplayError),
    #[error("the {} have not been initialized, or are switched off", .0.unknowns())]
    Missing(Kind),
    #[error("CVodeAdjInit has not been called")]
    NoAdjoint,
    #[error("{1}")]
    Coded(c_int, String),
}

fn code_of_fault(fault: &Fault) -> c_int {
    match fault {
        Fault::NullObject(_) | Fault::WrongObject(_) => CV_MEM_NULL,
        Fault::OutOfMemory => CV_MEM_FAIL,
        Fault::Panic(_) => CV_UNRECOGNIZED_ERR,
        _ => CV_ILL_INPUT,
    }
}

impl Failure for Error {
    fn code(&self) -> c_int {
        match self {
            Self::Fault(fault) => code_of_fault(fault),
            Self::Root(RootError::TooClose { .. }) => CV_ILL_INPUT,
            Self::Root(_) => CV_RTFUNC_FAIL,
            Self::Replay(error) => error.code(CV_ILL_INPUT, code_of_fault),
            Self::Missing(Kind::State) => CV_NO_MALLOC,
            Self::Missing(Kind::Quadrature) => CV_NO_QUAD,
            Self::Missing(Kind::Sensitivity) => CV_NO_SENS,
            Self::Missing(Kind::QuadratureSensitivity) => CV_NO_QUADSENS,
            Self::NoAdjoint => CV_NO_ADJ,
            Self::Coded(code, _) => *code,
        }
    }
}
