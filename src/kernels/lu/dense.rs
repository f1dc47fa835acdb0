//! P A = L U for dense matrices. U and, without its unit diagonal, L take the place of A.

use std::cell::Cell;

use super::block::{Block, load, scale};
pub use super::dense_solve::{solution, solve};
use super::panel::{self, PANEL};
use super::pivot::{self, Breakdown};
use super::product::subtract_product;
use crate::kernels::simd::{Simd, dispatch};
use crate::runtime::Index;

/// Up to so many entries, whole passes over a block cost less than the recursion.
const IN_CACHE: usize = 8192;

/// Factors `a`, which has no more columns than rows. Step `k` exchanges rows `k` and `pivots[k]`.
pub fn factor(a: Block, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
    assert!(a.columns() <= a.rows() && pivots.len() == a.columns());
    if a.rows() == a.columns() && a.rows() <= 8 {
        factor_tiny(a, pivots)
    } else {
        factor_recursively(a, pivots)
    }
}

/// Toledo's recursion on the columns (SIAM J. Matrix Anal. Appl. 18, 1997).
pub(super) fn factor_recursively(a: Block, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
    if a.columns() <= 2 * PANEL || a.rows() * a.columns() <= IN_CACHE {
        return panel::factor(a, pivots);
    }
    let half = split_point(a.columns());
    let (left, right) = a.split_columns(half);
    let (left_pivots, right_pivots) = pivots.split_at(half);

    factor_recursively(left, left_pivots)?;
    eliminate(left, left_pivots, right);
    let (l21, a22) = (left.split_rows(half).1, right.split_rows(half).1);
    factor_recursively(a22, right_pivots).map_err(|breakdown| breakdown.after(half))?;
    pivot::exchange_rows(l21, right_pivots);
    pivot::shift(right_pivots, half);
    Ok(())
}

/// Applies the steps that factored `left` to the columns `right`:
/// U₁₂ = L₁₁⁻¹ A₁₂ and A₂₂ -= L₂₁ U₁₂, after the row exchanges.
pub(super) fn eliminate(left: Block, pivots: &[Cell<Index>], right: Block) {
    let (l11, l21) = left.split_rows(left.columns());
    let (a12, a22) = right.split_rows(left.columns());
    pivot::exchange_rows(right, pivots);
    solve_unit_lower(l11, a12);
    subtract_product(a22, l21, a12);
}

/// `b = l⁻¹ b`, where `l` has a multiple of `PANEL` rows.
fn solve_unit_lower(l: Block, b: Block) {
    if l.rows() == PANEL {
        return solve_panel(l, b);
    }
    let half = split_point(l.rows());
    let rest = l.rows() - half;
    let (top, bottom) = b.split_rows(half);
    solve_unit_lower(l.part((0, 0), half, half), top);
    subtract_product(bottom, l.part((half, 0), rest, half), top);
    solve_unit_lower(l.part((half, half), rest, rest), bottom);
}

/// About half of `size`, in whole tiles of the matrix product.
fn split_point(size: usize) -> usize {
    if size <= 2 * PANEL { PANEL } else { (size / 2).next_multiple_of(2 * PANEL) }
}

dispatch! {
    fn solve_panel<S>(l: Block, b: Block) {
        panel::solve_top::<S>(l, b);
    }
}

/// Brings the pivot of column `k` to the diagonal, and turns the entries below into multipliers.
#[inline(always)]
fn pivot_and_divide(a: Block, k: usize, pivot: &Cell<Index>) -> Result<(), Breakdown> {
    pivot.set(pivot::bring_up(a, k)? as Index);
    let column = &a.column(k)[k..];
    scale(&column[1..], 1.0 / column[0].get(), &column[1..]);
    Ok(())
}

dispatch! {
    fn factor_tiny<S>(a: Block, pivots: &[Cell<Index>]) -> Result<(), Breakdown> {
        match a.rows() {
            2 => factor_fixed::<S, 2>(a, pivots),
            3 => factor_fixed::<S, 3>(a, pivots),
            4 => factor_fixed::<S, 4>(a, pivots),
            5 => factor_fixed::<S, 5>(a, pivots),
            6 => factor_fixed::<S, 6>(a, pivots),
            7 => factor_fixed::<S, 7>(a, pivots),
            8 => factor_fixed::<S, 8>(a, pivots),
            _ => panel::factor(a, pivots),
        }
    }
}

/// Outer-product elimination, unrolled for one size.
#[inline(always)]
fn factor_fixed<S: Simd, const N: usize>(
    a: Block,
    pivots: &[Cell<Index>],
) -> Result<(), Breakdown> {
    let a = a.part((0, 0), N, N);
    for (k, pivot) in pivots[..N].iter().enumerate() {
        pivot_and_divide(a, k, pivot)?;
        let multipliers = load::<N>(a.column(k));
        for j in k + 1..N {
            let (column, u) = (a.column(j), a.at(k, j).get());
            for i in k + 1..N {
                column[i].set(S::mul_add(-multipliers[i], u, column[i].get()));
            }
        }
    }
    Ok(())
}
