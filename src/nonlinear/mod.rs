//! Nonlinear solvers: the generic object, Newton's method and accelerated fixed-point iteration.

pub mod anderson;
pub mod builtin;
mod bundle;
mod callbacks;
mod create;
mod fixed_point;
mod newton;
pub mod operations;
pub mod solver;
mod system;

pub use bundle::Bundle;
pub use create::{fixed_point, fixed_point_sens, newton, newton_sens};
pub use solver::{NonlinearSolver, SUNNonlinearSolver, SUNNonlinearSolver_Type};
pub use system::*;
