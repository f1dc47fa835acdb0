//! Difference quotients for (∂f/∂y)s + ∂f/∂p (Serban and Hindmarsh, *CVODES*, 2005).

use std::cell::Cell;
use std::ffi::c_int;

use crate::runtime::{Fault, Real, UNIT_ROUNDOFF, require};
use crate::solving::with_value;

const CENTERED: c_int = 1;
const FORWARD: c_int = 2;

/// The user's choice of difference formula.
#[derive(Clone, Copy, Default)]
pub struct Differencing {
    one_sided: bool,
    /// The ratio between the two increments beyond which y and p move separately; 0 for never.
    max_ratio: Real,
}

/// A direction to differentiate in: y moves by `state`·s, and p by `parameter`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    pub state: Real,
    pub parameter: Real,
    /// The derivative gains this times f(ahead) - f(behind).
    pub weight: Real,
}

/// The one or two differences that sum to a sensitivity's right-hand side.
#[derive(Clone, Copy)]
pub struct Quotient {
    pub first: Probe,
    pub second: Option<Probe>,
    /// "Behind" is the unperturbed point, and not the probe reversed.
    pub one_sided: bool,
}

impl Differencing {
    /// `*SetSensDQMethod`
    pub fn new(kind: c_int, max_ratio: Real) -> Result<Self, Fault> {
        require!(
            kind == CENTERED || kind == FORWARD,
            "the difference type {kind} is neither centered nor forward"
        );
        require!(max_ratio >= 0.0, "the switching ratio {max_ratio} must not be negative");
        Ok(Self { one_sided: kind == FORWARD, max_ratio })
    }

    /// The same formula, with y and p always moving together.
    pub fn together(self) -> Self {
        Self { max_ratio: 0.0, ..self }
    }

    /// The relative increment for a relative tolerance.
    #[inline]
    pub fn increment(rtol: Real) -> Real {
        rtol.max(UNIT_ROUNDOFF).sqrt()
    }

    /// `scale` is |p̄|, and `norm` the sensitivity's norm in the state's weights.
    #[inline]
    pub fn quotient(self, increment: Real, scale: Real, norm: Real) -> Quotient {
        let parameter = scale * increment;
        let state = if norm * parameter > 1.0 { 1.0 / norm } else { parameter };
        let span = if self.one_sided { 1.0 } else { 0.5 };
        let (first, second) = if self.max_ratio == 0.0 || parameter <= self.max_ratio * state {
            (Probe { state, parameter: state, weight: span / state }, None)
        } else {
            let second = Probe { state: 0.0, parameter, weight: span / parameter };
            (Probe { state, parameter: 0.0, weight: span / state }, Some(second))
        };
        Quotient { first, second, one_sided: self.one_sided }
    }
}

impl Probe {
    #[inline]
    pub fn reversed(self) -> Self {
        Self { state: -self.state, parameter: -self.parameter, ..self }
    }

    /// Runs `evaluate` while the parameter is moved.
    #[inline]
    pub fn with_moved<R>(self, parameter: &Cell<Real>, evaluate: impl FnOnce() -> R) -> R {
        with_value(parameter, parameter.get() + self.parameter, evaluate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_formula_approximates_the_directional_derivative() {
        let (y, s, p) = (2.0, 300.0, Cell::new(0.7));
        let f =
            |probe: Probe| probe.with_moved(&p, || p.get().sin() * (y + probe.state * s).powi(2));
        let truth = p.get().sin() * 2.0 * y * s + p.get().cos() * y * y;
        for (kind, tolerance) in [(CENTERED, 1e-8), (FORWARD, 1e-4)] {
            for (max_ratio, probes) in [(0.0, 1), (2.0, 2)] {
                let differencing = Differencing::new(kind, max_ratio).unwrap();
                let quotient = differencing.quotient(1e-4, 1.0, s * 1e4);
                let term = |probe: Probe| {
                    let still = Probe { state: 0.0, parameter: 0.0, ..probe };
                    let behind = if quotient.one_sided { still } else { probe.reversed() };
                    probe.weight * (f(probe) - f(behind))
                };
                let terms: Vec<Real> =
                    [quotient.first].into_iter().chain(quotient.second).map(term).collect();
                assert_eq!((terms.len(), p.get()), (probes, 0.7));
                assert!((terms.iter().sum::<Real>() / truth - 1.0).abs() < tolerance);
            }
        }
    }
}
