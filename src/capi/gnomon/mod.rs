//! What Gnomon adds to the interface of SUNDIALS.

pub mod gnomon_version;
