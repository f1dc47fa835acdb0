//! CVODES: CVODE with quadratures, forward sensitivities and adjoints.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! #include <cvodes/cvodes_ls.h>
//! #include <cvodes/cvodes_proj.h>
//! ```

pub mod adjoint;
pub mod backward;
pub mod quadrature;
pub mod sensitivity;

pub use crate::capi::cvode::cvode::command_line::*;
pub use crate::capi::cvode::cvode::options::*;
pub use crate::capi::cvode::cvode::outputs::*;
pub use crate::capi::cvode::cvode::solver::*;
pub use crate::cvode::codes::common::*;
pub use crate::cvode::codes::extended::*;
