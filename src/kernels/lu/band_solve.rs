//! Forward and back substitution with band LU factors.
//!
//! In a narrow band each unknown waits for the one before, so the few that are being changed stay
//! in a window of registers, and the wait is a single multiply-add.

use std::array::from_fn;
use std::cell::Cell;
use std::ops::Range;

use super::block::{BandBlock, load, scale, store};
use super::dense_solve::substitute_back;
use super::multiples::{subtract_columns, subtract_columns_and_prefetch};
use super::pivot;
use crate::kernels::simd::{Simd, dispatch};
use crate::runtime::{Index, Real};

/// By how many columns the reading of a wide band runs ahead.
const LOOK_AHEAD: isize = 8;

/// `x = A⁻¹ b`, from the factors of A. `x` may be `b`.
pub fn solve(lu: BandBlock, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) {
    assert!(pivots.len() == lu.size && x.len() == lu.size && b.len() == lu.size);
    // U is wider than A only by the longest distance that a row moved.
    let longest_move = solve_lower(lu, pivots, x, b);
    solve_upper(BandBlock { upper: lu.stored_upper.min(lu.upper + longest_move), ..lu }, x);
}

dispatch! {
    wide from Level::Avx512;

    /// Returns the longest distance between exchanged rows.
    fn solve_lower<S>(lu: BandBlock, pivots: &[Cell<Index>], x: &[Cell<Real>], b: &[Cell<Real>]) -> usize {
        let mut longest_move = 0;
        let mut k = match lu.lower + 1 {
            width if width > lu.size => copy(x, b),
            1 => forward_in_window::<S, 1>(lu, pivots, x, b, &mut longest_move),
            2 => forward_in_window::<S, 2>(lu, pivots, x, b, &mut longest_move),
            3 => forward_in_window::<S, 3>(lu, pivots, x, b, &mut longest_move),
            4 => forward_in_window::<S, 4>(lu, pivots, x, b, &mut longest_move),
            5 => forward_in_window::<S, 5>(lu, pivots, x, b, &mut longest_move),
            6 => forward_in_window::<S, 6>(lu, pivots, x, b, &mut longest_move),
            7 => forward_in_window::<S, 7>(lu, pivots, x, b, &mut longest_move),
            8 => forward_in_window::<S, 8>(lu, pivots, x, b, &mut longest_move),
            9 => forward_in_window::<S, 9>(lu, pivots, x, b, &mut longest_move),
            _ => copy(x, b),
        };
        while k < lu.size {
            let in_place = |i: usize| pivots[i].get() as usize == i;
            if lu.lower >= 4 && k + lu.lower + 4 <= lu.size && (k..k + 4).all(in_place) {
                forward_four::<S>(lu, x, k);
                k += 4;
                continue;
            }
            let (pivot, below) = (pivots[k].get() as usize, k + 1..lu.rows_of(k).end);
            longest_move = longest_move.max(pivot.saturating_sub(k));
            pivot::swap(&x[k], &x[pivot]);
            subtract_columns::<S, 1>(&x[below.clone()], [-x[k].get()], [lu.segment(below, k)]);
            k += 1;
        }
        longest_move
    }
}

/// Starts from `x = b`, with no step taken.
#[inline(always)]
fn copy(x: &[Cell<Real>], b: &[Cell<Real>]) -> usize {
    scale(x, 1.0, b);
    0
}

/// Takes the steps that change `WIDTH` unknowns, and returns their number.
#[inline(always)]
fn forward_in_window<S: Simd, const WIDTH: usize>(
    lu: BandBlock,
    pivots: &[Cell<Index>],
    x: &[Cell<Real>],
    b: &[Cell<Real>],
    longest_move: &mut usize,
) -> usize {
    let steps = lu.size + 1 - WIDTH;
    let columns = lu.diagonals(0..steps, lu.stored_upper, WIDTH);
    let (pivots, solved, entering) = (&pivots[..steps], &x[..steps], &b[WIDTH - 1..][..steps]);
    let mut window = load::<WIDTH>(b);
    for k in 0..steps {
        window[WIDTH - 1] = entering[k].get();
        let distance = (pivots[k].get() as usize).wrapping_sub(k);
        if distance != 0 {
            *longest_move = distance.max(*longest_move);
            pivot::exchange_in_registers(&mut window, 0, distance);
        }
        let known = window[0];
        solved[k].set(known);
        for i in 1..WIDTH {
            window[i - 1] = S::mul_add(columns.at(i, k).get(), known, window[i]);
        }
    }
    for i in 1..WIDTH {
        x[steps + i - 1].set(window[i - 1]);
    }
    steps
}

