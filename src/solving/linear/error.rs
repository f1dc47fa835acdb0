//! The failures of the linear-solver interface, and each package's numbers for them.

use std::ffi::{c_int, c_long};

use super::Package;
use crate::runtime::{Failure, Fault};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("no linear solver is attached: call {}SetLinearSolver first", .0.function_prefix())]
    NoSolver(Package),
    #[error("no mass-matrix solver is attached: call ARKodeSetMassLinearSolver first")]
    NoMassSolver,
    #[error("no built-in preconditioner has been initialized")]
    NoPreconditioner,
    /// A callback, the matrix or the solver failed beyond recovery.
    #[error("{cause}")]
    Failed { code: c_int, cause: String, callback: Option<&'static str> },
}

impl Error {
    /// The user's function that is at fault, if one is.
    pub fn callback(&self) -> Option<&'static str> {
        match self {
            Self::Failed { callback, .. } => *callback,
            _ => None,
        }
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Fault::OutOfMemory.into()
    }
}

impl Failure for Error {
    fn code(&self) -> c_int {
        // The packages agree on the numbers of these flags.
        let flag = match self {
            Self::Fault(Fault::NullObject(_) | Fault::WrongObject(_)) => Flag::NoMemory,
            Self::Fault(Fault::OutOfMemory) => Flag::OutOfMemory,
            Self::Fault(_) => Flag::IllegalInput,
            Self::NoSolver(_) => Flag::NoSolver,
            Self::NoPreconditioner => Flag::NoPreconditioner,
            Self::NoMassSolver => Flag::NoMassSolver,
            Self::Failed { code, .. } => return *code,
        };
        Package::Arkode.code(flag)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flag {
    NoMemory,
    NoSolver,
    IllegalInput,
    OutOfMemory,
    NoPreconditioner,
    NoMassSolver,
    JacobianFailed,
    JacobianRefused,
    MassFailed,
    MassRefused,
    Matrix,
    Solver,
}

const NAMES: [(Flag, &str); 12] = [
    (Flag::NoMemory, "MEM_NULL"),
    (Flag::NoSolver, "LMEM_NULL"),
    (Flag::IllegalInput, "ILL_INPUT"),
    (Flag::OutOfMemory, "MEM_FAIL"),
    (Flag::NoPreconditioner, "PMEM_NULL"),
    (Flag::NoMassSolver, "MASSMEM_NULL"),
    (Flag::JacobianFailed, "JACFUNC_UNRECVR"),
    (Flag::JacobianRefused, "JACFUNC_RECVR"),
    (Flag::MassFailed, "MASSFUNC_UNRECVR"),
    (Flag::MassRefused, "MASSFUNC_RECVR"),
    (Flag::Matrix, "SUNMAT_FAIL"),
    (Flag::Solver, "SUNLS_FAIL"),
];

impl Package {
    /// The flags that this package has, which it numbers downwards from −1.
    fn flags(self) -> impl Iterator<Item = (c_int, Flag, &'static str)> {
        let present = NAMES.into_iter().filter(move |(flag, _)| match flag {
            Flag::NoMassSolver | Flag::MassFailed | Flag::MassRefused => self == Self::Arkode,
            Flag::JacobianRefused => self != Self::Kinsol,
            _ => true,
        });
        present.zip(1..).map(|((flag, name), place)| (-place, flag, name))
    }

    #[cold]
    pub(super) fn code(self, flag: Flag) -> c_int {
        self.flags().find(|entry| entry.1 == flag).map_or(-1, |entry| entry.0)
    }

    /// The name of the constant with this value in the package's `*_ls.h`.
    pub fn flag_name(self, code: c_long) -> String {
        let prefix = match self {
            Self::Arkode => "ARKLS",
            Self::Cvode => "CVLS",
            Self::Ida => "IDALS",
            Self::Kinsol => "KINLS",
        };
        let name = match self.flags().find(|entry| c_long::from(entry.0) == code) {
            Some((_, Flag::JacobianFailed, _)) if self == Self::Kinsol => "JACFUNC_ERR",
            Some((.., name)) => name,
            None => match (self, code) {
                (_, 0) => "SUCCESS",
                (Self::Cvode | Self::Ida, -101) => "NO_ADJ",
                (Self::Cvode | Self::Ida, -102) => "LMEMB_NULL",
                _ => return "NONE".into(),
            },
        };
        format!("{prefix}_{name}")
    }

    pub(super) fn function_prefix(self) -> &'static str {
        match self {
            Self::Arkode => "ARKode",
            Self::Cvode => "CVode",
            Self::Ida => "IDA",
            Self::Kinsol => "KIN",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_package_numbers_its_own_flags() {
        assert_eq!(Package::Arkode.flag_name(-12), "ARKLS_SUNLS_FAIL");
        assert_eq!(Package::Cvode.flag_name(-7), "CVLS_JACFUNC_RECVR");
        assert_eq!(Package::Ida.code(Flag::Matrix), -8);
        assert_eq!(Package::Kinsol.flag_name(-6), "KINLS_JACFUNC_ERR");
        assert_eq!(Package::Kinsol.flag_name(-9), "NONE");
    }
}
