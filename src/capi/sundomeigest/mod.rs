//! The headers in `sundomeigest/`: the built-in estimators of the dominant eigenvalue.

pub mod sundomeigest_arnoldi;
pub mod sundomeigest_power;
