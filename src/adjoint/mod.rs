//! Adjoint sensitivities: what keeps a forward run for the backward one.

#[cfg(any(feature = "cvode", feature = "ida"))]
pub mod replay;
