//! The forward run of a continuous adjoint, as CVODES and IDAS keep it (Cao, Li, Petzold and
//! Serban, *Adjoint sensitivity analysis for differential-algebraic equations*, 2003).
//!
//! A [`Tape`] cuts the run into segments and keeps a snapshot of the integrator at the start of
//! each. It holds the steps of one segment at a time, and regains the others by replaying them.
//! [`sweep`] leads backward problems through the segments, last to first.
#![forbid(unsafe_code)]

mod basis;
mod points;
mod problems;
mod sweep;
mod tape;

use std::ffi::c_int;

pub use points::{Interpolation, Point};
pub use problems::Problems;
pub use sweep::{Backward, sweep};
pub use tape::{Segment, State, Tape};

use crate::runtime::{Fault, Real};
use crate::vector::Vector;

/// A backward problem's callback, which takes the forward sensitivities or does not.
#[derive(Clone, Copy)]
pub enum Variant<P, S> {
    Plain(P),
    Sensitive(S),
}

/// An integrator whose run can be recorded and repeated.
///
/// Lane 0 is the solution, and lane i + 1 its i-th sensitivity.
pub trait Forward {
    /// All that the next step depends on, but for the options and the Jacobian.
    type Snapshot;
    type Error: From<ReplayError> + std::fmt::Display;

    /// The time that the last step reached.
    fn time(&self) -> Real;

    /// The order of the last step; 0 if there has been none since the last (re)initialization.
    fn last_order(&self) -> usize;

    /// One more than the number of sensitivities being integrated.
    fn lanes(&self) -> usize;

    /// Any vector shaped like the solution.
    fn template(&self) -> Vector;

    /// Writes a lane's value at [`Forward::time`], and its derivative if asked.
    fn sample(&self, lane: usize, value: Vector, slope: Option<Vector>) -> Result<(), Self::Error>;

    /// Saves the state, and makes the next step renew its Jacobian.
    fn snapshot(&self) -> Result<Self::Snapshot, Self::Error>;

    /// Returns to a saved state, and makes the next step renew its Jacobian.
    fn restore(&self, snapshot: &Self::Snapshot) -> Result<(), Self::Error>;

    /// Takes one step that does not pass `stop`, unrecorded and without looking for roots.
    /// Returns the time reached.
    fn replay_step(&self, stop: Option<Real>) -> Result<Real, Self::Error>;
}

/// What can go wrong with the record of a forward run.
#[derive(Debug, thiserror::Error)]
pub enum ReplayError {
    #[error("no forward run has been recorded yet")]
    NoForwardRun,
    #[error("no backward problem has been created yet")]
    NoBackwardProblem,
    #[error("a backward problem starts at {t}, outside the forward run from {start} to {end}")]
    StartOutside { t: Real, start: Real, end: Real },
    #[error("the forward run could not be repeated from its checkpoint at t = {start}: {cause}")]
    Replay { start: Real, cause: String },
    #[error("the steps are too short to move the time")]
    Stalled,
    #[error("t = {t} is outside the part of the forward run now held, from {start} to {end}")]
    NotHeld { t: Real, start: Real, end: Real },
    #[error("the output time {t} is outside the forward run from {start} to {end}")]
    OutputOutside { t: Real, start: Real, end: Real },
    #[error("every backward problem starts before the output time {0}")]
    OutputBeforeStart(Real),
    #[error("the forward run's sensitivities were not recorded, or have been switched off since")]
    NoSensitivities,
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl ReplayError {
    /// The return code, in which CVODES and IDAS agree except for bad input and faults.
    pub fn code(&self, ill_input: c_int, of_fault: impl FnOnce(&Fault) -> c_int) -> c_int {
        match self {
            Self::NoForwardRun => -102,
            Self::NoBackwardProblem => -103,
            Self::StartOutside { .. } => -104,
            Self::Replay { .. } | Self::Stalled => -106,
            Self::NotHeld { .. } => -107,
            Self::OutputOutside { .. } | Self::OutputBeforeStart(_) | Self::NoSensitivities => {
                ill_input
            }
            Self::Fault(fault) => of_fault(fault),
        }
    }
}
