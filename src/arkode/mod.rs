//! ARKODE: one-step integrators behind a common driver.
//!
//! The [`Integrator`] owns time, the step size and the solution. A [`Stepper`] attempts the steps.

#![forbid(unsafe_code)]

mod accumulation;
mod adapt;
pub mod additive;
mod adjoint;
pub mod as_flow;
pub mod butcher;
pub mod callbacks;
pub mod codes;
mod constraints;
mod dense;
pub mod erk;
mod error;
mod events;
mod evolve;
mod explain;
mod first_step;
mod forcing;
pub mod implicit;
mod integrator;
pub mod lsrk;
pub mod mri;
mod relaxation;
mod report;
pub mod settings;
pub mod splitting;
pub mod sprk;
mod stage_log;
mod states;
mod step;
mod stepper;
mod tolerances;
mod tuning;
mod view;

pub use accumulation::ARKAccumError;
pub use callbacks::RhsFn;
pub use dense::Interpolant;
pub use error::{Error, Result};
pub use evolve::{Arrival, Task};
pub use integrator::{Integrator, Resizer};
pub use relaxation::ARKRelaxSolver;
pub use stage_log::{Indexed, logged_stage, stage_status};
pub use stepper::{Abilities, Attempt, Method, Point, Previous, Start, Stepper};
