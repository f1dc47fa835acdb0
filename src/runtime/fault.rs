//! The failures that any call can meet, and what every error type provides.

use std::ffi::c_int;

use super::SUNErrCode;
use super::codes::{self, *};

/// An error that ends a call: its `Display` is the message, and `code` is what C gets.
pub trait Failure: std::fmt::Display {
    /// Whether the code stays in the context as its last error. The packages' own codes do not.
    const LINGERS: bool = false;

    fn code(&self) -> c_int;

    /// Whether to return the code without a message, as for a failure that the caller recovers from.
    fn is_quiet(&self) -> bool {
        false
    }
}

/// A package wraps this in its own error type, and maps each kind to its own code.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    /// The object that the call is about.
    #[error("the {0} is NULL")]
    NullObject(&'static str),
    #[error("the pointer is not a live {0}")]
    WrongObject(&'static str),
    #[error("{0} is NULL")]
    NullArgument(&'static str),
    /// A value out of range, or a call out of order.
    #[error("{0}")]
    Invalid(String),
    /// Arguments that do not go together.
    #[error("{0}")]
    Incompatible(String),
    #[error("{what} has length {found}, where {expected} is needed")]
    Length { what: &'static str, found: usize, expected: usize },
    #[error("out of memory")]
    OutOfMemory,
    /// An empty entry in a table of operations.
    #[error("the operation {0} is not provided")]
    Unsupported(&'static str),
    /// A failure with a `SUNErrCode` of its own.
    #[error("{1}")]
    Coded(SUNErrCode, String),
    #[error("internal fault in Gnomon: {0}")]
    Panic(String),
}

impl Fault {
    /// Judges the `SUNErrCode` that an operation returned.
    #[inline]
    pub fn check(code: SUNErrCode, operation: &'static str) -> Result<(), Self> {
        if code == SUN_SUCCESS { Ok(()) } else { Err(Self::returned(code, operation)) }
    }

    #[cold]
    fn returned(code: SUNErrCode, operation: &str) -> Self {
        let meaning = codes::meaning(code).to_string_lossy();
        Self::Coded(code, format!("{operation} returned {code}: {meaning}"))
    }
}

impl Failure for Fault {
    const LINGERS: bool = true;

    fn code(&self) -> c_int {
        match self {
            Self::NullObject("context") => SUN_ERR_SUNCTX_CORRUPT,
            Self::NullObject(_) | Self::NullArgument(_) => SUN_ERR_ARG_CORRUPT,
            Self::WrongObject(_) => SUN_ERR_ARG_WRONGTYPE,
            Self::Invalid(_) => SUN_ERR_ARG_OUTOFRANGE,
            Self::Incompatible(_) => SUN_ERR_ARG_INCOMPATIBLE,
            Self::Length { .. } => SUN_ERR_ARG_DIMSMISMATCH,
            Self::OutOfMemory => SUN_ERR_MALLOC_FAIL,
            Self::Unsupported(_) => SUN_ERR_NOT_IMPLEMENTED,
            Self::Coded(code, _) => *code,
            Self::Panic(_) => SUN_ERR_UNREACHABLE,
        }
    }
}

impl From<std::collections::TryReserveError> for Fault {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

/// A nullable argument that must be given: `y0.required("y0")?`.
pub trait Required<T> {
    fn required(self, name: &'static str) -> Result<T, Fault>;
}

impl<T> Required<T> for Option<T> {
    #[inline]
    fn required(self, name: &'static str) -> Result<T, Fault> {
        match self {
            Some(given) => Ok(given),
            None => Err(Fault::NullArgument(name)),
        }
    }
}

/// A [`Fault::Invalid`] with a formatted message.
#[macro_export]
macro_rules! invalid {
    ($($message:tt)+) => { $crate::runtime::Fault::Invalid(format!($($message)+)) };
}

/// Returns [`invalid!`] unless the condition holds. State it positively, so that NaN fails it.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::invalid!($($message)+).into());
        }
    };
}
