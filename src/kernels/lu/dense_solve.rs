//! Forward and back substitution with dense LU factors.

use std::array::from_fn;
use std::cell::Cell;

use super::block::{Block, load, scale, store};
use super::pivot;
use super::product::subtract_columns;
use crate::kernels::simd::{Simd, dispatch};
use crate::runtime::{Index, Real};

/// `x = A⁻¹ b`, from the factors of A. `x` may be `b`.
#[inline(always)]
pub fn solve(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
    let n = lu.rows();
    assert!(lu.columns() == n && pivots.len() == n && x.len() == n && b.len() == n);
    if n <= 8 { solve_tiny(lu, pivots, x, b) } else { solve_in_blocks(lu, pivots, x, b) }
}

dispatch! {
    fn solve_tiny<S>(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
        match x.len() {
            1 => solve_fixed::<S, 1>(lu, pivots, x, b),
            2 => solve_fixed::<S, 2>(lu, pivots, x, b),
            3 => solve_fixed::<S, 3>(lu, pivots, x, b),
            4 => solve_fixed::<S, 4>(lu, pivots, x, b),
            5 => solve_fixed::<S, 5>(lu, pivots, x, b),
            6 => solve_fixed::<S, 6>(lu, pivots, x, b),
            7 => solve_fixed::<S, 7>(lu, pivots, x, b),
            8 => solve_fixed::<S, 8>(lu, pivots, x, b),
            _ => {}
        }
    }
}

#[inline(always)]
fn solve_fixed<S: Simd, const N: usize>(
    lu: Block,
    pivots: &[Cell<Index>],
    x: &[Cell<Real>],
    b: &[Cell<Real>],
) {
    let mut y = load::<N>(b);
    for (k, pivot) in pivots[..N].iter().enumerate() {
        pivot::exchange_in_registers(&mut y, k, pivot.get() as usize);
    }
    store(x, substitute_back::<S, N>(lu, substitute_forward::<S, N>(lu, y)));
}

dispatch! {
    /// Four unknowns are found in registers, and then removed from the others in one pass.
    fn solve_in_blocks<S>(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
        let whole = x.len() / 4 * 4;
        scale(x, 1.0, b);
        pivot::exchange_rows(Block::of_column(x), pivots);
        for k in (0..whole).step_by(4) {
            forward_block::<S, 4>(lu, x, k);
        }
        for k in whole..x.len() {
            forward_block::<S, 1>(lu, x, k);
        }
        match x.len() - whole {
            1 => back_block::<S, 1>(lu, x, whole),
            2 => back_block::<S, 2>(lu, x, whole),
            3 => back_block::<S, 3>(lu, x, whole),
            _ => {}
        }
        for k in (0..whole).step_by(4).rev() {
            back_block::<S, 4>(lu, x, k);
        }
    }
}

#[inline(always)]
fn forward_block<S: Simd, const N: usize>(lu: Block, x: &[Cell<Real>], k: usize) {
    let l = lu.part((k, k), x.len() - k, N);
    let known = substitute_forward::<S, N>(l, load(&x[k..]));
    store(&x[k..], known);
    subtract_columns::<S, N>(&x[k + N..], known, from_fn(|j| &l.column(j)[N..]));
}

#[inline(always)]
fn back_block<S: Simd, const N: usize>(lu: Block, x: &[Cell<Real>], k: usize) {
    let (above, u) = lu.part((0, k), k + N, N).split_rows(k);
    let known = substitute_back::<S, N>(u, load(&x[k..]));
    store(&x[k..], known);
    subtract_columns::<S, N>(&x[..k], known, from_fn(|j| above.column(j)));
}

/// L⁻¹ y, for the unit lower triangle in the upper left corner of `l`.
#[inline(always)]
pub(super) fn substitute_forward<S: Simd, const N: usize>(l: Block, mut y: [Real; N]) -> [Real; N] {
    let l = l.part((0, 0), N, N);
    for k in 0..N {
        for i in k + 1..N {
            y[i] = S::mul_add(-l.at(i, k).get(), y[k], y[i]);
        }
    }
    y
}

/// U⁻¹ y, for the upper triangle in the upper left corner of `u`. The reciprocals do not depend on
/// `y`, so no unknown waits for a division.
#[inline(always)]
pub(super) fn substitute_back<S: Simd, const N: usize>(u: Block, mut y: [Real; N]) -> [Real; N] {
    let u = u.part((0, 0), N, N);
    for k in (0..N).rev() {
        y[k] *= 1.0 / u.at(k, k).get();
        for i in 0..k {
            y[i] = S::mul_add(-u.at(i, k).get(), y[k], y[i]);
        }
    }
    y
}
