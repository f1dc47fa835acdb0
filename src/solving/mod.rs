//! What the packages share.

#![forbid(unsafe_code)]

pub mod constraints;
pub mod diagnosis;
pub mod linear;
pub mod roots;
pub mod sensitivity;
pub mod statistics;
pub mod stop_time;
pub mod weights;

use crate::kernels::vector::quotient_or;
use crate::runtime::{Real, aside};

/// xⁿ for n < 16, without a loop.
#[inline(always)]
pub fn power(x: Real, n: usize) -> Real {
    let factor = |bit: usize, square: Real| if n & bit != 0 { square } else { 1.0 };
    let (x2, x4) = (x * x, (x * x) * (x * x));
    factor(1, x) * factor(2, x2) * (factor(4, x4) * factor(8, x4 * x4))
}

/// `vec![value; length]`, for a length that may not fit in memory.
fn filled<T: Clone>(length: usize, value: T) -> Result<Vec<T>, std::collections::TryReserveError> {
    let mut values = Vec::new();
    values.try_reserve_exact(length)?;
    values.resize(length, value);
    Ok(values)
}

/// j! / (j − k)! / hᵏ, which the k-th derivative in t puts before (t / h)ʲ⁻ᵏ in place of (t / h)ʲ.
#[inline(always)]
pub fn derivative_factor(j: usize, k: usize, h: Real) -> Real {
    if k == 0 { 1.0 } else { aside(move || (j + 1 - k..=j).map(|i| i as Real / h).product()) }
}

/// The step, or the shorter one that covers the distance at this speed, which may be 0.
pub fn within_reach(step: Real, distance: Real, speed: Real) -> Real {
    step.min(quotient_or(distance, speed, step))
}

/// The first step h with h² ‖y″‖ / 2 = 1. If that is beyond the longest, it is the geometric mean
/// of the longest and the one tried.
pub fn step_for_curvature(curvature: Real, tried: Real, longest: Real) -> Real {
    let is_curved = curvature * longest * longest > 2.0;
    if is_curved { quotient_or(2.0, curvature, 0.0).sqrt() } else { (tried * longest).sqrt() }
}
