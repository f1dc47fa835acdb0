//! Adjoint sensitivities: what keeps a forward run for the backward one.

pub mod checkpoints;
#[cfg(any(feature = "cvode", feature = "ida"))]
pub mod replay;
pub mod stepper;
