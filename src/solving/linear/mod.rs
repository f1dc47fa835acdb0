//! The interface from Newton's iteration to a `SUNLinearSolver`, for all four packages.
//!
//! A package describes its equation as a [`System`]. The [`Interface`] keeps the Jacobian or the
//! preconditioner current, differences it if the user gives none, and solves the linear systems.

mod backend;
mod band;
pub mod callbacks;
mod colouring;
mod difference;
mod error;
mod interface;
mod mass;
mod options;
mod product;
mod setup;
mod solve;
mod sparsity;
mod system;

pub use backend::Counters;
pub use band::{BandPreconditioner, Block};
pub use callbacks::{Function, JacobianFn, LinearSystemFn, LocalFn, Preconditioner, Product};
pub use error::{Error, Result};
pub use interface::{Attached, Interface, Linearized};
pub use mass::{MassPoint, MassSolver};
pub use solve::Substitution;
pub use system::*;
