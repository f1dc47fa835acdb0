//! Why a call fails, and why an attempt at a step does.

use std::ffi::c_int;

use super::callbacks::Callback;
use super::codes::*;
use crate::adjoint::replay::ReplayError;
use crate::nonlinear::Setback;
use crate::runtime::{Failure, Fault, G, Real};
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
    #[error("there is no problem yet: call IDAInit first")]
    NoProblem,
    #[error("there are no quadratures: call IDAQuadInit first")]
    NoQuadrature,
    #[error("sensitivities are not switched on: call IDASensInit first")]
    NoSensitivity,
    #[error(
        "there are no quadrature sensitivities: call IDAQuadSensInit or IDAQuadSensReInit first"
    )]
    NoQuadratureSensitivity,
    #[error("adjoints are not switched on: call IDAAdjInit first")]
    NoAdjoint,
    #[error("derivative {asked} was asked for, but the last step had order {order}")]
    NoSuchDerivative { asked: c_int, order: usize },
    #[error("t = {} is outside the last step, from {} to {}", G(*t), G(*start), G(*end))]
    OutsideLastStep { t: Real, start: Real, end: Real },
    #[error("the vector for the result is NULL")]
    NoOutput,
    #[error("sensitivity {asked} was asked for, but there are {count}")]
    NoSuchSensitivity { asked: c_int, count: usize },
    /// A failure of the integration itself, with its diagnosis.
    #[error("{message}")]
    Failed { code: c_int, message: String },
}

impl Failure for Error {
    fn code(&self) -> c_int {
        match self {
            Self::Fault(fault) => fault_code(fault),
            Self::Root(RootError::TooClose { .. }) => IDA_ILL_INPUT,
            Self::Root(_) => IDA_RTFUNC_FAIL,
            Self::Replay(error) => error.code(IDA_ILL_INPUT, fault_code),
            Self::NoProblem => IDA_NO_MALLOC,
            Self::NoQuadrature => IDA_NO_QUAD,
            Self::NoSensitivity => IDA_NO_SENS,
            Self::NoQuadratureSensitivity => IDA_NO_QUADSENS,
            Self::NoAdjoint => IDA_NO_ADJ,
            Self::NoSuchDerivative { .. } => IDA_BAD_K,
            Self::OutsideLastStep { .. } => IDA_BAD_T,
            Self::NoOutput => IDA_BAD_DKY,
            Self::NoSuchSensitivity { .. } => IDA_BAD_IS,
            Self::Failed { code, .. } => *code,
        }
    }
}

fn fault_code(fault: &Fault) -> c_int {
    match fault {
        Fault::NullObject(_) | Fault::WrongObject(_) => IDA_MEM_NULL,
        Fault::OutOfMemory => IDA_MEM_FAIL,
        Fault::Panic(_) => IDA_UNRECOGNIZED_ERROR,
        _ => IDA_ILL_INPUT,
    }
}

/// The outcome of some part of an attempt at a step.
pub type Attempted = std::result::Result<(), Setback>;

/// What can stop an attempt short. Each may be fatal, or may yield to a shorter step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trouble {
    Callback(Callback),
    LinearSetup,
    LinearSolve,
    NonlinearSetup,
    Constraint,
    /// The iteration itself.
    Iteration,
}

/// The flags that pass through a nonlinear solver: the recoverable one, and the fatal one.
const FLAGS: [(Trouble, c_int, c_int); 8] = [
    (Trouble::Callback(Callback::Residual), 1, IDA_RES_FAIL),
    (Trouble::LinearSetup, 2, IDA_LSETUP_FAIL),
    (Trouble::LinearSolve, 3, IDA_LSOLVE_FAIL),
    (Trouble::Constraint, 5, IDA_CONSTR_FAIL),
    (Trouble::NonlinearSetup, 6, IDA_NLS_SETUP_FAIL),
    (Trouble::Callback(Callback::Integrand), 10, IDA_QRHS_FAIL),
    (Trouble::Callback(Callback::SensitivityResidual), 11, IDA_SRES_FAIL),
    (Trouble::Callback(Callback::SensitivityIntegrand), 12, IDA_QSRHS_FAIL),
];

impl Trouble {
    pub fn of(Setback(flag): Setback) -> Self {
        let entry = FLAGS.iter().find(|entry| flag == entry.1 || flag == entry.2);
        entry.map_or(Self::Iteration, |entry| entry.0)
    }

    #[cold]
    pub fn setback(self, is_recoverable: bool) -> Setback {
        let entry = FLAGS.iter().find(|entry| entry.0 == self);
        let (mild, fatal) = entry.map_or((Setback::DIVERGED.0, IDA_NLS_FAIL), |e| (e.1, e.2));
        Setback(if is_recoverable { mild } else { fatal })
    }

    /// Reads the flag of the function that this trouble is named for.
    #[inline]
    pub fn check(self, flag: c_int) -> Attempted {
        if flag == 0 { Ok(()) } else { Err(self.setback(flag > 0)) }
    }

    /// The code for giving up after it has recurred too often.
    pub fn persistent_code(self) -> c_int {
        match self {
            Self::Callback(Callback::Residual) => IDA_REP_RES_ERR,
            Self::Callback(Callback::Integrand) => IDA_REP_QRHS_ERR,
            Self::Callback(Callback::SensitivityResidual) => IDA_REP_SRES_ERR,
            Self::Callback(Callback::SensitivityIntegrand) => IDA_REP_QSRHS_ERR,
            Self::Constraint => IDA_CONSTR_FAIL,
            _ => IDA_CONV_FAIL,
        }
    }

    pub fn callback(self) -> Option<&'static str> {
        if let Self::Callback(callback) = self { Some(callback.name()) } else { None }
    }

    /// What failed, as the subject of a sentence.
    pub fn subject(self) -> &'static str {
        match self {
            Self::Callback(callback) => callback.name(),
            Self::LinearSetup => "the linear solver's setup",
            Self::LinearSolve => "the linear solve",
            Self::NonlinearSetup => "the nonlinear solver's setup",
            Self::Constraint => "the check of the constraints",
            Self::Iteration => "the nonlinear iteration",
        }
    }
}
