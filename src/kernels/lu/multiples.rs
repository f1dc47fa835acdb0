//! The update y -= A x for a few columns of A, on which the substitutions rest.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use std::array::from_fn;

use crate::kernels::runs::{Cells, Extent, Start, in_fours};
use crate::kernels::simd::{Simd, plain_steps, prefetch, subtract_multiple};
use crate::runtime::Real;

/// Multiples of `N` columns, to be subtracted from `y` in this order.
#[derive(Clone, Copy)]
pub(super) struct Multiples<'a, const N: usize> {
    pub factors: [Real; N],
    pub columns: [Start<'a>; N],
    pub y: Start<'a>,
    pub extent: Extent,
}

impl<'a, const N: usize> Multiples<'a, N> {
    /// The columns may be longer than `y`.
    #[inline(always)]
    fn new(y: Cells<'a>, factors: [Real; N], columns: [Cells<'a>; N]) -> Self {
        let extent = Extent(y.len());
        let columns = extent.starts(from_fn(|j| &columns[j][..extent.0]));
        Self { factors, columns, y: y.into(), extent }
    }

    /// Subtracts them from the `W` rows from `row` on.
    #[inline(always)]
    pub fn subtract_run<S: Simd, const W: usize>(&self, row: usize) {
        let Self { factors, columns, y, extent } = *self;
        let mut run = extent.load::<W>(y, row);
        for j in 0..N {
            subtract_multiple::<S, W>(&mut run, factors[j], extent.load(columns[j], row));
        }
        extent.store(y, row, run);
    }

    /// Subtracts them from all the rows from `first` on.
    #[inline(always)]
    pub fn subtract_from<S: Simd>(&self, first: usize) {
        in_fours!(first, self.extent.0, |W, row| {
            self.subtract_run::<S, W>(row);
        });
    }
}

/// `y -= Σ factors[j] columns[j]`.
#[inline(always)]
pub(super) fn subtract_columns<S: Simd, const N: usize>(
    y: Cells,
    factors: [Real; N],
    columns: [Cells; N],
) {
    Multiples::new(y, factors, columns).subtract_from::<S>(0);
}

/// [`subtract_columns`], which also asks for the entries that lie `ahead` cells further on. The
/// columns of a band are too short for the processor to foresee them.
#[inline(always)]
pub(super) fn subtract_columns_and_prefetch<S: Simd>(
    y: Cells,
    factors: [Real; 4],
    columns: [Cells; 4],
    ahead: isize,
) {
    const LINE: usize = 8;
    let (multiples, whole) = (Multiples::new(y, factors, columns), y.len() / LINE * LINE);
    let fetch = |row: usize| {
        for j in 0..4 {
            prefetch(columns[j].as_ptr().wrapping_add(row).wrapping_offset(ahead));
        }
    };
    for row in plain_steps(0..whole, LINE) {
        fetch(row);
        multiples.subtract_run::<S, LINE>(row);
    }
    fetch(whole);
    fetch(y.len());
    multiples.subtract_from::<S>(whole);
}
