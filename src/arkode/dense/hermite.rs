//! Hermite interpolation over one step, in τ = (t − t_n)/h ∈ [−1, 0].

use std::array::from_fn;

use super::MAX_DEGREE;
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

/// The constant term comes first.
type Polynomial = [Real; MAX_DEGREE + 1];

/// For each degree, the polynomial in τ that multiplies each datum.
#[rustfmt::skip]
const BASES: [&[(Datum, Polynomial)]; 6] = [
    &[
        (OldState, [0.5, 0.0, 0.0, 0.0, 0.0, 0.0]),
        (NewState, [0.5, 0.0, 0.0, 0.0, 0.0, 0.0]),
    ],
    &[
        (OldState, [0.0, -1.0, 0.0, 0.0, 0.0, 0.0]),
        (NewState, [1.0, 1.0, 0.0, 0.0, 0.0, 0.0]),
    ],
    &[
        (OldState, [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]),
        (NewState, [1.0, 0.0, -1.0, 0.0, 0.0, 0.0]),
        (NewSlope, [0.0, 1.0, 1.0, 0.0, 0.0, 0.0]),
    ],
    &[
        (OldState, [0.0, 0.0, 3.0, 2.0, 0.0, 0.0]),
        (NewState, [1.0, 0.0, -3.0, -2.0, 0.0, 0.0]),
        (OldSlope, [0.0, 0.0, 1.0, 1.0, 0.0, 0.0]),
        (NewSlope, [0.0, 1.0, 2.0, 1.0, 0.0, 0.0]),
    ],
    &[
        (OldState, [0.0, 0.0, -6.0, -16.0, -9.0, 0.0]),
        (NewState, [1.0, 0.0, 6.0, 16.0, 9.0, 0.0]),
        (OldSlope, [0.0, 0.0, -1.25, -3.5, -2.25, 0.0]),
        (NewSlope, [0.0, 1.0, 2.0, 1.0, 0.0, 0.0]),
        (InnerSlope(0), [0.0, 0.0, -6.75, -13.5, -6.75, 0.0]),
    ],
    &[
        (OldState, [0.0, 0.0, 30.0, 110.0, 135.0, 54.0]),
        (NewState, [1.0, 0.0, -30.0, -110.0, -135.0, -54.0]),
        (OldSlope, [0.0, 0.0, 3.25, 12.25, 15.75, 6.75]),
        (NewSlope, [0.0, 1.0, 6.5, 16.75, 18.0, 6.75]),
        (InnerSlope(0), [0.0, 0.0, 6.75, 33.75, 47.25, 20.25]),
        (InnerSlope(1), [0.0, 0.0, 13.5, 47.25, 54.0, 20.25]),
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
#[inline]
pub fn weights(degree: usize, tau: Real, k: usize, h: Real) -> impl Iterator<Item = (Real, Datum)> {
    let monomials = monomials(k, tau, (0..k).fold(1.0, |scale, _| scale / h));
    BASES[degree].iter().map(move |&(datum, ref polynomial)| {
        let unit = if matches!(datum, OldState | NewState) { 1.0 } else { h };
        (unit * dot(polynomial, &monomials), datum)
    })
}

/// The `k`-th derivatives of 1, x, x² and so on, times `scale`.
#[inline]
fn monomials(k: usize, x: Real, scale: Real) -> Polynomial {
    let mut values = [scale; MAX_DEGREE + 1];
    (1..=MAX_DEGREE).for_each(|power| values[power] = x * values[power - 1]);
    for _ in 0..k {
        values = from_fn(|power| power as Real * values[power.saturating_sub(1)]);
    }
    values
}

#[inline]
fn dot(a: &Polynomial, b: &Polynomial) -> Real {
    a.iter().zip(b).rev().map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_degree_reproduces_its_polynomials_and_their_derivatives() {
        let h = -0.7;
        for degree in 0..=5 {
            let polynomial = &[0.3, -1.1, 0.8, 2.0, -0.6, 1.4][..=degree];
            let exact = |k: usize, tau: Real| -> Real {
                let falling = |p: usize| (p + 1 - k..=p).product::<usize>() as Real;
                (k..=degree)
                    .map(|p| polynomial[p] * falling(p) * (tau * h).powi((p - k) as i32))
                    .sum()
            };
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
