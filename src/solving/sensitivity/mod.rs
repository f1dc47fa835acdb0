//! What CVODES and IDAS share about forward sensitivities sᵢ = ∂y/∂pᵢ: the parameters, the
//! difference quotients that stand in for a missing right-hand side, and the tolerances.

mod differences;
mod parameters;
mod tolerances;

pub use differences::{Differencing, Probe, Quotient};
pub use parameters::Parameters;
pub use tolerances::{Estimate, LastingSensitivityTolerances, SensitivityTolerances};
