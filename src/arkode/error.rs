//! Why a call to ARKODE fails.

use std::ffi::c_int;

use super::codes::*;
use crate::runtime::{Failure, Fault, G, Real};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("{0}")]
    IllegalInput(&'static str),
    #[error("this stepper does not offer {0}")]
    Unsupported(&'static str),
    #[error("at t = {}, {callback} returned {flag}", G(*t))]
    Callback { code: c_int, callback: &'static str, t: Real, flag: c_int },
    /// A failure with a code and a message of its own.
    #[error("{1}")]
    Coded(c_int, String),
}

impl Error {
    #[cold]
    pub fn new(code: c_int, message: impl Into<String>) -> Self {
        Self::Coded(code, message.into())
    }

    /// Takes over the code and the message of another part's failure.
    #[cold]
    pub fn other(failure: impl Failure) -> Self {
        Self::Coded(failure.code(), failure.to_string())
    }

    #[cold]
    pub fn controller(fault: Fault) -> Self {
        Self::Coded(ARK_CONTROLLER_ERR, format!("the step controller failed: {fault}"))
    }

    /// Judges the flag of a callback that has no way to recover.
    #[inline]
    pub fn check(flag: c_int, code: c_int, callback: &'static str, t: Real) -> Result<()> {
        if flag == 0 { Ok(()) } else { Err(Self::Callback { code, callback, t, flag }) }
    }
}

impl Failure for Error {
    fn code(&self) -> c_int {
        match self {
            Self::Fault(Fault::NullObject(_) | Fault::WrongObject(_)) => ARK_MEM_NULL,
            Self::Fault(Fault::OutOfMemory) => ARK_MEM_FAIL,
            Self::Fault(Fault::Coded(..)) => ARK_VECTOROP_ERR,
            Self::Fault(Fault::Panic(_)) => ARK_UNRECOGNIZED_ERROR,
            Self::Fault(_) | Self::IllegalInput(_) => ARK_ILL_INPUT,
            Self::Unsupported(_) => ARK_STEPPER_UNSUPPORTED,
            Self::Callback { code, .. } | Self::Coded(code, _) => *code,
        }
    }
}