/// Steps `k` to `k + 3`, which exchange no rows, in one pass over `x`.
#[inline(always)]
fn forward_four<S: Simd>(lu: BandBlock, x: &[Cell<Real>], k: usize) {
    let columns = lu.diagonals(k..k + 4, lu.stored_upper, lu.lower + 1);
    let (x, lower) = (&x[k..][..lu.lower + 4], lu.lower);
    let mut known = load::<4>(x);
    for j in 0..4 {
        for i in j + 1..4 {
            known[i] = S::mul_add(columns.at(i - j, j).get(), known[j], known[i]);
        }
    }
    store(x, known);
    subtract_columns_and_prefetch::<S>(
        &x[4..=lower],
        from_fn(|j| -known[j]),
        from_fn(|j| &columns.column(j)[4 - j..]),
        LOOK_AHEAD * lu.stride() as isize,
    );
    // The later columns reach further down.
    for i in 1..4 {
        let add = |sum, j: usize| S::mul_add(columns.at(lower + i - j, j).get(), known[j], sum);
        x[lower + i].set((i..4).fold(x[lower + i].get(), add));
    }
}

dispatch! {
    wide from Level::Avx512;

    fn solve_upper<S>(u: BandBlock, x: &[Cell<Real>]) {
        let mut unknown = match u.upper + 1 {
            width if width > u.size => u.size,
            1 => back_in_window::<S, 1>(u, x),
            2 => back_in_window::<S, 2>(u, x),
            3 => back_in_window::<S, 3>(u, x),
            4 => back_in_window::<S, 4>(u, x),
            5 => back_in_window::<S, 5>(u, x),
            6 => back_in_window::<S, 6>(u, x),
            7 => back_in_window::<S, 7>(u, x),
            8 => back_in_window::<S, 8>(u, x),
            9 => back_in_window::<S, 9>(u, x),
            _ => u.size,
        };
        while u.upper >= 4 && unknown >= u.upper + 4 {
            unknown -= 4;
            back_four::<S>(u, x, unknown);
        }
        for k in (0..unknown).rev() {
            let above = u.rows_of(k).start..k;
            x[k].set(x[k].get() * (1.0 / u.at(k, k).get()));
            subtract_columns::<S, 1>(&x[above.clone()], [x[k].get()], [u.segment(above, k)]);
        }
    }
}

/// Finds the unknowns whose columns have `WIDTH` entries, and returns how many are left.
#[inline(always)]
fn back_in_window<S: Simd, const WIDTH: usize>(u: BandBlock, x: &[Cell<Real>]) -> usize {
    let (last, steps) = (WIDTH - 1, u.size + 1 - WIDTH);
    let columns = u.diagonals(last..u.size, u.stored_upper - last, WIDTH);
    let (entering, solved) = (&x[..steps], &x[last..][..steps]);
    let mut window = load::<WIDTH>(&x[steps - 1..]);
    for k in (0..steps).rev() {
        window[0] = entering[k].get();
        // Scaling the column, not the unknown, keeps the division out of the chain.
        let (reciprocal, unscaled) = (1.0 / columns.at(last, k).get(), window[last]);
        solved[k].set(unscaled * reciprocal);
        for i in (0..last).rev() {
            window[i + 1] = S::mul_add(-(columns.at(i, k).get() * reciprocal), unscaled, window[i]);
        }
    }
    x.iter().zip(&window[1..]).for_each(|(x, &value)| x.set(value));
    last
}

/// Finds unknowns `k` to `k + 3` and removes them from the others in one pass.
#[inline(always)]
fn back_four<S: Simd>(u: BandBlock, x: &[Cell<Real>], k: usize) {
    let square = u.rectangle((k, k), 4, 4);
    let known = substitute_back::<S, 4>(|i, j| square.at(i, j).get(), load(&x[k..]));
    store(&x[k..], known);
    let shared = k + 3 - u.upper..k;
    let above = u.rectangle((shared.start, k), shared.len(), 4);
    let (columns, ahead) = (from_fn(|j| above.column(j)), -LOOK_AHEAD * u.stride() as isize);
    subtract_columns_and_prefetch::<S>(&x[shared.clone()], known, columns, ahead);
    // The earlier columns reach further up.
    for i in 1..4 {
        let row = shared.start - i;
        let subtract = |sum, j: usize| S::mul_add(-u.at(row, k + j).get(), known[j], sum);
        x[row].set((0..4 - i).fold(x[row].get(), subtract));
    }
}

impl<'a> BandBlock<'a> {
    /// `count` stored diagonals from the `first` down, as the rows of a block.
    #[inline(always)]
    fn diagonals(self, columns: Range<usize>, first: usize, count: usize) -> super::Block<'a> {
        let cells = &self.cells[columns.start * self.stride() + first..];
        super::Block::strided(cells, count, columns.len(), self.stride())
    }
}
