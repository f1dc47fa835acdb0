//! IDA and IDAS: variable-order BDF for F(t, y, y′) = 0, with quadratures and sensitivities.
//!
//! Every integrated vector has a `History` of divided differences. The state and its
//! sensitivities are corrected by Newton's method, and the quadratures explicitly.
#![forbid(unsafe_code)]

pub mod adjoint;
mod attempt;
pub mod callbacks;
pub mod codes;
mod consistent;
mod corrector;
mod drive;
mod equation;
mod error;
mod explain;
mod formula;
mod history;
mod integrator;
mod log;
mod output;
mod progress;
mod quadrature;
mod retreat;
mod run;
mod selection;
mod sensitivity;
mod settings;
mod solvers;
mod statistics;
mod step;
mod unknown;
mod watch;

pub use consistent::Unknowns;
pub use drive::Task;
pub use error::{Error, Result};
pub use history::History;
pub use integrator::Integrator;
pub use sensitivity::Sensitivity;
pub use settings::Settings;
pub use solvers::Group;
