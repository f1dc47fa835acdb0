//! The mathematics of the variable-step Adams and BDF methods, on scalars alone.
//!
//! The past is a polynomial in x = (t - tₙ)/h, kept as its coefficients zⱼ = hʲ y⁽ʲ⁾(tₙ)/j!: the
//! Nordsieck array. Earlier steps ended at x = -ξᵢ, where ξᵢ = (tₙ - tₙ₋ᵢ)/h.
//!
//! - Byrne and Hindmarsh, ACM TOMS 1 (1975): the Adams formulas and changes of order.
//! - Jackson and Sacks-Davis, ACM TOMS 6 (1980): BDF with a fixed leading coefficient.
//! - Brown, Byrne and Hindmarsh, SIAM J. Sci. Stat. Comput. 10 (1989): step and order selection.

mod formula;
mod polynomial;
mod rebuild;
mod selection;
mod spacing;
mod stability;

pub use formula::Formula;
pub use polynomial::Polynomial;
pub use rebuild::HistoryFit;
pub use selection::{Candidate, StepFactors};
pub use spacing::PastSteps;
pub use stability::StabilityDetector;

/// The highest order of either family.
pub const MAX_ORDER: usize = 12;

/// A family of linear multistep methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Adams,
    Bdf,
}

impl Family {
    pub const fn max_order(self) -> usize {
        match self {
            Self::Adams => MAX_ORDER,
            Self::Bdf => 5,
        }
    }
}

#[cfg(test)]
mod tests;
