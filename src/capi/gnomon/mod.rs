//! What Gnomon adds to the interface of SUNDIALS.

#[cfg(any(feature = "arkode", feature = "cvode", feature = "ida", feature = "kinsol"))]
mod any_solver;
pub mod gnomon_checkpoints;
#[cfg(any(feature = "arkode", feature = "cvode", feature = "ida", feature = "kinsol"))]
pub mod gnomon_diagnosis;
#[cfg(feature = "kinsol")]
pub mod gnomon_kinsol;
#[cfg(any(feature = "arkode", feature = "cvode", feature = "ida", feature = "kinsol"))]
pub mod gnomon_sparsity;
pub mod gnomon_version;
