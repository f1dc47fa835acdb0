//! ARKODE: one-step integrators behind a common driver.

pub mod butcher;
