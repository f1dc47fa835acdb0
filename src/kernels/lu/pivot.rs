//! The choice of pivots, and row exchanges.

use std::cell::Cell;

use super::block::{Block, load};
use crate::runtime::{Index, Real};

/// Elimination met a column without a usable pivot: all candidates were zero, too small to have a
/// reciprocal, or not finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Breakdown {
    /// Counted from zero.
    pub column: usize,
}

impl Breakdown {
    /// The column, counted from one as C is told it.
    pub fn position(self) -> Index {
        self.column as Index + 1
    }

    /// The same column, counted in a matrix that has `columns` more on the left.
    pub(super) fn after(self, columns: usize) -> Self {
        Self { column: self.column + columns }
    }
}

/// The position of the first of the largest candidates for the pivot of `column`.
#[inline(always)]
pub(super) fn choose(candidates: &[Cell<Real>], column: usize) -> Result<usize, Breakdown> {
    let larger = |a: Real, b: Real| if b.abs() > a { b.abs() } else { a };
    let (first, others) = (candidates[0].get().abs(), &candidates[1..]);
    let (chunks, rest) = others.as_chunks::<8>();
    let mut largest = rest.iter().fold(first, |so_far, value| larger(so_far, value.get()));
    if !chunks.is_empty() {
        let mut lanes = [0.0; 8];
        for chunk in chunks {
            let values = load::<8>(chunk);
            for i in 0..8 {
                lanes[i] = larger(lanes[i], values[i]);
            }
        }
        for i in 0..4 {
            lanes[i] = larger(lanes[i], lanes[i + 4]);
        }
        largest = larger(largest, larger(larger(lanes[0], lanes[2]), larger(lanes[1], lanes[3])));
    }
    match candidates.iter().position(|value| value.get().abs() == largest) {
        Some(position) if largest.is_normal() => Ok(position),
        _ => Err(Breakdown { column }),
    }
}

/// Brings the pivot of column `k` to the diagonal, and returns the row that it came from.
#[inline(always)]
pub(super) fn bring_up(a: Block, k: usize) -> Result<usize, Breakdown> {
    let row = k + choose(&a.column(k)[k..], k)?;
    exchange(a, k, row);
    Ok(row)
}

/// Exchanges rows `k` and `pivots[k]` of `a`, for each `k` in turn.
#[inline(always)]
pub(super) fn exchange_rows(a: Block, pivots: &[Cell<Index>]) {
    // Four columns at a time: few enough to stay in the cache, and a quarter of the branches.
    let mut rest = a;
    while rest.columns() >= 4 {
        let group;
        (group, rest) = rest.split_columns(4);
        exchange_in_all_columns(group, pivots);
    }
    if rest.columns() > 0 {
        exchange_in_all_columns(rest, pivots);
    }
}

#[inline(always)]
fn exchange_in_all_columns(a: Block, pivots: &[Cell<Index>]) {
    for (k, pivot) in pivots.iter().enumerate() {
        exchange(a, k, pivot.get() as usize);
    }
}

/// Exchanges two rows of `a`.
#[inline(always)]
pub(super) fn exchange(a: Block, k: usize, pivot: usize) {
    if pivot != k {
        for j in 0..a.columns() {
            swap(a.at(k, j), a.at(pivot, j));
        }
    }
}

/// `Cell::swap` without its test for overlap.
#[inline(always)]
pub(super) fn swap(a: &Cell<Real>, b: &Cell<Real>) {
    a.set(b.replace(a.get()));
}

/// Renumbers the pivots of a block that has `rows` more above it.
pub(super) fn shift(pivots: &[Cell<Index>], rows: usize) {
    for pivot in pivots {
        pivot.set(pivot.get() + rows as Index);
    }
}

/// Exchanges `y[k]` and the later `y[pivot]` without indexing by a variable, which would move `y`
/// to memory.
#[inline(always)]
pub(super) fn exchange_in_registers<const N: usize>(y: &mut [Real; N], k: usize, pivot: usize) {
    if pivot != k {
        for i in k + 1..N {
            if i == pivot {
                (y[k], y[i]) = (y[i], y[k]);
            }
        }
    }
}
