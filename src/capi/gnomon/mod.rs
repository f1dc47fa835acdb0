//! What Gnomon adds to the interface of SUNDIALS.

pub mod gnomon_checkpoints;
pub mod gnomon_diagnosis;
#[cfg(feature = "kinsol")]
pub mod gnomon_kinsol;
#[cfg(any(feature = "arkode", feature = "cvode", feature = "ida", feature = "kinsol"))]
pub mod gnomon_sparsity;
pub mod gnomon_version;
