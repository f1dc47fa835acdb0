//! Right-looking elimination, four columns at a time, for matrices that fit the first cache.
//!
//! A load that spans two recent stores waits for both. So every pass cuts a column into the same
//! runs: fours from the top, and then what is left.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use std::cell::Cell;

use super::block::{Block, load, store};
use super::pivot::{self, Breakdown};
use crate::kernels::runs::{Cells, Extent, in_fours};
use crate::kernels::simd::{Simd, dispatch, plain_range, subtract_multiple};
use crate::runtime::{Index, Real};

/// The columns of a panel.
pub(super) const PANEL: usize = 4;

dispatch! {
    /// As [`factor`](super::dense::factor).
    pub(super) fn factor<S>(a: Block, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
        let whole = a.columns() / PANEL * PANEL;
        for k in (0..whole).step_by(PANEL) {
            factor_panel::<S, PANEL>(a, k, pivots)?;
            let (panel, right) = a.part((k, k), a.rows() - k, a.columns() - k).split_columns(PANEL);
            update::<S>(panel, right);
        }
        match a.columns() - whole {
            1 => factor_panel::<S, 1>(a, whole, pivots),
            2 => factor_panel::<S, 2>(a, whole, pivots),
            3 => factor_panel::<S, 3>(a, whole, pivots),
            _ => Ok(()),
        }
    }
}

/// Factors the `N` columns from `k` on, and exchanges whole rows of `a`.
#[inline(always)]
fn factor_panel<S: Simd, const N: usize>(
    a: Block,
    k: usize,
    pivots: &[Cell<Index>],
) -> Result<(), Breakdown> {
    let (top, below) = a.part((k, k), a.rows() - k, N).split_rows(N);
    let (below, pivots) = (below.first_columns::<N>(), &pivots[k..][..N]);
    macro_rules! steps {
        ($($j:literal)*) => {$(
            if $j < N {
                pivots[$j].set(bring_pivot_up(a, top, below[$j], k, $j)? as Index);
                eliminate::<S, N>(top, below, $j);
            }
        )*};
    }
    steps!(0 1 2 3);
    Ok(())
}

/// Returns the row of the pivot for step `k + j`. The step need not wait for the search, since the
/// processor learns to expect its outcome.
#[inline(always)]
fn bring_pivot_up(
    a: Block,
    top: Block,
    below: Cells,
    k: usize,
    j: usize,
) -> Result<usize, Breakdown> {
    let diagonal = top.at(j, j).get().abs();
    let mut is_largest = diagonal.is_normal() && !any_exceeds(below, diagonal);
    for i in j + 1..top.rows() {
        is_largest &= top.at(i, j).get().abs() <= diagonal;
    }
    if is_largest { Ok(k + j) } else { search_and_exchange(a, k + j) }
}

#[inline(always)]
fn any_exceeds(column: Cells, bound: Real) -> bool {
    let (extent, mut exceeds) = (Extent(column.len()), false);
    in_fours!(extent.0, |W, start| {
        let run = extent.load::<W>(column, start);
        for i in 0..W {
            exceeds |= run[i].abs() > bound;
        }
    });
    exceeds
}

dispatch! {
    fn search_and_exchange<S>(a: Block, k: usize) -> Result<usize, Breakdown> {
        pivot::bring_up(a, k)
    }
}

/// Step `j` within a panel: its `top` square by single entries, and the rows below by runs.
#[inline(always)]
fn eliminate<S: Simd, const N: usize>(top: Block, below: [Cells; N], j: usize) {
    let (reciprocal, mut row) = (1.0 / top.at(j, j).get(), [0.0; N]);
    for later in j + 1..N {
        row[later] = top.at(j, later).get();
    }
    for i in j + 1..N {
        let multiplier = top.at(i, j).get() * reciprocal;
        top.at(i, j).set(multiplier);
        for later in j + 1..N {
            top.at(i, later).set(S::mul_add(-multiplier, row[later], top.at(i, later).get()));
        }
    }
    let extent = Extent::of(below[0], below);
    in_fours!(extent.0, |W, start| {
        let mut multipliers = extent.load::<W>(below[j], start);
        for i in 0..W {
            multipliers[i] *= reciprocal;
        }
        extent.store(below[j], start, multipliers);
        for later in j + 1..N {
            let mut run = extent.load::<W>(below[later], start);
            subtract_multiple::<S, W>(&mut run, row[later], multipliers);
            extent.store(below[later], start, run);
        }
    });
}

/// `b = l⁻¹ b` in the first four rows, for the unit lower triangle in the corner of `l`.
#[inline(always)]
pub(super) fn solve_top<S: Simd>(l: Block, b: Block) {
    // Zeros on and above the diagonal let each step take a whole register.
    let mut triangle = [[0.0; PANEL]; PANEL - 1];
    for j in 0..PANEL - 1 {
        for i in j + 1..PANEL {
            triangle[j][i] = l.at(i, j).get();
        }
    }
    let (triangle, b) = (std::hint::black_box(triangle), b.split_rows(PANEL).0);
    for j in plain_range(b.columns()) {
        let mut u = load::<PANEL>(b.column(j));
        for k in 0..PANEL - 1 {
            let known = u[k];
            subtract_multiple::<S, PANEL>(&mut u, known, triangle[k]);
        }
        store(b.column(j), u);
    }
}

/// Applies the steps of a panel to the columns on its right: U₁₂ = L₁₁⁻¹ A₁₂, and A₂₂ −= L₂₁ U₁₂.
#[inline(always)]
fn update<S: Simd>(panel: Block, mut right: Block) {
    solve_top::<S>(panel, right);
    let multipliers = panel.split_rows(PANEL).1.first_columns();
    while right.columns() >= 3 {
        update_columns::<S, 3>(multipliers, right);
        right = right.split_columns(3).1;
    }
    match right.columns() {
        1 => update_columns::<S, 1>(multipliers, right),
        2 => update_columns::<S, 2>(multipliers, right),
        _ => {}
    }
}

/// Updates the first `N` columns, whose entries of U stay in registers.
#[inline(always)]
fn update_columns<S: Simd, const N: usize>(multipliers: [Cells; PANEL], right: Block) {
    let (top, below) = right.split_rows(PANEL);
    let (mut u, mut bits) = ([[0.0; PANEL]; N], 0);
    for j in 0..N {
        u[j] = load(top.column(j));
        bits |= u[j][PANEL - 1].to_bits();
    }
    // Jacobians are often sparse, and many of their zeros outlast the elimination.
    if bits << 1 == 0 && top.split_columns(N).0.is_zero() {
        return;
    }
    let extent = Extent::of(below.column(0), multipliers);
    let columns = extent.starts(below.first_columns::<N>());
    in_fours!(extent.0, |W, start| {
        let mut runs = extent.load_each::<N, W>(columns, start);
        for k in 0..PANEL {
            let multipliers = extent.load::<W>(multipliers[k], start);
            for j in 0..N {
                subtract_multiple::<S, W>(&mut runs[j], u[j][k], multipliers);
            }
        }
        for j in 0..N {
            extent.store(columns[j], start, runs[j]);
        }
    });
}
