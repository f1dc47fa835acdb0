//! Runs of neighbouring elements, which the compiler keeps in SIMD registers.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use std::cell::Cell;
use std::marker::PhantomData;

use super::simd::{Simd, as_pair, hold_in_wide_registers};
use crate::runtime::Real;

pub type Cells<'a> = &'a [Cell<Real>];

/// Covers `0..n` with runs of 16, or of the widths given, then 4, then single elements. The body is
/// compiled for each `WIDTH`, and gets the starts of its runs. It is skipped where there are none.
macro_rules! in_runs {
    ($n:expr, |$width:ident, $starts:ident| $body:block) => {
        in_runs!($n, [16], |$width, $starts| $body)
    };
    ($n:expr, [$($wide:literal $(if $fits:expr)?),*], |$width:ident, $starts:ident| $body:block) => {{
        let (n, mut done) = ($n, 0);
        // A wide load stalls on the narrow stores that have just filled a very short vector.
        if n >= 8 {
            $($(if const { $fits })? { in_runs!(@ $wide, n, done, $width, $starts, $body); })*
            in_runs!(@ 4, n, done, $width, $starts, $body);
        }
        in_runs!(@ 1, n, done, $width, $starts, $body);
        debug_assert_eq!(done, n);
    }};
    (@ $size:literal, $n:ident, $done:ident, $width:ident, $starts:ident, $body:block) => {{
        const $width: usize = $size;
        let end = $n / $width * $width;
        if $done < end {
            let $starts = $crate::kernels::simd::plain_steps($done..end, $width);
            $body
            $done = end;
        }
    }};
}

/// Covers `0..n`, or `first..n`, with runs of 4, and then perhaps one of 2 and one of 1. The body is
/// compiled for each `WIDTH`, and gets the start of one run.
macro_rules! in_fours {
    ($n:expr, |$width:ident, $start:ident| $body:block) => {
        in_fours!(0, $n, |$width, $start| $body)
    };
    ($first:expr, $n:expr, |$width:ident, $start:ident| $body:block) => {{
        let (first, n): (usize, usize) = ($first, $n);
        let left = (n - first) & 3;
        for $start in $crate::kernels::simd::plain_steps(first..n - left, 4) {
            const $width: usize = 4;
            $body
        }
        if left & 2 != 0 {
            const $width: usize = 2;
            let $start = n - left;
            $body
        }
        if left & 1 != 0 {
            const $width: usize = 1;
            let $start = n - 1;
            $body
        }
    }};
}

pub(super) use {in_fours, in_runs};

/// Where a slice of a known [`Extent`] starts. It is half as much to pass to a kernel as the slice.
#[derive(Clone, Copy)]
pub(super) struct Start<'a>(*mut Real, PhantomData<Cells<'a>>);

impl<'a> From<Cells<'a>> for Start<'a> {
    #[inline(always)]
    fn from(cells: Cells<'a>) -> Self {
        Self(cells.as_ptr().cast_mut().cast(), PhantomData)
    }
}

/// The length that some slices are known to share, so that runs within it need no checks.
#[derive(Clone, Copy)]
pub(super) struct Extent(pub usize);

impl Extent {
    #[inline(always)]
    pub fn of<const K: usize>(first: Cells, others: [Cells; K]) -> Self {
        let extent = Self(first.len());
        extent.starts(others);
        extent
    }

    /// Checks that the slices have this length.
    #[inline(always)]
    pub fn starts<const K: usize>(self, slices: [Cells<'_>; K]) -> [Start<'_>; K] {
        let mut starts = [Start::from(&[][..]); K];
        for k in 0..K {
            assert!(slices[k].len() == self.0, "the lengths differ");
            starts[k] = slices[k].into();
        }
        starts
    }

    /// `x` has been checked, and `start` comes from `in_runs!` over the extent.
    #[inline(always)]
    pub fn load<'a, const W: usize>(self, x: impl Into<Start<'a>>, start: usize) -> [Real; W] {
        debug_assert!(start + W <= self.0);
        // SAFETY: the run lies within the slice, and a cell has its value's layout.
        unsafe { x.into().0.add(start).cast::<[Real; W]>().read() }
    }

    #[inline(always)]
    pub fn store<'a, const W: usize>(self, z: impl Into<Start<'a>>, start: usize, run: [Real; W]) {
        debug_assert!(start + W <= self.0);
        // SAFETY: the run lies within the slice, and cells may be written through `&`.
        unsafe { z.into().0.add(start).cast::<[Real; W]>().write(run) }
    }

    #[inline(always)]
    pub fn load_each<const K: usize, const W: usize>(
        self,
        xs: [Start; K],
        start: usize,
    ) -> [[Real; W]; K] {
        let mut runs = [[0.0; W]; K];
        for k in 0..K {
            runs[k] = self.load(xs[k], start);
        }
        runs
    }
}

/// Merges lanes pairwise, as SIMD registers can.
#[inline(always)]
pub(super) fn across<S: Simd, const W: usize>(
    mut lanes: [Real; W],
    merge: impl Fn(Real, Real) -> Real,
) -> Real {
    if const { W == 1 } {
        return lanes[0];
    }
    let mut half = W / 2;
    while half >= 4 {
        hold_in_wide_registers::<S>(&mut lanes[..2 * half]);
        for i in 0..half {
            lanes[i] = merge(lanes[i], lanes[i + half]);
        }
        half /= 2;
    }
    // From here the compiler works back, and keeps the lanes in whole registers all along.
    let [a, b, c, d] = S::side_by_side([lanes[0], lanes[1], lanes[2], lanes[3]]);
    let [left, right] = as_pair([merge(a, c), merge(b, d)]);
    merge(left, right)
}

/// Lane `i` of each run.
#[inline(always)]
pub(super) fn lane<const K: usize, const W: usize>(runs: &[[Real; W]; K], i: usize) -> [Real; K] {
    let mut values = [0.0; K];
    for k in 0..K {
        values[k] = runs[k][i];
    }
    values
}

#[inline(always)]
pub(super) fn add(a: Real, b: Real) -> Real {
    a + b
}
