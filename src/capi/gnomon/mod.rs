//! What Gnomon adds to the interface of SUNDIALS.

#[cfg(feature = "kinsol")]
pub mod gnomon_kinsol;
pub mod gnomon_version;
