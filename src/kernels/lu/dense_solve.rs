//! Forward and back substitution with dense LU factors.

use std::array::from_fn;
use std::cell::Cell;

use super::block::{Block, load, scale, store};
use super::pivot;
use super::product::subtract_columns;
use crate::kernels::simd::{Portable, Simd, dispatch, plain_range, subtract_multiple};
use crate::runtime::{Index, Real};

/// `x = A⁻¹ b`, from the factors of A. `x` may be `b`.
#[inline(always)]
pub fn solve(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
    let n = lu.rows();
    assert!(lu.columns() == n && pivots.len() == n && x.len() == n && b.len() == n);
    if n <= 8 { solve_tiny(lu, pivots, x, b) } else { solve_in_blocks(lu, pivots, x, b) }
}

/// Without FMA, so that it rounds like a [`solution`] that a stepper has in line.
#[inline(never)]
fn solve_tiny(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
    match x.len() {
        1 => store(x, solution::<1>(lu, pivots, b)),
        2 => store(x, solution::<2>(lu, pivots, b)),
        3 => store(x, solution::<3>(lu, pivots, b)),
        4 => store(x, solution::<4>(lu, pivots, b)),
        5 => store(x, solution::<5>(lu, pivots, b)),
        6 => store(x, solution::<6>(lu, pivots, b)),
        7 => store(x, solution::<7>(lu, pivots, b)),
        8 => store(x, solution::<8>(lu, pivots, b)),
        _ => {}
    }
}

/// A⁻¹ b for `N` unknowns, in registers.
#[inline(always)]
pub fn solution<const N: usize>(lu: Block, pivots: &[Cell<Index>], b: &[Cell<Real>]) -> [Real; N] {
    let (mut y, pivots) = (load::<N>(b), &pivots[..N]);
    for k in 1..N {
        pivot::exchange_in_registers(&mut y, k - 1, pivots[k - 1].get() as usize);
    }
    substitute_back::<Portable, N>(lu, substitute_forward::<Portable, N>(lu, y))
}

dispatch! {
    /// Four unknowns are found in registers, and then removed from the others in one pass.
    fn solve_in_blocks<S>(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
        let whole = x.len() / 4 * 4;
        if !std::ptr::eq(x, b) {
            scale(x, 1.0, b);
        }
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

/// `k` is a multiple of four.
#[inline(always)]
fn back_block<S: Simd, const N: usize>(lu: Block, x: &[Cell<Real>], k: usize) {
    let (above, u) = lu.part((0, k), k + N, N).split_rows(k);
    let known = substitute_back::<S, N>(u, load(&x[k..]));
    store(&x[k..], known);
    // From the bottom up and from the right, so that the next block waits for one product only.
    let (rows, _) = x[..k].as_chunks::<4>();
    let columns: [_; N] = from_fn(|j| &above.column(j).as_chunks::<4>().0[..rows.len()]);
    for done in plain_range(rows.len()) {
        let i = rows.len() - 1 - done;
        let mut y = load::<4>(&rows[i]);
        for j in (0..N).rev() {
            subtract_multiple::<S, 4>(&mut y, known[j], load(&columns[j][i]));
        }
        store(&rows[i], y);
    }
}

/// L⁻¹ y, for the unit lower triangle in the upper left corner of `l`.
#[inline(always)]
fn substitute_forward<S: Simd, const N: usize>(l: Block, mut y: [Real; N]) -> [Real; N] {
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
