//! Hermite interpolation over one step, in τ = (t − t_n)/h ∈ [−1, 0].

use super::MAX_DEGREE;
use crate::kernels::simd::plain_range;
use crate::runtime::{Real, aside};
use crate::solving::derivative_factor;

pub const INNER_NODES: [Real; 2] = [-1.0 / 3.0, -2.0 / 3.0];

/// What multiplies each datum. An interpolant takes the new slope from degree 2 on, and one more
/// slope with each further degree.
pub struct Weights {
    /// y at τ = −1 and at τ = 0.
    pub old_state: Real,
    pub new_state: Real,
    /// y' at the same two, and at the [`INNER_NODES`].
    pub old_slope: Real,
    pub new_slope: Real,
    pub inner_slopes: [Real; 2],
}

/// For each degree, the coefficients of 1, τ, τ² and so on in each of the weights, in their order.
#[rustfmt::skip]
const BASES: [&[[Real; 6]]; MAX_DEGREE + 1] = [
    &[
        [   0.5,    0.5,    0.0,    0.0,    0.0,    0.0],
    ],
    &[
        [   0.0,    1.0,    0.0,    0.0,    0.0,    0.0],
        [  -1.0,    1.0,    0.0,    0.0,    0.0,    0.0],
    ],
    &[
        [   0.0,    1.0,    0.0,    0.0,    0.0,    0.0],
        [   0.0,    0.0,    0.0,    1.0,    0.0,    0.0],
        [   1.0,   -1.0,    0.0,    1.0,    0.0,    0.0],
    ],
    &[
        [   0.0,    1.0,    0.0,    0.0,    0.0,    0.0],
        [   0.0,    0.0,    0.0,    1.0,    0.0,    0.0],
        [   3.0,   -3.0,    1.0,    2.0,    0.0,    0.0],
        [   2.0,   -2.0,    1.0,    1.0,    0.0,    0.0],
    ],
    &[
        [   0.0,    1.0,    0.0,    0.0,    0.0,    0.0],
        [   0.0,    0.0,    0.0,    1.0,    0.0,    0.0],
        [  -6.0,    6.0,  -1.25,    2.0,  -6.75,    0.0],
        [ -16.0,   16.0,   -3.5,    1.0,  -13.5,    0.0],
        [  -9.0,    9.0,  -2.25,    0.0,  -6.75,    0.0],
    ],
    &[
        [   0.0,    1.0,    0.0,    0.0,    0.0,    0.0],
        [   0.0,    0.0,    0.0,    1.0,    0.0,    0.0],
        [  30.0,  -30.0,   3.25,    6.5,   6.75,   13.5],
        [ 110.0, -110.0,  12.25,  16.75,  33.75,  47.25],
        [ 135.0, -135.0,  15.75,   18.0,  47.25,   54.0],
        [  54.0,  -54.0,   6.75,   6.75,  20.25,  20.25],
    ],
];

/// How the inner slopes of an interpolant are bootstrapped: each `(lower, i)` in turn sets slope
/// `i` to the right-hand side on the interpolant of degree `lower` at `INNER_NODES[i]`.
pub fn bootstrap(degree: usize) -> &'static [(usize, usize)] {
    match degree {
        0..=3 => &[],
        4 => &[(3, 0)],
        // Both come from one quartic, since each round multiplies a stiff mode's error by hλ.
        // The repetition keeps SUNDIALS' count of four calls, which programs check.
        _ => &[(3, 0), (4, 1), (3, 0), (4, 0)],
    }
}

/// Σ factor(p) cₚ τᵖ⁻ᵏ from p = k on, for each polynomial of the basis.
#[inline(always)]
fn horner(degree: usize, k: usize, tau: Real, factor: impl Fn(usize) -> Real) -> [Real; 6] {
    let mut sums = [0.0; 6];
    for power in plain_range((degree + 1).saturating_sub(k)).map(|done| degree - done) {
        let factor = factor(power);
        for (sum, coefficient) in sums.iter_mut().zip(BASES[degree][power]) {
            *sum = *sum * tau + factor * coefficient;
        }
    }
    sums
}

/// The weight of each datum in the `k`-th time derivative of the interpolant over a step `h`.
#[inline(never)] // In line, its sums would pass through the stack in each turn.
pub fn weights(degree: usize, tau: Real, k: usize, h: Real) -> Weights {
    let sums = match k {
        0 => horner(degree, 0, tau, |_| 1.0),
        _ => aside(move || horner(degree, k, tau, |power| derivative_factor(power, k, h))),
    };
    Weights {
        old_state: sums[0],
        new_state: sums[1],
        old_slope: h * sums[2],
        new_slope: h * sums[3],
        inner_slopes: [h * sums[4], h * sums[5]],
    }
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
            for k in 0..=degree {
                for tau in [-0.9, -0.4, 0.0, 0.5] {
                    let w = weights(degree, tau, k, h);
                    let inner = (0..2).map(|i| w.inner_slopes[i] * exact(1, INNER_NODES[i]));
                    let sum = w.old_state * exact(0, -1.0)
                        + w.new_state * exact(0, 0.0)
                        + w.old_slope * exact(1, -1.0)
                        + w.new_slope * exact(1, 0.0)
                        + inner.sum::<Real>();
                    assert!((sum - exact(k, tau)).abs() < 1e-10, "degree {degree}, derivative {k}");
                }
            }
        }
    }
}
