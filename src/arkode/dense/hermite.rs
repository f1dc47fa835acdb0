//! Hermite interpolation over one step, in τ = (t − t_n)/h ∈ [−1, 0].

use crate::runtime::Real;

/// What a Hermite interpolant is built from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Datum {
    /// y at τ = −1.
    OldState,
    /// y at τ = 0.
    NewState,
    /// y' at τ = −1.
    OldSlope,
    /// y' at τ = 0.
    NewSlope,
    /// y' at `INNER_NODES[i]`.
    InnerSlope(usize),
}

use Datum::{InnerSlope, NewSlope, NewState, OldSlope, OldState};

pub const INNER_NODES: [Real; 2] = [-1.0 / 3.0, -2.0 / 3.0];

/// For each degree, the polynomial in τ that multiplies each datum, constant term first.
#[rustfmt::skip]
const BASES: [&[(Datum, &[Real])]; 6] = [
    &[(OldState, &[0.5]), (NewState, &[0.5])],
    &[(OldState, &[0.0, -1.0]), (NewState, &[1.0, 1.0])],
    &[(OldState, &[0.0, 0.0, 1.0]), (NewState, &[1.0, 0.0, -1.0]), (NewSlope, &[0.0, 1.0, 1.0])],
    &[
        (OldState, &[0.0, 0.0, 3.0, 2.0]),
        (NewState, &[1.0, 0.0, -3.0, -2.0]),
        (OldSlope, &[0.0, 0.0, 1.0, 1.0]),
        (NewSlope, &[0.0, 1.0, 2.0, 1.0]),
    ],
    &[
        (OldState, &[0.0, 0.0, -6.0, -16.0, -9.0]),
        (NewState, &[1.0, 0.0, 6.0, 16.0, 9.0]),
        (OldSlope, &[0.0, 0.0, -1.25, -3.5, -2.25]),
        (NewSlope, &[0.0, 1.0, 2.0, 1.0, 0.0]),
        (InnerSlope(0), &[0.0, 0.0, -6.75, -13.5, -6.75]),
    ],
    &[
        (OldState, &[0.0, 0.0, 30.0, 110.0, 135.0, 54.0]),
        (NewState, &[1.0, 0.0, -30.0, -110.0, -135.0, -54.0]),
        (OldSlope, &[0.0, 0.0, 3.25, 12.25, 15.75, 6.75]),
        (NewSlope, &[0.0, 1.0, 6.5, 16.75, 18.0, 6.75]),
        (InnerSlope(0), &[0.0, 0.0, 6.75, 33.75, 47.25, 20.25]),
        (InnerSlope(1), &[0.0, 0.0, 13.5, 47.25, 54.0, 20.25]),
    ],
];

/// How the inner slopes of an interpolant are bootstrapped: each `(lower, i)` in turn sets slope
/// `i` to the right-hand side on the interpolant of degree `lower` at `INNER_NODES[i]`.
pub fn bootstrap(degree: usize) -> &'static [(usize, usize)] {
    match degree {
        0..=3 => &[],
        4 => &[(3, 0)],
        _ => &[(3, 0), (4, 0), (4, 1), (5, 0)],
    }
}

/// The weight of each datum in the `k`-th time derivative of the interpolant over a step `h`.
pub fn weights(degree: usize, tau: Real, k: usize, h: Real) -> impl Iterator<Item = (Real, Datum)> {
    let per_time = (0..k).fold(1.0, |power, _| power / h);
    BASES[degree].iter().map(move |&(datum, polynomial)| {
        let unit = if matches!(datum, OldState | NewState) { 1.0 } else { h };
        (derivative(polynomial, k, tau) * unit * per_time, datum)
    })
}

/// The `k`-th derivative of a polynomial at `x`, by Horner's rule.
#[inline]
fn derivative(polynomial: &[Real], k: usize, x: Real) -> Real {
    if k == 0 {
        return polynomial.iter().rev().fold(0.0, |sum, c| sum * x + c);
    }
    (k..polynomial.len()).rev().fold(0.0, |sum, power| {
        let falling_factorial: usize = (power + 1 - k..=power).product();
        sum * x + polynomial[power] * falling_factorial as Real
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_degree_reproduces_its_polynomials_and_their_derivatives() {
        let h = -0.7;
        for degree in 0..=5 {
            let polynomial = &[0.3, -1.1, 0.8, 2.0, -0.6, 1.4][..=degree];
            let exact = |k, tau: Real| derivative(polynomial, k, tau * h);
            let value = |datum| match datum {
                OldState => exact(0, -1.0),
                NewState => exact(0, 0.0),
                OldSlope => exact(1, -1.0),
                NewSlope => exact(1, 0.0),
                InnerSlope(i) => exact(1, INNER_NODES[i]),
            };
            for k in 0..=degree {
                for tau in [-0.9, -0.4, 0.0, 0.5] {
                    let sum: Real =
                        weights(degree, tau, k, h).map(|(w, datum)| w * value(datum)).sum();
                    assert!((sum - exact(k, tau)).abs() < 1e-10, "degree {degree}, derivative {k}");
                }
            }
        }
    }
}
