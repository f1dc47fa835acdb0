//! Gaussian elimination with partial pivoting on band matrices. U, which row exchanges widen by up
//! to the lower bandwidth, takes the place of A. Column `k` keeps the negated multipliers of step
//! `k` below the diagonal; later exchanges do not move them.

use std::cell::Cell;
use std::ops::Range;

pub use super::band_solve::solve;
use super::block::{BandBlock, Block, load, scale, store};
use super::dense;
use super::multiples::subtract_columns;
use super::pivot::{self, Breakdown};
use crate::kernels::simd::{Simd, dispatch};
use crate::runtime::Index;

/// The number of columns that the blocked factorization eliminates at once.
const PANEL: usize = 16;
/// The lower bandwidth from which it is the faster one.
const BLOCKED_FROM: usize = 16;

/// Factors `a`. Step `k` exchanges rows `k` and `pivots[k]`. An exchange that would widen U beyond
/// the stored band counts as a breakdown.
pub fn factor(a: BandBlock, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
    assert!(pivots.len() == a.size && a.upper <= a.stored_upper);
    if a.lower >= BLOCKED_FROM && a.has_room_for_factors() {
        factor_in_panels(a, pivots)
    } else {
        factor_by_columns(a, pivots)
    }
}

impl BandBlock<'_> {
    /// Whether the storage holds U, whichever rows are exchanged.
    pub fn has_room_for_factors(self) -> bool {
        self.stored_upper + 1 >= self.size.min(self.upper + self.lower + 1)
    }
}

dispatch! {
    fn factor_by_columns<S>(a: BandBlock, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
        clear_fill(a, 0..a.size);
        match a.lower + 1 {
            1 => factor_narrow::<S, 1>(a, pivots),
            2 => factor_narrow::<S, 2>(a, pivots),
            3 => factor_narrow::<S, 3>(a, pivots),
            4 => factor_narrow::<S, 4>(a, pivots),
            5 => factor_narrow::<S, 5>(a, pivots),
            6 => factor_narrow::<S, 6>(a, pivots),
            7 => factor_narrow::<S, 7>(a, pivots),
            8 => factor_narrow::<S, 8>(a, pivots),
            9 => factor_narrow::<S, 9>(a, pivots),
            _ => take_steps(a, pivots, 0..a.size, &mut 0),
        }
    }
}

/// Keeps the `HEIGHT` entries from the diagonal down in registers from one step to the next, in the
/// steps that need no exchange.
#[inline(always)]
fn factor_narrow<S: Simd, const HEIGHT: usize>(
    a: BandBlock,
    pivots: &[Cell<Index>],
) -> Result<(), Breakdown> {
    let inner_steps = a.size.saturating_sub(a.lower.max(a.upper) + 1);
    let candidates = |k: usize| load::<HEIGHT>(a.segment(k..k + HEIGHT, k));
    let (mut reach, mut next) = (0, if inner_steps > 0 { candidates(0) } else { [0.0; HEIGHT] });
    for (k, pivot) in pivots[..inner_steps].iter().enumerate() {
        reach = reach.max(k + a.upper + 1);
        let (diagonal, mut multipliers) = (next[0], next);
        if !(diagonal.is_normal() && multipliers[1..].iter().all(|x| x.abs() <= diagonal.abs())) {
            take_steps(a, pivots, k..k + 1, &mut reach)?;
            next = candidates(k + 1);
            continue;
        }
        pivot.set(k as Index);
        let (active, reciprocal) = (a.rectangle((k, k), HEIGHT, reach - k), -1.0 / diagonal);
        multipliers[1..].iter_mut().for_each(|multiplier| *multiplier *= reciprocal);
        store(active.column(0), multipliers);
        if HEIGHT == 1 || active.columns() == 1 {
            next = candidates(k + 1);
            continue;
        }
        for j in (1..active.columns()).rev() {
            let (column, top) = (active.column(j), active.at(0, j).get());
            for i in 1..HEIGHT {
                next[i - 1] = S::mul_add(multipliers[i], top, column[i].get());
                column[i].set(next[i - 1]);
            }
        }
        next[HEIGHT - 1] = a.at(k + HEIGHT, k + 1).get();
    }
    take_steps(a, pivots, inner_steps..a.size, &mut reach)
}

dispatch! {
    /// Takes these `steps`, when the earlier ones have changed the columns before `reach`.
    fn take_steps<S>(a: BandBlock, pivots: &[Cell<Index>], steps: Range<usize>, reach: &mut usize) -> Result<(), Breakdown> {
        for k in steps {
            step::<S>(a, k, a.lower.min(a.size - 1 - k), &pivots[k], reach)?;
        }
        Ok(())
    }
}

