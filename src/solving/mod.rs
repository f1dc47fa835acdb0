//! What the packages share.

#![forbid(unsafe_code)]

pub mod constraints;
pub mod diagnosis;
pub mod first_step;
pub mod linear;
pub mod roots;
pub mod sensitivity;
pub mod statistics;
pub mod stop_time;
pub mod weights;

use std::cell::Cell;

use crate::runtime::{Real, aside};

/// 1 + 1/2 + … + 1/k, the leading coefficient of the BDF of order k.
pub const HARMONIC: [Real; 7] =
    [0.0, 1.0, 3.0 / 2.0, 11.0 / 6.0, 25.0 / 12.0, 137.0 / 60.0, 49.0 / 20.0];

/// xⁿ for n < 16, without a loop.
#[inline(always)]
pub fn power(x: Real, n: usize) -> Real {
    let factor = |bit: usize, square: Real| if n & bit != 0 { square } else { 1.0 };
    let (x2, x4) = (x * x, (x * x) * (x * x));
    factor(1, x) * factor(2, x2) * (factor(4, x4) * factor(8, x4 * x4))
}

/// Runs `work` while the cell holds `value`, and puts the old one back even if a callback throws.
#[inline]
fn with_value<T: Copy, R>(cell: &Cell<T>, value: T, work: impl FnOnce() -> R) -> R {
    struct Restore<'a, T: Copy>(&'a Cell<T>, T);

    impl<T: Copy> Drop for Restore<'_, T> {
        fn drop(&mut self) {
            self.0.set(self.1);
        }
    }

    let _restore = Restore(cell, cell.replace(value));
    work()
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
