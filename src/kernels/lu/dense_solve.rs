//! Forward and back substitution with dense LU factors.

use std::array::from_fn;
use std::cell::Cell;

use super::block::{Block, load, scale, store};
use super::multiples::Multiples;
use super::pivot;
use crate::kernels::runs::{Cells, Extent, Start};
use crate::kernels::simd::{Portable, Simd, dispatch, plain_steps};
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
    let lu = lu.part((0, 0), N, N);
    let entry = |i, j| lu.at(i, j).get();
    substitute_back::<Portable, N>(entry, substitute_forward::<Portable, N>(entry, y))
}

dispatch! {
    /// Four unknowns are found in registers, and then removed from the others in one pass.
    fn solve_in_blocks<S>(lu: Block, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
        let whole = x.len() / 4 * 4;
        if !std::ptr::eq(x, b) {
            scale(x, 1.0, b);
        }
        pivot::exchange_rows(Block::of_column(x), pivots);
        for k in plain_steps(0..whole, 4) {
            Strip::<4>::new(lu, x, k).forward::<S>();
        }
        for k in whole..x.len() {
            Strip::<1>::new(lu, x, k).forward::<S>();
        }
        match x.len() - whole {
            1 => Strip::<1>::new(lu, x, whole).back::<S>(),
            2 => Strip::<2>::new(lu, x, whole).back::<S>(),
            3 => Strip::<3>::new(lu, x, whole).back::<S>(),
            _ => {}
        }
        for k in plain_steps(0..whole, 4).rev() {
            Strip::<4>::new(lu, x, k).back::<S>();
        }
    }
}

/// `N` neighbouring columns of the factors from column `k` on, and the unknowns that they act on.
#[derive(Clone, Copy)]
struct Strip<'a, const N: usize> {
    columns: [Start<'a>; N],
    k: usize,
    x: Start<'a>,
    extent: Extent,
}

impl<'a, const N: usize> Strip<'a, N> {
    #[inline(always)]
    fn new(lu: Block<'a>, x: Cells<'a>, k: usize) -> Self {
        let extent = Extent(x.len());
        assert!(k < extent.0 && N <= extent.0 - k && lu.columns() == extent.0);
        let columns = extent.starts(from_fn(|j| lu.column(k + j)));
        Self { columns, k, x: x.into(), extent }
    }

    /// Entry (i, j) of the square on the diagonal.
    #[inline(always)]
    fn square(&self, i: usize, j: usize) -> Real {
        self.extent.load::<1>(self.columns[j], self.k + i)[0]
    }

    #[inline(always)]
    fn forward<S: Simd>(&self) {
        let (Self { columns, x, k, extent }, l) = (*self, |i, j| self.square(i, j));
        let known = substitute_forward::<S, N>(l, extent.load(x, k));
        extent.store(x, k, known);
        Multiples { factors: known, columns, y: x, extent }.subtract_from::<S>(k + N);
    }

    /// `k` is a multiple of four.
    #[inline(always)]
    fn back<S: Simd>(&self) {
        let (Self { mut columns, x, k, extent }, u) = (*self, |i, j| self.square(i, j));
        let mut known = substitute_back::<S, N>(u, extent.load(x, k));
        extent.store(x, k, known);
        // From the right and from the bottom up, so that the next strip waits for one product only.
        known.reverse();
        columns.reverse();
        let multiples = Multiples { factors: known, columns, y: x, extent };
        for row in plain_steps(0..k, 4).rev() {
            multiples.subtract_run::<S, 4>(row);
        }
    }
}

/// L⁻¹ y, for the unit lower triangle with the entries `l(i, j)`.
#[inline(always)]
fn substitute_forward<S: Simd, const N: usize>(
    l: impl Fn(usize, usize) -> Real,
    mut y: [Real; N],
) -> [Real; N] {
    for k in 0..N {
        for i in k + 1..N {
            y[i] = S::mul_add(-l(i, k), y[k], y[i]);
        }
    }
    y
}

/// U⁻¹ y, for the upper triangle with the entries `u(i, j)`. The reciprocals do not depend on `y`,
/// so no unknown waits for a division.
#[inline(always)]
pub(super) fn substitute_back<S: Simd, const N: usize>(
    u: impl Fn(usize, usize) -> Real,
    mut y: [Real; N],
) -> [Real; N] {
    for k in (0..N).rev() {
        y[k] *= 1.0 / u(k, k);
        for i in 0..k {
            y[i] = S::mul_add(-u(i, k), y[k], y[i]);
        }
    }
    y
}