/// Eliminates the `below` entries under diagonal entry `k`. No pivot row so far has an entry in
/// column `reach` or beyond.
#[inline(always)]
fn step<S: Simd>(
    a: BandBlock,
    k: usize,
    below: usize,
    pivot: &Cell<Index>,
    reach: &mut usize,
) -> Result<(), Breakdown> {
    let column = a.rectangle((k, k), below + 1, 1).column(0);
    let distance = pivot::choose(column, k)?;
    pivot.set((k + distance) as Index);
    *reach = (*reach).max(a.size.min(k + distance + a.upper + 1));
    if *reach > k + a.stored_upper + 1 {
        return Err(Breakdown { column: k });
    }
    let active = a.rectangle((k, k), below + 1, *reach - k);
    pivot::exchange(active, 0, distance);
    let multipliers = &column[1..];
    scale(multipliers, -1.0 / column[0].get(), multipliers);
    for j in 1..active.columns() {
        let column = active.column(j);
        subtract_columns::<S, 1>(&column[1..], [-column[0].get()], [multipliers]);
    }
    Ok(())
}

/// Zeroes the diagonals that are stored only for U.
fn clear_fill(a: BandBlock, columns: Range<usize>) {
    let fill = a.stored_upper - a.upper;
    let cells = &a.cells[columns.start * a.stride()..columns.end * a.stride()];
    if fill < 8 {
        for diagonal in 0..fill {
            cells.iter().skip(diagonal).step_by(a.stride()).for_each(|entry| entry.set(0.0));
        }
    } else {
        for column in cells.chunks_exact(a.stride()) {
            column[..fill].iter().for_each(|entry| entry.set(0.0));
        }
    }
}

dispatch! {
    wide from Level::Avx512;

    /// Copies each panel to a dense block, factors it there, and updates the band to its right by
    /// a matrix product (Du Croz, Mayes and Radicati, LAPACK Working Note 21).
    fn factor_in_panels<S>(a: BandBlock, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
        let workspace = vec![Cell::new(0.0); (PANEL + a.lower) * PANEL];
        let (mut first, mut reach, mut cleared) = (0, 0, 0);
        while first + PANEL < a.size {
            let next = first + PANEL;
            let panel = Block::new(&workspace, (PANEL + a.lower).min(a.size - first), PANEL);
            let pivots = &pivots[first..next];

            // Clearing the columns as they come within reach also brings them near.
            let within_reach = a.size.min(next + a.stored_upper);
            clear_fill(a, cleared..within_reach);
            cleared = within_reach;
            copy_to_panel(a, first, panel);
            dense::factor_recursively(panel, pivots).map_err(|breakdown| breakdown.after(first))?;
            let deepest = pivots.iter().map(|pivot| first + pivot.get() as usize).fold(0, usize::max);
            reach = a.size.min(reach.max(deepest + a.upper + 1));

            // Further right, the upper rows of the panel leave the stored band.
            let rectangular = reach.min(first + a.stored_upper + 1);
            dense::eliminate(panel, pivots, a.rectangle((first, next), panel.rows(), rectangular - next));
            copy_from_panel(a, first, panel, pivots);
            pivot::shift(pivots, first);
            for j in rectangular..reach {
                repeat_steps::<S>(a, j - a.stored_upper..next, &pivots[j - a.stored_upper - first..], j);
            }
            first = next;
        }
        clear_fill(a, cleared..a.size);
        take_steps(a, pivots, first..a.size, &mut reach)
    }
}

#[inline(always)]
fn copy_to_panel(a: BandBlock, first: usize, panel: Block) {
    for j in 0..PANEL {
        let stored = a.segment(first..a.rows_of(first + j).end, first + j);
        let (inside, outside) = panel.column(j).split_at(stored.len());
        scale(inside, 1.0, stored);
        outside.iter().for_each(|entry| entry.set(0.0));
    }
}

/// Undoes the later exchanges in each column of multipliers, which brings it back into the band.
#[inline(always)]
fn copy_from_panel(a: BandBlock, first: usize, panel: Block, pivots: &[Cell<Index>]) {
    for k in (0..PANEL).rev() {
        pivot::exchange(panel.split_columns(k).0, k, pivots[k].get() as usize);
        let stored = a.segment(first..a.rows_of(first + k).end, first + k);
        let column = &panel.column(k)[..stored.len()];
        scale(&stored[..=k], 1.0, &column[..=k]);
        scale(&stored[k + 1..], -1.0, &column[k + 1..]);
    }
}

/// Applies finished `steps`, which have these `pivots`, to column `j`.
#[inline(always)]
fn repeat_steps<S: Simd>(a: BandBlock, steps: Range<usize>, pivots: &[Cell<Index>], j: usize) {
    for (k, pivot) in steps.zip(pivots) {
        let below = k + 1..a.rows_of(k).end;
        pivot::swap(a.at(k, j), a.at(pivot.get() as usize, j));
        subtract_columns::<S, 1>(
            a.segment(below.clone(), j),
            [-a.at(k, j).get()],
            [a.segment(below, k)],
        );
    }
}
