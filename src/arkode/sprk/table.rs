//! The coefficients of a symplectic method.

use std::ffi::c_int;

use super::Method;
use crate::arkode::butcher;
use crate::runtime::{Fault, Real, invalid, require};

#[derive(Clone)]
pub struct Table {
    pub order: c_int,
    /// The lengths of the drifts, as fractions of the step.
    pub a: Vec<Real>,
    /// The lengths of the kicks, each of which comes before its drift.
    pub a_hat: Vec<Real>,
}

impl Table {
    pub fn by_name(name: &str) -> Result<Self, Fault> {
        let method = Method::by_name(name.as_bytes());
        method.map(Self::from).ok_or_else(|| invalid!("no symplectic method is named {name}"))
    }

    /// Refuses a method that would not converge.
    pub fn check(&self) -> Result<(), Fault> {
        let sums_to_one = |a: &[Real]| butcher::adds_up_to(1.0, a.iter().sum());
        require!(self.order > 0, "a symplectic method's order must be positive");
        require!(
            sums_to_one(&self.a) && sums_to_one(&self.a_hat),
            "the coefficients a and ahat must each sum to 1"
        );
        Ok(())
    }

    /// The explicit table of the drifts and the diagonally implicit one of the kicks.
    pub fn to_butcher(&self) -> Option<[butcher::Table; 2]> {
        let expand = |weights: &[Real], diagonal: usize| {
            let mut table = butcher::Table::zero(weights.len(), false)?;
            for (i, row) in table.a.chunks_mut(weights.len()).enumerate() {
                row[..i + diagonal].copy_from_slice(&weights[..i + diagonal]);
                table.c[i] = row.iter().sum();
            }
            Some(butcher::Table { order: self.order, b: weights.to_vec(), ..table })
        };
        Some([expand(&self.a, 0)?, expand(&self.a_hat, 1)?])
    }
}
