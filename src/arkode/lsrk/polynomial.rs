//! Coefficients of the second-order stabilized methods.
//!
//! Stage j of either method has the stability function `a_j + b_j P_j(w0 + w1 z)`, where P_j is
//! Chebyshev's polynomial for RKC (Verwer, Sommeijer and Hundsdorfer, J. Comput. Phys. 201, 2004)
//! and Legendre's for RKL (Meyer, Balsara and Aslam, J. Comput. Phys. 257, 2014). The stages
//! inherit the polynomials' three-term recurrence.

use crate::runtime::Real;

/// An RKC method of s stages is stable for about `h ρ <= s² / 1.54`.
const CHEBYSHEV_STAGE_COST: Real = 1.54;
const CHEBYSHEV_DAMPING: Real = 2.0 / 13.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Chebyshev,
    Legendre,
}

/// `z_j = (1 - μ - ν) y + μ z_{j-1} + ν z_{j-2} + μ̃ h f(z_{j-1}) + γ̃ h f(y)`, at time `t + c h`.
#[derive(Clone, Copy)]
pub struct Stage {
    pub mu: Real,
    pub nu: Real,
    pub mu_tilde: Real,
    pub gamma_tilde: Real,
    pub c: Real,
}

/// A polynomial's value and first two derivatives at w0.
#[derive(Clone, Copy)]
struct Jet {
    value: Real,
    slope: Real,
    curvature: Real,
}

impl Family {
    /// The fewest stages that are stable for a step of `stiffness = |h| ρ`.
    pub fn stages_for(self, stiffness: Real) -> Real {
        let estimate = match self {
            Family::Chebyshev => (CHEBYSHEV_STAGE_COST * stiffness).sqrt(),
            Family::Legendre => 0.5 * ((9.0 + 8.0 * stiffness).sqrt() - 1.0),
        };
        let stages = estimate.ceil().max(2.0);
        if self.reach(stages) < stiffness { stages + 1.0 } else { stages }
    }

    /// The largest `|h| ρ` for which `stages` are used.
    pub fn reach(self, stages: Real) -> Real {
        let square = stages * stages;
        match self {
            Family::Legendre => 0.5 * (square + stages - 2.0),
            // The rule of thumb overshoots for a few small even counts, whose stability ends where
            // w0 + w1 z = -w0.
            Family::Chebyshev if stages < 16.0 && (stages as usize).is_multiple_of(2) => {
                let (w0, w1) = self.shift_and_scale(stages as usize);
                (square / CHEBYSHEV_STAGE_COST).min(2.0 * w0 / w1)
            }
            Family::Chebyshev => square / CHEBYSHEV_STAGE_COST,
        }
    }

    /// The node `c_1` of the first stage, `z_1 = y + c_1 h f(y)`, and the stages after it.
    pub fn method(self, stages: usize) -> (Real, impl Iterator<Item = Stage>) {
        let (w0, w1) = self.shift_and_scale(stages);
        let b = |p: Jet| p.curvature / (p.slope * p.slope);
        // Second order does not determine b_0 and b_1; both papers take b_2.
        let b_2 = self.polynomials(w0).next().map_or(0.0, |(_, _, p)| b(p));
        let (mut b_last, mut b_before, mut a_last) = (b_2, b_2, 1.0 - b_2 * w0);
        let later = self.polynomials(w0).take(stages - 1).map(move |(alpha, beta, p)| {
            let b_j = b(p);
            let growth = alpha * b_j / b_last;
            let stage = Stage {
                mu: growth * w0,
                nu: -beta * b_j / b_before,
                mu_tilde: growth * w1,
                gamma_tilde: -a_last * growth * w1,
                c: b_j * p.slope * w1,
            };
            (b_last, b_before, a_last) = (b_j, b_last, 1.0 - b_j * p.value);
            stage
        });
        (b_2 * w1, later)
    }

    /// w0 damps the stability function; w1 makes the last stage end at `t + h`.
    fn shift_and_scale(self, stages: usize) -> (Real, Real) {
        let s = stages as Real;
        match self {
            Family::Legendre => (1.0, 4.0 / (s * s + s - 2.0)),
            Family::Chebyshev => {
                let w0 = 1.0 + CHEBYSHEV_DAMPING / (s * s);
                let last = self.polynomials(w0).nth(stages - 2);
                (w0, last.map_or(0.0, |(_, _, p)| p.slope / p.curvature))
            }
        }
    }

    /// α_j, β_j and `P_j(x) = α_j x P_{j-1}(x) - β_j P_{j-2}(x)`, for j from 2.
    fn polynomials(self, x: Real) -> impl Iterator<Item = (Real, Real, Jet)> {
        let mut before = Jet { value: 1.0, slope: 0.0, curvature: 0.0 };
        let mut last = Jet { value: x, slope: 1.0, curvature: 0.0 };
        (2usize..).map(move |j| {
            let beta = if self == Family::Chebyshev { 1.0 } else { 1.0 - 1.0 / j as Real };
            let alpha = 1.0 + beta;
            let next = Jet {
                value: alpha * x * last.value - beta * before.value,
                slope: alpha * (x * last.slope + last.value) - beta * before.slope,
                curvature: alpha * (x * last.curvature + 2.0 * last.slope)
                    - beta * before.curvature,
            };
            (before, last) = (last, next);
            (alpha, beta, next)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One step of y' = λ y from y = 1, with z = h λ.
    fn stability_function(family: Family, stages: usize, z: Real) -> Real {
        let (c_1, later) = family.method(stages);
        let step = |(before, last): (Real, Real), s: Stage| {
            let linear = (s.mu + s.mu_tilde * z) * last + s.nu * before;
            (last, 1.0 - s.mu - s.nu + s.gamma_tilde * z + linear)
        };
        later.fold((1.0, 1.0 + c_1 * z), step).1
    }

    #[test]
    fn every_stage_count_is_second_order_and_stable_over_its_reach() {
        for family in [Family::Chebyshev, Family::Legendre] {
            for stages in (2..60).chain([199, 200, 1000]) {
                let z: Real = -1e-2;
                assert!((stability_function(family, stages, z) - z.exp()).abs() < 2e-7);
                assert!((family.method(stages).1.last().unwrap().c - 1.0).abs() < 1e-10);
                let reach = family.reach(stages as Real);
                assert_eq!(family.stages_for(0.9999 * reach), stages as Real);
                for k in 1..=200 {
                    let z = -reach * Real::from(k) / 200.0;
                    assert!(stability_function(family, stages, z).abs() <= 1.0 + 1e-7);
                }
            }
        }
    }
}
